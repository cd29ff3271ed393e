"""`form_factor`: the vertex of an off-shell photon with two on-shell quarks, as a series in eps."""

from fractions import Fraction
from functools import lru_cache

from loopgraph.errors import InputError, TooLargeError, fraction, whole_number
from loopgraph.graphs.requests import integrand
from loopgraph.graphs.theories import parameters_in
from loopgraph.integration.amplitude_series import Amplitude
from loopgraph.integration.amplitudes import gauge_theory
from loopgraph.integration.helicities import Process
from loopgraph.integration.masters.sums import (
    Coefficients,
    MasterSum,
    Reduced,
    coefficients_of,
    in_floats,
)
from loopgraph.integration.scalars import integrals
from loopgraph.kinematics.point import Point
from loopgraph.theories.fields import SINGLET_VECTOR
from loopgraph.theories.theory import Theory, TheoryLike
from loopgraph.theories.vertices import turns


def form_factor(
    loops: int,
    s: Fraction | float = -1,
    *,
    theory: TheoryLike = "qcd",
    nf_over_n: Fraction | float | None = None,
    xi: Fraction | float | None = 0,
) -> Amplitude:
    """The quark form factor through eps^0: the integrated ``qaQ`` over its tree, not renormalized.

    The conventions are those of `amplitude`, and the result is indexed as its result is. It is the
    part that goes with the charge of the open line, at leading colour.

    Parameters
    ----------
    loops
        0, 1 or 2.
    s
        The square of the photon's momentum. A positive one is timelike, and has +i0.
    theory
        ``"qcd"``, or another gauge theory that has a quark and a photon.
    nf_over_n
        The number of flavours over that of colours. Without it, see `Amplitude.by_quark_loops`.
    xi
        The gauge parameter, on which nothing depends.

    Raises
    ------
    InputError
        If s is zero or not real, or the theory has no such vertex.

    Examples
    --------
    >>> list(form_factor(1))
    [(-1+0j), (-1.5+0j), (-4+0j)]
    >>> round(form_factor(2, s=-1, nf_over_n=2)[-3].real, 9)
    0.916666667
    """
    if whole_number("loops", loops, 0) > 2:
        raise TooLargeError(
            f"too large: the form factor is integrated through 2 loops, not {loops}"
        )
    square = fraction("s", s)
    if not square:
        raise InputError("s is zero, where the form factor has no scale: give another")
    model = gauge_theory(theory, "form factors")
    word = _legs_in(model)
    z, gauge, _ = parameters_in(model, nf_over_n, xi)
    rows: tuple[tuple[complex, ...], ...] = ((1 + 0j,),)
    summed = None
    if loops:
        process = Process(int(loops), word, model, gauge or Fraction(0))
        masters = MasterSum(process.loops, 3, _over_the_tree(process), [square], square)
        rows, summed = in_floats(Reduced(masters.total, masters.bits).stable(z))
    invariants: dict[str, Fraction | complex] = {"s": square}
    return Amplitude(
        int(loops), None, model.name, z, invariants, 1 + 0j, rows, summed, word=word[1:] + word[0]
    )


def _legs_in(model: Theory) -> str:
    """The theory's first vertex of a photon, turned to have the photon last, as the masters do."""
    photons = model.letters(SINGLET_VECTOR)
    for word in model.vertices:
        for turn in turns(word):
            if turn[-1] in photons:
                return turn
    raise InputError(
        f"theory {model.name!r} has no photon that meets a quark: use theory 'qcd' (--theory qcd)"
    )


@lru_cache(16)
def _over_the_tree(process: Process) -> Coefficients:
    """The coefficients of the masters at s = 1.

    Between massless quarks the vertex is a number times gamma^mu. So any vectors with which the
    tree is not zero will do: v and the photon's polarization both lie across the two quarks.
    """
    half = Fraction(1, 2)
    across = [0, 1, 0, 0]
    point = Point([[half, 0, 0, half], [half, 0, 0, -half]], [None, across, across])
    tree = integrand(0, process.word, theory=process.model).evaluate(point)
    tops, bottom = coefficients_of(integrals(process.integrand, point))
    return [top * tree.denominator for top in tops], bottom * tree.numerator

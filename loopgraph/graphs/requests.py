"""`kernel` and `integrand`: from a user's arguments to a sum."""

from collections.abc import Mapping
from fractions import Fraction
from math import log

from loopgraph.errors import InputError, TooLargeError, flag, whole_number
from loopgraph.graphs import size
from loopgraph.graphs.sums import DiagramSum
from loopgraph.graphs.theories import degrees_for, leg_word, parameters_in, weighting
from loopgraph.theories.theory import Theory, TheoryLike
from loopgraph.theories.theory import theory as theory_from
from loopgraph.wording import counted

Numbers = Mapping[str, Fraction | float | None]


def kernel(
    loops: int,
    legs: int | str,
    *,
    theory: TheoryLike = "ym",
    weights: str = "planar",
    snails: bool = False,
    limit: int | None = size.LIMIT,
    nf_over_n: Fraction | float | None = None,
    xi: Fraction | float | None = 0,
    couplings: Numbers | None = None,
) -> DiagramSum:
    """The loop kernel: the sum of the planar one-particle irreducible diagrams.

    Parameters
    ----------
    loops
        1 or more.
    legs
        A word over the theory's letters, such as ``"cbg"`` for a ghost, an antighost and a gluon.
        In ``"qcd"`` a quark line enters at q and leaves at the next Q, and only photons a can
        stand between the two. A number means so many of the theory's first letter.
    theory
        ``"ym"`` (gluons and ghosts), ``"qcd"`` (quarks too), or anything else that
        `loopgraph.theory` takes: another name, a path or a `Theory`.
    weights
        ``"planar"``: the paper's bare kernel, the coefficient of N^L Tr(1...n).
        ``"feynman"``: each diagram also has its symmetry factor S.
    snails
        Keep the leg-free pieces that hang on one vertex. Possible through two loops.
    limit
        Refuse to list more diagrams than about this; None for no limit.
    nf_over_n
        The factor nf/N of each quark loop. None leaves it the symbol z.
    xi
        A gluon line is (eta - xi p p / p^2) / p^2: 0 is Feynman gauge and 1 Landau gauge. None
        leaves it the symbol xi.
    couplings
        Rational numbers for the theory's couplings. One that is left out stays a symbol.

    Examples
    --------
    >>> import loopgraph as lg
    >>> len(lg.kernel(2, 4)), sum(d.weight for d in lg.kernel(2, 2, weights="feynman"))
    (226, Fraction(101, 12))
    >>> len(lg.kernel(2, 4, theory="qcd").where("quarks=1"))
    48
    """
    options = theory, weights, snails, False, limit, nf_over_n, xi, couplings
    return requested("kernel", loops, legs, *options)


def integrand(
    loops: int,
    legs: int | str,
    *,
    theory: TheoryLike = "ym",
    weights: str = "planar",
    snails: bool = False,
    on_shell: bool = False,
    limit: int | None = size.LIMIT,
    nf_over_n: Fraction | float | None = None,
    xi: Fraction | float | None = 0,
    couplings: Numbers | None = None,
) -> DiagramSum:
    """The whole planar integrand of eq. n-loop; with no loops, the tree amplitude.

    The arguments are those of `kernel`. `on_shell` drops the loop corrections on external legs,
    and makes the symbolic forms use k_i^2 = 0 and e_i.k_i = 0. A photon stays off shell.

    Examples
    --------
    >>> import loopgraph as lg
    >>> len(lg.integrand(2, 4)), len(lg.integrand(2, 4, on_shell=True))
    (1876, 814)
    """
    options = theory, weights, snails, on_shell, limit, nf_over_n, xi, couplings
    return requested("integrand", loops, legs, *options)


def requested(
    kind: str,
    loops: int,
    legs: int | str,
    theory: TheoryLike,
    weights: str,
    snails: bool,
    on_shell: bool,
    limit: int | None,
    nf_over_n: Fraction | float | None,
    xi: Fraction | float | None,
    couplings: object = None,
) -> DiagramSum:
    """The kernel or the integrand, once its arguments have been checked."""
    loops = whole_number("loops", loops, 0)
    model = theory_from(theory)
    if kind == "kernel" and not loops:
        raise InputError("a kernel has at least 1 loop; for trees, ask for the integrand")
    weights = weighting(model, weights)
    parameters = parameters_in(model, nf_over_n, xi, couplings)
    snails = flag("snails", snails)
    on_shell = flag("on_shell", on_shell)
    if kind == "kernel" and on_shell:
        raise InputError(
            "on_shell applies to integrands, and this is a kernel: leave one of them out"
        )
    limit = size.read_limit(limit)
    if isinstance(legs, int) and legs > 2:  # before so long a word is spelt out
        _check_within_reach(kind, loops, legs, model, limit)
    word = leg_word(legs, model, least=2 if loops else 3)
    _check_within_reach(kind, loops, len(word), model, limit)
    degrees = degrees_for(model, loops, len(word), snails)
    if snails and loops > 2 and degrees != (3,):  # a cubic vertex can carry none
        raise InputError(
            "snails are available through two loops only: from three loops on, some diagrams "
            "with snails have r = L, so no sewing reaches them and the sum would be incomplete"
        )
    return DiagramSum(kind, loops, word, model, weights, snails, on_shell, limit, *parameters)


def _check_within_reach(kind: str, loops: int, legs: int, model: Theory, limit: int | None) -> None:
    """A sum with too many diagrams to list is still of use if currents can evaluate it."""
    steps = size.log_steps(loops, legs)
    if limit is None or steps <= log(limit):
        return
    log_size, unit = size.estimate(loops, legs, model, kind == "kernel")
    if log_size > log(limit):
        raise TooLargeError(
            f"too large: {counted(loops, 'loop')} and {legs} legs make about "
            f"{size.about(log_size)} {unit}, and even a value without them takes about "
            f"{size.about(steps)} steps. For both, the limit is {limit:,}. To go on anyway, "
            "raise it with --limit (in Python: limit=N or None)"
        )

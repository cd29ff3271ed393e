"""Whole one- and two-loop kernels, each from one call (sections 4 and 5)."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import partial

from loopgraph.errors import InputError, flag, one_of
from loopgraph.graphs.divisions import divisions
from loopgraph.graphs.theories import WEIGHTS
from loopgraph.kinematics.point import Point
from loopgraph.kinematics.request import check_loops
from loopgraph.paper.currents import comb
from loopgraph.paper.legs import Legs, Word, check_length, face, open_letter
from loopgraph.paper.matrices import Chain
from loopgraph.paper.sewing import SIGNS, bare_kernel, joined, with_gluon_line
from loopgraph.paper.spaces import Line
from loopgraph.paper.tensors import Tensor, propagator, total, weighted
from loopgraph.progress import track

PARTS = ("all", "gluon", "ghost")


def _external(legs: Legs, loops: int, part: str, weights: str) -> Word:
    """Check what the two kernels have in common, and spell 1 ... m."""
    one_of("part", part, PARTS)
    one_of("weights", weights, WEIGHTS)
    space = legs._space
    if space.point is not None:
        check_loops(space.point, loops)
    return legs[range(1, space.legs + 1)]


def symmetry_factor(legs: int, lines: tuple[Line, ...]) -> Fraction:
    """S of a one-loop or a snail-free two-loop term, from its propagators (eq. eq:symm)."""
    sides = Counter(region for line in lines for region in line)
    faces = [count for region, count in sides.items() if region >= legs]
    if faces == [1]:  # a snail: its two ends can swap, and it can lie on either side of the legs
        return Fraction(1, 4)
    if len(faces) == 2 and len(lines) == 3:  # three lines between two vertices
        return Fraction(1, 6)
    # A face of two lines can be turned over. So can two faces with a common line, as a whole,
    # if the legs sit on just two vertices.
    flip = any(min(line) >= legs for line in lines) and len(sides) - len(faces) == 2
    return Fraction(1, 2 ** (faces.count(2) + flip))


def one_loop_kernel(
    legs: int | str,
    point: Point | None = None,
    *,
    part: str = "all",
    weights: str = "planar",
    snails: bool = False,
    signs: str = "corrected",
) -> Tensor:
    """The m-way one-loop kernel: eq. 1loopkernel for gluons, and section 4.3 with ghosts.

    Parameters
    ----------
    legs, point, snails
        As in `Legs`. With ``"**"`` the result holds the terms with ghost legs too.
    part
        ``"all"``, ``"gluon"`` for I^gluon, or ``"ghost"`` for I^ghost, which is the rest.
    weights
        ``"planar"`` for the bare kernel; ``"feynman"`` for the factors of eq. eq:symm.
    signs
        As in `sew`.

    Examples
    --------
    >>> from loopgraph import paper
    >>> paper.one_loop_kernel("**", part="ghost", weights="feynman").value("c1 b2")
    k1.k1/(2*l1.l1*(k1.k1 + 2*k1.l1 + l1.l1))
    """
    one_of("signs", signs, tuple(SIGNS))
    spelling = Legs(legs, point, snails=snails)
    word = _external(spelling, 1, part, weights)
    check_length(word, "a one-loop kernel", 6, 199)
    with_factors = weights == "feynman" and len(word) < 5  # from five legs on, every S is 1
    spelling._space.keeps_lines |= with_factors
    result = word[0].A * 0 if part == "gluon" else bare_kernel(word, signs=signs)
    if part != "all":
        gluon = Chain(spelling["l"] + word).kernel()
        result = gluon if part == "gluon" else result - gluon
    return weighted(result, partial(symmetry_factor, len(word))) if with_factors else result


def _sewn(ordered: Word, teeth: int, loop: int, ghosts: bool) -> Tensor:
    """Step 3 of section 4.4 for the division whose comb takes `teeth` legs of an ordered set.

    The lower kernel has the momentum l_loop. It is I^kernel with `ghosts`, else I^gluon.
    """
    legs, outside = ordered[0]._legs, ordered[0].start
    inside, zero = face(legs, 3 - loop), ordered[0].A * 0
    b, a = open_letter(legs, "b", outside, inside), open_letter(legs, "a", inside, outside)
    own, rest = ordered[:teeth], ordered[teeth:]
    gluons = with_gluon_line(b), comb((replace(a, b=zero, c=zero), *own)), *rest
    if not ghosts:
        return Chain((open_letter(legs, "l", face(legs, loop), outside), *gluons)).kernel()
    ghost_legs = replace(b, A=zero), comb((replace(a, A=zero), *own)), *rest
    ghost_line = joined(bare_kernel(ghost_legs, loop=loop), "b", "a")
    line = propagator(legs._space, inside, outside)
    return bare_kernel(gluons, loop=loop) + ghost_line * line


def ghost_coefficient(ways: int, legs: int) -> Fraction:
    """What multiplies I^ghost_{1,ways} in the shortcut of section 5.3."""
    if ways > legs // 2 + 2:
        return Fraction(0)
    return Fraction(1, 2) if 2 * ways == legs + 4 else Fraction(1)


def _division_term(ordered: Word, teeth: int, loop: int, part: str, shortcut: bool) -> Tensor:
    """One division, as so much of I^gluon and so much of I^ghost = I^kernel - I^gluon."""
    half, ways = Fraction(1, 2), len(ordered) - teeth + 2
    gluon = half * (part != "ghost")
    ghost = (ghost_coefficient(ways, len(ordered)) if shortcut else half) * (part != "gluon")
    shares = {True: ghost, False: gluon - ghost}
    terms = (_sewn(ordered, teeth, loop, ghosts) * x for ghosts, x in shares.items() if x)
    return total(ordered[0]._legs._space, terms)


def two_loop_kernel(
    legs: int | str,
    point: Point | None = None,
    *,
    part: str = "all",
    weights: str = "planar",
    shortcut: bool = False,
) -> Tensor:
    """The m-way two-loop kernel without snails, by sewing combs into one-loop kernels.

    Like every sum, it is the average over the two ways to call the loop momenta l1 and l2.

    Parameters
    ----------
    legs, point, part, weights
        As in `one_loop_kernel`.
    shortcut
        False: the recursion of section 4.4, which takes every division with 1/(L - r) = 1/2.
        True: the list of section 5.3, which needs I^ghost up to m/2 + 2 ways only. It holds for
        gluon legs.

    Examples
    --------
    >>> import loopgraph as lg
    >>> from loopgraph import paper
    >>> paper.two_loop_kernel(2, shortcut=True) == paper.two_loop_kernel(2)
    True
    >>> p = lg.random_point(2, 3)
    >>> paper.two_loop_kernel(3, p).value() == lg.kernel(2, 3).evaluate(p)
    True
    """
    spelling = Legs(legs, point)
    word, with_factors = _external(spelling, 2, part, weights), weights == "feynman"
    if flag("shortcut", shortcut) and set(spelling._word) != {"g"}:
        raise InputError(f"the shortcut holds for gluon legs only, not for {legs!r}")
    check_length(word, f"a two-loop kernel with {weights} weights", 3, 6 if with_factors else 40)
    spelling._space.keeps_lines |= with_factors
    cases = [(division, loop) for division in divisions(len(word)) for loop in (1, 2)]
    terms = (
        _division_term(spelling[x.comb + x.rest], len(x.comb), loop, part, shortcut)
        for x, loop in track(cases, "divisions")
    )
    result = total(spelling._space, terms) / 2
    return weighted(result, partial(symmetry_factor, len(word))) if with_factors else result

"""The paper's identities at seeded exact points: graphs against matrices against currents.

The closed forms below are the paper's own, written out apart from the table of rules that
`loopgraph.paper` is built from.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from loopgraph import paper
from loopgraph.checks.check import Check
from loopgraph.graphs import components, size
from loopgraph.graphs.requests import integrand, kernel
from loopgraph.graphs.sums import DiagramSum
from loopgraph.graphs.theories import WEIGHTS
from loopgraph.kinematics.numbers import Array
from loopgraph.kinematics.point import Point, signature
from loopgraph.kinematics.seeded import random_point

#: The (loops, legs) at which whole integrands are compared by default.
SIZES = ((0, 6), (1, 5), (2, 4), (3, 2))


def checks(seed: int) -> Iterator[Check]:
    """Every identity, in the order of the paper."""
    for group in (_currents, _matrices, _one_loop, _ghosts, _loop_currents, _two_loops):
        yield from group(seed)
    for loops, legs in SIZES:
        yield graphs_against_currents(integrand(loops, legs), seed)
    for total in (integrand(2, 4, on_shell=True), kernel(2, "cbg"), integrand(3, 3, theory="phi3")):
        yield graphs_against_currents(total, seed)


def graphs_against_currents(total: DiagramSum, seed: int) -> Check:
    """One sum, diagram by diagram and by the chains that list no diagram."""
    point = random_point(
        total.loops, total.word, seed=seed, on_shell=total.on_shell, theory=total.model
    )
    what = f"{total!r}: currents = its {len(total)} graphs"
    return what, total.evaluate(point, "currents"), _graphs(total, point)


def routes(
    seed: int, loops: int, legs: int | str, limit: int | None = size.LIMIT
) -> Iterator[Check]:
    """Every route that reaches one size, against its graphs."""
    if isinstance(legs, str) and set(legs) & set("qQa"):  # the paper has no quarks
        for make in [integrand, kernel] if loops else [integrand]:
            total = make(loops, legs, theory="qcd", nf_over_n=Fraction(5, 3), limit=limit)
            yield graphs_against_currents(total, seed)
        return
    gluons = not isinstance(legs, str) or set(legs) == {"g"}
    makers = [integrand] * (gluons or not loops) + [kernel] * bool(loops)
    totals = [make(loops, legs, limit=limit) for make in makers]
    for total in totals:
        yield graphs_against_currents(total, seed)
    point = random_point(loops, legs, seed=seed)
    if not loops:
        yield _tree(totals[0].legs, seed)
    elif loops <= 2:
        sewn = (paper.one_loop_kernel, paper.two_loop_kernel)[loops - 1](legs, point)
        yield f"{totals[-1]!r}: sewn combs = its graphs", sewn.value(), _graphs(totals[-1], point)


def _graphs(total: DiagramSum, point: Point) -> Any:
    return total.evaluate(point, "diagrams")


def _tree(legs: int, seed: int) -> Check:
    point = random_point(0, legs, seed=seed)
    P = paper.Legs(legs, point)
    closed = paper.current(P[range(1, legs)], amputated=True).dot(P[legs])
    what = f"eq. gluoncurrent: the current of {legs - 1} gluons = the tree graphs"
    return what, closed.value(), _graphs(integrand(0, legs), point)


def printed_recursion(word: tuple[paper.Current, ...]) -> list[paper.Tensor]:
    """k_P^2 times A_P, b_P and c_P, as eq. gluoncurrent and ghostcurrent print them."""
    A = b = c = word[0].A * 0
    for cut in range(1, len(word)):
        X, Y = paper.current(word[:cut]), paper.current(word[cut:])
        k = X.k + Y.k
        A += (X.k - Y.k) * (X.A * Y.A) - X.A * ((X.k + k) * Y.A) + Y.A * ((Y.k + k) * X.A)
        A += Y.k * Y.b * X.c - X.k * X.b * Y.c
        b += (Y.k * X.A) * Y.b - (X.k * Y.A) * X.b
        c += (k * X.A) * Y.c - (k * Y.A) * X.c
        for second in range(cut + 1, len(word)):
            Y, Z = paper.current(word[cut:second]), paper.current(word[second:])
            A += 2 * Y.A * (X.A * Z.A) - X.A * (Y.A * Z.A) - Z.A * (X.A * Y.A)
    return [A, b, c]


def _currents(seed: int) -> Iterator[Check]:
    word = paper.Legs("*****", random_point(0, 5, seed=seed))["1234"]
    J = paper.current(word, amputated=True)
    A, b, c = printed_recursion(word)
    yield "eq. gluoncurrent: A_1234 from the rules = the printed recursion", J.A, A
    yield "eq. ghostcurrent: b_1234 and c_1234 = the printed recursion", [J.b, J.c], [b, c]
    yield _tree(6, seed)
    for name, legs in (("comb", "g" * 6), ("comb", "cgbcgb"), ("contact", "g" * 6)):
        point = random_point(0, legs, seed=seed)
        P = paper.Legs(legs, point)
        closed = getattr(paper, name)(P["12345"], amputated=True).dot(P[6])
        trees = getattr(components, name)(legs)
        what = f"section 2: the {name} component of {legs} = its graphs"
        yield what, closed.value(), sum(tree.evaluate(point) for tree in trees)


def printed_matrices(point: Point) -> dict[str, Array]:
    """B and C of the word l 1 2, and M of the word l 1 ... m, as section 3 prints them."""
    eta, outer, dot = np.diag(signature(point.metric, point.dimension)), np.outer, point.dot
    polarizations: Any = point.polarizations
    one, two, last = (polarizations[leg] for leg in (0, 1, -1))
    before, own = point.loop_momenta[0] + point.momenta[0], point.momenta[1]
    after = before + own
    B = outer(before - own, two) - eta * dot(before + after, two) + outer(two, own + after)
    C = 2 * outer(one, two) - eta * dot(one, two) - outer(two, one)
    M = 2 * outer(last, one) - eta * dot(last, one) - outer(one, last)
    below = Fraction(dot(after, after))
    return {"B": B / below, "C": C / below, "M": M / Fraction(dot(before, before))}


def _matrices(seed: int) -> Iterator[Check]:
    point = random_point(1, 6, seed=seed)
    P = paper.Legs(6, point)
    built = {"B": paper.B(P["l12"]), "C": paper.C(P["l12"]), "M": paper.M(P["l123456"])}
    for name, printed in printed_matrices(point).items():
        what = f"section 3: {name} from the rules = the printed matrix"
        yield what, built[name].value().tolist(), printed.tolist()
    combs = paper.comb(P["12345"]).A, paper.comb(P["1234"]).A
    yield "eq. pgcomb: the chain = the combs", paper.Chain(P["12345"]).state(), combs
    old, longer = paper.Chain(P["l123456"]), paper.current(P["23"])
    new = old.replace(longer)
    rebuilt = sum(all(step is not known for known in old.matrices) for step in new.matrices)
    what = "section 3.3: a longer current on one leg rebuilds two matrices, and gives its kernel"
    gluons = paper.Legs(6, point, theory="gluon")
    fed = paper.bare_kernel([gluons[1], paper.current(gluons["23"]), *gluons["456"]])
    yield what, (rebuilt, new.kernel()), (2, fed)


def with_one_more_dimension(point: Point) -> Point:
    """The same dot products, with d larger by one."""
    groups: Any = point.momenta, point.polarizations, point.loop_momenta
    momenta, polarizations, loops = ([[*vector, 0] for vector in group] for group in groups)
    return Point(momenta, polarizations, loops, point.metric)


def _one_loop(seed: int) -> Iterator[Check]:
    for m in range(2, 7):
        point, total = random_point(1, m, seed=seed), kernel(1, m, theory="gluon", snails=True)
        chain = paper.Chain(paper.Legs(m, point, snails=True)[("l", *range(1, m + 1))])
        value = _graphs(total, point)
        yield f"eq. 1loopkernel, m={m}: matrices = graphs", chain.kernel().value(), value
        if m == 4:
            what = "section 3.3, m=4: the chain of metric parts = the graphs' coefficient of d"
            slope = _graphs(total, with_one_more_dimension(point)) - value
            yield what, chain.scalar_loop().value(), slope


def _ghosts(seed: int) -> Iterator[Check]:
    for legs in ("gg", "ggg", "gggg", "cb", "cbg", "cgbg", "cbcb"):
        point = random_point(1, legs, seed=seed)
        computed, expected = [], []
        for weights in WEIGHTS:
            computed.append(paper.one_loop_kernel(legs, point, weights=weights).value())
            expected.append(_graphs(kernel(1, legs, weights=weights), point))
        what = f"section 4.3, legs {legs}: graded sewing = graphs, in both weightings"
        yield what, computed, expected
    point = random_point(1, 2, seed=seed)
    (loop,), k, dot = point.loop_momenta, point.momenta[0], point.dot
    below = Fraction(2 * dot(loop, loop) * dot(loop + k, loop + k))
    for signs, above, what in (
        ("printed", dot(k, 2 * loop + k), "the ghost-leg terms of eq. eq:oneloop-ghost"),
        ("corrected", dot(k, k), "k^2 (c1 b2 - b1 c2) / (2 l^2 (l+k)^2)"),
    ):
        sewn = paper.one_loop_kernel("**", point, weights="feynman", signs=signs)
        terms = [sewn.value("c1 b2"), sewn.value("b1 c2")]
        yield (
            f"eq. eq:sewing: the {signs} signs give {what}",
            terms,
            [above / below, -above / below],
        )


def two_point_from_currents(point: Point) -> paper.Tensor:
    """Eq. 2-loop: the two-loop kernel, and half the one-loop kernels fed with a loop current."""
    P = paper.Legs(2, point)
    result = paper.two_loop_kernel(2, point)
    for inner, outer in ((1, 2), (2, 1)):
        for fed, bare in ((1, 2), (2, 1)):
            word = paper.one_loop_current([P[fed]], loop=inner), P[bare]
            result += paper.bare_kernel(word, loop=outer) / 4  # 1/2, and two labellings
    return result


def _loop_currents(seed: int) -> Iterator[Check]:
    point = random_point(1, 4, seed=seed)
    P = paper.Legs(4, point)
    closed = paper.one_loop_current(P["123"], amputated=True).dot(P[4])
    what = "eq. eq:oneloop-current: the one-loop current of 3 gluons = the integrand's graphs"
    yield what, closed.value(), _graphs(integrand(1, 4), point)
    point = random_point(2, 2, seed=seed)
    what = "eq. 2-loop: kernels and loop currents, with their propagator = graphs"
    yield what, two_point_from_currents(point).value(), _graphs(integrand(2, 2), point)


def _two_loops(seed: int) -> Iterator[Check]:
    for legs, weights in (("gg", "feynman"), ("cbg", "planar")):
        point = random_point(2, legs, seed=seed)
        sewn = paper.two_loop_kernel(legs, point, weights=weights)
        what = f"section 4.4, legs {legs}: the two-loop recursion = graphs, {weights} weights"
        yield what, sewn.value(), _graphs(kernel(2, legs, weights=weights), point)
    for m in range(2, 5):
        yield shortcut(m, seed)


def shortcut(m: int, seed: int) -> Check:
    """The two-loop kernel of m gluons by the paper's shortcut."""
    point = random_point(2, m, seed=seed)
    short = paper.two_loop_kernel(m, point, shortcut=True)
    what = f"section 5.3, m={m}: the two-loop shortcut = the graphs of the full recursion"
    return what, short.value(), _graphs(kernel(2, m), point)

"""Dot products in inverse propagators, and the average over the directions that no leg has.

A loop momentum meets a polarization e = sum x_a k_a + sum y_a w_a in k_a.l, which is a sum of
inverse propagators, and in w_a.l. The propagators do not change if all loop momenta turn together
in the N = d - (n - 1) dimensions orthogonal to the legs, so the w_a.l can be averaged over those.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from itertools import product as grid
from math import prod

from loopgraph.algebra.dots import Poly
from loopgraph.integration.coefficients import Ring, by_powers
from loopgraph.integration.frame import Frame, gram, product
from loopgraph.progress import track

Pairs = tuple[tuple[int, int], ...]

_PAIRINGS: dict[int, list[Pairs]] = {
    0: [()],
    2: [((0, 1),)],
    4: [((0, 1), (2, 3)), ((0, 2), (1, 3)), ((0, 3), (1, 2))],
}


class Products:
    """Polynomials in the inverse propagators, e_i.l_j, w_a.l_j, `scalars` and a frame's symbols."""

    def __init__(self, frame: Frame, loops: int, scalars: Sequence[str]) -> None:
        self.family = family = frame.family(loops)
        legs, faces, directions = family.legs, range(loops), range(len(frame.metric))
        inverses = {line: f"D{place}" for place, line in enumerate(family.lines)}
        tensors = {(i, j): f"e{i}l{j}" for i, j in grid(range(legs), faces)}
        self._across = {(a, j): f"w{a}l{j}" for a, j in grid(directions, faces)}
        names = (*inverses.values(), *tensors.values(), *self._across.values(), *scalars)
        self.ring = ring = Ring(names + frame.ring.names, frame.ring.modulus)
        #: The squared distance between two regions, unless it vanishes.
        self.squares = {line: ring.converted(x) for line, x in frame.squares.items()}
        self._determinant, self._adjugate = gram(legs, ring, self.squares)
        self.squares |= {line: ring.symbols[name] for line, name in inverses.items()}
        self._metric = [list(map(ring.converted, row)) for row in frame.metric]

        # The products of k_1 ... k_(n-1), l_1 ... l_L, w_1 ... w_r.
        momenta = family.external + family.loop_momenta
        w = [
            [ring.zero] * (legs - 1) + [ring.symbols[self._across[a, j]] for j in faces]
            for a in directions
        ]
        self._table = [
            [product(family, ring, self.squares, p, q) for q in momenta] + [row[i] for row in w]
            for i, p in enumerate(momenta)
        ] + [w[a] + [x * self._determinant for x in self._metric[a]] for a in directions]

        # In that basis: e_1 ... e_n, k_1 ... k_(n-1), l_1 ... l_L, which a contractor works with.
        vectors = [
            [*map(ring.converted, along), *[ring.zero] * loops, *map(ring.converted, across)]
            for along, across in zip(frame.along, frame.across, strict=True)
        ] + [[ring.number(i == j) for j in range(len(self._table))] for i in range(len(momenta))]
        lowered = [[ring.inner(row, v) for row in self._table] for v in vectors]
        #: The products of the contractor's vectors.
        self.dots = [[ring.inner(v, other) for other in lowered] for v in vectors]

        # An e.l is long and has large numbers, so it waits as a symbol until all is summed.
        self._waiting: list[list[tuple[Poly, Poly]]] = [[] for _ in range(legs)]
        for (leg, face), name in tensors.items():
            place = 2 * legs - 1 + face
            self._waiting[leg].append((ring.symbols[name], self.dots[leg][place]))
            self.dots[leg][place] = self.dots[place][leg] = ring.symbols[name]

    def resolved(self, poly: Poly) -> Poly:
        """A polynomial that is linear in each polarization, with its e.l written out."""
        for own in track(self._waiting, "polarizations"):
            parts = []
            for symbol, value in own:
                factor, poly = divmod(poly, symbol)
                parts.append(factor * value)
            poly = self.ring.reduced(self.ring.total([poly, *parts]))
        return poly

    def averaged(self, poly: Poly) -> tuple[Poly, Poly]:
        """The average of a polynomial, as one without any w_a.l_j over a denominator in d."""
        ring, places = self.ring, list(self._across)
        n = ring.symbols["d"] - (self.family.legs - 1)
        terms: list[tuple[Pairs, Poly, Poly]] = []
        for exponents, rest in by_powers(poly, [ring.symbols[x] for x in self._across.values()]):
            factors = [x for x, times in zip(places, exponents, strict=True) for _ in range(times)]
            for pairing in _PAIRINGS.get(len(factors), ()):  # odd ranks average to zero
                faces = (sorted(factors[i][1] for i in pair) for pair in pairing)
                weight = self._weight([a for a, _ in factors], pairing, n)
                terms.append((tuple(sorted((i, j) for i, j in faces)), weight, rest))
        below = n * (n - 1) * (n + 2)
        common = reduce(lambda x, y: x.gcd(y), (weight for _, weight, _ in terms), below)
        parts: dict[Pairs, list[Poly]] = defaultdict(list)
        for faces_of_term, weight, rest in terms:
            parts[faces_of_term].append(ring.reduced(weight / common * rest))
        for length in 2, 1:  # Horner's scheme, since each mu is long
            for key in track([key for key in parts if len(key) == length], "averaging"):
                parts[key[:-1]].append(
                    ring.reduced(ring.total(parts.pop(key)) * self._mu(*key[-1]))
                )
        return ring.total(parts[()]), below / common

    def _weight(self, directions: list[int], pairing: Pairs, n: Poly) -> Poly:
        """What multiplies one pairing of the loop momenta in an average, times N (N-1) (N+2).

        Each factor w.l uses up a polarization, so five legs need no rank above four.
        """

        def metrics(pairs: Pairs) -> Poly:
            factors = (self._metric[directions[i]][directions[j]] for i, j in pairs)
            return self.ring.reduced(prod(factors, start=self.ring.one))

        if len(directions) == 4:
            return (n + 2) * metrics(pairing) - sum(map(metrics, _PAIRINGS[4]))
        return (n - 1) * (n + 2) * (metrics(pairing) if directions else n)

    def _mu(self, one: int, other: int) -> Poly:
        """The Gram determinant times the product of two loop momenta's transverse parts."""
        inner, size = self.ring.inner, self.family.legs - 1
        left, right = self._table[size + one], self._table[size + other]
        along = inner(left[:size], (inner(row, right[:size]) for row in self._adjugate))
        return self._determinant * left[size + other] - along

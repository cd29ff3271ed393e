"""The constants of `values` as series in eps, exactly in pi and the odd zeta values."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import product
from operator import mul

import flint
import sympy
from flint import fmpq_mpoly

from loopgraph.integration.propagators.values import Constant, H

#: What the variables of the coefficients stand for: enough for eps^40 behind a triple pole.
NUMBERS = [sympy.pi, *map(sympy.zeta, range(3, 44, 2))]
RING = flint.fmpq_mpoly_ctx.get(("z", len(NUMBERS)), "lex")
_ZERO = RING.constant(0)

Word = tuple[int, ...]  # (k, l, ...) is the sum of 1 / (n^k m^l ...) over n > m > ... > 0


@cache
def coefficient(constant: Constant, order: int) -> fmpq_mpoly:
    """The coefficient of eps^order in a constant that has H at most once."""
    gammas = tuple((m, power) for m, power in constant if m != H)
    if gammas != constant:
        return sum((_of_h(k) * coefficient(gammas, order - k) for k in range(order + 1)), _ZERO)
    # The logarithm of Gamma(1 + x) has the terms zeta(k) (-x)^k / k. The first one, with Euler's
    # constant, cancels in every integral. The derivative of the exponential gives a recursion.
    total = RING.constant(order == 0)
    for k in range(2, order + 1):
        slope = sum(power * (-m) ** k for m, power in gammas)
        total += slope * _zeta(k) * coefficient(gammas, order - k) / order
    return total


@cache
def _zeta(k: int) -> fmpq_mpoly:
    if k % 2:
        return RING.gen(k // 2)
    ratio = sympy.zeta(k) / sympy.pi**k
    return RING.gen(0) ** k * flint.fmpq(ratio.p, ratio.q)


@cache
def _of_h(order: int) -> fmpq_mpoly:
    """H is the sum over n of 1 / ((n + eps) (n + 2 eps)) times 1 - 3 eps / (j + eps) for j < n.

    So its coefficient of eps^order has every multiple zeta value of weight order + 2 once.
    """
    terms = (
        (2 ** (word[0] - 1) - 1) * 3 ** (len(word) - 1) * value
        for word, value in multiple_zetas(order + 2).items()
    )
    return (-1) ** order * sum(terms)


@cache
def multiple_zetas(weight: int) -> dict[Word, fmpq_mpoly]:
    """Every convergent multiple zeta value of one weight, from the double shuffle relations.

    A product of two is a sum of others in two ways: as nested sums, and as iterated integrals.
    With the divergent zeta(1) as a factor, the difference of the two ways still vanishes. That
    fixes them all through weight 7. At weight 8, zeta(5, 3) is new and the system is singular.
    """
    words = [word for word in _words(weight) if word[0] > 1]
    equations = [(Counter[Word]([(weight,)]), _zeta(weight))]
    for low in range(1, min(weight // 2, weight - 2) + 1):
        for one, other in product(
            multiple_zetas(low) if low > 1 else [(1,)], multiple_zetas(weight - low)
        ):
            sums = Counter(_interleaved(one, other, merge=True))
            difference = Counter(map(_word, _interleaved(_letters(one), _letters(other))))
            difference.subtract(sums)
            equations.append((difference, _ZERO))
            if low > 1:
                value = multiple_zetas(low)[one] * multiple_zetas(weight - low)[other]
                equations.append((sums, value))
    rows, known = zip(*equations, strict=True)
    matrix = flint.fmpq_mat([[row[word] for word in words] for row in rows])
    # There are more equations than unknowns, and they agree, so the normal equations are exact.
    solution = (matrix.transpose() * matrix).solve(matrix.transpose())
    values = (sum(map(mul, row, known), _ZERO) for row in solution.tolist())
    return dict(zip(words, values, strict=True))


def _words(weight: int) -> list[Word]:
    return [(k, *rest) for k in range(1, weight + 1) for rest in _words(weight - k)] or [()]


def _interleaved(one: Word, other: Word, merge: bool = False) -> Iterator[Word]:
    """The shuffles of two words. With `merge`, a letter of each may also add up to one letter."""
    if not one or not other:
        yield one + other
        return
    yield from ((one[0], *rest) for rest in _interleaved(one[1:], other, merge))
    yield from ((other[0], *rest) for rest in _interleaved(one, other[1:], merge))
    if merge:
        yield from ((one[0] + other[0], *rest) for rest in _interleaved(one[1:], other[1:], merge))


def _letters(word: Word) -> Word:
    """The word as an iterated integral, with 0 for dt / t and 1 for dt / (1 - t)."""
    return tuple(letter for k in word for letter in (*[0] * (k - 1), 1))


def _word(letters: Word) -> Word:
    return tuple(len(zeros) + 1 for zeros in "".join(map(str, letters)).split("1")[:-1])

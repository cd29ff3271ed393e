"""The transfer matrices of section 3, and their chains. They see the gluon fields only."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy

from loopgraph.errors import InputError
from loopgraph.paper.currents import merged
from loopgraph.paper.legs import (
    Current,
    Word,
    check_length,
    checked,
    letters_of,
    open_letter,
)
from loopgraph.paper.sewing import check_all_legs, with_gluon_line
from loopgraph.paper.tensors import Tensor, metric, metric_coefficient, total
from loopgraph.progress import track

Column = tuple[Tensor, Tensor]


def _matrix(start: int, teeth: Word) -> Tensor:
    """A vertex and the propagator after it, from index nu of a word that begins at `start`."""
    zero = total(teeth[0]._legs._space, ())
    entering = open_letter(teeth[0]._legs, "nu", start, teeth[0].start)
    gluons = tuple(replace(letter, b=zero, c=zero) for letter in (entering, *teeth))
    return merged(gluons, [gluons]).A


def B(word: Sequence[Current]) -> Tensor:
    """B(P) of eq. eq:comb-bc: the cubic vertex of the last letter, over k_P^2.

    Examples
    --------
    >>> from loopgraph import paper
    >>> P = paper.Legs(3)
    >>> paper.B(P["12"]) @ P[1].A == paper.current(P["12"]).A
    True
    """
    word = checked(word, 2)
    return _matrix(word[0].start, word[-1:])


def C(word: Sequence[Current]) -> Tensor:
    """C(P) of eq. eq:comb-bc: the quartic vertex of the last two letters, over k_P^2.

    It is zero for a word of two letters.

    Examples
    --------
    >>> from loopgraph import paper
    >>> paper.C(paper.Legs(3)["l123"])
    (2*e2[mu]*e3[nu] - e2[nu]*e3[mu] - eta[mu,nu]*e2.e3)/l1.l1
    """
    word = checked(word, 2)
    return _matrix(word[0].start, word[-2:]) if len(word) > 2 else word[0].A * 0


def M(word: Sequence[Current]) -> Tensor:
    """The contact seed of section 3.2: the quartic vertex of P_m and P_1, for the word l P.

    Examples
    --------
    >>> from loopgraph import paper
    >>> paper.M(paper.Legs(3)["l123"])
    (-e1[mu]*e3[nu] + 2*e1[nu]*e3[mu] - eta[mu,nu]*e1.e3)/(k1.k1 + 2*k1.l1 + l1.l1)
    """
    word = _around_a_loop(checked(word, 3))
    return _matrix(word[0].start, (word[-1], word[1]))


def _around_a_loop(word: Word) -> Word:
    if word[0].letters != ("l",) or len(word) < 3:
        raise InputError(f"a loop needs the letter l and then two or more currents, not {word!r}")
    check_all_legs(word[1:])
    return word


@dataclass(frozen=True, repr=False)
class Transfer:
    """The block matrix ((B, C), (1, 0)). With ``@`` it acts on a column of two tensors."""

    B: Tensor
    C: Tensor

    def __matmul__(self, column: Column) -> Column:
        """Eq. eq:state-rec."""
        if not isinstance(column, tuple | list) or len(column) != 2:
            raise InputError("D acts on a column of two tensors; for a product of D, use Chain")
        upper, lower = column
        return self.B @ upper + self.C @ lower, upper

    def to_sympy(self) -> sympy.Matrix:
        """The four blocks of a symbolic matrix."""
        return sympy.Matrix([[self.B.to_sympy(), self.C.to_sympy()], [1, 0]])

    def __repr__(self) -> str:
        return f"[[{self.B}, {self.C}], [1, 0]]"

    def _repr_latex_(self) -> str | None:
        return self.B._repr_latex_() and self.to_sympy()._repr_latex_()


def D(word: Sequence[Current]) -> Transfer:
    """The transfer matrix D(P) of eq. eq:transfer, with the blocks `B` and `C` as attributes.

    Examples
    --------
    >>> from loopgraph import paper
    >>> P = paper.Legs(4)
    >>> upper, lower = paper.D(P["123"]) @ (paper.comb(P["12"]).A, P[1].A)
    >>> upper == paper.comb(P["123"]).A
    True
    """
    return Transfer(B(word), C(word))


class Chain:
    """The transfer matrices of a word: one for each letter after the first.

    Attributes
    ----------
    word
        The letters, or the longer currents that stand in their place.
    matrices
        D(P(2)), D(P(3)), ..., in the order in which they act.

    Examples
    --------
    >>> import loopgraph as lg
    >>> from loopgraph import paper
    >>> p = lg.random_point(1, 5)
    >>> chain = paper.Chain(paper.Legs(5, p)["l12345"])
    >>> chain.kernel().value() == lg.kernel(1, 5, theory="gluon").evaluate(p)
    True
    """

    def __init__(self, word: Sequence[Current]) -> None:
        self._known: dict[tuple[object, ...], Any] = {}
        self._build(word)

    def _build(self, word: Sequence[Current]) -> None:
        self.word = checked(word, 2)
        check_length(self.word, "a chain", 7, 200)
        prefixes = [self.word[:stop] for stop in range(2, len(self.word) + 1)]
        self.matrices = tuple(self._once(D, prefix, prefix[1:][-2:]) for prefix in prefixes)

    def _once(self, matrix: Callable[[Word], Any], word: Word, teeth: Word) -> Any:
        """A matrix depends on the letters on its vertices, and on the region where words start."""
        key = matrix, word[0].start, *teeth
        if key not in self._known:
            self._known[key] = matrix(word)
        return self._known[key]

    def state(self) -> Column:
        """Eq. pgcomb and eq:state-sol: A^comb of the word, and of it without its last letter."""
        return _applied(self.matrices, self.word[0].A)

    def _seed(self) -> Tensor:
        return self._once(M, _around_a_loop(self.word), (self.word[-1], self.word[1]))

    def kernel(self) -> Tensor:
        """Eq. 1loopkernel: the gluon part of the bare kernel, for a word that starts with l."""
        eta = metric(self.word[0]._legs._space, "mu", "nu")
        return eta * _comb_and_contact(self.matrices, self._seed(), eta)

    def scalar_loop(self) -> Tensor:
        """The derivative of `kernel` by d, from the metric parts of section 3.3 alone.

        Examples
        --------
        >>> from loopgraph import paper
        >>> paper.Chain(paper.Legs(2)["l12"]).scalar_loop().value().factor()
        (e1.k1 + 2*e1.l1)*(e2.k1 + 2*e2.l1)/(l1.l1*(k1.k1 + 2*k1.l1 + l1.l1))
        """
        eta = metric(self.word[0]._legs._space, "mu", "nu")
        parts = [Transfer(step.B.metric_part(), step.C.metric_part()) for step in self.matrices]
        return metric_coefficient(_comb_and_contact(parts, self._seed().metric_part(), eta))

    def replace(self, current: Current) -> Chain:
        """A new chain, with `current` as one leg in the place of the letters that it holds.

        The regions on both sides stay as they are, so at most two of `matrices` are built
        again (section 3.3). The new chain shares the others with this one.

        Examples
        --------
        >>> from loopgraph import paper
        >>> P = paper.Legs(6)
        >>> old = paper.Chain(P["l123456"])
        >>> new = old.replace(paper.current(P["23"]))
        >>> new, [any(x is y for y in old.matrices) for x in new.matrices]
        (<Chain l | 1 | 2 3 | 4 | 5 | 6>, [True, False, False, True, True])
        """
        if not isinstance(current, Current):
            raise InputError(f"expected one current, such as comb(P['12']), not {current!r}")
        held = [i for i, old in enumerate(self.word) if set(old.letters) & set(current.letters)]
        if not held or letters_of(self.word[held[0] : held[-1] + 1]) != current.letters:
            raise InputError(f"the letters of {current!r} are not whole legs of {self!r}, in order")
        chain = Chain.__new__(Chain)
        chain._known = dict(self._known)
        chain._build((*self.word[: held[0]], current, *self.word[held[-1] + 1 :]))
        return chain

    def sew(self, comb: Current) -> Tensor:
        """Section 3.3: put a comb that starts with a into the chain, and join a to b as gluons.

        This is the gluon part of one division's term in the two-loop recursion, before its 1/2.

        Examples
        --------
        >>> import loopgraph as lg
        >>> from loopgraph import paper
        >>> P = paper.Legs(2, lg.Point([[1, 0], [-1, 0]], [[0, 1], [0, 1]], [[1, 3], [2, 0]]))
        >>> paper.Chain(P["lba12"]).sew(paper.comb(P["a1"]))  # the division (b | a,1 | 2)
        23/1152
        """
        chain = self.replace(comb)
        names = [letter.letters for letter in chain.word[1:]]
        if comb.letters[0] != "a" or ("b",) not in names:
            raise InputError("sewing needs a chain with the letters b and a, and a comb from a on")
        return chain.replace(with_gluon_line(chain.word[1 + names.index(("b",))])).kernel()

    def __repr__(self) -> str:
        return f"<Chain {' | '.join(' '.join(letter.letters) for letter in self.word)}>"


def _applied(matrices: Sequence[Transfer], seed: Tensor) -> Column:
    column = seed, seed * 0
    for step in track(matrices, "chain"):
        column = step @ column
    return column


def _comb_and_contact(matrices: Sequence[Transfer], seed: Tensor, identity: Tensor) -> Tensor:
    """The upper entries of the two brackets of eq. 1loopkernel, added."""
    return _applied(matrices, identity)[0] + _applied(matrices[1:-1], seed)[0]

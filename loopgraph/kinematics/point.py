"""Kinematic points, one at a time or in batches."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from numbers import Rational
from typing import Any

import numpy as np

from loopgraph.errors import InputError, one_of, whole_number
from loopgraph.kinematics.numbers import Array, Modular
from loopgraph.kinematics.precise import in_mpmath, in_working, precision_of, working
from loopgraph.kinematics.rounding import ROUNDING
from loopgraph.kinematics.slips import likely_slip
from loopgraph.kinematics.vectors import METRICS, alike, signature, vectors_in

__all__ = ["METRICS", "Point", "signature"]

NOISE = 1e-10  # by which floats may miss a zero sum and be left as they are


class Point:
    """Momenta, polarizations and loop momenta: vectors of any one length.

    Parameters
    ----------
    momenta
        The incoming momenta, which sum to zero. The last may be left out if `polarizations`
        shows that there is one more leg.
    polarizations
        One for each leg, with None for a ghost leg; or None for all.
    loop_momenta
        One for each face.
    metric
        ``"minkowski"`` (+,-,...,-), ``"euclidean"``, or ``"split"`` (+,-,+,-,...,-), in which
        helicity states are real.
    incoming
        Only this many of the momenta are incoming. The rest are outgoing, and are reversed.
    modulus
        A prime, if the momenta sum to zero only modulo it. They then have values only modulo it.

    Notes
    -----
    The point is exact if all its numbers are integers or fractions. For a batch, give arrays of
    shape (points, vectors, dimension); what has no such first axis is shared by all the points.
    A pandas DataFrame is read by its columns E, px, py and pz, and the objects and arrays of the
    package `vector` by their coordinates. One number of mpmath makes them all so, and values keep
    its precision.

    Rounded momenta may miss a zero sum by 10^-5 of their largest component, and the last then
    takes up the difference. Integers and fractions are not rounded.

    Examples
    --------
    >>> p = Point([[1, 2, 0], [-1, -2, 0]], [[0, 0, 1], [0, 0, 1]], [[3, 1, 1]])
    >>> p.legs, p.loops, p.dimension, p.exact
    (2, 1, 3, True)
    """

    #: The bits in the numbers, if they are mpmath's.
    precision: int | None = None
    #: The prime, if the momenta sum to zero only modulo one.
    modulus: int | None = None
    _incoming: int | None = None
    _given_last: Array | None = None  # before it took up any rounding
    # The real and imaginary parts of the momenta in a file, before they were made floats.
    _typed: tuple[Array, Array] | None = None

    def __init__(
        self,
        momenta: Any,
        polarizations: Any = None,
        loop_momenta: Any = (),
        metric: str = "minkowski",
        *,
        incoming: int | None = None,
        modulus: int | None = None,
    ) -> None:
        self.metric = one_of("metric", metric, METRICS)
        given = {"momenta": momenta, "polarizations": polarizations, "loop_momenta": loop_momenta}
        groups = {name: vectors_in(name, group) for name, group in given.items()}
        if not groups["momenta"]:
            raise InputError("a point needs momenta")
        (k, e, loop), self.precision = alike(groups)
        if e and len(e) - len(k) not in (0, 1):
            raise InputError(f"the point has {len(k)} momenta but {len(e)} polarizations")
        if modulus is not None:
            modulus = Modular(modulus).modulus
        with working(self.precision):
            if incoming is not None:
                self._incoming = whole_number("incoming", incoming, 1)
                if incoming > (legs := len(e or k)):
                    raise InputError(f"incoming is {incoming}, but there are only {legs} legs")
                k[incoming:] = [0 - vector for vector in k[incoming:]]
            if len(e) == len(k) + 1:
                k.append(-sum(k))
            else:
                self._given_last = k[-1]
                k[-1] = self._conserving(k, groups["momenta"], modulus)
        if self.precision:
            for group in (k, e, loop):
                group[:] = [v if v is None else in_mpmath(v, self.precision) for v in group]
        #: One array for each vector, of shape (dimension,) or (points, dimension).
        self.momenta: tuple[Array, ...] = tuple(k)
        self.polarizations: tuple[Array | None, ...] = tuple(e or [None] * len(k))
        self.loop_momenta: tuple[Array, ...] = tuple(loop)

    def _conserving(self, k: list[Array], given: list[Any], modulus: int | None) -> Array:
        """The last momentum, with any rounding taken up. This is where the sum is checked."""
        total = sum(k[1:], k[0])
        if not total.any():
            return k[-1]
        exact = total.dtype == object and not self.precision
        if exact and modulus and not any(x.numerator % modulus for x in total.flat):
            self.modulus = modulus
            return k[-1]
        largest = abs(np.array(k)).max(axis=(0, -1), keepdims=True)[0]
        misses = abs(total) / np.where(largest == 0, 1, largest) if not exact else abs(total)
        noise = 0 if exact else NOISE
        if (misses <= (2.0 ** (10 - self.precision) if self.precision else noise)).all():
            return k[-1]
        rounded = np.any(np.broadcast_arrays(*map(_is_rounded, given)), axis=0)
        wrong = np.flatnonzero((misses > np.where(rounded, ROUNDING, noise)).any(axis=-1))
        if not len(wrong):
            return -sum(k[:-1], 0 * total)
        where = f" at point {wrong[0]} of the batch" if total.ndim == 2 else ""
        *k, total = (np.atleast_2d(vector)[wrong[0]] for vector in (*k, total))
        modulo = f" modulo {modulus}" if modulus and exact else ""
        slip = likely_slip(k, True, self._incoming) if self.metric == "minkowski" else ""
        if not slip and abs(total).max() * 1000 <= abs(np.array(k)).max():
            slip = (
                f"rounded momenta may miss by {ROUNDING:g} of their largest component, and "
                "integers and fractions not at all: give more digits, or leave out the last"
            )
        elif not slip:
            slip = "they are all incoming"
            if self._incoming is not None:
                slip = f"those after the first {self._incoming} were reversed"
        raise InputError(
            f"the momenta do not sum to zero{modulo}{where}: {slip}; their sum is "
            f"({', '.join(str(x) if exact else _short(x) for x in total)})"
        )

    @property
    def legs(self) -> int:
        """The number of momenta."""
        return len(self.momenta)

    @property
    def loops(self) -> int:
        """The number of loop momenta."""
        return len(self.loop_momenta)

    @property
    def dimension(self) -> int:
        """The length of the vectors, which is also d unless another is given."""
        return int(self.momenta[0].shape[-1])

    @property
    def exact(self) -> bool:
        """Whether the numbers are integers and fractions."""
        return bool(self.momenta[0].dtype == object) and not self.precision

    @property
    def batch(self) -> int | None:
        """The number of points in a batch; None for a single point."""
        return len(self.momenta[0]) if self.momenta[0].ndim == 2 else None

    def dot(self, one: Array, other: Array) -> Any:
        """The product of two vectors in this point's metric."""
        signs = signature(self.metric, self.dimension)
        if not self.precision:
            return (np.asarray(one) * other * signs).sum(axis=-1)
        precision = max(self.precision, precision_of([]))
        with working(precision):
            product = (in_working(one) * in_working(other) * signs).sum(axis=-1)
        return in_mpmath(product, precision)

    def padded(self, dimension: int) -> Point:
        """The same point in more dimensions, in which its vectors are zero."""

        def longer(vector: Array) -> Array:
            zeros = np.zeros((*vector.shape[:-1], dimension - self.dimension), vector.dtype)
            return np.concatenate([vector, zeros], axis=-1) if zeros.size else vector

        return self._with_each(longer)

    def _selected(self, indices: Array) -> Point:
        """Some points of a batch, as a batch. A single point stays as it is."""
        return self if self.batch is None else self._with_each(lambda vector: vector[indices])

    def _with_each(self, change: Callable[[Array], Array]) -> Point:
        """A copy in which each vector is changed alike."""
        other = copy(self)
        other._given_last = other._typed = None
        other.momenta = tuple(map(change, self.momenta))
        other.polarizations = tuple(e if e is None else change(e) for e in self.polarizations)
        other.loop_momenta = tuple(map(change, self.loop_momenta))
        return other

    def substitutions(self) -> dict[Any, Any]:
        """The value of d and of each dot product, for ``expression.xreplace``."""
        import sympy

        from loopgraph.kinematics.symbols import D, dot

        if self.batch is not None:
            raise InputError("substitutions need a single point, not a batch")
        groups = {"e": self.polarizations, "k": self.momenta, "l": self.loop_momenta}
        named = {
            f"{letter}{number}": vector
            for letter, group in groups.items()
            for number, vector in enumerate(group, 1)
            if vector is not None
        }
        values = {dot(a, b): self.dot(named[a], named[b]) for a in named for b in named}

        def for_sympy(x: Any) -> sympy.Expr:
            if not self.precision:
                return sympy.sympify(x)
            real, imaginary = (sympy.Float(p, precision=self.precision) for p in (x.real, x.imag))
            return real + imaginary * sympy.I if x.imag else real

        return {D: sympy.Integer(self.dimension)} | {key: for_sympy(x) for key, x in values.items()}

    def _lists(self) -> dict[str, Any]:
        def listed(group: Sequence[Array | None]) -> list[Any]:
            return [None if vector is None else vector.tolist() for vector in group]

        names = ("momenta", "polarizations", "loop_momenta")
        return {name: listed(getattr(self, name)) for name in names} | {"metric": self.metric}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Point) and self._lists() == other._lists()

    def __repr__(self) -> str:
        if self.batch is not None:
            return f"<batch of {self.batch} points with {self.legs} legs and {self.loops} loops>"
        point = self
        if self.precision:  # mpmath's own repr has only the digits of its working precision
            import mpmath

            context = mpmath.mp.clone()
            context.prec = self.precision
            point = self._with_each(np.frompyfunc(context.convert, 1, 1))
        members = point._lists() | ({"modulus": self.modulus} if self.modulus else {})
        return f"Point({', '.join(f'{name}={v!r}' for name, v in members.items())})"


def _is_rounded(vector: Array) -> Array:
    if vector.dtype != object:
        return np.ones(vector.shape, bool)
    return np.array([not isinstance(x, Rational) for x in vector.flat]).reshape(vector.shape)


def _short(x: Any) -> str:
    return f"{complex(x):.6g}" if x.imag else f"{float(x.real):.6g}"

"""What `amplitude` and `form_factor` return, and how it is printed."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import floor, log10
from numbers import Rational

from loopgraph.errors import InputError, whole_number

_DIGITS = 12  # that are printed


@dataclass(frozen=True, repr=False)
class Amplitude:
    """What `amplitude` returns: ``A[k]`` is the coefficient of eps^k, for k up to 0.

    Attributes
    ----------
    tree
        The tree amplitude at the same point. For a form factor it is 1.
    invariants
        The values of s12, s23, ..., in the mostly-minus metric. A form factor has s alone.
    word
        The letters of the legs, if they are not all gluons.
    """

    loops: int
    helicities: str | None
    theory: str
    nf_over_n: Fraction | None
    invariants: dict[str, Fraction | complex]
    tree: complex
    _rows: tuple[tuple[complex, ...], ...]  # for each number of quark loops, from the leading pole
    _summed: tuple[complex, ...] | None = None  # the rows times (nf/N)^k, added before rounding
    _to_physical: float | None = 1.0  # the factor of `physical`, if there is one
    word: str | None = field(default=None, kw_only=True)

    @property
    def powers(self) -> range:
        """The powers of eps, from the highest pole that the loops allow."""
        return range(-2 * self.loops, 1)

    @property
    def by_quark_loops(self) -> tuple[Amplitude, ...]:
        """The series that multiply 1, nf/N and (nf/N)^2."""
        return tuple(
            replace(self, nf_over_n=None, _rows=(row,), _summed=None) for row in self._rows
        )

    @property
    def physical(self) -> Amplitude:
        """The same with the modulus that it has at real momenta and polarizations of norm 1.

        Where a point's momenta are not real, as those of exact points are not, the phases of its
        spinors are factors of any size. This divides their size out of the series and the tree.
        """
        scale = self._to_physical
        if scale is None:
            raise InputError(
                "this amplitude has no physical modulus, which takes a helicity point with four "
                "legs or more, at which <ij> and [ij] vanish only together"
            )

        def scaled(row: tuple[complex, ...]) -> tuple[complex, ...]:
            return tuple(x * scale + 0 for x in row)  # + 0 turns -0.0 into 0.0

        rows, summed = tuple(map(scaled, self._rows)), self._summed and scaled(self._summed)
        tree = self.tree * scale + 0
        return replace(self, tree=tree, _rows=rows, _summed=summed, _to_physical=1.0)

    def __getitem__(self, power: int) -> complex:
        if whole_number("the power of eps", power, None) > 0:
            raise InputError(f"amplitudes are expanded through eps^0, not eps^{power}")
        if power not in self.powers:
            return 0j
        if self._needs_nf:
            raise InputError(
                "this amplitude depends on nf/N: give a number as nf_over_n (--nf-over-n), or "
                "take the coefficient of (nf/N)^k from by_quark_loops[k]"
            )
        if self._summed is not None:
            return self._summed[power - 1]
        z = float(self.nf_over_n or 0)
        return sum((z**k * row[power - 1] for k, row in enumerate(self._rows)), 0j)

    def __iter__(self) -> Iterator[complex]:
        """The coefficients of the `powers`."""
        return map(self.__getitem__, self.powers)

    @property
    def _needs_nf(self) -> bool:
        return self.nf_over_n is None and any(map(any, self._rows[1:]))

    @property
    def title(self) -> str:
        """What was asked for, in one line."""
        order = f"{self.loops}-loop" if self.loops else "tree"
        if self._is_form_factor:
            name = f"form factor {self.word} over its tree"
        elif self.helicities is None:
            name = f"amplitude of {self.word or 'gluons'}"
        elif self.word is None:
            name = f"amplitude {self.helicities}"
        else:
            name = f"amplitude {self.helicities} of {self.word}"
        flavours = "" if self.nf_over_n is None else f", nf/N = {self.nf_over_n}"
        return f"{order} {name}, theory {self.theory}{flavours}"

    @property
    def _is_form_factor(self) -> bool:
        return "s" in self.invariants

    def __repr__(self) -> str:
        invariants = ", ".join(f"{s} = {_text(x)}" for s, x in self.invariants.items())
        lines = [self.title + self._note, invariants]
        header = ["", "form factor" if self._is_form_factor else "amplitude"]
        if self.tree and self.loops and not self._is_form_factor:
            header.append("over the tree")
        table = [header] if self.loops else []
        for k, part in enumerate(self.by_quark_loops if self._needs_nf else [self]):
            for power, x in zip(self.powers, part, strict=True):
                name = f"(nf/N)^{k} " * self._needs_nf + f"eps^{power}"
                table.append([name, _text(x), _text(x / (self.tree or 1))][: len(header)])
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines += ["  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
        return "\n".join(filter(None, lines))

    @property
    def _note(self) -> str:
        """What follows the title, unless the modulus is the physical one."""
        if self._to_physical == 1:
            return ""
        note = ", at the point's own polarizations"
        if self._to_physical is None:
            return note
        return f"{note}; .physical is {self._to_physical:.12g} times this"


def _text(x: Fraction | complex) -> str:
    """Twelve digits, and no part that is only the rounding of the other."""
    if isinstance(x, Rational):
        return str(x)
    real, imaginary = (_part(part, abs(x)) for part in (x.real, x.imag))
    return f"{real:.{_DIGITS}g}" + (f"{imaginary:+.{_DIGITS}g}j" if imaginary else "")


def _part(part: float, modulus: float) -> float:
    """A real or imaginary part, without the digits that are below 10^-14 of the modulus."""
    if abs(part) <= 1e-13 * modulus:
        return 0
    return round(part, 14 - floor(log10(modulus))) if abs(part) < modulus / 100 else part

"""Graph-factor rules: a user's function, or a literal reading of arXiv:2604.20377."""

import hashlib
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from loopgraph.checks.audit.demands import corners_of, loop_values
from loopgraph.checks.audit.signs import PRINTED, closes_ghost_loop, sewn_sign
from loopgraph.errors import InputError, fraction, one_of
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.sewing import Step
from loopgraph.graphs.sums import DiagramSum

Function = Callable[[Step], Any]
Factors = tuple[Fraction, Fraction | None]  # S, and the bare factor; None where it divides by zero


def own_factors(step: Step) -> tuple[Fraction, Fraction]:
    """The library's rule: S and 1/(L - r)."""
    return step.S, Fraction(1, step.loops - step.r)


def _own_values(diagram: Diagram) -> tuple[int, ...]:
    return diagram.loop_values


@dataclass(frozen=True)
class Rule:
    """A function that gives each sewing its graph factor, and what the reports say about it."""

    name: str | None = None  # None for the library's own
    function: Function = own_factors
    loop_values: Callable[[Diagram], tuple[int, ...]] = _own_values
    reading: str = ""
    smallest: DiagramSum | None = None  # the smallest sum in which a named rule fails

    @property
    def snails(self) -> bool:
        """Whether the rule is about snails, so that they have to be kept."""
        return self.smallest is not None and self.smallest.snails

    def factors(self, step: Step) -> Factors:
        """Split the graph factor of a step into S and the part that enters at every loop order."""
        try:
            given = self.function(step)
        except ZeroDivisionError:
            return step.S, None
        return split(given, step.S)


def split(given: Any, symmetry_factor: Fraction) -> tuple[Fraction, Fraction]:
    """Read a graph factor: one number g, or the pair of S and the bare factor."""
    if isinstance(given, tuple | list) and len(given) == 2:
        return _exact(given[0]), _exact(given[1])
    return symmetry_factor, _exact(given) / symmetry_factor


def _exact(number: Any) -> Fraction:
    try:
        return fraction("g", number)
    except InputError:
        raise InputError(
            f"a graph factor must be a finite number g or a pair (S, 1/(L-r)), not {number!r}"
        ) from None


def _printed_signs(step: Step) -> tuple[Fraction, Fraction]:
    """Correction 1: the child gets the sign that eq. eq:sewing gives it, in place of its own."""
    symmetry_factor, bare = own_factors(step)
    return symmetry_factor, bare * sewn_sign(step, PRINTED) * step.child.sign


def _printed_signs_and_minus(step: Step) -> tuple[Fraction, Fraction]:
    """Correction 1, with the sign that section 5 adds for a closed ghost loop."""
    symmetry_factor, bare = _printed_signs(step)
    return symmetry_factor, -bare if closes_ghost_loop(step) else bare


def _printed_values(diagram: Diagram) -> tuple[int, ...]:
    """Correction 2: only cubic vertices go with their legs. Eq. bk, at one loop, has no r."""
    if diagram.loops == 1:
        return diagram.loop_values
    corners = corners_of(diagram)
    return tuple(loop_values(corners, diagram.legs, keep_quartic=True).values())


def _printed_r(step: Step) -> tuple[Fraction, Fraction]:
    return step.S, Fraction(1, step.loops - sum(_printed_values(step.child)))


def _printed_half(step: Step) -> tuple[Fraction, Fraction]:
    """Correction 3: eq. eq:symm gives every term of the one-loop two-way kernel 1/2."""
    symmetry_factor, bare = own_factors(step)
    return Fraction(1, 2) if (step.loops, step.child.legs) == (1, 2) else symmetry_factor, bare


_READINGS = (
    Rule(
        "printed-ghost-signs",
        _printed_signs,
        reading="correction 1: ghost lines are sewn by c b -> +1/l^2 and b c -> -1/l^2",
        smallest=DiagramSum("kernel", 1, "gg"),
    ),
    Rule(
        "printed-ghost-signs-and-minus",
        _printed_signs_and_minus,
        reading="correction 1: the printed sewing signs, and a further -1 for each ghost loop",
        smallest=DiagramSum("kernel", 1, "cb"),
    ),
    Rule(
        "printed-loop-values",
        _printed_r,
        _printed_values,
        reading="correction 2: a quartic vertex with two legs stays in the vacuum diagram",
        smallest=DiagramSum("kernel", 2, "ggg", "gluon"),
    ),
    Rule(
        "printed-snail-factor",
        _printed_half,
        reading="correction 3: S = 1/2 for the whole one-loop two-way kernel, snails included",
        smallest=DiagramSum("kernel", 1, "gg", "gluon", "feynman", snails=True),
    ),
    Rule(
        "printed-snail-recursion",
        reading="correction 3: the recursion keeps its snails at every loop order",
        smallest=DiagramSum("kernel", 3, "gg", "gluon", snails=True),
    ),
)
NAMED = {str(rule.name): rule for rule in _READINGS}


def source_hash(function: Any) -> str:
    """A few digits that change when a rule is edited, though not when what it calls is."""
    if isinstance(function, partial):
        function = function.func
    try:
        source = inspect.getsource(function if inspect.isroutine(function) else type(function))
    except (OSError, TypeError):  # typed at a prompt, or built in
        code = getattr(function, "__code__", None)
        constants = code and [x for x in code.co_consts if not inspect.iscode(x)]
        source = repr(code and (code.co_code, code.co_names, constants))
    return hashlib.sha256(source.encode()).hexdigest()[:8]


def read_rule(rule: str | Function | None) -> Rule:
    """The rule that an argument stands for."""
    if rule is None:
        return Rule()
    if callable(rule):
        return Rule(getattr(rule, "__name__", type(rule).__name__), rule)
    return NAMED[one_of("rule", rule, tuple(NAMED))]

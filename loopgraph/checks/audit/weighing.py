"""What the sewings of a diagram add up to under a rule, through all the lower loop orders."""

from dataclasses import replace
from fractions import Fraction

from loopgraph.checks.audit.rows import Number, Part, Sewing, product, total
from loopgraph.checks.audit.rules import Rule, own_factors
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.sewing import Replay, line_species, replays
from loopgraph.graphs.shape import Shape

Marks = list[str | None]  # what is printed on each dart

_REMEMBERED = 100_000  # bare weights of lower kernels
_SHAPES = 256  # whose sewings are kept for their other labellings


class Scales:
    """Weighs kernels as the recursion would with `rule`: bare factors at every step, S last."""

    def __init__(self, rule: Rule) -> None:
        self.rule = rule
        self.sees_species = rule.function is not own_factors
        self._bare: dict[tuple[bytes, str], Number] = {}
        self._shapes: dict[tuple[Shape, int], tuple[list[Replay], Part]] = {}

    def __reduce__(self) -> tuple[type, tuple[Rule]]:
        return Scales, (self.rule,)

    def part(self, kernel: Diagram, loops: int) -> Part:
        """The sewings of one kernel of a diagram with this many loops.

        The library's rule asks only the shape, so its other diagrams need only their own names.
        """
        arrows, known = kernel._marks(), self._shapes.get((kernel.shape, loops))
        if known and not self.sees_species:
            sewn, part = known
            sewings = [
                Sewing(s.ordered_set, s.division, s.comb, *names, s.parent_weight, s.factor, s.g)
                for s, replay in zip(part.sewings, sewn, strict=True)
                for names in [_names(replay, kernel, arrows)]
            ]
            return replace(part, vertices=kernel.shape.form.format(*arrows), sewings=tuple(sewings))
        sewn = known[0] if known else replays(kernel)
        sewings = [self._sewing(replay, kernel, arrows) for replay in sewn]
        bare = total(product([sewing.parent_weight, sewing.factor]) for sewing in sewings)
        full = total(product([sewing.parent_weight, sewing.g]) for sewing in sewings)
        part = Part(
            vertices=str(kernel),
            loops=kernel.loops,
            share=Fraction(kernel.loops, loops),
            r=sum(self.rule.loop_values(kernel)),
            S=full / bare if bare and full is not None else kernel.symmetry_factor,
            bare_weight=bare,
            sewings=tuple(sewings),
        )
        if len(self._shapes) >= _SHAPES:
            self._shapes.clear()
        self._shapes[kernel.shape, loops] = sewn, part
        return part

    def _sewing(self, replay: Replay, kernel: Diagram, arrows: Marks) -> Sewing:
        _, division, comb, _ = replay.origin
        species, parent = _names(replay, kernel, arrows)
        if self.sees_species:
            step = replay.step(kernel)
            weight, (symmetry_factor, factor) = (
                self._bare_weight(step.parent),
                self.rule.factors(step),
            )
        else:  # what the recursion has used
            weight, symmetry_factor = replay.origin.weight, kernel.symmetry_factor
            factor = Fraction(1, kernel.loops - kernel.r) if kernel.r != kernel.loops else None
        return Sewing(
            ordered_set=f"({','.join(map(str, division.ordered_set))})",
            division=str(division),
            comb=comb,
            species=species,
            parent=parent,
            parent_weight=weight,
            factor=factor,
            g=product([symmetry_factor, factor]),
        )

    def _bare_weight(self, parent: Diagram) -> Number:
        if not parent.loops:
            return Fraction(1)
        key = parent.shape.code, parent.letters
        if key in self._bare:
            return self._bare[key]
        weight = total(
            product([self._bare_weight(step.parent), self.rule.factors(step)[1]])
            for step in parent.sewings
        )
        if len(self._bare) >= _REMEMBERED:
            self._bare.clear()
        self._bare[key] = weight
        return weight


def _names(replay: Replay, kernel: Diagram, arrows: Marks) -> tuple[str, str]:
    """The species of a sewing and its parent, which show the letters of `kernel`."""
    shape, darts = replay.parent
    inherited = [arrows[darts.get(dart, 0)] for dart in range(len(shape.links))]
    return line_species(kernel.field(replay.b), kernel.model), shape.form.format(*inherited)


def bare_weight(parts: tuple[Part, ...]) -> Number:
    """Eq. n-loop: the diagram arises once from each of its kernels, with the share m/L."""
    shares = sum(part.share for part in parts) if parts else 1
    return product([Fraction(shares), *(part.bare_weight for part in parts)])


def common_factor(part: Part) -> Number:
    """The bare factor of a kernel's sewings, if there are any and they all have the same."""
    factors = {sewing.factor for sewing in part.sewings}
    return factors.pop() if len(factors) == 1 else None

"""What the sewings of a diagram add up to under a rule, through all the lower loop orders."""

from fractions import Fraction

from loopgraph.checks.audit.rows import Number, Part, Sewing, product, total
from loopgraph.checks.audit.rules import Rule, own_factors
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.sewing import Step

_REMEMBERED = 100_000  # bare weights of lower kernels


class Scales:
    """Weighs kernels as the recursion would with `rule`: bare factors at every step, S last."""

    def __init__(self, rule: Rule) -> None:
        self.rule = rule
        self._bare: dict[tuple[bytes, tuple[int, ...], tuple[int, ...]], Number] = {}

    def __reduce__(self) -> tuple[type, tuple[Rule]]:
        return Scales, (self.rule,)

    def part(self, kernel: Diagram, loops: int) -> Part:
        """The sewings of one kernel of a diagram with this many loops."""
        sewings = tuple(map(self._sewing, kernel.sewings))
        bare = total(product([sewing.parent_weight, sewing.factor]) for sewing in sewings)
        full = total(product([sewing.parent_weight, sewing.g]) for sewing in sewings)
        return Part(
            vertices=str(kernel),
            loops=kernel.loops,
            share=Fraction(kernel.loops, loops),
            r=sum(self.rule.loop_values(kernel)),
            S=full / bare if bare and full is not None else kernel.symmetry_factor,
            bare_weight=bare,
            sewings=sewings,
        )

    def _sewing(self, step: Step) -> Sewing:
        symmetry_factor, factor = self.rule.factors(step)
        return Sewing(
            ordered_set=f"({','.join(map(str, step.division.ordered_set))})",
            division=str(step.division),
            comb=step.comb,
            species=step.species,
            parent=str(step.parent),
            parent_weight=self._bare_weight(step.parent),
            factor=factor,
            g=product([symmetry_factor, factor]),
        )

    def _bare_weight(self, parent: Diagram) -> Number:
        if not parent.loops:
            return Fraction(1)
        key = parent.shape.code, parent.heights, parent.quarks
        if key in self._bare:
            return self._bare[key]
        if self.rule.function is own_factors:
            weight: Number = parent.weight  # what the recursion has used
        else:
            weight = total(
                product([self._bare_weight(step.parent), self.rule.factors(step)[1]])
                for step in parent.sewings
            )
        if len(self._bare) >= _REMEMBERED:
            self._bare.clear()
        self._bare[key] = weight
        return weight


def bare_weight(parts: tuple[Part, ...]) -> Number:
    """Eq. n-loop: the diagram arises once from each of its kernels, with the share m/L."""
    shares = sum(part.share for part in parts) if parts else 1
    return product([Fraction(shares), *(part.bare_weight for part in parts)])


def common_factor(part: Part) -> Number:
    """The bare factor of a kernel's sewings, if there are any and they all have the same."""
    factors = {sewing.factor for sewing in part.sewings}
    return factors.pop() if len(factors) == 1 else None

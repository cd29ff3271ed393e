"""What an audit is asked to do, and the points at which it compares values."""

import random
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from loopgraph.checks.audit.rules import source_hash
from loopgraph.checks.audit.weighing import Scales
from loopgraph.evaluation import default_method, estimate
from loopgraph.graphs.sums import DiagramSum
from loopgraph.graphs.theories import Parameters
from loopgraph.kinematics.point import Point
from loopgraph.kinematics.request import Request
from loopgraph.kinematics.seeded import random_point
from loopgraph.theories.fields import FUNDAMENTAL_SPINOR, VECTOR


@dataclass(frozen=True)
class Job:
    """All that the findings depend on."""

    total: DiagramSum
    scales: Scales
    seed: int
    points: int

    @property
    def name(self) -> str:
        """The job in words, which tells its pieces from those of any other."""
        own = self.scales.rule
        rule = f"rule {own.name} (source {source_hash(own.function)}), " if own.name else ""
        return f"audit of {self.total._name}, {rule}{self.points} points from seed {self.seed}"

    def point(self, number: int) -> dict[str, Any]:
        """A seeded rational point, as plain lists. Dimension and metric change between points."""
        total = self.total
        dimension, metric = ((4, "minkowski"), (5, "euclidean"))[number % 2]
        whole = random_point(
            total.loops,
            total.word,
            seed=self.seed + number,
            dimension=dimension,
            metric=metric,
            theory=total.model,
        )

        def over(below: int, vectors: Any) -> list[Any]:
            return [None if v is None else [Fraction(x, below) for x in v] for v in vectors]

        polarizations = None
        if total.model.letters(VECTOR) or any(total.model.polarized(total.word)):
            polarizations = over(3, whole.polarizations)
        return {
            "momenta": over(2, whole.momenta),
            "polarizations": polarizations,
            "loop_momenta": over(2, whole.loop_momenta),
            "metric": metric,
        }

    def parameters(self, number: int) -> Parameters:
        """nf/N, xi and the couplings at a point. A symbol gets another number at each."""
        total, shift = self.total, self.seed + number
        symbol = total.nf_over_n is None and total.model.letters(FUNDAMENTAL_SPINOR)
        generator = random.Random(shift)
        couplings = {
            name: Fraction(generator.randint(12, 99), 11) for name in total.model.couplings
        }
        return Parameters(
            Fraction(5 + 2 * shift, 7) + Fraction(1, 2) if symbol else total.nf_over_n,
            Fraction(1 - 3 * shift, 3) if total.xi is None else total.xi,
            tuple((couplings | dict(total.couplings)).items()),
        )

    def numbers(self, number: int) -> dict[str, Any]:
        """The same as keywords, with couplings only if the theory has any."""
        nf_over_n, xi, couplings = self.parameters(number)
        numbers: dict[str, Any] = {"nf_over_n": nf_over_n, "xi": xi}
        if couplings:
            numbers["couplings"] = dict(couplings)
        return numbers

    def by_currents(self, number: int) -> Fraction | None:
        """The value at a point by currents, if that is the method that `evaluate` would choose.

        It is then a small part of the audit's work, and owes nothing to the list of diagrams.
        """
        point, total = Point(**self.point(number)), self.total
        request = Request.of(total, point, warns_off_shell=False)
        method = default_method(total._parts[0], request)
        if self.scales.rule.name or method != "currents":
            return None
        # The point is off shell whatever the sum is, so that more terms have a chance to be wrong.
        total = replace(total, **self.parameters(number)._asdict())
        return estimate(total, method, request).values.item()

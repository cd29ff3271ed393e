"""Comparing one piece of a sum with the enumerator: diagram by diagram, and at exact points."""

import json
from dataclasses import replace
from fractions import Fraction
from functools import cache
from math import prod
from typing import NamedTuple

from loopgraph.checks.audit.demands import Demand, spelling_of, text_of
from loopgraph.checks.audit.job import Job
from loopgraph.checks.audit.plan import Piece
from loopgraph.checks.audit.rows import Number, Part, Row, plain, product
from loopgraph.checks.audit.weighing import bare_weight, common_factor
from loopgraph.feynman import Drawing, Evaluator, FeynmanGraph
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.shape import Shape
from loopgraph.graphs.sums import sum_of
from loopgraph.kinematics.point import Point


class Match(NamedTuple):
    """A diagram of the sum, or one that is missing and has no index, and what is demanded of it."""

    place: int | None
    text: str
    diagram: Diagram
    demand: Demand | None


class Factors(NamedTuple):
    """The fields of a `Row` that follow from the diagram's sewings."""

    loop_values: tuple[int, ...]
    r: int
    factor: Number
    automorphisms: int
    flips: int
    S: Fraction
    g: Number
    weight: Number


def compare(job: Job, piece: Piece) -> str:
    """The findings for a piece, as JSON: its rows, and its value on both sides at each point."""
    unmet: dict[str, list[Demand]] = {}
    for demand in piece.demands:
        unmet.setdefault(demand.text, []).append(demand)
    matches = []
    for index, diagram in zip(piece.indices, piece.diagrams, strict=True):
        waiting = unmet.get(text := text_of(diagram))
        matches.append(Match(index, text, diagram, waiting.pop() if waiting else None))
    for text, left in unmet.items():
        matches += (
            Match(None, text, Diagram.parse(text, theory=job.total.theory), d) for d in left
        )
    rows, shared = [], dict[Shape, Factors]()  # the labellings of a shape share these
    for match in matches:
        diagram = match.diagram
        parts = tuple(job.scales.part(kernel, diagram.loops) for kernel in diagram.kernels)
        if diagram.shape not in shared or job.scales.sees_species:
            shared[diagram.shape] = _factors(job, diagram, parts)
        rows.append(_row(job, match, parts, shared[diagram.shape]))
    values = []
    if job.points:
        drawn = cache(FeynmanGraph.drawings)
        pairs = [(diagram, d and drawn(d.graph)[d.drawing]) for _, _, diagram, d in matches]
        values = [_values(job, number, pairs, rows) for number in range(job.points)]
    return json.dumps({"rows": rows, "values": values}, default=plain, check_circular=False)


def _factors(job: Job, diagram: Diagram, parts: tuple[Part, ...]) -> Factors:
    values = [0] * diagram.loops
    for kernel, (shape, darts) in zip(diagram.kernels, diagram.shape.kernels, strict=True):
        for region, value in enumerate(job.scales.rule.loop_values(kernel), kernel.legs):
            face = diagram.shape.right[darts[shape.right.index(region)]]
            values[face - diagram.legs] = value
    symmetry_factor = prod((part.S for part in parts), start=Fraction(1))
    factor = product(map(common_factor, parts))
    return Factors(
        loop_values=tuple(values),
        r=sum(values),
        factor=factor,
        automorphisms=diagram.automorphisms,
        flips=diagram.flips,
        S=symmetry_factor,
        g=product([symmetry_factor, factor]),
        weight=product([bare_weight(parts), *[symmetry_factor] * (job.total.weights == "feynman")]),
    )


def _row(job: Job, match: Match, parts: tuple[Part, ...], factors: Factors) -> Row:
    """Set a diagram of the sum, or one that is missing from it, beside what is demanded of it."""
    index, text, diagram, demand = match
    if demand is None:
        demanded, problems = Fraction(0), ["surplus"]
    else:
        demanded = demand.weight(job.total.weights)
        problems = ["missing"] if index is None else _problems(diagram, factors, demand, demanded)
    return Row(
        index=index,
        vertices=text,
        theory=diagram.model.name,
        problems=tuple(problems),
        sign=diagram.sign,
        **factors._asdict(),
        carried=Fraction(0) if index is None else diagram.weight,
        demanded=demanded,
        demanded_sign=demand and demand.sign,
        demanded_r=demand and sum(demand.loop_values),
        demanded_S=demand and demand.feynman_weight,
        kernels=parts,
    )


def _problems(diagram: Diagram, factors: Factors, demand: Demand, demanded: Fraction) -> list[str]:
    """Each way in which a diagram differs from the enumerator's drawing."""
    own = factors.automorphisms, factors.flips
    faces = [face - diagram.legs for face in spelling_of(diagram.shape).faces]
    # Without feynman weights the enumerator has no S. A diagram with one letter checks |Aut| and
    # the flips, and so the S of its whole shape.
    demanded_S = demand.feynman_weight or diagram.symmetry_factor
    wrong = {
        "weight": factors.weight != demanded,
        "carried": diagram.weight != demanded,
        "sign": diagram.sign != demand.sign,
        "S": not factors.S == diagram.symmetry_factor == demanded_S
        or own != (demand.automorphisms or own[0], demand.flips or own[1])
        or demanded_S.as_integer_ratio() != (1, prod(own)),
        "r": diagram.r != sum(demand.loop_values)
        or any(
            tuple([values[face] for face in faces]) != demand.loop_values
            for values in (factors.loop_values, diagram.loop_values)
        ),
    }
    return [name for name in wrong if wrong[name]]


def _values(
    job: Job, number: int, pairs: list[tuple[Diagram, Drawing | None]], rows: list[Row]
) -> tuple[Number, Fraction]:
    """The piece's value by the recursion and by the enumerator.

    If weights and signs do not account for a difference, the diagrams are evaluated one at a
    time, and `rows` gets the problem ``value`` for those that differ.
    """
    lists, parameters = job.point(number), job.parameters(number)
    point, evaluator = Point(**lists), Evaluator(**lists, **job.numbers(number))

    def weighted(diagram: Diagram, weight: Fraction) -> Diagram:
        return diagram._replace(weight=weight, parameters=parameters)

    terms, defined = [], True
    unsigned: dict[int, Fraction] = {}
    theirs = accounted = Fraction()
    for place, ((diagram, drawing), row) in enumerate(zip(pairs, rows, strict=True)):
        weight = row.weight if job.scales.rule.name else row.carried
        value = Fraction() if drawing is None else evaluator.drawing_value(drawing)
        theirs += row.demanded * value
        if row.index is None:
            continue
        if weight is None:
            defined = False
            continue
        terms.append(weighted(diagram, weight))
        if drawing is not None:
            unsigned[place] = value * drawing.sign
            accounted += diagram.sign * weight * unsigned[place]
    ours = sum_of(terms).evaluate(point) if terms else Fraction()
    if ours != accounted:
        for place, value in unsigned.items():
            row, diagram = rows[place], pairs[place][0]
            alone = weighted(diagram, Fraction(diagram.sign))  # which takes its sign away
            if "value" not in row.problems and alone.evaluate(point, "diagrams") != value:
                rows[place] = replace(row, problems=(*row.problems, "value"))
    return ours if defined else None, theirs

"""Comparing one piece of a sum with the enumerator: diagram by diagram, and at exact points."""

import json
from dataclasses import replace
from fractions import Fraction
from math import prod

from loopgraph.checks.audit.demands import Demand, demands, spelling_of
from loopgraph.checks.audit.job import Job
from loopgraph.checks.audit.plan import Piece
from loopgraph.checks.audit.rows import Number, Row, plain, product
from loopgraph.checks.audit.weighing import bare_weight, common_factor
from loopgraph.feynman import Evaluator
from loopgraph.graphs.diagram import Diagram
from loopgraph.graphs.sums import sum_of
from loopgraph.kinematics.point import Point

Match = tuple[Diagram, Demand | None]


def compare(job: Job, piece: Piece) -> str:
    """The findings for a piece, as JSON: its rows, and its value on both sides at each point."""
    shapes = set(piece.shapes)
    unmet: dict[str, list[Demand]] = {}
    for graph in piece.graphs:
        for demand in demands(graph):
            text = demand.spelling.text
            if demand.spelling.shape in shapes and (piece.only is None or text in piece.only):
                unmet.setdefault(text, []).append(demand)
    matches: list[Match] = []
    for diagram in piece.diagrams:
        waiting = unmet.get(spelling_of(diagram).text)
        matches.append((diagram, waiting.pop() if waiting else None))
    rows = [_row(job, index, *match) for index, match in zip(piece.indices, matches, strict=True)]
    for text, left in unmet.items():
        for demand in left:
            matches.append((Diagram.parse(text, theory=job.total.theory), demand))
            rows.append(_row(job, None, *matches[-1]))
    values = [_values(job, number, matches, rows) for number in range(job.points)]
    return json.dumps({"rows": rows, "values": values}, default=plain)


def _row(job: Job, index: int | None, diagram: Diagram, demand: Demand | None) -> Row:
    """Set a diagram of the sum, or one that is missing from it, beside what is demanded of it."""
    rule, weights, spelling = job.scales.rule, job.total.weights, spelling_of(diagram)
    parts = tuple(job.scales.part(kernel, diagram.loops) for kernel in diagram.kernels)
    values = [0] * diagram.loops
    for kernel, (_, regions) in zip(diagram.kernels, diagram.shape.kernels, strict=True):
        for face, value in zip(regions[kernel.legs :], rule.loop_values(kernel), strict=True):
            values[face - diagram.legs] = value
    symmetry_factor = prod((part.S for part in parts), start=Fraction(1))
    factor = product(map(common_factor, parts))
    row = Row(
        index=index,
        vertices=spelling.text,
        theory=diagram.theory,
        problems=("surplus",),
        sign=diagram.sign,
        loop_values=tuple(values),
        r=sum(values),
        factor=factor,
        automorphisms=diagram.automorphisms,
        flips=diagram.flips,
        S=symmetry_factor,
        g=product([symmetry_factor, factor]),
        weight=product([bare_weight(parts), *[symmetry_factor] * (weights == "feynman")]),
        carried=Fraction(0) if index is None else diagram.weight,
        demanded=Fraction(0),
        demanded_sign=None,
        demanded_r=None,
        demanded_S=None,
        kernels=parts,
    )
    if demand is None:
        return row
    drawing, demanded, demanded_values = (
        demand.drawing,
        demand.weight(weights),
        demand.loop_values(),
    )
    counted = (demand.automorphisms or row.automorphisms, demand.flips or row.flips)
    # With a quark loop the enumerator has no S. The shape's other diagrams check it.
    demanded_S = drawing.feynman_weight or diagram.symmetry_factor
    wrong = {
        "weight": row.weight != demanded,
        "carried": row.carried != demanded,
        "sign": row.sign != drawing.sign,
        "S": {row.S, diagram.symmetry_factor} != {demanded_S}
        or (row.automorphisms, row.flips) != counted
        or row.automorphisms * row.flips * demanded_S != 1,
        "r": diagram.r != sum(demanded_values)
        or any(
            tuple(own[face - diagram.legs] for face in spelling.faces) != demanded_values
            for own in (row.loop_values, diagram.loop_values)
        ),
    }
    return replace(
        row,
        problems=("missing",) if index is None else tuple(name for name in wrong if wrong[name]),
        demanded=demanded,
        demanded_sign=drawing.sign,
        demanded_r=sum(demanded_values),
        demanded_S=drawing.feynman_weight,
    )


def _values(
    job: Job, number: int, matches: list[Match], rows: list[Row]
) -> tuple[Number, Fraction]:
    """The piece's value by the recursion and by the enumerator.

    If weights and signs do not account for a difference, the diagrams are evaluated one at a
    time, and `rows` gets the problem ``value`` for those that differ.
    """
    lists, parameters = job.point(number), job.parameters(number)
    point, evaluator = Point(**lists), Evaluator(**lists, **parameters._asdict())

    def weighted(diagram: Diagram, weight: Fraction) -> Diagram:
        return diagram._replace(weight=weight, parameters=parameters)

    terms, defined = [], True
    unsigned: dict[int, Fraction] = {}
    theirs = accounted = Fraction()
    for place, ((diagram, demand), row) in enumerate(zip(matches, rows, strict=True)):
        weight = row.weight if job.scales.rule.name else row.carried
        value = Fraction() if demand is None else evaluator.drawing_value(demand.drawing)
        theirs += row.demanded * value
        if row.index is None:
            continue
        if weight is None:
            defined = False
            continue
        terms.append(weighted(diagram, weight))
        if demand is not None:
            unsigned[place] = value * demand.drawing.sign
            accounted += diagram.sign * weight * unsigned[place]
    ours = sum_of(terms).evaluate(point) if terms else Fraction()
    if ours != accounted:
        for place, value in unsigned.items():
            row, diagram = rows[place], matches[place][0]
            alone = weighted(diagram, Fraction(diagram.sign))  # which takes its sign away
            if "value" not in row.problems and alone.evaluate(point, "diagrams") != value:
                rows[place] = replace(row, problems=(*row.problems, "value"))
    return ours if defined else None, theirs

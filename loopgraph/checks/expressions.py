"""Expansions, scalar integrals and the files that hold them, against the value of their sum.

A file for another program is read back by the few rules of notation that its header states.
"""

import io
import json
import pickle
import shutil
import subprocess
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import partial, reduce
from math import prod
from operator import add, mul
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import sympy

from loopgraph import paper
from loopgraph.algebra.printing import assembled
from loopgraph.checks.check import Check, alike
from loopgraph.checks.notation import Notation
from loopgraph.checks.values import PRIME, QCD, D, changed, point_for, residue
from loopgraph.formats import read, read_point, write
from loopgraph.graphs.requests import integrand, kernel
from loopgraph.integration.helicities import transverse
from loopgraph.integration.integral_sum import IntegralSum
from loopgraph.integration.propagators.two_point import self_energy
from loopgraph.integration.scalars import integrals
from loopgraph.kinematics.helicity import helicity_point
from loopgraph.kinematics.point import Point

_NUMBERS = {"nf_over_n": QCD["nf_over_n"], "xi": QCD["xi"]}


def checks(seed: int) -> Iterator[Check]:
    """Expansions first, since the files are made from them."""
    for group in (_expansions, _stored, _exports, _through_form, _scalar_integrals):
        yield from group(seed)


def _expansions(seed: int) -> Iterator[Check]:
    for total in integrand(1, 4, on_shell=True), kernel(2, "cbg"), kernel(3, 2, theory="phi3"):
        point = point_for(total, seed)
        yield f"{total!r}: expanded = summed", total.expand().evaluate(point), total.evaluate(point)
    total, expansion = kernel(2, 2, **QCD), kernel(2, 2, theory="qcd", xi=None).expand()
    point = point_for(total, seed)
    exact = total.evaluate(point, d=D)
    what = "an expansion in d, z and xi"
    yield f"{what} = the sum with numbers", expansion.evaluate(point, d=D, **_NUMBERS), exact
    found = expansion.evaluate(point, d=D, modulus=PRIME, **_NUMBERS)
    yield f"{what}, modulo a prime", found, residue(exact, PRIME)
    for name, factor in ("real", 0.75), ("complex", 0.75 + 0.5j):  # of which the value has 1/x^4
        found = expansion.evaluate(changed(point, partial(mul, factor)), d=D, **_NUMBERS)
        yield alike(f"{what}, in {name} floats", found * factor**4, exact)
    # Only here is d a symbol to the end. Each `evaluate` interpolates from whole numbers.
    for total in kernel(1, 3), kernel(2, 2):
        point = point_for(total, seed)
        numbers = point.substitutions() | {sympy.Symbol("d"): sympy.Rational(D)}
        found = total.to_sympy().xreplace(numbers)
        yield f"{total!r}: to_sympy at d = {D} = the sum", found, total.evaluate(point, d=D)
    ghosts = total.where("ghosts>0")
    found = (2 * total.expand() - ghosts.expand()).evaluate(point)
    yield "expansions add and take factors", found, (2 * total - ghosts).evaluate(point)
    found = reduce(add, (d.expand() for d in total)).evaluate(point)
    yield "the expansions of single diagrams add up", found, total.evaluate(point)
    with ThreadPoolExecutor(2) as pool:
        found = total.expand(executor=pool).evaluate(point)
    yield "an expansion in pieces", found, total.evaluate(point)
    polynomials = list(expansion.numerators.values())
    texts = list(map(assembled, polynomials)), list(map(str, polynomials))
    yield "the printing of very long expansions = that of short ones", *texts
    triangle = point_for(kernel(1, 3), seed)
    symbolic = paper.one_loop_kernel(3).value().xreplace(triangle.substitutions())
    yield "the paper's algebra in symbols = the graphs", symbolic, kernel(1, 3).evaluate(triangle)


def _stored(seed: int) -> Iterator[Check]:
    total = kernel(2, 2, **QCD)
    point = point_for(total, seed)
    with TemporaryDirectory() as folder:

        def read_back(thing: Any, name: str) -> Any:
            write(thing, Path(folder, name))
            return read(Path(folder, name))

        exact = total.evaluate(point)
        yield "an expansion read back from json", read_back(total, "a.json").evaluate(point), exact
        for suffix in "diagrams.json", "graphml":
            found = sum(d.evaluate(point) for d in read_back(total, f"a.{suffix}"))
            yield f"diagrams read back from {suffix}", found, exact
        thawed = pickle.loads(pickle.dumps([total.expand(), *total]))
        found = sum(part.evaluate(point) for part in thawed)
        yield "an expansion and diagrams read back from a pickle", found, 2 * exact
        yield "a point read back from json", total.evaluate(read_back(point, "p.json")), exact
        for name, text in _POINT_FILES.items():
            Path(folder, "momenta").write_text(text)
            found = read_point(Path(folder, "momenta"), incoming=2)
            yield f"momenta read from {name}", [k.tolist() for k in found.momenta], _MOMENTA


_MOMENTA = [
    [2, 0, 0, 2],
    [Fraction(9, 2), 0, 0, Fraction(-9, 2)],
    [Fraction(-13, 2), 0, 0, Fraction(5, 2)],
]
_POINT_FILES = {
    "named columns": "id,px,py,pz,E\n21,0,0,2,2\n21,0,0,-4.5,9/2\n25,0,0,-2.5,0.65D+01",
    "an event file": "<event>\n3\n21 -1 0 0 0 0 0 0 2 2 0 0 9\n21 -1 0 0 0 0 0 0 -4.5 4.5 0 0 9\n"
    "25 1 1 2 0 0 0 0 -2.5 6.5 6 0 9\n</event>",
}


def _written(thing: Any, format: str) -> str:
    if format == "kira":
        with TemporaryDirectory() as folder:
            write(thing, folder, format)
            return Path(folder, "integrand.m").read_text()
    stream = io.StringIO()
    write(thing, stream, format)
    return stream.getvalue()


def _exports(seed: int) -> Iterator[Check]:
    whole = kernel(2, 2, theory="qcd", nf_over_n=2)
    gluons = whole.where("index<4", "quarks=0") + whole.where("quarks=1")
    for format in "text", "latex", "form", "mathematica", "feyncalc", "pysecdec", "kira":
        # Kira's file comes with a warning if it has polarizations.
        total = kernel(2, "cb") if format == "kira" else gluons
        point = point_for(total, seed)
        found = Notation(point, D).value(_written(total, format), format)
        yield f"the expression that is written as {format}", found, total.evaluate(point, d=D)


def _through_form(seed: int) -> Iterator[Check]:
    """The format that only FORM can expand, if that is installed."""
    if (form := shutil.which("form")) is None:
        return
    for total in kernel(1, 2, **QCD), kernel(1, 3, theory="qcd", nf_over_n=2), kernel(2, "cb"):
        point = point_for(total, seed)
        program = _written(total, "form-diagrams") + "#call rules\nPrint;\n.end\n"
        with TemporaryDirectory() as folder:
            Path(folder, "check.frm").write_text(program)
            log = subprocess.check_output([form, "-q", "check.frm"], cwd=folder, text=True)
        expanded = "".join(log.split()).rpartition("integrand=")[2]
        found = Notation(point, D).value(f"Local integrand ={expanded}", "form")
        yield f"{total!r}: its diagrams as FORM expands them", found, total.evaluate(point, d=D)


def _at(found: IntegralSum, **values: Fraction) -> dict[Any, Any]:
    """The coefficients at d = `D`, with numbers for any other symbols."""
    numbers = {sympy.Symbol(name): sympy.Rational(x) for name, x in (values | {"d": D}).items()}
    return {powers: x.xreplace(numbers) for powers, x in found.items()}


def _scalar_integrals(seed: int) -> Iterator[Check]:
    """Those of exact points with four and five legs are checked through the amplitudes."""
    # With k^2 = e^2 = 1 and e.k = 0, the bubble's coefficients have the self-energies' ratio.
    point = Point([[0, 1, 0]], [[0, 0, 1]] * 2, metric="euclidean")
    gluon, ghost = (_at(integrals(kernel(1, legs), point))[1, 1] for legs in ("gg", "cb"))
    ratio = (self_energy(1).exact / self_energy(1, "ghost").exact).subs({"d": D, "eps": 2 - D / 2})
    yield "scalar integrals of two legs = the self-energies", gluon / ghost, sympy.simplify(ratio)
    # pySecDec has a mostly-minus metric, in which a Euclidean p^2 is negative.
    triangle = kernel(1, 3, theory="phi3")
    text = _written(integrals(triangle, point_for(triangle, seed, metric="euclidean")), "pysecdec")
    found_factor = Fraction(json.loads(text)["terms"][0]["coefficient"].strip("()"))
    yield "a Euclidean triangle changes its sign for pySecDec", found_factor, -1
    total, point = integrand(1, 4, on_shell=True), helicity_point("-+++", seed=seed)
    found = integrals(total, point)
    exact = _at(found)
    s12, s23 = (2 * point.dot(*point.momenta[i : i + 2]) for i in range(2))
    phase = 4 * prod(transverse(point, leg) for leg in range(4)) / (s12 + s23) ** 2
    symbolic = {a: x * phase for a, x in _at(integrals(total, "-+++"), s12=s12, s23=s23).items()}
    yield "scalar integrals in s12 and s23 = those at a point", symbolic, exact
    residues = _at(integrals(total, point, modulus=PRIME))
    computed, expected = (
        {powers: residue(Fraction(x.p, x.q), PRIME) for powers, x in own.items()}
        for own in (residues, exact)
    )
    yield "scalar integrals modulo a prime", computed, expected
    # A factor 1 + i on all vectors divides each propagator by 2i, and leaves the sum as it is.
    turned = _at(integrals(total, changed(point, lambda x: x * (1 + 1j))))
    scaled = [complex(turned.get(powers, 0)) / 2j ** sum(powers) for powers in exact]
    yield alike("scalar integrals at complex floats", scaled, list(map(float, exact.values())), 8)
    at_a_loop = helicity_point("-+++", 1, seed=seed)
    notation = Notation(at_a_loop, D)
    summed = sum(x * notation.integrand(powers) for powers, x in exact.items())
    for format in "text", "form", "mathematica", "feyncalc", "pysecdec", "kira":
        value = notation.value(_written(found, format), format)
        yield f"the scalar integrals that are written as {format}", value, summed

"""Seeded random theories: any kinds of field, any letters, any degrees and any rules."""

import random
import re
from fractions import Fraction
from itertools import product
from string import ascii_letters

import pytest

import loopgraph as lg


def turns(word):
    return [word[start:] + word[:start] for start in range(len(word))]


def turned_rule(rule, by, size):
    return re.sub(r"\b([ek])(\d)", lambda m: f"{m[1]}{(int(m[2]) + by - 1) % size + 1}", rule)


def random_term(rng, vectors, size, spinor):
    """One term that is linear in each polarization."""
    loose = [f"e{slot}" for slot in vectors] + ["slash"] * spinor
    loose += [f"k{rng.randint(1, size)}" for _ in range(len(loose) % 2 + rng.choice([0, 0, 2]))]
    rng.shuffle(loose)
    factors = [f"{rng.randint(1, 5)}/{rng.randint(1, 3)}", *rng.choice([[], [], ["y"]])]
    for pair in zip(loose[::2], loose[1::2], strict=True):
        low, high = sorted(pair)
        factors.append(f"slash({low})" if high == "slash" else f"{low}.{high}")
    return "*".join(factors)


def random_theory(rng):
    letters = iter(rng.sample(ascii_letters, 12))
    kinds = rng.choices(["scalar", "scalar", "vector"], k=rng.randint(1, 2))
    fields = {next(letters) + next(letters) * (rng.random() < 0.3): kind for kind in kinds}
    bosons = "".join(fields)
    for kind in rng.choices(["ghost", "fundamental spinor"], k=rng.randint(0, 2)):
        fields[next(letters) + next(letters)] = kind
    vertices = {}
    for _ in range(rng.randint(3, 7)):
        size, word, spinor = rng.choice([3, 3, 3, 4, 4, 5, 6]), [], False
        for kind in "ghost", "fundamental spinor":
            keys = [key for key in fields if fields[key] == kind]
            if keys and rng.random() < 0.45 and len("".join(word)) + 2 <= size:
                spinor = kind != "ghost"
                word += [rng.choice(keys)] if spinor else list(rng.choice(keys))
        word += rng.choices(bosons, k=size - len("".join(word)))
        rng.shuffle(word)
        word = "".join(word)
        is_vector = [any(x in key and fields[key] == "vector" for key in fields) for x in word]
        if sum(is_vector) > 4 or set(turns(word)) & set(vertices):
            continue
        slots = [slot for slot in range(1, size + 1) if is_vector[slot - 1]]
        rule = " - ".join(random_term(rng, slots, size, spinor) for _ in range(rng.randint(1, 2)))
        equal_turns = [by for by, turn in enumerate(turns(word)) if turn == word]
        vertices[word] = " + ".join(turned_rule(rule, by, size) for by in equal_turns)
    return lg.Theory(fields, vertices) if vertices else random_theory(rng)


def random_sum(seed):
    """A small sum that has diagrams, with a number for each symbol."""
    rng = random.Random(seed)
    while True:
        theory = random_theory(rng)
        kinds = set(theory.fields.values())
        options = {
            "theory": theory,
            "couplings": dict.fromkeys(theory.couplings, Fraction(-3, 2)),
            "nf_over_n": Fraction(5, 3) if "fundamental spinor" in kinds else None,
            "xi": rng.choice([0, Fraction(2, 3)]) if "vector" in kinds else 0,
        }
        loops, legs = rng.choice([(0, 5), (1, 3), (1, 4), (2, 2), (2, 3), (2, 3), (3, 2)])
        make = lg.kernel if loops and rng.random() < 0.6 else lg.integrand
        options["snails"] = loops < 3 and rng.random() < 0.3
        letters = "".join(key for key, kind in theory.fields.items() if "spinor" not in kind)
        ghosts = [key for key, kind in theory.fields.items() if kind == "ghost"]
        words = list(map("".join, product(letters, repeat=legs)))
        for word in rng.sample(words, min(len(words), 12)):
            if all(word.count(ghost) == word.count(antighost) for ghost, antighost in ghosts):
                total = make(loops, word, **options)
                if 2 < len(total) < 150:
                    return total


SEEDS = [*range(24), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(24, 300))]


@pytest.mark.parametrize("seed", SEEDS)
def test_weight_one_diagrams_equal_currents_and_the_audit_passes(seed):
    total = random_sum(seed)
    assert {d.weight for d in total} == {1}
    whole = lg.random_point(total.loops, total.word, seed=seed, dimension=3, theory=total.theory)
    momenta, loops = ([v / Fraction(2) for v in own] for own in (whole.momenta, whole.loop_momenta))
    point = lg.Point(momenta, whole.polarizations, loops)
    assert total.evaluate(point, "currents") == total.evaluate(point, "diagrams")
    result = lg.audit(total, seed=seed, points=1)
    assert result.ok, result.verdict


@pytest.mark.parametrize("seed", SEEDS[:120:2])
def test_each_diagram_is_read_back_redrawn_and_sewn_again(seed):
    total = random_sum(seed)
    for d in total[:: len(total) // 5 + 1]:
        for back in lg.Diagram.parse(str(d), theory=d.theory), lg.Diagram.from_graph(d.graph):
            assert (back, back.sign) == (d, d.sign)
        graph = d.graph
        alike = lg.drawings(graph)
        assert d in alike and all(total.index(other) >= 0 for other in alike)
        for step in d.sewings:
            if step.parent.loops:
                assert step.child in every_sewing(step)


def every_sewing(step):
    """The children of a step, for each choice of the letters inside its comb."""
    children = []
    for spine in product(step.child.model.field_of, repeat=max(len(step.comb) - 1, 0)):
        options = {"comb": step.comb, "legs": step.child.word, "spine": "".join(spine)}
        try:
            children.append(lg.sew(step.before, step.division, **options).child)
        except lg.InputError as error:
            assert "spine=" in str(error)
    return children

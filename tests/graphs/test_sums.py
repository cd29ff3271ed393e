import pickle
import subprocess
import sys
from collections import Counter
from fractions import Fraction
from math import exp

import pytest

import loopgraph as lg
from loopgraph.graphs.size import LIMIT, log_diagrams


def test_reference_counts(count_row):
    total, row = count_row
    diagrams = list(total)
    assert len(total) == len(diagrams) == len(set(diagrams)) == row["diagrams"]
    assert {d.weight for d in diagrams} == {1}
    if "diagrams_by_r" in row:
        assert Counter(str(d.r) for d in diagrams) == row["diagrams_by_r"]


@pytest.mark.parametrize(
    ("loops", "legs", "expected"),
    [(1, 4, "8"), (2, 2, "101/12"), (2, 3, "207/4"), (2, 4, "317/2"), (3, 2, "1133/12"),
     (3, 3, "3287/4")],
)  # fmt: skip
def test_feynman_weights_add_up_to_the_textbook_factors(loops, legs, expected):
    assert sum(d.weight for d in lg.kernel(loops, legs, weights="feynman")) == Fraction(expected)


def test_each_one_loop_snail_has_a_quarter():
    snails = [d for d in lg.kernel(1, 2, snails=True, weights="feynman") if d.shape.has_snail]
    assert [(d.weight, d.automorphisms, d.flips) for d in snails] == [(Fraction(1, 4), 2, 2)] * 2


def test_reducible_symmetry_factor_is_that_of_its_kernels():
    for d in lg.integrand(2, 3, weights="feynman", snails=True):
        first, *rest = (part.symmetry_factor for part in d.kernels)
        assert d.weight == first * (rest[0] if rest else 1)


def test_indexing_agrees_with_iteration():
    total = lg.kernel(2, "cgb")
    diagrams = list(total)
    assert [total[i] for i in range(-len(total), len(total))] == diagrams * 2
    assert total[3:30:4] == diagrams[3:30:4] and total[::-1] == diagrams[::-1] and not total[5:5]
    assert [total.index(d) for d in diagrams] == list(range(len(total)))
    with pytest.raises(IndexError, match="no diagram 999"):
        total[999]
    with pytest.raises(lg.InputError, match="not a diagram of"):
        total.index(lg.kernel(1, 2)[0])


def test_order_is_the_same_in_another_process():
    code = "import loopgraph as lg; print(*lg.integrand(2, 3))"
    other = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert other.stdout.strip() == " ".join(map(str, lg.integrand(2, 3)))


def test_sums_and_diagrams_can_be_sent_to_workers():
    total = lg.integrand(2, 3, weights="feynman", on_shell=True)
    assert pickle.loads(pickle.dumps(total)) == total
    copies = pickle.loads(pickle.dumps(list(total)))
    assert [(d, d.weight, d.sign) for d in copies] == [(d, d.weight, d.sign) for d in total]


@pytest.mark.parametrize(
    ("make", "arguments", "options", "cause"),
    [
        (lg.kernel, (-1, 2), {}, "loops must be at least 0"),
        (lg.kernel, (1.5, 2), {}, "loops must be a whole number"),
        (lg.kernel, (True, 2), {}, "loops must be a whole number"),
        (lg.kernel, (0, 4), {}, "at least 1 loop"),
        (lg.kernel, (1, 1), {}, "too few legs"),
        (lg.kernel, (1, ""), {}, "too few legs"),
        (lg.kernel, (1, 2.5), {}, "legs must be a whole number"),
        (lg.integrand, (0, 2), {}, "too few legs"),
        (lg.kernel, (1, 2), {"theory": "qed"}, "unknown theory 'qed'"),
        (lg.kernel, (1, 2), {"weights": "bare"}, "unknown weights"),
        (lg.kernel, (1, 2), {"snails": "no"}, "True or False"),
        (lg.kernel, (1, "ccb"), {}, "unbalanced ghost legs"),
        (lg.kernel, (1, "gx"), {}, "word over g, b and c"),
        (lg.kernel, (1, "cb"), {"theory": "gluon"}, "has no ghosts"),
        (lg.integrand, (1, "ff"), {"theory": "n1"}, "closed loops only"),
        (lg.kernel, (12, 4), {"theory": "phi4"}, "too large"),
        (lg.kernel, (3, 2), {"snails": True}, "r = L"),
        (lg.kernel, (50, 2), {}, r"about 10\^\d+ diagrams.*limit"),
        (lg.integrand, (10**400, 10**400), {}, "too large"),
        (lg.integrand, (1, 10**9), {}, "too large"),
    ],
)
def test_bad_requests_name_their_cause(make, arguments, options, cause):
    with pytest.raises(lg.InputError, match=cause):
        make(*arguments, **options)


def test_the_limit_applies_when_diagrams_are_listed_and_can_be_lifted():
    with pytest.raises(lg.TooLargeError, match="limit"):
        len(lg.integrand(1, 20))
    with pytest.raises(lg.TooLargeError, match="limit is 50"):
        len(lg.kernel(2, 4, limit=50))
    assert len(lg.kernel(2, 4, limit=None)) == 226
    assert all(
        exp(log_diagrams(*size, lg.theory("ym"), False)) < LIMIT for size in [(5, 2), (3, 5)]
    )


@pytest.mark.parametrize("theory", ["ym", "gluon", "phi3", "ym-scalar"])
@pytest.mark.parametrize("make", [lg.kernel, lg.integrand])
@pytest.mark.parametrize(("loops", "legs"), [(1, 8), (2, 6), (3, 4), (4, 2)])
def test_the_size_estimate_is_close(make, theory, loops, legs):
    estimate = exp(log_diagrams(loops, legs, lg.theory(theory), make is lg.kernel))
    assert 1 / 3 < estimate / len(make(loops, legs, theory=theory)) < 3

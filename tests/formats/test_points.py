import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import loopgraph as lg
from loopgraph.formats import read, read_point, write

TYPED = """{
 "metric": "euclidean",
 "momenta": [[3, 0.25], ["1/3", "1e-3"], ["-10/3", -0.251]],
 "polarizations": [null, null, [3.0, -2E1]],
 "loop_momenta": [[0.1, 7]]
}"""
POINT = lg.Point(
    [[3, Fraction(1, 4)], [Fraction(1, 3), Fraction(1, 1000)]],
    [None, None, [3, -20]],
    [[Fraction(1, 10), 7]],
    "euclidean",
)


@pytest.fixture
def typed(tmp_path):
    def reader(content, legs=None):
        path = tmp_path / "point.json"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_point(path, legs)

    return reader


@pytest.mark.parametrize(
    "content",
    [
        TYPED,
        TYPED.encode("utf-8-sig"),
        TYPED.encode("utf-16"),
        TYPED.encode("utf-16-be"),
        TYPED.replace("\n", "\r\n"),
        TYPED.upper().replace("NULL", "null"),
        TYPED.replace("loop_momenta", "Loop Momenta").replace('"1/3"', '" 1 / 3 "'),
        TYPED.replace('"-10/3"', '"\N{MINUS SIGN}10/3"').replace("0.25]", "0.250000000000000000]"),
        TYPED.replace(', ["-10/3", -0.251]', ""),
        TYPED.replace("{", '{"format": "loopgraph-point", "Version": 1,'),
        f'{{"object": "kernel", "legs": "cbg", "point": {TYPED}, "value": "1/2"}}',
    ],
    ids=range(11),
)
def test_spellings_of_one_point(content, typed):
    point = typed(content)
    assert point == POINT and point.exact


def test_reference_rows(value_row, typed):
    _, row = value_row
    assert typed(json.dumps(row)) == typed(json.dumps(row["point"])) == lg.Point(**row["point"])


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1+2j", 1 + 2j),
        ("(1.5e-1 - 2e+1i)", 0.15 - 20j),
        ("-j", -1j),
        ("12j", 12j),
        ("1e-3j", 0.001j),
        ("3 + 2*I", 3 + 2j),
        ("0.3333333333333333", 1 / 3),
    ],
)
def test_inexact_numbers(text, number, typed):
    point = typed(f'{{"momenta": [["{text}", "1/4"]]}}', legs=2)
    assert [k.tolist() for k in point.momenta] == [[number, 0.25], [-number, -0.25]]
    assert not point.exact


def test_momenta_that_conserve_to_rounding_are_floats(typed):
    point = typed('{"momenta": [[0.333333, 1], [0.333333, 2], [-0.666667, -3]]}')
    assert not point.exact
    assert [k.tolist() for k in point.momenta] == [[0.333333, 1], [0.333333, 2], [-0.666666, -3]]


def test_the_file_can_insist_on_exact_numbers(typed):
    point = typed('{"exact": true, "momenta": [[0.1234567890123456]]}', legs=2)
    assert point.momenta[0][0] == Fraction(1234567890123456, 10**16)


def test_the_number_of_legs(typed):
    assert typed('{"momenta": [[1, 2], [3, 4]]}', legs=3).momenta[2].tolist() == [-4, -6]
    with pytest.raises(lg.InputError, match="2 legs, not 3: its momenta already sum to zero"):
        typed('{"momenta": [[1, 2], [-1, -2]]}', legs=3)
    with pytest.raises(lg.InputError, match="3 legs, not 4"):
        typed(TYPED, legs=4)


BAD = {
    "did you mean 'loop_momenta'": TYPED.replace("loop_momenta", "loop_momentum"),
    "'momenta' is missing": "{}",
    "'metric' appears twice": TYPED.replace("{", '{"metric": "split",'),
    "'momenta' appears twice": TYPED.replace("{", '{"Momenta": [],'),
    "cut off": TYPED[:-20],
    "the file is empty": " \n",
    "byte 0 cannot be decoded": b"\x80\x04K\x01.",
    "version 2 is newer": TYPED.replace("{", '{"version": 2, "masses": [],'),
    "not a point file": '{"format": "loopgraph-diagrams"}',
    "expected one JSON object": f"[{TYPED}]",
    "nested too deeply": "[" * 100_000,
    "the limit is 1,000,000 bytes": TYPED + " " * 10**6,
    r"loop_momenta\[0\]\[1\]: NaN is not a finite": TYPED.replace("7", "NaN"),
    "exponent": TYPED.replace("7", "1e999999999"),
    "more than 1000 characters": TYPED.replace("7", "7" * 5000),
    "too large for a float": TYPED.replace("7", "1e399").replace("0.1", '"1j"'),
    "common denominator": json.dumps({"momenta": [[f"1/{10**900 + n}"] for n in range(9)]}),
    "divides by zero": TYPED.replace("7", '"7/0"'),
    "true is not a number": TYPED.replace("7", "true"),
    r"'2\*\*3' is not a number": TYPED.replace("7", '"2**3"'),
    "use a decimal point": TYPED.replace("7", '"0,7"'),
    "put quotes around a fraction": TYPED.replace("7", "1/7"),
    "remove the comma": TYPED.replace("7", "7,"),
    "no comments": "// a point\n" + TYPED,
    "double quotes": TYPED.replace('"', "'"),
    "write null": TYPED.replace("null", "None"),
    "a digit on each side": TYPED.replace("7", ".7"),
    "Markdown": f"```json\n{TYPED}\n```",
    "do not sum to zero": TYPED.replace("0.251", "0.252"),
    "their sum is .-1, 0.": '{"momenta": [[1000000, 0.5], [-1000001, -0.5]]}',
    "mixed length": TYPED.replace("[3, 0.25]", "[3]"),
    r"momenta\[0\] must be a list": '{"momenta": [1, -1]}',
    "unknown metric": TYPED.replace("euclidean", "flat"),
    "cannot be exact": '{"exact": true, "momenta": [["1j"], ["-1j"]]}',
}


@pytest.mark.parametrize("message", BAD)
def test_bad_files(message, typed):
    with pytest.raises(lg.InputError, match=rf"point\.json: .*{message}"):
        typed(BAD[message])


def test_a_missing_file(tmp_path):
    with pytest.raises(lg.InputError, match=r"absent\.json: cannot read"):
        read_point(tmp_path / "absent.json")


@given(st.sampled_from([1, Fraction(2, 7), 0.1, 0.3 - 1e-20j]) | st.floats(-1e100, 1e100))
def test_points_load_back_equal(tmp_path_factory, scale):
    p, path = lg.random_point(2, "cgbg", metric="split"), tmp_path_factory.mktemp("p") / "point"
    point = lg.Point([k * scale for k in p.momenta], p.polarizations, p.loop_momenta, p.metric)
    write(point, path)
    assert read_point(path) == read(path) == point and read(path).exact == point.exact


def test_a_batch_is_not_written(text_of):
    with pytest.raises(lg.InputError, match="not a batch of 3"):
        text_of(lg.Point(np.zeros((3, 2, 4))))


def test_version_1_stays_readable():
    assert read(Path(__file__).parent / "point-v1.json") == POINT

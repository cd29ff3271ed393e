import gzip
from fractions import Fraction

import mpmath
import pytest

import loopgraph as lg

POINT = lg.Point(
    [
        [Fraction(x, 10) for x in k]
        for k in ([25, 0, 0, 25], [25, 0, 0, -25], [-25, -15, 0, -20], [-25, 15, 0, 20])
    ]
)
TABLE = "2.5 0 0 2.5\n2.5 0 0 -2.5\n-2.5 -1.5 0 -2\n-2.5 1.5 0 2\n"
ROWS = [line.split() for line in TABLE.splitlines()]
TITLED = "Impulse f\N{LATIN SMALL LETTER U WITH DIAERESIS}r 4 Gluonen\n" + TABLE


def table(form):
    return "".join(form.format(*row, n=n) + "\n" for n, row in enumerate(ROWS, 1))


@pytest.fixture
def typed(tmp_path):
    def reader(content, legs=None):
        path = tmp_path / "momenta"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return lg.read_point(path, legs)

    return reader


SPELLINGS = {
    "spaces": TABLE,
    "commas": TABLE.replace(" ", ","),
    "commas and spaces": table("{}, {}, {}, {},"),
    "tabs": TABLE.replace(" ", "\t"),
    "semicolons, decimal commas": TABLE.replace(" ", ";").replace(".", ","),
    "tabs, decimal commas": TABLE.replace(" ", "\t").replace(".", ","),
    "quotes, decimal commas": table('"{}","{}","{}","{}"').replace(".", ","),
    "comments": '# {"run": 7}\n% 1 2 3 4\n\n' + table("{} {} {} {}  ! leg {n}") + "// end",
    "titles": "2 -> 2 scattering\nPoint 1\np0 p1 p2 p3\n-----\n" + TABLE + "Matrix element = 1.5",
    "labels": table("p({n}) = ({}, {}, {}, {})"),
    "named columns": "px,py,pz,E [GeV]\n" + table("{1},{2},{3},{0}"),
    "counted rows, masses": " n  E  px  py  pz  m\n" + table(" {n} {} {} {} {} 0.0"),
    "an index without a name": ",E,px,py,pz\n" + table("{n},{},{},{},{}"),
    "markdown": "| E | px | py | pz |\n|-|-|-|-|\n" + table("| {} | {} | {} | {} |"),
    "fortran": TABLE.replace("2.5", "0.25D+01").replace("1.5", "15.d-1"),
    "minus signs": TABLE.replace("-", "\N{MINUS SIGN}").replace(" ", "\N{NO-BREAK SPACE}"),
    "python": str([[float(x) for x in row] for row in ROWS]),
    "numpy": "[" + table("[{} {} {} {}]") + "]",
    "mathematica": "(* 1 2 3 *) k = {{5/2, 0, 0, 2.5`16.}, {250.*^-2, 0, 0``20., -2.5`},\n"
    " {-2.\\\n5, -0.15`16.*^1, 0, -2}, {-5/2, 3/2, 0., 2}};",
    "old Mac": TITLED.replace("\n", "\r").encode("mac-roman"),
    "Windows": TITLED.replace("\n", "\r\n").encode("cp1252"),
    "compressed": gzip.compress(TABLE.encode()),
    **{name: TITLED.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings_of_one_table(name, typed):
    point = typed(SPELLINGS[name])
    assert point == POINT and point.exact


def test_the_last_row_may_be_left_out(typed):
    assert typed("\n".join(TABLE.splitlines()[:3]), legs=4) == POINT


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1.0D+02", 100),
        ("1.5*^-3", Fraction(3, 2000)),
        ("1.5`16.", Fraction(3, 2)),
        ("1/2 + I/3", 1 / 2 + 1j / 3),
        ("-1/2 - (2*I)/3", -1 / 2 - 2j / 3),
        ("(-2*I)/3", -2j / 3),
        ("2/3*I", 2j / 3),
        ("-I*4", -4j),
        ("1.5`16.*^-3 - 2.`16. I", 0.0015 - 2j),
    ],
)
def test_numbers(text, number, typed):
    for content in (f"{{{{{text}, 1}}}}", f"{text}, 1", f'{{"momenta": [["{text}", 1]]}}'):
        assert typed(content, legs=2).momenta[0].tolist() == [number, 1]


def test_fortran_complex_numbers(typed):
    assert typed("(1.0D0,-2.0D0) (0.5, 3.0)", legs=2).momenta[0].tolist() == [1 - 2j, 0.5 + 3j]


def test_long_numbers_keep_their_digits(typed):
    third = typed("0." + "3" * 50 + " 1", legs=2).momenta[0][0]
    tenth = typed("{{0.1`50. + I/3, 1}}", legs=2).momenta[0][0]
    with mpmath.workdps(60):
        assert abs(3 * third - 1) < 1e-49 and abs(30 * tenth - (3 + 10j)) < 1e-48
    assert type(typed("3.333333333333333148e-01 1", legs=2).momenta[0].tolist()[0]) is float


BAD = [
    ("line 1: .* a decimal comma", TABLE.replace(".", ",")),
    ("line 1: .* a decimal comma", TABLE.replace(" ", ", ").replace(".", ",")),
    ("four numbers with a decimal comma", TABLE.replace(" ", ",").replace(".", ",")),
    ("mixed length.*decimal comma", "1,0,0,1\n1,0,0,-1\n-1,-0.6,0,-0,8"),
    ("four numbers with a decimal comma", "2,5,0,0,0,0,2,5"),
    ("line 1: '1,500' may have a decimal comma or a thousands", "1,500;0\n-1,500;0"),
    ("line 1: 'O' is not a number", TABLE.replace("0 0 2.5", "O O 2.5")),
    ("line 1: 'sqrt.2.' is not a number", "1 sqrt(2) sqrt(2) sqrt(2)\n" + TABLE),
    ("line 2 has 3 numbers, but line 4 has 4", TABLE.replace("0 0 -2.5", "0 -2.5")),
    ("line 3: 'loops' is not a momentum", TABLE.replace("\n-2.5 -1.5", "\nloops\n-2.5 -1.5")),
    ("line 1: '' is not a number", TABLE.replace(" ", ",").replace("0,0,2.5", "0,,2.5")),
    ("line 4: NaN is not a finite", TABLE.replace("0 2\n", "0 NaN\n")),
    ("line 1: '#DIV/0!' is not a number", TABLE.replace("2.5", "#DIV/0!", 1)),
    ("line 1: .* negative", "(2.5) 0 0 2.5"),
    ("line 1: '1 250.5' is not a number", "1 250.5\t0\t0\t1 250.5"),
    ("the rows have 3 numbers", "E,px,py,pz\n" + table("{},{},{},")),
    ("exponent", "1D999999999 0"),
    ("exponent", "{{1*^999999999, 0}}"),
    ("more than 1000 characters", "7" * 5000 + " 0"),
    ("the limit is 1,000,000 bytes", TABLE + " " * 10**6),
    ("common denominator", "\n".join(f"1/{10**900 + n}" for n in range(9))),
    ("momentum 1: .* divides by zero", "{{I/0, 0}}"),
    ("momentum 1: 'Sqrt.2.' is not a number: work it out", "{{Sqrt[2], 0}}"),
    ("'5 -3' is not a number", "{{5 -3, 0}}"),
    ("cut off", "{{5, 0, 0, 5}, {5, 0"),
    ("nested too deeply", "{" * 100_000),
    ("one list of momenta", "{{1, 0}, {-1, 0}} {{2, 0}, {-2, 0}}"),
    ("one list of momenta", "{{{1, 0}, {-1, 0}}}"),
    ("found no momenta", "# nothing here\n"),
    ("put quotes around a number", '{"momenta": [[1.0D+02]]}'),
]


@pytest.mark.parametrize(("message", "content"), BAD, ids=[message for message, _ in BAD])
def test_bad_tables(message, content, typed):
    with pytest.raises(lg.InputError, match=f"momenta: .*{message}"):
        typed(content)

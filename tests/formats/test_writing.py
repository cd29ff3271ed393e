import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import flint
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import loopgraph as lg
from loopgraph.algebra import printing
from loopgraph.cli import cli
from loopgraph.formats import read, streams, write
from loopgraph.formats.writing import FORMATS

TOTAL = lg.kernel(2, 2)


def run(*arguments):
    return CliRunner().invoke(cli, ["integrand", "-L", "2", "-n", "2", "--kernel", *arguments])


@pytest.fixture
def expanded(monkeypatch):
    """Makes a piece of each denominator, and lists those that are expanded; the fifth fails."""
    seen, numerator = [], streams.numerator

    def failing(group, on_shell):
        seen.append(group.denominator)
        if len(seen) == 5:
            raise KeyboardInterrupt
        return numerator(group, on_shell)

    monkeypatch.setattr(streams, "PIECE", 1)
    monkeypatch.setattr(streams, "numerator", failing)
    return seen


@pytest.mark.parametrize(
    ("name", "format"),
    [
        ("a.txt", "text"),
        ("a", "text"),
        ("a.TEX", "latex"),
        ("a.frm", "form"),
        ("a.m", "mathematica"),
        ("a.json", "json"),
        ("a.diagrams.json", "diagrams-json"),
        ("a.graphml", "graphml"),
        ("a.gv", "dot"),
    ],
)
def test_the_suffix_chooses_the_format(name, format, text_of, tmp_path):
    write(TOTAL, tmp_path / name)
    assert (tmp_path / name).read_text() == text_of(TOTAL, format)


@pytest.mark.parametrize("format", ["text", "json", "pysecdec"])
def test_the_output_is_the_same_however_it_ran(format, text_of, tmp_path, monkeypatch):
    monkeypatch.setattr(printing, "_allowance", 10**6)
    whole = text_of(TOTAL, format)
    monkeypatch.setattr(printing, "_allowance", 100)
    monkeypatch.setattr(streams, "PIECE", 500)
    with ThreadPoolExecutor(1) as pool:
        assert text_of(TOTAL, format, executor=pool) == whole
    assert text_of(TOTAL, format, folder=tmp_path / "pieces") == whole
    assert text_of(TOTAL.expand(), format) == whole.replace(repr(TOTAL), "an expansion")
    assert not list(tmp_path.iterdir())


@settings(max_examples=100)
@given(
    st.dictionaries(
        st.tuples(*[st.integers(0, 17) | st.just(0)] * 5),
        st.tuples(st.integers().filter(bool) | st.sampled_from([1, -1, 11]), st.integers(1, 3)),
        min_size=1,
    )
)
def test_both_ways_to_print_agree(terms):
    ring = flint.fmpq_mpoly_ctx.get(("e1.k1", "k1.k1", "k1.l1", "l1.l1", "d"), "lex")
    poly = ring.from_dict({powers: flint.fmpq(*number) for powers, number in terms.items()})
    assert printing.assembled(poly) == str(poly)


def test_an_interrupted_run_keeps_the_old_file_and_resumes(expanded, text_of, tmp_path):
    path, folder = tmp_path / "sum.txt", tmp_path / "pieces"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write(TOTAL, path, folder=folder)
    assert path.read_text() == "old"
    for other in ({"average": False}, {"format": "form"}):
        with pytest.raises(lg.InputError, match="another job"):
            write(TOTAL, path, folder=folder, **other)
    write(TOTAL, path, folder=folder)
    assert len(expanded) == len(set(expanded)) + 1
    assert path.read_text() == text_of(TOTAL) and list(tmp_path.iterdir()) == [path]


def test_other_weights_are_another_job(expanded, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        write(list(TOTAL), io.StringIO(), folder=tmp_path)
    with pytest.raises(lg.InputError, match="another job"):
        write(list(lg.kernel(2, 2, weights="feynman")), io.StringIO(), folder=tmp_path)


def test_a_cut_off_stream_has_no_end(expanded):
    stream = io.StringIO()
    with pytest.raises(KeyboardInterrupt):
        write(TOTAL, stream)
    assert stream.getvalue().count(") / (") == 8 and "# end" not in stream.getvalue()


@pytest.mark.parametrize("older", [False, True])
def test_a_failure_leaves_kira_s_folder_as_it_was(older, expanded, tmp_path):
    def contents():
        return {path: path.is_file() and path.read_text() for path in tmp_path.rglob("*")}

    if older:
        write(lg.kernel(1, 2), tmp_path / "kira", "kira")
    before = contents()
    with pytest.raises(KeyboardInterrupt):
        write(TOTAL, tmp_path / "kira", "kira")
    assert contents() == before


@pytest.mark.parametrize(
    ("obj", "options", "message"),
    [
        (TOTAL, {"format": "maple"}, "unknown format 'maple': choose from text"),
        (TOTAL, {"average": "no"}, "average must be"),
        (TOTAL, {"format": "kira"}, "name a folder"),
        (TOTAL, {"path_or_stream": io.BytesIO()}, "text stream"),
        (TOTAL, {"path_or_stream": "no/such/sum.txt"}, "no/such does not exist"),
        (TOTAL, {"path_or_stream": __file__, "format": "kira"}, "not a folder"),
        (TOTAL, {"on_shell": True, "executor": 3}, "executor must be"),
        (lg.kernel(1, 2).expand(), {"format": "dot"}, "an expansion has none"),
        (lg.kernel(1, 2).expand(), {"on_shell": True}, "made with on_shell=False"),
        (lg.integrand(0, 4), {"format": "feyncalc"}, "a tree has none"),
        (lg.random_point(1, 2), {"format": "form"}, "written as json"),
        ([TOTAL[0], lg.kernel(1, 2)[0]], {}, "same legs and loops"),
        ("sum.txt", {}, "cannot write 'sum.txt'"),
    ],
)
def test_bad_arguments(obj, options, message):
    stream = io.StringIO()
    with pytest.raises(lg.InputError, match=message):
        write(obj, **{"path_or_stream": stream} | options)
    assert not stream.getvalue()


def test_the_command_prints(text_of):
    result = run("--no-average", "--format", "FORM")
    assert (result.stdout, result.stderr) == (text_of(TOTAL, "form", average=False), "")


def test_the_command_says_what_it_wrote(tmp_path):
    path, expansion = tmp_path / "sum.json", TOTAL.expand()
    result = run("-o", str(path))
    size = f"{expansion.terms} terms over {len(expansion.numerators)} denominators"
    assert (result.stdout, result.stderr) == ("", f"wrote {path}: {size}, as json\n")
    assert read(path) == expansion and list(tmp_path.iterdir()) == [path]


def test_the_command_takes_a_folder_for_kira_only(tmp_path):
    for _ in range(2):
        assert run("-f", "kira", "-o", str(tmp_path / "kira")).exit_code == 0
    names = sorted(path.name for path in tmp_path.rglob("*") if path.is_file())
    assert names == [
        "integralfamilies.yaml",
        "integrals",
        "integrand.m",
        "jobs.yaml",
        "kinematics.yaml",
    ]
    result = run("-o", str(tmp_path))
    assert result.exit_code == 2 and "it is a folder" in result.stderr


def test_the_command_on_two_processes(text_of):
    arguments = ["integrand", "-L", "2", "-n", "2", "--kernel", "--jobs", "2"]
    done = subprocess.run([sys.executable, "-m", "loopgraph", *arguments], capture_output=True)
    assert done.stdout.decode().splitlines() == text_of(TOTAL).splitlines()


def test_the_help_names_every_format():
    text = "".join(run("--help").stdout.split())
    assert [name for name in FORMATS if name not in text] == []

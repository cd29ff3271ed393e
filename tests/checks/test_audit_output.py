"""The reports, the command, and audits that run in pieces."""

import csv
import errno
import io
import json
import pickle
import re
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from html import unescape
from importlib import import_module

import pytest
from click.testing import CliRunner

import loopgraph as lg
from loopgraph.checks.audit import audit, plan, result, rules, run
from loopgraph.cli import cli

command = import_module("loopgraph.cli.audit")
SMALL = ["--loops", "2", "--legs", "2", "--kernel"]


@pytest.fixture(scope="module")
def wrong():
    return audit(2, 2, kind="integrand", weights="feynman", rule="printed-ghost-signs")


def loopgraph(*arguments):
    group = type(cli)(commands=[command.audit])
    return CliRunner().invoke(group, ["audit", *map(str, arguments)])


def test_the_table_shows_each_diagram_with_its_sewings():
    lines = str(audit(2, 2, theory="gluon", weights="feynman")).splitlines()
    at = next(i for i, line in enumerate(lines) if line.endswith("(1 a b c)(a 2 c b)"))
    assert " ".join(lines[at].split()[1:13]) == "+1 00 0 1/2 6 1 1/6 1/12 1/6 1/6 1/6 ok"
    assert [line.strip() for line in lines[at + 1 : at + 3]] == [
        "set (b,a,1,2) division (b|a|1|2) gluon on (1 a b 4)(a 2 3 b): 1 x 1/2",
        "set (b,a,2,1) division (b|a|2|1) gluon on (1 a b 4)(a 2 3 b): 1 x 1/2",
    ]
    assert lines[-1].startswith("PASS") and sum("PASS" in line for line in lines) == 1


def test_csv_is_exact_and_safe_in_a_spreadsheet(wrong):
    records = list(csv.DictReader(io.StringIO(wrong.report("csv"))))
    for record, row in zip(records, wrong, strict=True):
        weight = Fraction(int(record["weight_numerator"]), int(record["weight_denominator"]))
        assert (weight, int(record["sign"])) == (row.weight, row.sign)
        assert (record["vertices"], tuple(record["problems"].split())) == (
            row.vertices,
            row.problems,
        )
        assert json.loads(record["loop_values"]) == list(row.loop_values)
        assert record["sewings"].count("division") == len(row.sewings)
        assert all(re.fullmatch(r"|-?\d+|[a-zA-Z(\[].*", cell) for cell in record.values())


def test_json_holds_the_rows_and_points_that_reproduce_the_values(wrong):
    data = json.loads(wrong.report("json"))
    assert (data["format"], data["version"], data["ok"]) == ("loopgraph-audit", 1, False)
    assert [Fraction(row["weight"]) for row in data["rows"]] == [row.weight for row in wrong]
    assert data["smallest"]["index"] == wrong.smallest.index
    for value in data["values"]:
        metric = value["point"].pop("metric")
        point = {k: [list(map(Fraction, v)) for v in group] for k, group in value["point"].items()}
        assert wrong.sum.evaluate(lg.Point(**point, metric=metric)) == Fraction(value["enumerator"])
    assert json.loads(audit(1, 2).report("json", problems_only=True))["rows"] == []


def test_html_is_escaped_and_the_notebook_view_is_capped(wrong):
    def rule(step):
        return step.g

    rule.__name__ = "<b>&"
    page = audit(1, 2, rule=rule).report("html")
    assert "&lt;b&gt;&amp;" in page and "<b>" not in page and "(1 a&lt; b&gt;)" in page
    small = audit(1, 2, rule="printed-ghost-signs")
    page = small.report("html")
    assert re.findall(r"<tr[^>]*><td>(\d+)", page) == ["1", "2", "0"]
    assert set(small.report().split()) <= set(unescape(re.sub(r"</?\w[^<>]*>", " ", page)).split())
    assert small.report("html", problems_only=True).count("<tr") == 3
    view = wrong._repr_html_()
    assert view.count("<tr style") == min(30, len(wrong.problems)) and "FAIL" in view
    assert audit(wrong.sum)._repr_html_().count("<tr>") == 31


def test_one_diagram_is_explained_from_one_loop():
    whole = audit(3, 2, theory="phi3")
    index = next(row.index for row in whole if row.r)
    single = audit(3, 2, theory="phi3", index=index)
    assert list(single) == [whole[index]] and single.ok
    story = single.explain(index)
    assert story == whole.explain(whole[index]) and story.endswith("Right.")
    assert story.count("division") == len(whole.sum[index].history)
    orders = re.findall(r"L = (\d)", story)
    assert orders == sorted(orders) and set(orders) == {"1", "2", "3"}
    with pytest.raises(lg.InputError, match="no diagram 99"):
        whole.explain(99)


def test_a_result_reads_like_a_list(wrong, tmp_path):
    assert wrong[-1] == list(wrong)[-1] and not wrong
    assert pickle.loads(pickle.dumps(wrong)).report() == wrong.report()
    wrong.write(tmp_path / "a.CSV", problems_only=True)
    assert len((tmp_path / "a.CSV").read_text().splitlines()) == len(wrong.problems) + 1
    with pytest.raises(IndexError):
        wrong[len(wrong)]
    with pytest.raises(lg.InputError, match="unknown format"):
        wrong.write(tmp_path / "b", "xml")


def test_the_bytes_do_not_depend_on_how_it_ran(wrong, monkeypatch, tmp_path):
    monkeypatch.setattr(plan, "PIECE", 5)
    with ThreadPoolExecutor(2) as pool:
        again = audit(wrong.sum, rule="printed-ghost-signs", executor=pool, folder=tmp_path / "p")
    assert len(again._pieces) > 4 and not list(tmp_path.iterdir())
    assert all(again.report(format) == wrong.report(format) for format in result.FORMATS)
    assert again[20] == wrong[20]


def test_jobs_give_the_same_bytes(monkeypatch):
    monkeypatch.setattr(plan, "PIECE", 10)
    arguments = [*SMALL, "--rule", "printed-ghost-signs", "--format", "json"]
    assert loopgraph(*arguments, "--jobs", 2).stdout == loopgraph(*arguments).stdout != ""


@pytest.mark.slow
def test_dask_workers_give_the_same_bytes(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(plan, "PIECE", 10)
    options = {"n_workers": 2, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        ran = loopgraph(*SMALL, "--scheduler", cluster.scheduler_address)
        assert audit(2, 2, rule=lambda step: step.g, executor=client).ok
    assert ran.stdout == audit(2, 2).report()


def test_an_interrupted_audit_resumes(monkeypatch, tmp_path):
    expected, compare, started = audit(2, 2).report("csv"), run.compare, []

    def interrupted(job, piece):
        started.append(piece.indices[0])
        if len(started) == 3:
            raise KeyboardInterrupt
        return compare(job, piece)

    def full_disk(*_):
        yield "index"
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(plan, "PIECE", 5)
    monkeypatch.setattr(run, "compare", interrupted)
    output = tmp_path / "audit.csv"
    assert loopgraph(*SMALL, "-o", output).exit_code == 130 and not output.exists()
    other = loopgraph(*SMALL, "--seed", 1, "-o", output)
    assert other.exit_code == 2 and "another job: audit of kernel(2, 2)" in other.stderr
    with monkeypatch.context() as patch:
        patch.setitem(result.FORMATS, "csv", full_disk)
        assert loopgraph(*SMALL, "-o", output).exit_code == 2 and not output.exists()
    done = loopgraph(*SMALL, "-o", output)
    assert done.exit_code == 0 and done.stdout.startswith("PASS")
    assert len(started) == len(set(started)) + 1  # only the interrupted piece ran twice
    assert output.read_text() == expected and list(tmp_path.iterdir()) == [output]


def test_a_function_is_refused_where_it_cannot_go(tmp_path):
    with pytest.raises(lg.InputError, match="cannot resume"):
        audit(1, 2, rule=lambda step: step.g, folder=tmp_path)
    with ProcessPoolExecutor(1) as pool, pytest.raises(lg.InputError, match="top of a module"):
        audit(1, 2, rule=lambda step: step.g, executor=pool)


def test_the_command_audits_the_integrand_unless_told_otherwise():
    ran = loopgraph("--loops", 1, "--legs", 3)
    assert (ran.exit_code, ran.stdout) == (0, audit(1, 3, kind="integrand").report())
    ran = loopgraph(*SMALL, "--format", "json")
    assert json.loads(ran.stdout)["sum"]["kind"] == "kernel" and ran.stderr.startswith("PASS")
    lines = loopgraph(*SMALL, "--explain", 4).stdout.splitlines()
    assert lines[0].startswith("diagram 4 of") and lines[-1].startswith("PASS diagram 4 of")


@pytest.mark.parametrize("name", command.RULES)
def test_each_named_rule_fails_in_one_command(name):
    ran = loopgraph("--rule", name, "--problems-only", "--points", 1)
    assert ran.exit_code == 1 and "Smallest counterexample: " in ran.stdout
    assert ran.stdout.splitlines()[-1].startswith(f"FAIL {rules.NAMED[name].smallest!r} with rule")


def test_options_still_count_beside_a_named_rule():
    assert loopgraph("--rule", "printed-ghost-signs", "--theory", "gluon").exit_code == 0


def test_the_command_offers_what_the_library_has():
    assert (tuple(rules.NAMED), tuple(result.FORMATS)) == (command.RULES, command.FORMATS)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "--loops and --legs"),
        (["--rule", "printed-loop-values", "--loops", 2], "--loops and --legs"),
        ([*SMALL, "--rule", "mine.py"], "is not one of"),
        ([*SMALL, "--explain", 27], "no diagram 27"),
        ([*SMALL, "--on-shell"], "--on-shell applies"),
        (["--loops", 3, "--legs", 2, "--snails"], "two loops only"),
    ],
)
def test_bad_commands(arguments, message):
    ran = loopgraph(*arguments)
    assert ran.exit_code == 2 and message in ran.stderr


def test_imports_are_light():
    code = (
        "import sys, loopgraph.cli.audit; assert 'loopgraph.checks.audit' not in sys.modules; "
        "import loopgraph.checks.audit; assert not {'sympy', 'matplotlib'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)

"""The examples in the README and the docs: ``pycon`` blocks, and ``loopgraph`` lines in ``sh``.

They can read the theories in docs/, and a ``toml`` block that starts with its name as a comment.
"""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest
import sympy
from click.testing import CliRunner

from loopgraph.cli import cli

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def commands(block):
    """Each call of loopgraph in a block, with the exit status that its comment announces."""
    for line in block.replace("\\\n", " ").splitlines():
        for part in line.split("&&"):
            words = shlex.split(part, comments=True)
            if words[:1] == ["loopgraph"]:
                yield words[1:], int("# exits 1" in line)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for path in (ROOT / "docs").glob("*.toml"):
        shutil.copy(path, tmp_path)
    names = {}
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for kind, block in re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S):
        if kind == "pycon":
            test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            assert runner.run(test, clear_globs=False).failed == 0
            names = test.globs
        elif kind == "toml" and (name := re.match(r"# (\S+\.toml)\n", block)):
            Path(name[1]).write_text(block)
        elif kind == "sh":
            for words, status in commands(block):
                result = CliRunner().invoke(cli, words, catch_exceptions=False)
                assert result.exit_code == status, (words, result.output)


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_slow_examples(page, tmp_path, monkeypatch):
    """Each line that is shown under a slow command must be among those that it prints."""
    monkeypatch.chdir(tmp_path)
    shown = r"^\$ (loopgraph .*# slow)\n((?:[^$`\n].*\n)*)"
    for line, output in re.findall(shown, page.read_text("utf-8"), re.M):
        result = CliRunner().invoke(cli, shlex.split(line, comments=True)[1:])
        assert result.exit_code == 0, result.output
        assert set(output.splitlines()) - {"..."} <= set(result.stdout.splitlines())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)[^)\s]*\)", page.read_text("utf-8"))
    files = [target for target in targets if "." in target or "/" in target]
    assert [target for target in files if not (page.parent / target).exists()] == []


def test_ci_runs_the_readmes_test_command():
    (line,) = re.findall(
        r"pip install .* && pytest.*$", (ROOT / "README.md").read_text("utf-8"), re.M
    )
    assert line in (ROOT / ".ci" / "run").read_text()


def test_the_tutorial_runs(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=300)
    shown = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])
    ]
    assert all(any(kind in data for data in shown) for kind in ("image/svg+xml", "text/html"))
    assert (tmp_path / "integrand.frm").read_text().splitlines()[-1].startswith("* end: ")
    rate = sympy.sympify("1 + 3*a/2 + (243/8 - 22*zeta(3) + (4*zeta(3) - 11/2)*z)*a**2")
    (result,) = [data["text/plain"] for data in shown if "a**2" in data.get("text/plain", "")]
    assert sympy.expand(sympy.sympify(result) - rate) == 0

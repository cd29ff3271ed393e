"""What is no theory gets an error that names the word and the cause, and nothing in it is run."""

from fractions import Fraction

import pytest
from click.testing import CliRunner

import loopgraph as lg
from loopgraph.cli import cli
from loopgraph.theories.parsing import parsed

FIELDS = {"g": "vector", "s": "scalar", "x": "scalar", "cb": "ghost", "qQ": "fundamental spinor"}
FIELDS |= {"f": "spinor", "y": "singlet vector"}


@pytest.mark.parametrize(
    ("word", "rule", "cause"),
    [
        ("sst", "1", "unknown letter 't'"),
        ("ssx", "k1.k4", "unknown slot in 'k4'"),
        ("ssx", "k0.k1", "unknown slot in 'k0'"),
        ("ssx", "e1.k1", "slot 1 is a scalar"),
        ("ssg", "1", "not linear in the polarization e3"),
        ("ssg", "e3.e3", "e3.e3 has it 2 times"),
        ("ssg", "e3.k1 + k1.k2", "not linear"),
        ("sss", "k1.k1", "not invariant"),
        ("sxsx", "k1.k1", "turned by 2"),
        ("ggg", "e1.e2*e3.k1", "not invariant"),
        ("ss", "m^2", "two lines is a mass"),
        ("s", "1", "at least three lines"),
        ("ssx", "1/(k1.k1 - m^2)", "divided by numbers only"),
        ("ssx", "k1.k1^-1", "whole power"),
        ("ssx", "1/(2 - 2)", "divides by zero"),
        ("ccs", "1", "does not conserve ghosts"),
        ("qss", "1", "does not conserve quarks"),
        ("cbcb", "1", "several ghost lines"),
        ("qgQ", "slash(e2)", "Q must come right after q"),
        ("qQs", "y", "multiple of one slash"),
        ("fss", "slash(k2)", "does not conserve gluinos"),
        ("ffff", "slash(k1)", "several gluino lines"),
        ("ffqQ", "slash(k1)", "several gluino and quark lines"),
        ("fsfs", "slash(k2) + slash(k4)", "must change its sign"),
        ("ssy", "e3.k1", "y is a singlet"),
        ("qQy", "slash(e3)", "y is a singlet"),
        ("ssg", "slash(e3)", "has no spinor"),
        ("ssx", "", "found the end"),
        ("ssx", "2 k1.k2", "after '2', and found 'k1'"),
        ("ssx", "(k1.k2", "closing bracket"),
        ("ssx", "k1", "is a vector"),
        ("ssx", "k1*k2", "multiplied with"),
        ("ssx", "p1.p2", "takes vectors"),
        ("ssx", "sqrt(2)", "only function is slash"),
        ("ssx", "\N{GREEK SMALL LETTER LAMDA}", "letters a to z"),
        ("ssx", "__import__('os').mkdir('ran')", "found '_'"),
        ("ssx", "d", "stands for the dimension"),
        ("ssx", "I*y", "imaginary unit"),
        ("ssx", None, "text or a number"),
        ("ssx", float("nan"), "finite"),
        ("ssx", "9^99999999", "too large.*power"),
        ("ssx", "((9^24)^24)^24", "too large.*digits"),
        ("ssx", "(a + b + c + f + h + i + j + m)^20", "too large.*terms"),
        ("ssx", "(" * 5000 + "1" + ")" * 5000, "too large.*brackets"),
        ("ssx", "1 + " * 50_000 + "1", "too large.*characters"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_bad_vertex(word, rule, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(lg.InputError, match=f"vertex '{word}'.*{cause}"):
        lg.Theory(FIELDS, {word: rule})
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("fields", "vertices", "cause"),
    [
        (FIELDS, {"ssx": "1", "sxs": "2"}, "'sxs' is given twice.*'ssx'"),
        (FIELDS, {"s" * 65: "1"}, "at most 64 lines"),
        (FIELDS, {}, "at least one vertex"),
        (FIELDS, ["sss"], "must be a table"),
        ({}, {"sss": "1"}, "at least one field"),
        ({"s": "tensor"}, {"sss": "1"}, "'s' has the unknown kind 'tensor'"),
        ({"s": "massive scalar"}, {"sss": "1"}, "'s' has a mass"),
        ({"s": {"kind": "scalar", "mass": 1}}, {"sss": "1"}, "'s' has a mass"),
        ({"phi": "scalar"}, {"sss": "1"}, "'phi': a key is one letter"),
        ({"c": "ghost"}, {"ccc": "1"}, "needs two letters"),
        ({"s": "scalar", "sS": "scalar"}, {"sss": "1"}, "'s' stands twice"),
    ],
)
def test_bad_tables(fields, vertices, cause):
    with pytest.raises(lg.InputError, match=cause):
        lg.Theory(fields, vertices)


@pytest.mark.parametrize(
    ("short", "long"),
    [
        ("(k1 - 2*k2).(e3 + k1)", "e3.k1 - 2*e3.k2 + k1.k1 - 2*k1.k2"),
        ("-(k1 + k3)**2", "-k1.k1 - 2*k1.k3 - k3.k3"),
        ("e1.k2^2/4*y", "0.25*y*k2.e1*e1.k2"),
        ("-2^2 - -1", "\N{MINUS SIGN}3"),
        ("slash(k1 - k2)", "slash(k1) - slash(k2)"),
    ],
)
def test_what_a_rule_means(short, long):
    assert parsed(short) == parsed(long) != {}


def test_momentum_conservation_counts_for_the_turns():
    theory = lg.Theory(
        {"s": "scalar"}, {"ssss": "(k1 + k3)^2", "sss": 0.1, "sssss": Fraction(1, 3)}
    )
    assert (theory.vertices["sss"], theory.vertices["sssss"]) == ("1/10", "1/3")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('[fields]\ns = "scalar"\n[vertices]\nsss = "1"\nsss = "2"\n', "given twice.*sss"),
        ("[fields]\ns = scalar\n", "not valid TOML.*s = scalar"),
        ('[field]\ns = "scalar"\n', "unknown key 'field'"),
        ('extends = "phi3"\n[masses]\ns = 1\n', "massless"),
        ('extends = "phi3"\n[fields]\ns = "vector"\n', "is a scalar in phi3"),
        ('extends = "ym"\n[vertices]\ngcb = "e1.k1"\n', "'gcb' is given twice"),
        ('extends = "mine.toml"\n', "extends itself"),
        ('extends = "qed"\n', "unknown theory 'qed'"),
        ('extends = "ym"\n[vertices]\nggs = "e1.e2"\n', "vertex 'ggs': unknown letter"),
        ("", "at least one field"),
    ],
)
def test_a_bad_file_is_named_by_the_command(text, cause, tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(text)
    with pytest.raises(lg.InputError, match=f"mine.toml: .*{cause}"):
        lg.theory(path)
    run = CliRunner().invoke(cli, ["diagrams", "-L1", "-n2", "--theory", str(path)])
    assert run.exit_code == 2 and "mine.toml" in run.stderr and "Traceback" not in run.output


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_an_editor_saves_it(encoding, tmp_path):
    (tmp_path / "base.toml").write_text('extends = "phi3"\n')
    text = '# Brézin\r\nextends = "base.toml"\r\n[vertices]\r\nssss = 2\r\n'
    (tmp_path / "my theory.toml").write_bytes(text.encode(encoding))
    theory = lg.theory(tmp_path / "my theory.toml")
    assert (theory.name, dict(theory.vertices)) == ("my-theory.toml", {"sss": "1", "ssss": "2"})


def test_the_audit_of_an_empty_sum_prints_plain_zeros():
    assert "recursion 0, enumerator 0" in str(lg.audit(1, 3, theory="phi4"))


GHOST_FIRST = lg.Theory({"cb": "ghost", "s": "scalar"}, {"cbs": "1"})
FISHNET = lg.Theory({"xX": "scalar", "zZ": "scalar"}, {"xzXZ": "1"})


def test_an_inherited_rule_is_added_to_or_replaced_with_a_warning():
    assert lg.Theory({}, {"sss": "2*... + y"}, extends="phi3").vertices["sss"] == "2*(1) + y"
    with pytest.warns(lg.InputWarning, match="'sss' is given twice: this rule replaces"):
        assert lg.Theory({}, {"sss": "y"}, extends="phi3").vertices["sss"] == "y"


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: lg.kernel(1, 4, theory="phi4", weights="feynman"), "not for theory 'phi4'.*flips"),
        (lambda: lg.kernel(1, "sg", theory="phi4"), "word over s"),
        (lambda: lg.kernel(1, 4, theory="phi4", couplings={"y": 1}), "no coupling 'y'"),
        (lambda: lg.kernel(1, 4, theory="phi4", couplings=[1]), "couplings must be like"),
        (lambda: lg.kernel(1, 4, theory=4), "unknown theory 4"),
        (lambda: lg.kernel(1, 4, theory="none.toml"), "cannot read the theory none.toml"),
        (lambda: lg.kernel(1, 4, theory="phi4").where("sss>0"), "a field .s. or a vertex word"),
        (lambda: lg.random_point(1, "xy"), "give their theory"),
        (lambda: lg.kernel(1, 2, theory=GHOST_FIRST), "first field, and cb is a ghost"),
        (lambda: lg.Theory({}, {"gcb": "... + k1.e1"}, extends="ym"), "ym has it as 'bgc'"),
        (lambda: len(lg.kernel(13, "xX", theory=FISHNET)), "shapes to search for diagrams"),
        (lambda: lg.beta(1, theory="ym-scalar"), "further couplings"),
        (lambda: lg.amplitude(0, lg.helicity_point("--++"), theory="ym-scalar"), "'ym', 'qcd', "),
        (lambda: lg.Diagram.parse("(1 a:s b:s)(a:s 2 b:s)"), "give the diagram's theory"),
    ],
)
def test_what_a_theory_cannot_be_asked(call, cause):
    with pytest.raises(lg.InputError, match=cause):
        call()


def test_many_fields_are_refused_before_their_diagrams_are_made():
    letters = "abcdefgh"
    words = {
        min(a + b + c, b + c + a, c + a + b) for a in letters for b in letters for c in letters
    }
    dense = lg.Theory(dict.fromkeys(letters, "scalar"), dict.fromkeys(words, "1"))
    assert len(lg.kernel(1, 3, theory=dense)) == 8**3
    for loops, legs in (3, 2), (1, 9):
        with pytest.raises(lg.TooLargeError, match="limit"):
            len(lg.kernel(loops, legs, theory=dense))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('extends = "n1"\nDs = 4.5', "Ds is the trace of the metric, a whole number"),
        ('extends = "n1"\nDs = "10"', "whole number"),
        ('extends = "n1"\nDs = 2', "from 3 to"),
        ('extends = "n1"\n[fields]\nDs = 10', "above the first"),
        ('extends = "qcd"\n[fields]\nwW = "singlet vector"', "give it one letter"),
    ],
)
def test_a_bad_ds_or_singlet(text, cause, tmp_path):
    (tmp_path / "own.toml").write_text(text)
    with pytest.raises(lg.InputError, match=cause):
        lg.theory(tmp_path / "own.toml")

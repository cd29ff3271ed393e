"""The enumerator's own reading of a theory's text."""

from fractions import Fraction

import pytest

from loopgraph.errors import InputError
from loopgraph.feynman import Evaluator, graphs
from loopgraph.feynman.parser import Term, parse
from loopgraph.theories.files import Text

FIELDS = {"s": "scalar", "x": "scalar", "g": "vector", "cb": "ghost", "qQ": "fundamental spinor"}


@pytest.mark.parametrize(
    ("text", "number"),
    [("-2^2", -4), ("1/2/4", "1/8"), ("2*-+-3 - 1.25", "19/4"), ("(1 \N{MINUS SIGN} 3)**3", -8)],
)
def test_operators_bind_as_usual(text, number):
    assert parse(text) == {Term(): Fraction(number)}


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("(k1 + k3)^2", "k1.k1 + 2*k3.k1 + k3.k3"),
        ("k1.k2^2 - k1^4", "k1.k2*k1.k2 - k1.k1*k1.k1"),
        ("slash(y*k1 - k2/2)", "y*slash(k1) - 0.5*slash(k2)"),
        ("(k1 - k1).e2 + if*None", "None*if"),
    ],
)
def test_brackets_are_multiplied_out(text, plain):
    assert parse(text) == parse(plain) != {}


def test_a_file_with_a_long_rule(tmp_path):
    rule = " + ".join(f"lambda{i}*k1.k2" for i in range(5000))
    path = tmp_path / "long.toml"
    path.write_text(f'[fields]\ns = "scalar"\nx = "scalar"\n[vertices]\nssx = "{rule}"\n')
    couplings = {f"lambda{i}": i for i in range(5000)}
    at = Evaluator([[1], [2], [-3]], couplings=couplings)
    for source in (path, str(path)):
        (contact,) = graphs(0, "ssx", theory=source)
        assert at.value(contact).planar == 2 * sum(range(5000))
        assert contact.to_networkx().graph["theory"] is source


@pytest.mark.parametrize(
    ("word", "rule", "message"),
    [
        ("ssx", "", "ends too early"),
        ("ssx", "(1", "ends too early"),
        ("ssx", "1)", "unexpected"),
        ("ssx", "print(1)", "unexpected"),
        ("ssx", "k1", "is a vector"),
        ("ssx", "k1 + 1", "added to a scalar"),
        ("ssx", "k1*k2", "two vectors"),
        ("ssx", "y.k1", "takes vectors"),
        ("ssx", "1/y", "only by a number"),
        ("ssx", "1/0", "only by a number"),
        ("ssx", "y^-1", "whole number"),
        ("ssx", "k1^3", "even powers"),
        ("ssx", "k0.k1", "slots run"),
        ("ssx", "k4.k1", "slots run"),
        ("ssx", "((9^99)^99)^99", "too large"),
        ("ssx", "(y^60)^60", "too large"),
        pytest.param("ssx", "9" * 5000, "too large", id="digits"),
        pytest.param("ssx", "(" * 5000, "too large", id="brackets"),
        ("ssx", "e1.k1", "polarization"),
        ("ssg", "1", "polarization"),
        ("ssg", "slash(e3)", "slash"),
        ("qQs", "1", "slash"),
        ("Qqs", "slash(k1)", "right after"),
        ("css", "1", "one ghost line"),
        ("cbcb", "1", "one ghost line"),
        ("sss", "k1.k1", "changes the rule"),
        ("ss", "1", "3 to 64 lines"),
        ("ssz", "1", "no field has"),
    ],
)
def test_a_bad_vertex_is_named(word, rule, message):
    with pytest.raises(InputError, match=f"vertex '{word}'.*{message}"):
        graphs(1, 2, theory=Text(FIELDS, {word: rule}, "bad"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[fields", "not valid TOML"),
        ("", "fields must be a table"),
        ('fields.s = "scalar"', "vertices must be a table"),
        ('fields.s = ["scalar"]\nvertices.sss = 1', "must be text"),
        ('fields.s = "tensor"\nvertices.sss = 1', "unknown kind"),
        ('fields.s = "ghost"\nvertices.sss = 1', "two letters"),
        ('fields.phi = "scalar"\nvertices.ppp = 1', "one letter or two"),
        ('fields.ss = "scalar"\nvertices.sss = 1', "stands twice"),
        ('fields.pP = "scalar"\nvertices = {ppP = 1, pPp = 1}', "is a turn of"),
    ],
)
def test_a_bad_file_is_explained(tmp_path, text, message):
    path = tmp_path / "bad.toml"
    path.write_text(text)
    with pytest.raises(InputError, match=message):
        graphs(1, 2, theory=path)


@pytest.mark.parametrize("theory", [None, 3, {"s": "scalar"}])
def test_what_is_no_theory_is_refused(theory):
    with pytest.raises(InputError, match="unknown theory"):
        graphs(1, 2, theory=theory)

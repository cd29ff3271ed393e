"""The sympy symbols of an integrand: dot products and the dimension."""

from functools import cache
from typing import Any

import sympy

from loopgraph.kinematics.names import dot_name, latex_dot

D = sympy.Symbol("d")


class ScalarProduct(sympy.Symbol):
    """A dot product: a symbol named like ``e1.k2``, which LaTeX shows with a centred dot."""

    def _latex(self, printer: Any) -> str:
        return latex_dot(self.name)

    def _mcode(self, printer: Any) -> str:
        """Mathematica would read e1.k2^2 as e1.(k2^2). This is the spelling of our own export."""
        return "sp[{},{}]".format(*self.name.split("."))

    def _sympyrepr(self, printer: Any) -> str:
        """``srepr`` is read back among sympy's names alone, so it has to bring this one along."""
        return "__import__('loopgraph').dot({!r}, {!r})".format(*self.name.split("."))

    def _identifier(self, printer: Any) -> str:
        return self.name.replace(".", "_")

    # No programming language has a dot in a name. These are the hooks of sympy's code printers.
    _ccode = _cxxcode = _fcode = _rust_code = _julia = _octave = _rcode = _identifier
    _javascript = _glsl = _maple = _smtlib = _pythoncode = _numpycode = _mpmathcode = _identifier
    _lambdacode = _numexprcode = _jaxcode = _cupycode = _identifier


def dot(one: str, other: str) -> ScalarProduct:
    r"""The dot product of two vectors named like ``e1``, ``k2`` or ``l1``, in either order.

    Examples
    --------
    >>> print(dot("k2", "e1"), sympy.latex(dot("k2", "e1") ** 2))
    e1.k2 \left(\epsilon_{1} \cdot k_{2}\right)^{2}
    """
    return ScalarProduct(dot_name(one, other))


@cache
def _factor(text: str) -> sympy.Expr:
    name, _, power = text.partition("^")
    if name[0].isdigit():
        return sympy.Rational(name)
    return (ScalarProduct(name) if "." in name else sympy.Symbol(name)) ** int(power or 1)


def polynomial(text: str) -> sympy.Expr:
    """A polynomial in the form in which python-flint prints it."""
    terms = []
    for term in text.replace(" - ", " + -").split(" + "):
        factors = map(_factor, term.lstrip("-").split("*"))
        terms.append(sympy.Mul(-1 if term[0] == "-" else 1, *factors))
    return sympy.Add(*terms)

"""A sum as an expression for FORM, and the declarations that all files for FORM share."""

import re

from loopgraph.algebra.denominators import Denominator
from loopgraph.errors import InputError
from loopgraph.formats.couplings import DECLARED_IN_FORM, changed, in_form, respelled
from loopgraph.formats.documents import brief
from loopgraph.formats.expressions import Expression, power


class Form(Expression):
    """Declarations and one local expression, to ``#include`` in a FORM program."""

    @classmethod
    def check_name(cls, name: object) -> str:
        if not isinstance(name, str) or not re.fullmatch(
            r"[A-Za-z][A-Za-z0-9]*|\[[\w.+-]+\]", name, re.ASCII
        ):
            raise InputError(
                f"{brief(name)} cannot name an expression for FORM: use a letter and then letters "
                "and digits, such as box2, or square brackets round those and _ . + -"
            )
        if DECLARED_IN_FORM.fullmatch(name):
            raise InputError(
                f"{name!r} cannot name the expression: loopgraph's files for FORM declare that "
                "name as something else"
            )
        return name

    def coupling(self, name: str) -> str:
        return in_form(name, self.name)

    def above(self, terms: str) -> str:
        return respelled(terms, changed(self.signature.couplings, self.coupling))

    def declarations(self) -> str:
        """The symbols, the vectors and prop. An index declared later has d dimensions."""
        ring = self.signature.ring
        return (
            f"Symbol {self.above(', '.join(ring.scalars))};\nDimension d;\n"
            f"Vectors {', '.join(ring.vectors)};\nCFunction prop;\n"
        )

    def header(self) -> str:
        notes = self.comment("*", "prop(p) is 1/p.p, and d is the dimension.")
        return f"{notes}{self.declarations()}Local {self.name} =\n"

    def below(self, over: Denominator) -> str:
        return "".join(
            power(f" * prop({over.momentum_text(line)})", n) for line, n in over.powers.items()
        )

    def footer(self, summary: str) -> str:
        # FORM takes no declaration after a definition until the module has ended.
        return f";\n.sort\n* end: {summary}\n"

"""A sum as an expression: plain text, LaTeX and Mathematica."""

import re
import textwrap
from functools import cached_property

from loopgraph.algebra.denominators import Denominator
from loopgraph.algebra.dots import Poly
from loopgraph.algebra.printing import printed
from loopgraph.formats.couplings import in_latex, in_mathematica, respelled
from loopgraph.formats.streams import Layout, column
from loopgraph.kinematics.names import latex_dot


def power(base: str, exponent: int) -> str:
    """`base` to a positive power."""
    return base if exponent == 1 else f"{base}^{exponent}"


class Expression(Layout):
    """A layout that writes a fraction once for each labelling of the faces."""

    averages = True

    def fraction(self, over: Denominator, poly: Poly) -> tuple[str, int]:
        signature, text = self.signature, column(printed(poly))
        maps = signature.labellings(self.average)
        copies = (
            self.copy(over.relabelled(labels), signature.renamed(text, labels), len(maps))
            for labels in maps
        )
        return "".join(copies), len(poly) * len(maps)

    def copy(self, over: Denominator, terms: str, share: int) -> str:
        """One labelling: `terms`, one on each line, over `share` times the denominator."""
        return f"+ {f'1/{share} * ' * (share > 1)}(\n{self.above(terms)}\n){self.below(over)}\n"

    def above(self, terms: str) -> str:
        """The numerator."""
        return terms

    def below(self, over: Denominator) -> str:
        """What follows the numerator to divide it by the denominator."""
        raise NotImplementedError


class Text(Expression):
    """For people to read."""

    def header(self) -> str:
        return self.comment(
            "#",
            "a.b is a dot product and a.b^2 its square; (p)^2 is p.p and (p)^4 its square; "
            "d is the dimension.",
            "A comment that counts the terms comes last; without it, the text has been cut off.",
        )

    def below(self, over: Denominator) -> str:
        return f" / ({str(over).replace(' ', ' * ')})" if over.lines else ""

    def footer(self, summary: str) -> str:
        return f"# end: {summary}\n"


class Mathematica(Expression):
    """One rational function, which ``Get`` returns."""

    bulk = 1.6

    @cached_property
    def _dots(self) -> dict[str, str]:
        return self.spelling("sp[{},{}]".format)

    def coupling(self, name: str) -> str:
        return in_mathematica(name)

    def header(self) -> str:
        return (
            f"(*\n{self.comment(' ', 'sp[a,b] is a dot product, and d is the dimension.')}*)\n(\n"
        )

    def above(self, terms: str) -> str:
        return respelled(terms, self._dots)

    def below(self, over: Denominator) -> str:
        squares = ((self.signature.square(over, line), n) for line, n in over.powers.items())
        return self.above("".join(power(f" / ({square})", n) for square, n in squares))

    def footer(self, summary: str) -> str:
        return f"(* end: {summary} *))\n"


class Latex(Expression):
    """A document for pdflatex, in which TeX breaks the lines between terms."""

    nothing = "$0$\n\n"
    bulk = 5

    _PARAGRAPH = 200  # terms; TeX holds a whole paragraph in its fixed memory
    _FACTORS = 5  # propagators under one fraction bar, which cannot be broken

    @cached_property
    def _dots(self) -> dict[str, str]:
        spelling = self.spelling(lambda one, other: latex_dot(f"{one}.{other}"))
        return spelling | ({"xi": r"\xi"} if "xi" in self.signature.symbols else {})

    def coupling(self, name: str) -> str:
        return in_latex(name)

    def couplings_note(self) -> list[str]:
        return []  # they are set as they are named

    def header(self) -> str:
        notes = " ".join(self.notes("The dimension is $d$."))
        notes = notes.replace("{", r"\{").replace("}", r"\}")
        notes = re.sub(r"\b([ekl])([ij]|\d+)\b", r"$\1_{\2}$", notes.replace("_", r"\_"))
        notes = notes.replace("$.$", r" \cdot ").replace("$ = 0", " = 0$")
        notes = notes.replace("e_{", r"\epsilon_{").replace("'", r"\textquotesingle{}")
        notes = re.sub(r"[<>]=?|!=", r"$\g<0>$", notes).replace("xi is", r"$\xi$ is")
        return (
            "\\documentclass{article}\n\\usepackage{amsmath,textcomp}\n"
            "\\usepackage[margin=2cm]{geometry}\n\\begin{document}\n\\raggedright\n"
            f"{textwrap.fill(notes, 98, break_long_words=False, break_on_hyphens=False)}\n\n"
            "\\bigskip\\everymath{\\displaystyle}\\lineskiplimit=3pt \\lineskip=3pt\n"
            "\\leftskip=2em \\parindent=-2em\n\n"
        )

    def copy(self, over: Denominator, terms: str, share: int) -> str:
        factors = [str(share)] * (share > 1)
        for line, n in over.powers.items():
            momentum = re.sub(r"(\d+)", r"_{\1}", over.momentum_text(line))
            factors.append(f"({momentum})^{{{2 * n}}}")
        bars = r" \times ".join(
            r"\frac{1}{" + r"\,".join(factors[start : start + self._FACTORS]) + "}"
            for start in range(0, len(factors), self._FACTORS)
        )
        terms = re.sub(r"(\d+)/(\d+)", r"\\tfrac{\1}{\2}", terms)
        terms = re.sub(r"\^(\d\d+)", r"^{\1}", terms)
        lines = respelled(terms, self._dots).replace("*", " ").removeprefix("  + ").split("\n")
        body = "$\n\n\\noindent${}".join(
            "\n".join(lines[start : start + self._PARAGRAPH])
            for start in range(0, len(lines), self._PARAGRAPH)
        )
        return f"\\medskip${{}}+ {bars} \\Bigl[\n{body}\n\\Bigr]$\n\n"

    def footer(self, summary: str) -> str:
        return f"% end: {summary}\n\\end{{document}}\n"

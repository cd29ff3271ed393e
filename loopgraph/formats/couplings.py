"""The names of couplings in other programs, where some mean something else or are no name."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache

#: What any of our files for FORM declares, of any size, since one program can include several.
DECLARED_IN_FORM = re.compile(
    r"d|z|xi|[ekl]\d+|prop|V(ggg|gggg|bgc|bcg|qQg|qaQ|sss)|(V[A-Za-z]+|quark|gluino)0[0-9a-f]{5}"
    r"|diagram|faces|gluon|quark|quarklegs|withDs|ix\d+|lg[a-z]\d*|planar|num|den|s12|s23"
)

_GREEK = re.compile(
    r"(alpha|beta|gamma|delta|zeta|eta|theta|kappa|lambda|mu|nu|pi|rho|sigma|tau|phi|chi|psi"
    r"|omega|Gamma|Delta|Lambda|Sigma|Omega)_?([0-9]*)"
)


def in_form(name: str, expression: str = "") -> str:
    """FORM keeps the underscore for itself, and takes anything in square brackets as a name."""
    if "_" in name or name == expression or DECLARED_IN_FORM.fullmatch(name):
        return f"[{name}]"
    return name


def in_mathematica(name: str) -> str:
    """An underscore would be a pattern, and capitals start its own names, such as N and Gamma."""
    spelt = name.replace("_", "$")
    return f"c$${spelt}" if name[0].isupper() or name in ("sp", "planar") else spelt


def in_pysecdec(name: str) -> str:
    """Its names pass through sympy, FORM and C++, each of which has words of its own.

    One small letter with any digits is safe, unless it is a Feynman parameter, and so is lam. Any
    other name gets a prefix, and no underscore.
    """
    if re.fullmatch(r"[a-wy][0-9]*|lam[0-9]*", name):
        return name
    return "coupling" + name.replace("U", "UU").replace("_", "U0")


def in_latex(name: str) -> str:
    """A Greek letter by its name, and anything else as it is typed."""
    if greek := _GREEK.fullmatch(name):
        return f"\\{greek[1]}_{{{greek[2]}}}" if greek[2] else f"\\{greek[1]}"
    return name if len(name) == 1 else r"\mathrm{" + name.replace("_", r"\_") + "}"


def changed(names: Iterable[str], spell: Callable[[str], str]) -> dict[str, str]:
    """Those of some couplings that `spell` changes, with their spellings."""
    return {name: spell(name) for name in names if spell(name) != name}


def note_on(names: Iterable[str], spell: Callable[[str], str] = str) -> list[str]:
    """The sentence, if any, that tells a file's reader its couplings."""
    listed = [name if spell(name) == name else f"{name} as {spell(name)}" for name in names]
    return [f"The couplings are {', '.join(listed)}."] if listed else []


@lru_cache(maxsize=64)
def _pattern(names: tuple[str, ...]) -> re.Pattern[str]:
    """Finds these symbols, and if one of the names is a dot product, any such."""
    symbols = [name for name in names if "." not in name]
    choices = [r"[ekl]\d+\.[ekl]\d+"] if len(symbols) < len(names) else []
    if symbols:
        choices.append(rf"(?<![\w.])(?:{'|'.join(symbols)})(?![\w.])")
    return re.compile(f"({'|'.join(choices)})")


def respelled(text: str, spelling: Mapping[str, str]) -> str:
    """The text of a polynomial with each variable that is in `spelling` replaced by its entry."""
    if not spelling:
        return text
    parts = _pattern(tuple(spelling)).split(text)
    parts[1::2] = map(spelling.__getitem__, parts[1::2])
    return "".join(parts)

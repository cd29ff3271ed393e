"""Print the public surface of the installed loopgraph as JSON, for tests/released/surface.json.

Run it with a release on the path: `python scripts/record_surface.py > surface.json`.
"""

import inspect
import json
from importlib import import_module

import loopgraph as lg

PACKAGES = ["", ".algebra.paper", ".checks.audit", ".drawing", ".feynman", ".formats", ".jobs"]
PACKAGES += [".paper", ".physics"]


def parameters(function):
    """Each parameter as its name, its kind and its default; None for what cannot be called."""
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return None
    plain = (bool, int, str, tuple, type(None))
    return [
        [p.name, p.kind.name]
        + ([] if p.default is p.empty else [repr(p.default) if type(p.default) in plain else "..."])
        for p in found
    ]


def members(kind):
    own = (name for base in kind.__mro__ if "loopgraph" in base.__module__ for name in vars(base))
    names = {*own, *getattr(kind, "__dataclass_fields__", ())}
    return {name: getattr(kind, name, None) for name in sorted(names) if name[0] != "_"}


def surface():
    """Every public name, every public member of a public class, and every flag of the command."""
    from loopgraph.cli import cli

    names = {}
    for package in PACKAGES:
        try:
            module = import_module(f"loopgraph{package}")
        except ImportError:
            continue
        names |= {f"{module.__name__}:{name}": getattr(module, name) for name in module.__all__}
    # Classes that no package names, but that functions return.
    bubble = lg.kernel(1, 2)[0]
    results = [lg.helicity_point("--++"), lg.maximal_cut(bubble), lg.self_energy(1)]
    results += [bubble.lines[0], *bubble.expand().numerators]
    names |= {f"result:{type(result).__name__}": type(result) for result in results}
    for name, kind in list(names.items()):
        if inspect.isclass(kind):
            names |= {f"{name}.{member}": value for member, value in members(kind).items()}
    found = {name: None if "result:" in name and "." not in name else parameters(value)
             for name, value in names.items()}  # fmt: skip
    for name, command in cli.commands.items():
        for option in command.params:
            choices = list(getattr(option.type, "choices", ()))
            found |= {f"{name} {flag}": choices for flag in option.opts + option.secondary_opts}
    return found


if __name__ == "__main__":
    lines = (f" {json.dumps(name)}: {json.dumps(value)}" for name, value in surface().items())
    print("{\n" + ",\n".join(lines) + "\n}")

"""The options that choose a point, which several commands share."""

from __future__ import annotations

from dataclasses import dataclass, fields
from fractions import Fraction
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from loopgraph.cli.options import Command, check_distinct, parse_numbers, stacked
from loopgraph.errors import InputError, warn
from loopgraph.theories.fields import GHOST, SCALAR
from loopgraph.theories.theory import Theory

if TYPE_CHECKING:
    from loopgraph.kinematics.point import Point


point_options = stacked(
    click.option(
        "--point",
        "path",
        metavar="FILE",
        help="A point in JSON, or momenta as a table, a list or a Les Houches event file. "
        "[default: random]",
    ),
    click.option(
        "--event", type=int, metavar="N", help="Which event of --point, from 1. [default: 1]"
    ),
    click.option(
        "--helicity", metavar="SIGNS", help="Legs of these helicities, all incoming, as in --++."
    ),
    click.option(
        "--invariants",
        type=parse_numbers,
        metavar="s12=X,s23=Y",
        help="With --helicity, in place of --point; five legs also take s34, s45 and s51.",
    ),
    click.option(
        "--incoming",
        type=int,
        metavar="N",
        help="Only the first N momenta of --point are incoming, and the rest outgoing.",
    ),
    click.option("--seed", type=int, help="Chooses what is random in the point. [default: 0]"),
    click.option("--dimension", type=int, help="Length of the vectors of a point that is made."),
)


@dataclass(frozen=True)
class PointChoice:
    """What the user has said with `point_options`."""

    path: str | None
    helicity: str | None
    invariants: dict[str, Fraction] | None
    incoming: int | None
    seed: int | None
    dimension: int | None
    event: int | None

    def point(
        self,
        word: str,
        model: Theory,
        loops: int = 0,
        on_shell: bool = False,
        modulus: int | None = None,
        exact: bool = True,
    ) -> Point:
        """The point for these legs and loops. If it is random, it is `on_shell` or not.

        `exact` is that of `helicity_point`.
        """
        from loopgraph.kinematics.seeded import random_point

        if self.incoming is not None and self.path is None:
            raise InputError("--incoming says how to read the momenta of --point: give that too")
        if self.event is not None and self.path is None:
            raise InputError("--event chooses an event in the file of --point: give that too")
        if self.invariants is not None and self.path is not None:
            raise InputError("give either --point or --invariants, not both")
        # Scalars ignore a polarization, so they can stand in a point with helicities.
        kinds = {model.field_of[letter].kind for letter in word}
        if self.helicity is not None:
            if GHOST in kinds:
                raise InputError(f"--helicity needs gluon legs, quarks or photons, not {word}")
            return self._with_helicities(self.helicity, word, model, loops, exact)
        if self.invariants is not None:
            if kinds != {SCALAR}:
                raise InputError("--invariants needs --helicity, such as --helicity --++")
            return self._with_helicities("+" * len(word), word, model, loops, exact)
        if self.path is None:
            dimension = 4 if self.dimension is None else self.dimension
            seed = self.seed or 0
            return random_point(
                loops, word, seed=seed, dimension=dimension, on_shell=on_shell, theory=model
            )
        if (self.seed, self.dimension) != (None, None):
            raise InputError("--point fixes the point: leave out --seed and --dimension")
        return self._read(self.path, len(word), modulus)

    def _read(self, path: str, legs: int, modulus: int | None = None) -> Point:
        from loopgraph.formats.points import read_point

        return read_point(path, legs, incoming=self.incoming, modulus=modulus, event=self.event)

    def _with_helicities(
        self, helicities: str, word: str, model: Theory, loops: int, exact: bool
    ) -> Point:
        from loopgraph.formats.documents import located
        from loopgraph.kinematics.helicity import helicity_point

        if len(helicities) != len(word):
            raise InputError(f"--helicity {helicities} needs one sign for each of {len(word)} legs")
        options: dict[str, Any] = {
            "legs": word,
            "theory": model,
            "seed": self.seed or 0,
            "dimension": self.dimension,
            "exact": exact,
        }
        if self.path is None:
            return helicity_point(helicities, loops, invariants=self.invariants, **options)
        given = self._read(self.path, len(word))
        if any(e is not None for e in given.polarizations):
            warn(f"--helicity replaces the polarizations in {self.path}")
        with located(self.path):
            return helicity_point(helicities, loops, momenta=given, **options)


def with_point(command: Command) -> Command:
    """Add `point_options`, and hand the command a `PointChoice` as its argument ``choice``."""

    @wraps(command)
    def run(*arguments: Any, **options: Any) -> None:
        choice = PointChoice(*(options.pop(field.name) for field in fields(PointChoice)))
        check_distinct(
            {"--point": choice.path}, {"-o": options.get("output"), "--plot": options.get("plot")}
        )
        command(*arguments, choice=choice, **options)

    return point_options(run)

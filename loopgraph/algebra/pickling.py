"""python-flint's polynomials do not pickle. With this module loaded they do, as their text."""

import copyreg
from typing import Any

import flint

from loopgraph.algebra.printing import printed


def ring(names: tuple[str, ...], ordering: str) -> flint.fmpq_mpoly_ctx:
    """The rational polynomials in these variables."""
    return flint.fmpq_mpoly_ctx.get(names, ordering)


def polynomial(text: str, context: flint.fmpq_mpoly_ctx) -> flint.fmpq_mpoly:
    """The inverse of `printed`."""
    return flint.fmpq_mpoly(text, context)


def _of_ring(context: flint.fmpq_mpoly_ctx) -> tuple[Any, ...]:
    return ring, (context.names(), context.ordering().value)


def _of_polynomial(poly: flint.fmpq_mpoly) -> tuple[Any, ...]:
    return polynomial, (printed(poly), poly.context())


copyreg.pickle(flint.fmpq_mpoly_ctx, _of_ring)
copyreg.pickle(flint.fmpq_mpoly, _of_polynomial)

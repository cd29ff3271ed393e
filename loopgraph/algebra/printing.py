"""The text of a polynomial, in bounded memory.

``str`` is the fastest way, but python-flint (0.9.0) never frees the C string behind it, which
costs a process 100 to 150 bytes for each term that it has ever printed. So a process prints only
its first terms that way, and builds the same text itself for the rest.
"""

from functools import cache, partial

import flint

_allowance = 3_000_000  # terms that this process may still print with str


def printed(poly: flint.fmpq_mpoly) -> str:
    """``str(poly)``, for an ``fmpq_mpoly`` in lexicographic order."""
    global _allowance
    if len(poly) > max(_allowance, 0):
        return assembled(poly)
    _allowance -= len(poly)
    return str(poly)


def assembled(poly: flint.fmpq_mpoly) -> str:
    """Pack each term's exponents into two integers, which repeat often and are spelled once.

    Asking for the exponents themselves would make an object for each variable in each term.
    """
    names, bits = poly.context().names(), int(max(*poly.degrees(), 1)).bit_length()
    halves = names[: len(names) // 2][::-1], names[len(names) // 2 :][::-1]
    plane = flint.fmpq_mpoly_ctx.get(("x", "y"), "lex")
    images = [
        x ** (1 << bits * place)
        for x, half in zip(plane.gens(), halves, strict=True)
        for place in reversed(range(len(half)))
    ]
    packed = poly.compose(*images, ctx=plane)
    first, second = (cache(partial(_factors, half, bits)) for half in halves)
    number = cache(_number)
    text = "".join(
        f"{number(int(c.p), int(c.q))}{first(int(x))}{second(int(y))}"
        for c, (x, y) in zip(packed.coeffs(), packed.monoms(), strict=True)
    ).replace(" 1*", " ")
    return text[3:] if text[1] == "+" else f"-{text[3:]}"


def _number(above: int, below: int) -> str:
    return f" {'+-'[above < 0]} {abs(above)}{f'/{below}' * (below > 1)}"


def _factors(names: tuple[str, ...], bits: int, packed: int) -> str:
    """The powers of `names`, whose exponents are the digits of `packed` from the lowest up."""
    text = ""
    while packed:
        place = (packed.bit_length() - 1) // bits
        exponent, packed = divmod(packed, 1 << bits * place)
        text += f"*{names[place]}^{exponent}" if exponent > 1 else f"*{names[place]}"
    return text

"""Wording that messages, captions and files share."""


def counted(number: int, noun: str) -> str:
    """A number with its noun, such as ``1 term`` or ``2,048 topologies``."""
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun + "s"
    return f"{number:,} {noun if number == 1 else plural}"

"""What a check is, and the comparison of numbers that are rounded."""

from typing import Any

import numpy as np

#: What is checked, the computed value and the expected one. They should be equal.
Check = tuple[str, object, object]


def alike(what: str, computed: Any, expected: Any, digits: int = 10, size: Any = None) -> Check:
    """A check that passes if numbers agree to so many digits of `size`.

    That is by default the largest expected number. A size of zero fails.
    """
    computed, expected = np.ravel(computed).tolist(), np.ravel(expected).tolist()
    size = max(map(abs, expected)) if size is None else size
    pairs = zip(computed, expected, strict=False)
    close = all(abs(one - other) * 10**digits < size for one, other in pairs)
    if close and len(computed) == len(expected):
        return what, expected, expected
    return what, computed, expected if size else "numbers that are not all zero"

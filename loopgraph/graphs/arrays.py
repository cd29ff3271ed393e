"""What the arrays of the recursion hold. Each has a shape, or a diagram, on its first axis."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Rows: TypeAlias = NDArray[np.int16]  # [shape, vertex, slot]: where each line leads; see `surgery`
Regions: TypeAlias = NDArray[np.int16]  # [shape, vertex, slot]: the region after each dart
Letters: TypeAlias = NDArray[np.uint8]  # [diagram, vertex, slot]: the letter on each dart, in ASCII
Signs: TypeAlias = NDArray[np.signedinteger]  # [diagram]: +1 or -1
Numerators: TypeAlias = NDArray[np.int64]  # [shape]: weights, over one denominator
Counts: TypeAlias = NDArray[np.integer]
Positions: TypeAlias = NDArray[np.integer]  # rows of another array
Mask: TypeAlias = NDArray[np.bool_]

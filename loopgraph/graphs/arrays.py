"""What the arrays of the recursion hold. Each has a shape, or a diagram, on its first axis."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Rows: TypeAlias = NDArray[np.int16]  # [shape, dart]: where each line leads; see `surgery`
Regions: TypeAlias = NDArray[np.integer]  # [shape, vertex, slot]: the region after each dart
Heights: TypeAlias = NDArray[np.int8]  # [diagram, region]: the ghosts; see `ghosts`
FaceSets: TypeAlias = NDArray[np.int64]  # [diagram]: bit j is set for face j
Signs: TypeAlias = NDArray[np.signedinteger]  # [diagram]: +1 or -1
Numerators: TypeAlias = NDArray[np.int64]  # [shape]: weights, over one denominator
Columns: TypeAlias = NDArray[np.integer]  # the exception: [..., shape], unsigned, for speed
Counts: TypeAlias = NDArray[np.integer]
Positions: TypeAlias = NDArray[np.integer]  # rows of another array
Mask: TypeAlias = NDArray[np.bool_]

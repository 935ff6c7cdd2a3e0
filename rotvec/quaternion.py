"""Hamilton's algebra on quaternions of any length, as arrays of shape (..., 4) with the scalar first.

Signs are kept, so q and -q differ and products count whole turns. Every function broadcasts, gives NaN
for a row with a NaN, and takes `out`, `invalid`, `workers` and `xp` as `rotvec.convert` does.
"""

from ._operations.quaternion_algebra import (
    angular_velocity,
    conjugate,
    divide,
    inverse,
    left_matrix,
    multiply,
    norm,
    normalize,
    rate,
    right_matrix,
)

__all__ = [
    "angular_velocity",
    "conjugate",
    "divide",
    "inverse",
    "left_matrix",
    "multiply",
    "norm",
    "normalize",
    "rate",
    "right_matrix",
]

"""Kinematics of the vectorial parameters n p(φ), after Bauchau and Trainelli (2003).

`rep` is "rv", "gibbs", "mrp", "unit-det", a member of the "sin", "tan" or "cayley" families, or a name
given to `register`. R is ``convert(p, rep, "om")`` with P = +1, and angles are radians. Vectors are
taken as given, also beyond a half turn. Every function broadcasts, and takes `out`, `invalid`,
`workers` and `xp` as `rotvec.convert` does.
"""

from ._operations.kinematics import (
    angular_velocity,
    cayley,
    rate,
    register,
    root_tangent,
    shadow,
    tangent,
    tangent_inverse,
)

__all__ = [
    "angular_velocity",
    "cayley",
    "rate",
    "register",
    "root_tangent",
    "shadow",
    "tangent",
    "tangent_inverse",
]

"""om-active and qu-xyzw: the same numbers in other libraries' order."""

from dataclasses import replace

from .._math.vectors import transposed
from . import quaternion
from .base import Representation, connect, register, unchanged
from .names import lookup

register(replace(lookup("om"), name="om-active", components=tuple(f"R{i}{j}" for i in "123" for j in "123")))
connect("om-active", "om", lambda active, unit: transposed(active))
connect("om", "om-active", lambda g, unit: transposed(g))

register(Representation("qu-xyzw", (4,), ("qx", "qy", "qz", "qw"), unchanged, depends_on_p=True))
connect("qu-xyzw", "qu", lambda q, unit: quaternion.accept((q[3], *q[:3]), unit))
connect("qu", "qu-xyzw", lambda q, unit: (*q[1:], q[0]))

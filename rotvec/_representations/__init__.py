"""The representations: each module holds the mathematics of one kind and registers it."""

# isort: off
from . import euler, matrix, axis_angle, rodrigues, quaternion, homochoric, cubochoric  # noqa: F401
from . import sequences, reordered, polar, vectorial, two_rows  # noqa: F401

"""eu: Bunge's angles φ1, Φ, φ2."""

from .._math.angles import Unit
from .._math.lanes import Row
from .base import Representation, connect, register
from .quaternion import qu2ax, qu2ro
from .three_angles import Convention

BUNGE = Convention(proper=True, axes=(0, 1, 2), signs=(1.0, 1.0, 1.0))


def register_angles(name: str, components: tuple[str, ...], convention: Convention) -> None:
    register(Representation(name, (3,), components, convention.accept, convention.tidy, angles=(0, 1, 2)))
    connect(name, "om", convention.to_matrix, cost=7)
    connect(name, "qu", convention.to_quaternion, cost=5)
    connect("om", name, convention.from_matrix, cost=7)
    connect("qu", name, convention.from_quaternion, cost=6)


def eu2ax(angles: Row, unit: Unit) -> Row:
    return qu2ax(BUNGE.to_quaternion(angles, unit), unit)


def eu2ro(angles: Row, unit: Unit) -> Row:
    return qu2ro(BUNGE.to_quaternion(angles, unit), unit)


register_angles("eu", ("phi1", "Phi", "phi2"), BUNGE)
connect("eu", "ax", eu2ax, cost=8)
connect("eu", "ro", eu2ro, cost=6)

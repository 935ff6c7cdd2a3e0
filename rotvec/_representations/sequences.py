"""The 24 Euler sequences, the proper ones with signed ranges too, and the angles of Kocks, Roe and Canova."""

from dataclasses import replace

from .base import alias, connect
from .euler import BUNGE, register_angles
from .three_angles import Convention

SEQUENCES = ("zxz", "zyz", "xyx", "xzx", "yxy", "yzy", "xyz", "xzy", "yxz", "yzx", "zxy", "zyx")
_COMPONENTS = ("alpha", "beta", "gamma")


def _convention(sequence: str, extrinsic: bool = False) -> Convention:
    first, second, third = ("xyz".index(letter) for letter in sequence)
    other = 3 - first - second
    sign = 1.0 if ((second - first) % 3 == 1) != extrinsic else -1.0
    if first == third:
        return Convention(proper=True, axes=(second, other, first), signs=(1.0, sign, 1.0))
    return Convention(proper=False, axes=(first, second, other), signs=(1.0, 1.0, sign), third_sign=sign)


for _sequence in SEQUENCES:
    for _name, _extrinsic in {_sequence: False, f"{_sequence}-extrinsic": True}.items():
        _usual = _convention(_sequence, _extrinsic)
        register_angles(_name, _COMPONENTS, _usual)
        if _usual.proper:
            register_angles(f"{_name}-signed", _COMPONENTS, replace(_usual, signed=True))
            alias(f"{_sequence}-signed-extrinsic", f"{_sequence}-extrinsic-signed")

# These have the same numbers, which a way through the quaternion would round.
connect("eu", "zxz", BUNGE.tidy)
connect("zxz", "eu", BUNGE.tidy)

# (φ1 - 90°, Φ, 90° - φ2), (φ1 - 90°, Φ, φ2 + 90°) and (180° - φ1, Φ, 180° - φ2)
register_angles("kocks", ("Psi", "Theta", "phi"), replace(_convention("zyz"), third_sign=-1.0, turned=True))
register_angles("roe", ("Psi", "Theta", "Phi"), _convention("zyz"))
register_angles("canova", ("omega", "Theta", "phi"), replace(BUNGE, signs=(-1.0, 1.0, -1.0)))

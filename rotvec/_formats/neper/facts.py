"""Neper's names for orientations and symmetry."""

from ..._maps.phases import Frame

FRAME: Frame = "x||a"
P = -1  # for "passive", the default. Angles are degrees.
DESCRIPTORS = {
    "rodrigues": "gibbs",
    "euler-bunge": "eu",
    "euler-kocks": "kocks",
    "euler-roe": "roe",
    "rotmat": "om",
    "axis-angle": "ax",
    "quaternion": "qu",
}
SYMMETRIES = {"cubic": "m-3m", "hexagonal": "6/mmm", "triclinic": "-1"}  # the others go by their Laue symbols
# Up to these formats, "active" and "passive" meant the opposite.
LAST_SWAPPED = {"tess": (3, 4), "tesr": (2, 1)}

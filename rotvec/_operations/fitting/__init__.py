"""Rotations that fit best: to a matrix, to other rotations, or to pairs of vectors."""

from .alignment import align
from .matrices import orthonormalize
from .means import mean
from .quaternions import as_given, checked_weights, double_quaternions, quaternions_of

__all__ = [
    "align",
    "as_given",
    "checked_weights",
    "double_quaternions",
    "mean",
    "orthonormalize",
    "quaternions_of",
]

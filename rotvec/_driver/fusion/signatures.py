"""The signatures of NumPy's generalized ufuncs, with fixed sizes."""

import re
from typing import Any, NamedTuple

Shape = tuple[int, ...]

_SHAPES = r"\([^()]*\)(?:,\([^()]*\))*"


class Signature(NamedTuple):
    operands: tuple[Shape, ...]
    results: tuple[Shape, ...]


def _shape(sizes: str, signature: str) -> Shape:
    parts = sizes.removesuffix(",").split(",") if sizes else []
    if not all(part.isdecimal() and int(part) > 0 for part in parts):
        raise ValueError(
            f"the sizes in the signature {signature!r} must be fixed, positive numbers, as in (3) or (3,3); "
            "leave out the axes that count the rows"
        )
    return tuple(map(int, parts))


def parsed(signature: Any) -> Signature:
    example = 'the shapes of one row of each operand and result, as in @rotvec.fuse("(4),(3)->()")'
    if not isinstance(signature, str):
        raise TypeError(f"fuse first takes a signature: {example}")
    sides = re.fullmatch(f"({_SHAPES})->({_SHAPES})", "".join(signature.split()))
    if sides is None:
        raise ValueError(f"the signature {signature!r} must give {example}")
    shapes = [
        [_shape(sizes, signature) for sizes in re.findall(r"\((.*?)\)", side)] for side in sides.groups()
    ]
    return Signature(tuple(shapes[0]), tuple(shapes[1]))

"""Reading DAMASK's material file: a point for each constituent."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..._errors import optional_import
from ..._files.contract import Chunk, Reader, Request
from ..._files.doubts import check_names
from ..._files.text.code_pages import decoded
from ..._files.text.decoding import TextFile
from ..._maps.editing import changed
from ..._maps.scan import Scan
from . import facts

_DEEPEST = 100  # nesting, far below what overflows the parser's stack


def _is_too_deep(data: bytes) -> bool:
    marks = np.frombuffer(data.translate(None, bytes(set(range(256)) - set(b"[]{}"))), np.uint8)
    depth = np.cumsum(np.where(marks & 2, 1, -1))  # the opening ones have this bit
    rise = depth - np.minimum.accumulate(np.minimum(depth, 0))
    return bool(rise.max(initial=0) > _DEEPEST or re.search(rb"(?m)^[-?: \t]{%d}" % (4 * _DEEPEST), data))


def _loaded(request: Request) -> tuple[Any, int]:
    yaml = optional_import("yaml", "Reading YAML", "yaml", package="PyYAML")
    data = b"".join(block.data for block in TextFile.of(request).blocks())
    if _is_too_deep(data):
        raise request.error(f"its lists and mappings are nested more than {_DEEPEST} deep")
    try:
        return yaml.load(decoded(data), getattr(yaml, "CSafeLoader", yaml.SafeLoader)), len(data)
    except (yaml.YAMLError, ValueError, TypeError, AttributeError, LookupError) as error:
        raise request.error(f"this is not plain YAML: {' '.join(str(error).split())}") from None


def _constituents(
    request: Request, materials: Any, most: int
) -> Iterator[tuple[int, str, float, list[float]]]:
    for index, material in enumerate(materials):
        try:
            for each in material["constituents"]:
                w, x, y, z = map(float, each["O"])
                if (
                    isinstance(each["phase"], list | dict) or (most := most - 1) < 0
                ):  # aliases can multiply them
                    raise TypeError
                yield index, str(each["phase"]), float(each.get("v", 1)), [w, x, y, z]
        except (TypeError, ValueError, LookupError, OverflowError):
            raise request.error(
                f"material {index} does not list constituents, each with a phase and four numbers as O"
            ) from None


def _scan(request: Request) -> Scan:
    content, size = _loaded(request)
    if not isinstance(content, dict) or not isinstance(content.get("material"), list):
        raise request.error("it has no list named material, so it is not a material file of DAMASK")
    rows = list(_constituents(request, content["material"], size))
    materials, names, fractions, q = zip(*rows) if rows else [()] * 4
    described = content["phase"] if isinstance(content.get("phase"), dict) else {}
    lattices = {
        str(name): each.get("lattice") if isinstance(each, dict) else None for name, each in described.items()
    }
    if lattices and (undeclared := sorted(set(names) - set(lattices))):
        request.warn(f"materials have the phases {undeclared[:10]}, which the file does not declare")
    numbers = {name: number for number, name in enumerate(dict.fromkeys([*lattices, *names]), 1)}
    return Scan(
        np.reshape(q, (-1, 4)),
        "qu",
        P=facts.P,
        phase=np.array([numbers[name] for name in names], np.int32),
        phases={number: facts.phase_of(name, lattices.get(name)) for name, number in numbers.items()},
        columns={"material": np.array(materials, np.int64), "v": np.array(fractions, float)},
        format="DAMASK material",
    )


def materials_beside(request: Request) -> Scan:
    """Those of a grid, each by its first constituent."""
    names = request.source.stem + facts.MATERIAL_SUFFIX, "material.yaml"
    if not (source := request.source.beside(*names)):
        raise request.error(
            f"its orientations are in a material file, {' or '.join(names)}, which must be in the same folder"
        )
    scan = _scan(replace(request, path=request.path.with_name(source.name), source=source))
    numbers, first = np.unique(scan.columns["material"], return_index=True)
    if len(numbers) and numbers[-1] >= len(numbers):
        raise request.error(f"a material in {source.name} has no constituent")
    if len(first) < len(scan):
        request.warn("some materials have several constituents; the first of each was read")
    return changed(scan[first], columns={})


READER = Reader(lambda request: iter([Chunk(_scan(request))]), checks=(check_names,))

"""Reading Neper's .tess, a point for each cell, and .tesr, a point for each voxel.

Both are words in free format, under keys that start with stars, among which binary data may stand.
"""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._driver.arrays import Array
from ..._files.binary import as_integers, voxels
from ..._files.contract import Chunk, Reader, Request
from ..._files.text.decoding import unicode_as_utf8
from ..._graph import form
from ..._maps.editing import changed, marked
from ..._maps.phases import Phase
from ..._maps.scan import Scan
from ..._operations.algebra import angle, inverse
from ..._symmetry.names import laue_of_symbol
from . import facts

_WORD, _KEY = re.compile(rb"\s*(\S+)"), re.compile(rb"\*{1,3}[a-z]\w*")
_STORAGE = re.compile(r"ascii|binary(8|16|32)?(_big)?")


class _Words:
    def __init__(self, request: Request, data: bytes) -> None:
        self.request, self.data, self.place, self.key = request, data, 0, "the start"

    def error(self, message: str) -> Exception:
        return self.request.error(f"{self.key} {message}")

    def keys(self) -> Iterator[str]:
        """What stands under a key may be read before the next, or left."""
        while found := _KEY.search(self.data, self.place):
            self.key, self.place = found[0].decode(), found.end()
            yield self.key

    def peek(self) -> str:
        return found[1][:1000].decode("latin-1") if (found := _WORD.match(self.data, self.place)) else ""

    def word(self) -> str:
        if not (found := _WORD.match(self.data, self.place)):
            raise self.error("is cut off")
        self.place = found.end()
        return found[1].decode(errors="replace")

    def count(self) -> int:
        if not re.fullmatch("[0-9]{1,12}", word := self.word()):
            raise self.error(f"has {word[:20]!r} where a count belongs")
        return int(word)

    def _elsewhere(self) -> "_Words":
        name = (self.word(), self.word())[1]
        if not (source := self.request.source.named_within(name)):
            raise self.error(f"is in the file {name!r}, which must be in the same folder")
        with source.open() as file:
            other = _Words(self.request, file.read())
        other.key = f"{self.key}, in {name},"
        return other

    def numbers(self, count: int, binary: np.dtype[Any] | None = None) -> Array:
        if self.peek() == "*file":
            return self._elsewhere().numbers(count, binary)
        if binary is not None:
            start = (
                self.place and self.data.find(b"\n", self.place) + 1
            )  # on the next line, or a file's first
            if (end := start + count * binary.itemsize) > len(self.data):
                raise self.error(f"is cut off: it does not hold {count} values")
            self.place = end
            return np.frombuffer(self.data, binary, count, start)
        end = self.data.find(b"*", self.place)
        words = self.data[self.place : end if end >= 0 else None].split()
        if len(words) != count:
            raise self.error(f"has {len(words)} values where {count} belong")
        try:
            return np.array(list(map(float, words)))
        except ValueError as error:
            raise self.error(f"holds what is not a number ({str(error)[:80]})") from None

    def stored(self, count: int, usual_type: str) -> Array:
        """After a word that says how, if there is one."""
        storage = _STORAGE.fullmatch(self.word()) if _STORAGE.fullmatch(self.peek()) else None
        if not storage or storage[0] == "ascii":
            return self.numbers(count)
        return self.numbers(
            count,
            np.dtype("<>"[bool(storage[2])] + (f"u{int(storage[1]) // 8}" if storage[1] else usual_type)),
        )

    def orientations(self, count: int, is_swapped: bool) -> Scan:
        if self.peek() == "*file":
            return self._elsewhere().orientations(count, is_swapped)
        name, _, sense = (descriptor := self.word()).partition(":")
        if name not in facts.DESCRIPTORS or sense not in ("", "active", "passive"):
            raise self.error(
                f"has the descriptor {descriptor[:40]!r}, which is none of {', '.join(facts.DESCRIPTORS)}"
            )
        rep = form(facts.DESCRIPTORS[name]).rep
        values = self.stored(count * math.prod(rep.shape), "f8").reshape(-1, *rep.shape)
        if sense and (sense == "active") != is_swapped:
            values = inverse(values, rep.name, P=facts.P, degrees=True, invalid="nan")
        return Scan(values, rep.name, P=facts.P, degrees=True)


def _fields(words: _Words) -> dict[str, Any]:
    """What the keys that matter hold."""
    keys, found = words.keys(), dict[str, Any]()
    if (kind := next(keys, "")[3:]) not in facts.LAST_SWAPPED:
        raise words.request.error("it starts with neither ***tess nor ***tesr")
    cells, points, is_swapped = 0, 0, False
    for key in keys:
        if key == "**format":
            is_swapped = tuple(map(int, re.findall("[0-9]{1,3}", words.word()))) <= facts.LAST_SWAPPED[kind]
        elif key == "**general" and kind == "tesr":
            counts = [words.count() for _ in range(min(words.count(), 3))]
            found["steps"], found["shape"], points = (
                words.numbers(len(counts)).tolist(),
                (*counts, 1, 1, 1)[2::-1],
                math.prod(counts),
            )
        elif key == "*origin" and "steps" in found:
            found[key] = words.numbers(len(found["steps"])).tolist()
        elif key == "**cell":
            cells = words.count()
        elif key == "*crysym":
            found[key] = words.word()
        elif key in ("*id", "*group"):
            found[key] = as_integers(words.numbers(cells))
        elif key in ("*ori", "**oridata"):
            found[key] = words.orientations(cells if key == "*ori" else points, is_swapped)
        elif key in ("**data", "**oridef"):
            found[key] = as_integers(words.stored(points, "u1").astype(float))
        elif key in ("**vertex", "***end"):
            return found | {"kind": kind, "cells": cells}
    raise words.request.error("the file is cut off: it has no ***end")


def _of_voxels(request: Request, fields: dict[str, Any]) -> tuple[Scan, Array]:
    """The orientations, and each voxel's cell, counted from 1."""
    own = fields.get("**oridata")
    cells: Any = fields.get("**data")
    if cells is not None and len(cells) and not 0 <= cells.min() <= cells.max() <= fields["cells"]:
        raise request.error(f"its voxels name cells up to {cells.max()}, but there are {fields['cells']}")
    if own is None and (cells is None or not len(fields.get("*ori", ()))):
        raise request.error("it holds no orientations, neither for its voxels nor for its cells")
    scan = own if own is not None else fields["*ori"][np.maximum(cells, 1) - 1]
    cells = np.zeros(len(scan), np.int32) if cells is None else cells
    voids = np.flatnonzero(cells == 0) if "**data" in fields else np.empty(0, int)
    if own is not None and len(voids):  # a point outside all cells may still have been measured
        voids = voids[~(angle(scan.rotations[voids], scan.rep, degrees=True, invalid="nan") > 0)]
    phase = scan.phase * (fields.get("**oridef", 1) != 0)
    phase[voids] = 0
    origin, steps = (
        [*fields.get(key, ()), *[usual] * 3] for key, usual in (("*origin", 0.0), ("steps", 1.0))
    )
    return changed(scan, phase=phase, **voxels(range(len(scan)), fields["shape"], origin, steps)), cells


def read(request: Request) -> Iterator[Chunk]:
    with request.source.open() as file:
        fields = _fields(_Words(request, unicode_as_utf8(file.read())))
    if "shape" in fields and 0 not in fields["shape"]:
        scan, cells = _of_voxels(request, fields)
    elif "*ori" in fields:
        scan, cells = fields["*ori"], np.arange(1, len(fields["*ori"]) + 1)
    else:
        raise request.error("it holds no orientations")

    def of_cells(key: str, void: int) -> Array | None:
        return (
            np.append(void, fields[key])[cells]
            if len(fields.get(key, ())) >= max(cells.max(initial=0), 1)
            else None
        )

    groups, ids = of_cells("*group", 1), of_cells("*id", 0)
    rotations, phase = marked(
        scan.rotations,
        scan.phase if groups is None else (scan.phase * np.maximum(groups, 1)).astype(np.int32),
    )
    symmetry = fields.get("*crysym")
    laue = facts.SYMMETRIES.get(symmetry or "") or laue_of_symbol(symmetry)
    phases = dict.fromkeys(np.unique(phase[phase > 0]).tolist() or [1], Phase(laue=laue, frame=facts.FRAME))
    columns = {"cell": cells if ids is None else ids}
    yield Chunk(
        changed(scan, rotations=rotations, phase=phase, phases=phases, columns=columns, format="Neper")
    )


READER = Reader(read, lambda start: start.lstrip().startswith((b"***tess", b"***tesr")), checks=())

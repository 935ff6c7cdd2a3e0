"""Forgiving access to the values in an HDF5 file."""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import h5py
import numpy as np

from ..._driver.arrays import Array, Block, blocks
from ..binary import as_printed
from ..contract import CHUNK_ROWS, Request
from ..text.decoding import decoded

# Wider datasets are patterns or spectra, which are never read.
_MOST_COMPONENTS = 9
_LARGEST_HEADER_VALUE = 64


def children(node: Any, kind: type = h5py.Group) -> dict[str, Any]:
    """A group's groups or datasets, "Scan 10" after "Scan 9". Links to other files are not followed."""
    if not isinstance(node, h5py.Group):
        return {}
    names = [name for name in node if not isinstance(node.get(name, getlink=True), h5py.ExternalLink)]
    names.sort(key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(name)))
    return {str(name): child for name in names if isinstance(child := node.get(name), kind)}


def _plain(value: Any) -> Any:
    if isinstance(value, bytes):
        return decoded(value.partition(b"\0")[0]).strip()
    if isinstance(value, np.floating):
        return as_printed(value)
    return value.item() if hasattr(value, "item") else value


def values(node: Any, name: str) -> list[Any]:
    """The entries of a small dataset or attribute, of any shape and byte order; none if it is absent."""
    if node is None:
        return []
    found = node.get(name)
    if isinstance(found, h5py.Dataset):
        found = found[()] if found.size and found.size <= 4096 and found.dtype.names is None else []
    else:
        found = node.attrs.get(name, [])
    return [_plain(entry) for entry in np.asarray(found).ravel()]


def number(node: Any, *names: str) -> float | None:
    found = [entry for name in names for entry in values(node, name)[:1] if isinstance(entry, int | float)]
    return found[0] if found else None


def text(node: Any, name: str) -> str | None:
    return next((entry for entry in values(node, name) if isinstance(entry, str)), None)


def as_text(attribute: Any) -> str | None:
    return None if attribute is None else str(_plain(np.asarray(attribute).ravel()[0]))


def numbered(node: Any) -> dict[int, Any]:
    return {int(name): group for name, group in children(node).items() if re.fullmatch("[0-9]{1,10}", name)}


def header_text(node: Any, depth: int = 5) -> str:
    """The small datasets below a group, one to a line."""
    small = [
        name
        for name, data in children(node, h5py.Dataset).items()
        if (data.size or 0) <= _LARGEST_HEADER_VALUE
    ]
    lines = [f"{node.name}/{name}: {', '.join(map(str, values(node, name)))}" for name in small]
    deeper = [header_text(group, depth - 1) for group in children(node).values()] if depth else []
    return "\n".join(filter(None, lines + deeper))


class Piece(NamedTuple):
    """Some points of a scan."""

    box: Block
    rows: range
    done: float
    leading: tuple[int, ...]

    def of(self, dataset: Any) -> Array:
        """The dataset's entries for these points, of shape (points, components)."""
        data = (
            dataset.asstr(errors="replace")[self.box]
            if h5py.check_string_dtype(dataset.dtype)
            else dataset[self.box]
        )
        data = np.asarray(data).reshape(len(self.rows), math.prod(dataset.shape[len(self.leading) :]))
        return data.astype(data.dtype.newbyteorder("="))

    def columns(self, group: Any, without: tuple[str, ...] = ()) -> dict[str, Array]:
        """All the group's numbers for each point. A dataset of several components gives a column for each."""
        found: dict[str, Array] = {}
        for name, dataset in children(group, h5py.Dataset).items():
            shape = dataset.shape or ()
            per_point = shape[: len(self.leading)] == self.leading and len(shape) <= len(self.leading) + 1
            narrow = math.prod(shape[len(self.leading) :]) <= _MOST_COMPONENTS
            if per_point and narrow and dataset.dtype.kind in "fiub" and name not in without:
                data = self.of(dataset).T
                found |= (
                    {name: data[0]}
                    if len(data) == 1
                    else {f"{name}_{i}": part for i, part in enumerate(data)}
                )
        return found

    def angles(self, group: Any, *names: str) -> Array:
        """The first component of each of these datasets, side by side."""
        if any(group[name].shape[: len(self.leading)] != self.leading for name in names):
            raise ValueError(f"the datasets {names} differ in length")
        return np.stack([self.of(group[name])[:, 0] for name in names], axis=-1).astype(np.float64)


def pieces(request: Request, dataset: Any, axes: int = 1, most: int | None = None) -> Iterator[Piece]:
    """Cut up the points along the first axes of a dataset. There is at least one piece."""
    leading = dataset.shape[:axes] if most is None else (most,)
    count, start = math.prod(leading), 0
    # No compression reaches this ratio, so such a shape is only a claim.
    if count > 1e6 + 1000 * request.path.stat().st_size:
        raise request.error(f"{dataset.name} claims {count} points, which a file of this size cannot hold")
    for box in blocks(leading, CHUNK_ROWS):
        size = np.broadcast_to(False, leading)[box].size
        yield Piece(box, range(start, start := start + size), start / (count or 1), leading)


def phase_numbers(written: Array | None, rows: range) -> Array:
    """For formats in which 0 is unindexed and phases count from 1."""
    if written is None:
        return np.ones(len(rows), np.int32)
    return np.where((written > 0) & (written < 2**30), written, 0).astype(np.int32)

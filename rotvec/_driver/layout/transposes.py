"""From rows in memory to a vector for each column, and back.

Left to itself, LLVM moves rows of nine with gathers and scatters. Most processors shuffle quickest within
16 bytes, so rows are moved in small square tiles, which lie side by side in a register.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from llvmlite import ir

from .processor import Processor

_TILE_BYTES = 16
_WIDE_TILE = 4  # numbers


class Tile(NamedTuple):
    columns: range
    is_square: bool  # if not, it is the whole of a short row, and LLVM does well with one wide shuffle


def _shuffle(builder: Any, first: Any, second: Any, indices: Sequence[int]) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(indices)), list(indices))
    return builder.shuffle_vector(first, second, mask)


def part_of(builder: Any, vector: Any, first: int, count: int) -> Any:
    return _shuffle(builder, vector, vector, range(first, first + count))


def _joined(builder: Any, parts: Sequence[Any]) -> Any:
    while len(parts) > 1:
        pairs = zip(parts[::2], [*parts[1::2], parts[-1]])
        parts = [_shuffle(builder, a, b, range(2 * a.type.count)) for a, b in pairs]
    return parts[0]


def _transposed_tiles(builder: Any, vectors: Sequence[Any]) -> Sequence[Any]:
    """As many vectors as a tile is wide. Each round zips the first half of them with the second."""
    lanes = vectors[0].type.count
    side = len(vectors)
    half = side // 2
    low = [j - j % side + j % side // 2 + j % 2 * lanes for j in range(lanes)]
    high = [j + half for j in low]
    for _ in range(half.bit_length()):
        pairs = zip(vectors[:half], vectors[half:])
        vectors = [_shuffle(builder, a, b, order) for a, b in pairs for order in (low, high)]
    return vectors


def tiles(width: int, number_bytes: int, lanes: int, processor: Processor) -> list[Tile]:
    """The parts of a row that are moved together. The last may overlap the one before."""
    side = min(_WIDE_TILE if processor.has_wide_shuffles else _TILE_BYTES // number_bytes, lanes)
    if width <= side:
        return [Tile(range(width), is_square=width in (2, 4, 8) and not processor.has_wide_shuffles)]
    starts = (min(start, width - side) for start in range(0, width, side))
    return [Tile(range(start, start + side), is_square=True) for start in starts]


def _vector_at(builder: Any, rows: Any, offset: int, count: int) -> Any:
    start = builder.gep(rows, [ir.IntType(64)(offset)])
    return builder.bitcast(start, ir.VectorType(rows.type.pointee, count).as_pointer())


def load_columns(builder: Any, rows: Any, width: int, tile: Tile, lanes: int) -> Sequence[Any]:
    """A vector for each column of a tile. `rows` points at the first number of the first row."""
    size = lanes * width
    if not tile.is_square:
        whole = builder.load(_vector_at(builder, rows, 0, size), align=1)
        return [_shuffle(builder, whole, whole, range(column, size, width)) for column in tile.columns]
    side = len(tile.columns)
    pieces = [
        builder.load(_vector_at(builder, rows, at, side), align=1)
        for at in range(tile.columns[0], size, width)
    ]
    return _transposed_tiles(builder, [_joined(builder, pieces[i::side]) for i in range(side)])


def store_columns(builder: Any, rows: Any, width: int, tile: Tile, columns: Sequence[Any]) -> None:
    lanes = columns[0].type.count
    if not tile.is_square:
        joined = _joined(builder, columns)
        order = [column * lanes + row for row in range(lanes) for column in tile.columns]
        whole = _shuffle(builder, joined, joined, order)
        builder.store(whole, _vector_at(builder, rows, 0, len(order)), align=1)
        return
    side = len(tile.columns)
    vectors = _transposed_tiles(builder, columns)
    for row in range(lanes):
        piece = part_of(builder, vectors[row % side], row - row % side, side)
        builder.store(piece, _vector_at(builder, rows, row * width + tile.columns[0], side), align=1)

"""A k-d tree of unit quaternions, searched for the nearest to any symmetric equivalent of another.

It is written here since a general tree needs a query for each equivalent, and SciPy is no dependency. This
one holds the points of one zone, and tries a further equivalent only if that could be near enough the zone.
"""

import itertools
import math
from typing import Any

import numpy as np
from numba import types

from .._driver.arrays import Array
from .._driver.compiler import compiled, inlined, readable
from .domains import Domain

_LEAF_POINTS = 12
_BRANCHES = 1 << 13  # by which many queries are sorted
_FIRST_ROOM = 32  # for the indices that one query finds within a radius
# The columns of a point, and of a node, which holds the box around its points.
_INDEX = 4
_LOW = 0
_HIGH = 4
_LEAST_INDEX = 8
# Those of a split.
_AXIS = 0
_PLACE = 1
_OUTSIDE = 1e-12  # how far rounding and ties may leave a point outside its zone
_TABLE = readable(types.float64, 2)
_TREE = types.Tuple((_TABLE, _TABLE, _TABLE, readable(types.intp, 2)))  # points, nodes, splits, ranges
_ZONE = types.UniTuple(_TABLE, 3)  # flat maps, normals, walls


@inlined
def _partition(points: Any, start: int, end: int, middle: int, axis: int) -> None:
    """Hoare's selection: no point before the middle is greater along the axis than one from there on."""
    last = end - 1
    while start < last:
        pivot = points[(start + last) // 2, axis]
        i = start
        j = last
        while i <= j:
            while points[i, axis] < pivot:
                i += 1
            while points[j, axis] > pivot:
                j -= 1
            if i <= j:
                for column in range(_INDEX + 1):
                    points[i, column], points[j, column] = points[j, column], points[i, column]
                i += 1
                j -= 1
        if middle >= i:
            start = i
        elif middle <= j:
            last = j
        else:
            return


@compiled(types.float64[:, ::1], types.float64[:, ::1], types.float64[:, ::1], types.intp[:, ::1])
def _build(points: Any, nodes: Any, splits: Any, ranges: Any) -> None:
    """Node k has the children 2k and 2k + 1. `nodes` comes with empty boxes, and `ranges` with the root's."""
    for node in range(1, len(nodes)):
        start = ranges[node, 0]
        end = ranges[node, 1]
        box = nodes[node]
        for row in range(start, end):
            box[_LEAST_INDEX] = min(box[_LEAST_INDEX], points[row, _INDEX])
            for axis in range(4):
                box[_LOW + axis] = min(box[_LOW + axis], points[row, axis])
                box[_HIGH + axis] = max(box[_HIGH + axis], points[row, axis])
        if 2 * node >= len(nodes):
            continue
        widest = 0
        for axis in range(1, 4):
            if box[_HIGH + axis] - box[_LOW + axis] > box[_HIGH + widest] - box[_LOW + widest]:
                widest = axis
        if box[_HIGH + widest] == box[_LOW + widest]:
            widest = _INDEX  # so that a search meets the first of equal points first, and can skip the rest
        middle = (start + end) // 2
        _partition(points, start, end, middle, widest)
        splits[node, _AXIS] = widest
        splits[node, _PLACE] = 0.0 if widest == _INDEX else points[middle, widest]
        ranges[2 * node, 0] = start
        ranges[2 * node, 1] = ranges[2 * node + 1, 0] = middle
        ranges[2 * node + 1, 1] = end


@inlined
def _square_to_point(q: Any, points: Any, row: int) -> float:
    square = 0.0
    for axis in range(4):
        gap = points[np.uintp(row), axis] - q[axis]
        square += gap * gap
    return square


@inlined
def _precedes(square: float, index: float, other_square: float, other_index: float) -> bool:
    return square < other_square or (square == other_square and index < other_index)


@inlined
def _may_hold(q: Any, nodes: Any, node: int, limit: float, index: float) -> bool:
    """Whether the box has room for a point within this square, or at it with a lower index."""
    row = np.uintp(node)  # which spares the test for a negative index
    square = 0.0
    for axis in range(4):
        nearest = q[axis] if q[axis] > nodes[row, _LOW + axis] else nodes[row, _LOW + axis]
        nearest = nearest if nearest < nodes[row, _HIGH + axis] else nodes[row, _HIGH + axis]
        square += (nearest - q[axis]) ** 2
    return _precedes(square, nodes[row, _LEAST_INDEX], limit, index)


@inlined
def _beyond_split(q: Any, splits: Any, node: int) -> float:
    row = np.uintp(node)
    return q[np.uintp(np.intp(splits[row, _AXIS]))] - splits[row, _PLACE]


@inlined
def _next_branch(q: Any, splits: Any, node: int, limit: float) -> int:
    """Climb from a node that is done to the next farther child within the limit; or give 0."""
    while node > 1:
        beyond = _beyond_split(q, splits, node >> 1)
        was_nearer = (node & 1) == (beyond > 0)
        if was_nearer & (beyond * beyond <= limit):
            return node ^ 1
        node >>= 1
    return 0


@inlined
def _next_leaf(q: Any, nodes: Any, splits: Any, done: int, limit: float, index: float) -> int:
    """The next leaf to look at after the one that is done. Both are 0 where there is none."""
    node = _next_branch(q, splits, done, limit) if done else 1
    while node:
        if not _may_hold(q, nodes, node, limit, index):
            node = _next_branch(q, splits, node, limit)
        elif node >= len(splits):
            break
        else:
            while node < len(splits):
                node = 2 * node + (_beyond_split(q, splits, node) > 0)
    return node


@inlined
def _times_query(table: Any, row: int, column: int, queries: Any, query: int) -> float:
    total = 0.0
    for axis in range(4):
        total += table[row, column + axis] * queries[query, axis]
    return total


@inlined
def _is_within(distance: float, limit: float) -> bool:
    return distance <= _OUTSIDE or (distance - _OUTSIDE) ** 2 <= limit


@inlined
def _next_equivalent(q: Any, queries: Any, query: int, zone: Any, done: int, limit: float) -> int:
    """Put into q the next equivalent that may be within the limit of the zone. Gives its number, or 0."""
    maps, normals, walls = zone
    if done == 1:
        depth = math.inf
        for wall in range(len(walls)):
            depth = min(depth, _times_query(walls, wall, 0, queries, query))
        if not _is_within(depth, limit):
            return 0
    for row in range(done, len(maps)):
        if _is_within(_times_query(normals, row, 0, queries, query), limit):  # never for a missing query
            for axis in range(4):
                q[axis] = _times_query(maps, row, 4 * axis, queries, query)
            return row + 1
    return 0


@inlined
def _place_of(best: Any, index: float) -> int:
    """Where another equivalent has put this point already; or else the last place."""
    place = 0
    while place < len(best) - 1 and best[place, 1] != index:
        place += 1
    return place


@inlined
def _insert(best: Any, place: int, square: float, index: float) -> None:
    """Keep the rows (square, index) in order, with this one for that at the place, unless that is better."""
    if best[place, 0] < square:
        return
    while place > 0 and _precedes(square, index, best[np.uintp(place - 1), 0], best[np.uintp(place - 1), 1]):
        for column in range(2):
            best[np.uintp(place), column] = best[np.uintp(place - 1), column]
        place -= 1
    best[np.uintp(place), 0] = square
    best[np.uintp(place), 1] = index


@compiled(_TABLE, _TABLE, types.float64[::1], types.uint16[::1])
def _find_branches(queries: Any, splits: Any, q: Any, branches: Any) -> None:
    """The leaf in which each query lies, or in a large tree a node above it."""
    for query in range(len(queries)):
        for axis in range(4):
            q[axis] = queries[query, axis]
        node = 1
        while node < min(len(splits), _BRANCHES):
            node = 2 * node + (_beyond_split(q, splits, node) > 0)
        branches[query] = node


@compiled(_TABLE, _TREE, _ZONE, types.float64[::1], types.float64[:, ::1], types.intp[:, ::1])
def _find_nearest(queries: Any, tree: Any, zone: Any, q: Any, best: Any, found: Any) -> None:
    points, nodes, splits, ranges = tree
    last = len(best) - 1
    for query in range(len(queries)):
        for place in range(len(best)):
            best[place, 0] = math.inf
            best[place, 1] = -1.0
        limit = math.inf
        index = -1.0
        equivalent = leaf = 0
        while True:
            if not leaf:
                equivalent = _next_equivalent(q, queries, query, zone, equivalent, limit)
            if not equivalent:
                break
            leaf = _next_leaf(q, nodes, splits, leaf, limit, index)
            for row in range(ranges[leaf, 0], ranges[leaf, 1]):
                square = _square_to_point(q, points, row)
                if _precedes(square, points[row, _INDEX], limit, index):
                    place = last if equivalent == 1 else _place_of(best, points[row, _INDEX])
                    _insert(best, place, square, points[row, _INDEX])
                    limit, index = best[last, 0], best[last, 1]
        for place in range(len(best)):
            found[query, place] = int(best[place, 1])


@compiled(
    _TABLE,
    readable(types.float64),
    _TREE,
    _ZONE,
    types.float64[::1],
    types.boolean[::1],
    types.intp[::1],
    types.intp[::1],
)
def _find_within(
    queries: Any, limits: Any, tree: Any, zone: Any, q: Any, is_seen: Any, found: Any, ends: Any
) -> int:
    """Fill `found` with one query's indices after another's. Gives how many queries it had room for."""
    points, nodes, splits, ranges = tree
    end = 0
    for query in range(len(queries)):
        start = end
        equivalent = leaf = 0
        while True:
            if not leaf:
                equivalent = _next_equivalent(q, queries, query, zone, equivalent, limits[query])
            if not equivalent:
                break
            leaf = _next_leaf(q, nodes, splits, leaf, limits[query], math.inf)
            if end + _LEAF_POINTS > len(found):
                return query
            for row in range(ranges[leaf, 0], ranges[leaf, 1]):
                if _square_to_point(q, points, row) <= limits[query] and not is_seen[row]:
                    is_seen[row] = True
                    found[end] = row
                    end += 1
        for place in range(start, end):
            is_seen[found[place]] = False
            found[place] = int(points[found[place], _INDEX])
        ends[query] = end
    return len(queries)


class KdTree:
    """Points and queries must lie in the zone. Queries may be missing, and points must not."""

    def __init__(self, quaternions: Array, indices: Array, zone: Domain) -> None:
        points = np.column_stack([quaternions, indices])
        leaves = 2 ** math.ceil(math.log2(max(len(points) / _LEAF_POINTS, 1)))
        nodes = np.full((2 * leaves, _LEAST_INDEX + 1), np.inf)
        nodes[:, _HIGH:_LEAST_INDEX] = -np.inf
        splits = np.zeros((leaves, 2))
        ranges = np.zeros((2 * leaves, 2), np.intp)  # node 0 stands for no leaf, and is empty
        ranges[1, 1] = len(points)
        _build(points, nodes, splits, ranges)
        self._size = len(points)
        self._tree = points, nodes, splits, ranges
        maps = np.concatenate([[np.eye(4)], zone.maps]).reshape(-1, 16)
        normals = np.concatenate([np.zeros((1, 4)), zone.normals])
        self._zone = tuple(map(np.ascontiguousarray, (maps, normals, zone.walls)))

    def order(self, queries: Array) -> Array:
        """An order in which one query follows another nearby, so that the points stay in the cache."""
        branches = np.empty(len(queries), np.uint16)
        _find_branches(queries, self._tree[2], np.zeros(_INDEX + 1), branches)
        return branches.argsort(kind="stable")

    def nearest(self, queries: Array, count: int) -> Array:
        """For each query, the indices of the nearest points in order, and then -1. Of equals, the first."""
        found = np.empty((len(queries), count), np.intp)
        _find_nearest(queries, self._tree, self._zone, np.zeros(_INDEX + 1), np.empty((count, 2)), found)
        return found

    def within(self, queries: Array, limits: Array) -> list[Array]:
        """For each query, the rising indices of the points whose squared distance is within its limit."""
        lists: list[Array] = []
        ends = np.empty(len(queries), np.intp)
        q = np.zeros(_INDEX + 1)
        room = _FIRST_ROOM * len(queries)
        while len(lists) < len(queries):
            rest = slice(len(lists), None)
            is_seen = np.zeros(self._size, bool)
            found = np.empty(room, np.intp)
            room *= 2
            count = _find_within(queries[rest], limits[rest], self._tree, self._zone, q, is_seen, found, ends)
            indices = found[: ends[count - 1] if count else 0].copy()
            for start, end in itertools.pairwise([0, *ends[:count].tolist()]):
                own = indices[start:end]
                own.sort()
                lists.append(own)
        return lists

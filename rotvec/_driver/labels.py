"""The names that tables and labelled arrays give to their components and dimensions."""

import functools
import itertools
import re
import sys
from collections.abc import Sequence
from typing import Any

from .._errors import warn

_MOST_COMPONENTS = 9
_AXES_OF_TURNS = {"roll": "x", "pitch": "y", "yaw": "z"}
_HAMILTONS_NAMES = {"real": "w", "r": "w", "i": "x", "j": "y", "k": "z"}
_DEGREES = ("°", "deg", "degree", "degrees")
_RADIANS = ("rad", "radian", "radians")
_QUATERNIONS = {"wxyz": "qu", "xyzw": "qu-xyzw"}


def _labels_by_axis(value: Any) -> Sequence[Any]:
    package = type(value).__module__.partition(".")[0]
    if isinstance(value, tuple):  # which may be of any package, as the rows of `itertuples` are
        return [getattr(value, "_fields", ())]
    if package == "pandas":
        return getattr(value, "axes", ())
    if package == "xarray":
        return list(getattr(value, "indexes", {}).values())
    if package == "pyarrow":
        return [getattr(value, "column_names", ())]
    if package == "polars" and hasattr(value, "dtype"):
        return [[field.name for field in getattr(value.dtype, "fields", ())]]
    return [value.columns] if type(value).__name__ == "DataFrame" else []


def _shared_length(names: list[str]) -> int:
    """The length of the start that all names share."""
    return len(list(itertools.takewhile(lambda letters: len(set(letters)) == 1, zip(*names))))


def _stems(names: Sequence[str]) -> list[str]:
    """The names without case, punctuation, and what all have around them: x for "Pose.X [m]"."""
    bare = ["".join(filter(str.isalnum, name.lower())) for name in names]
    start = _shared_length(bare)
    end = _shared_length([name[start:][::-1] for name in bare])
    stems = [name[start : len(name) - end] for name in bare]
    synonyms = _HAMILTONS_NAMES if {"i", "j", "k"} < set(stems) else _AXES_OF_TURNS
    return [synonyms.get(stem, stem) for stem in stems]


def _orders(name: str, components: tuple[str, ...]) -> list[Sequence[str]]:
    """The ways to name a representation's components in their order. Without a name, any operand's."""
    if not name:
        return ["wxyz", "xyz"]
    usual = {"qu": "wxyz", "ax": ("x", "y", "z", "angle")}.get(name, "xyz")
    is_sequence = re.match("[xyz]{3}", name)
    return [components, name[:3] if is_sequence else usual]


@functools.lru_cache(64)  # a list may hold many rows with the same names
def _complaint(names: tuple[str, ...], label: str, rep: str, components: tuple[str, ...]) -> str | None:
    found = _stems(names)
    for order in _orders(rep, components):
        expected = _stems(order)
        if found != expected and sorted(found) == sorted(expected):
            other = _QUATERNIONS.get("".join(found)) if rep else None
            remedy = f"name the representation {other!r}" if other else "put them in that order"
            return (
                f"the components of {label} are named {list(names)}, but are taken as {list(order)}; {remedy}"
            )
    return None


def _has_levels(name: Any) -> bool:
    return isinstance(name, tuple) and all(isinstance(level, str) for level in name)


def check_order(names: Sequence[Any], label: str, rep: Any) -> None:
    """Numbers are taken by place. Warn if their names say otherwise."""
    if not 3 <= len(names) <= _MOST_COMPONENTS:
        return
    names = [".".join(map(str, name)) if _has_levels(name) else name for name in names]
    if all(isinstance(name, str) for name in names):
        known = (rep.name, rep.components) if rep else ("", ())
        if complaint := _complaint(tuple(map(str, names)), label, *known):
            warn(complaint)


def check_components(value: Any, label: str, rep: Any) -> None:
    for names in _labels_by_axis(value):
        check_order(names, label, rep)


def check_unit(value: Any, label: str, given: Any) -> None:
    """An attribute may outlive the numbers that it described, so it is not followed. Warn if it disagrees."""
    unit = str(getattr(value, "attrs", {}).get("units", "")).lower()
    if given.rep.angles and unit in (_RADIANS if given.degrees else _DEGREES):
        taken = "degrees" if given.degrees else "radians"
        warn(
            f"{label} has the attribute units={unit!r}, but is taken in {taken}; "
            f"if the attribute is right, pass degrees={not given.degrees}"
        )


def has_named_dimensions(value: Any) -> bool:
    """xarray calls them dim_0, dim_1 and so on, where nobody has named them."""
    if "xarray" not in sys.modules:
        return False
    kinds = tuple(getattr(sys.modules["xarray"], kind, ()) for kind in ("DataArray", "Variable"))
    return isinstance(value, kinds) and not all(re.fullmatch(r"dim_\d+", str(name)) for name in value.dims)


def _check_dimension(name: Any, arrays: list[Any]) -> None:
    holders = [array for array in arrays if name in array.dims]
    sizes = {array.sizes[name] for array in holders} - {1}
    if len(sizes) > 1:
        raise ValueError(f"dimensions are paired by name, but {name!r} has the sizes {sorted(sizes)}")
    indexes = [array.indexes[name] for array in holders if name in array.indexes]
    if any(not index.equals(indexes[0]) and set(index) == set(indexes[0]) for index in indexes[1:]):
        warn(
            f"the coordinates of {name!r} stand in different orders, but rows are paired by place along it; "
            "use reindex_like first"
        )


def _check_rows(dimensions: list[tuple[Any, ...]]) -> None:
    """The names cannot tell which operand's matrices are the transposed ones."""
    for first, second in itertools.combinations(dimensions, 2):
        if first != second and set(first) == set(second):
            raise ValueError(
                f"the components of one operand have the dimensions {first}, and those of another {second}; "
                "transpose them to one order, or pass .values to take them by place"
            )


def _as_data_array(value: Any) -> Any:
    return value if hasattr(value, "indexes") else sys.modules["xarray"].DataArray(value)


def paired(values: Sequence[Any], row_axes: Sequence[int]) -> Sequence[Any]:
    """The operands, with xarray's transposed and widened so that broadcasting pairs them by name.

    The leading dimensions stand as in the first operand that has the most, and the others follow.
    """
    if "xarray" not in sys.modules:
        return values
    named = {place: value for place, value in enumerate(values) if has_named_dimensions(value)}
    if len(named) < 2:
        return values
    leading = {place: value.dims[: value.ndim - row_axes[place]] for place, value in named.items()}
    named = {place: _as_data_array(value) for place, value in named.items()}
    _check_rows([value.dims[len(leading[place]) :] for place, value in named.items()])
    fullest_first = sorted(leading.values(), key=len, reverse=True)
    order = list(dict.fromkeys(name for names in fullest_first for name in names))
    for name in order:
        if any(name in value.dims and name not in leading[place] for place, value in named.items()):
            raise ValueError(
                f"the dimension {name!r} holds the components of one operand and the rows of another; "
                "transpose them so that the components come last"
            )
        _check_dimension(name, list(named.values()))
    result = list(values)
    for place, value in named.items():
        lacking = [name for name in order if name not in value.dims]
        result[place] = value.expand_dims(lacking).transpose(*order, ...)
    return result

"""The times of samples: numbers, dates or durations.

Times keep their own type until they are subtracted, so that nanoseconds since 1970 lose no digit.
"""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._driver import arrays, foreign
from ..._driver.arrays import Array
from .samples import refuse_lazy

_SECOND = np.timedelta64(1, "s")
_KINDS = {"M": "dates", "m": "durations"}
_PYTHONS_TIMES = (datetime.date, datetime.timedelta)


def _numpy_time(entry: Any) -> Any:
    if hasattr(entry, "to_numpy"):  # of pandas, which has nanoseconds
        return entry.to_numpy()
    if isinstance(entry, datetime.timedelta):
        return np.timedelta64(entry)
    if getattr(entry, "tzinfo", None):
        entry = entry.astimezone(datetime.UTC).replace(tzinfo=None)
    return np.datetime64(entry)


def _dates_or_durations(value: Any) -> Array | None:
    """The value as datetime64 in UTC, or as timedelta64; or None, if it holds neither."""
    if getattr(getattr(value, "dtype", None), "tz", None):
        return np.asarray(value, f"datetime64[{value.dtype.unit}]")
    first = value
    while isinstance(first, list | tuple) and first:
        first = first[0]
    is_column = hasattr(first, "to_numpy")  # Arrow's would pass for tensors
    if foreign.is_quantity(first) or (foreign.is_tensor(first) and not is_column):
        return None
    array = np.asarray(value)
    if array.dtype == object and array.size and isinstance(array.flat[0], _PYTHONS_TIMES):
        array = np.array([_numpy_time(entry) for entry in array.flat]).reshape(array.shape)
    if array.dtype.kind not in _KINDS:
        return None
    # Months and years have no fixed length.
    array = array.astype(np.promote_types(array.dtype, f"{array.dtype.kind}8[s]"), copy=False)
    return np.where(value.mask, np.array("NaT", array.dtype), array) if arrays.is_masked(value) else array


def _in_seconds(value: Any, label: str) -> Any:
    if isinstance(value, list | tuple) and value and foreign.is_quantity(value[0]):
        return [foreign.magnitude(entry, "second", label) for entry in value]
    return foreign.magnitude(value, "second", label)


def _times_of(value: Any, label: str) -> tuple[Array, str]:
    """An array of float64, int64, datetime64 or timedelta64, and the words for what it holds."""
    if type(value) is np.ndarray and value.dtype == arrays.FLOAT64:
        return value, "plain numbers"
    refuse_lazy(value, label)
    if (array := _dates_or_durations(value)) is not None:
        return array, _KINDS[array.dtype.kind]
    if arrays.is_masked(value) and not value.mask.any():
        value = value.data
    numbers = _in_seconds(value, label)
    array = arrays.real_array(numbers, label)
    is_whole = array.dtype.kind in "iu" and array.max(initial=0) <= np.iinfo(np.int64).max
    array = array.astype(np.int64 if is_whole else np.float64, copy=False)
    return array, "plain numbers" if numbers is value else "quantities with a unit"


def _elapsed(start: Array, end: Array) -> Array:
    """In float64; for dates and durations, in seconds."""
    span = end - start
    return span / _SECOND if span.dtype.kind == "m" else span.astype(np.float64, copy=False)


def _check_span(times: Array) -> None:
    """NumPy lets a difference of integers or of dates overflow, as one of 293 years in nanoseconds does."""
    if (
        times.dtype.kind != "f"
        and len(times)
        and int(times[-1].astype(np.int64)) - int(times[0].astype(np.int64)) >= 2**63
    ):
        raise ValueError(f"times span more than {times.dtype} can hold; give them in a coarser unit")


def _check_common_unit(ends: Array, moments: Array) -> None:
    common = np.promote_types(ends.dtype, moments.dtype)
    for times in (ends, moments):
        if not np.array_equal(times.astype(common).astype(times.dtype), times, equal_nan=True):
            raise ValueError(
                f"times is {ends.dtype} and at is {moments.dtype}, but not all of them fit {common}; "
                "give both in the coarser unit"
            )
    _check_span(ends.astype(common))


@dataclass
class Clock:
    """Times that increase."""

    times: Array
    kind: str

    def durations(self) -> Array:
        """The time from each sample to the next, and NaN for the last."""
        durations = np.empty(len(self.times))
        durations[:-1] = _elapsed(self.times[:-1], self.times[1:])
        durations[-1:] = np.nan
        return durations

    def moments(self, at: Any) -> Array:
        """A caller's times to be looked up, which must lie among the samples or be missing."""
        moments, kind = _times_of(at, "at")
        if not moments.size:
            return np.empty(moments.shape, self.times.dtype)
        if kind != self.kind:
            raise TypeError(f"times holds {self.kind}, but at holds {kind}; give both in the same way")
        if kind in _KINDS.values() and moments.dtype != self.times.dtype:
            _check_common_unit(self.times[[0, -1]], moments)
        first, last = self.times[0], self.times[-1]
        is_outside = (moments < first) | (moments > last)
        if count := np.count_nonzero(is_outside):
            raise ValueError(
                f"at must lie within the keyframes, from {first} to {last}, but {moments[is_outside][0]} is "
                f"outside ({count} of {moments.size}); leave such times out, or hold the ends with np.clip"
            )
        return moments


def located(times: Array, moments: Array) -> tuple[Array, Array]:
    """For each moment, the last sample that is not later, and the time since. Both have the same type."""
    index = times[1:].searchsorted(moments, "right")
    return index, _elapsed(times.take(index), moments)


def clock_of(value: Any, count: int, axis: int) -> Clock:
    times, kind = _times_of(value, "times")
    if times.shape != (count,):
        raise ValueError(
            f"times must have shape ({count},), one for each sample along axis {axis} of a, not "
            f"{times.shape}; all bodies share their times, and axis= says which axis is that of time"
        )
    is_later = times[1:] > times[:-1]
    if is_later.all() and np.isfinite(times[:: max(count - 1, 1)]).all():
        _check_span(times)
        return Clock(times, kind)
    if not np.isfinite(times).all():
        place = np.argmin(np.isfinite(times))
        raise ValueError(f"times must be finite, but times[{place}] is {times[place]}; leave that sample out")
    place = np.argmin(is_later) + 1
    raise ValueError(
        f"times must increase, but times[{place}] is {times[place]}, after {times[place - 1]}; "
        "np.unique(times, return_index=True) gives the samples in order and without repeats"
    )

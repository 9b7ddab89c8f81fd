"""A solver's values, from arrays and frames to the CSV that the library reads."""
from __future__ import annotations

import csv
import io
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Protocol, Union

from ._numbers import as_stored
from ._observables import Certificate, Key, OneTime
from ._result import Result
from ._settings import Number, observables


class SupportsArray(Protocol):
    def __array__(self) -> Any: ...


class Frame(Protocol):
    def to_csv(self) -> str: ...


Array = Union[SupportsArray, Iterable[Any], Number, None]
Data = Union[str, "os.PathLike[str]", Result, Frame, Mapping[str, Array]]


def split_arrays(keywords: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keywords that hold values or their errors, and the rest."""
    names = observables()
    arrays = {name: value for name, value in keywords.items() if name.removesuffix("_err") in names}
    return ({name: value for name, value in arrays.items() if value is not None},
            {name: value for name, value in keywords.items() if name not in arrays})


def as_csv(reference: Certificate, data: Result | Frame | Mapping[str, Array], r: int,
           times: Sequence[int] | None) -> bytes:
    if isinstance(data, Result):
        return data.text("csv").encode()
    if not isinstance(data, Mapping):
        if not hasattr(data, "to_csv"):
            raise TypeError(f"a {type(data).__name__} names no observable: give it by name, as in m=")
        return data.to_csv().encode()
    arrays, strays = split_arrays(data)
    if strays:
        raise ValueError(f"{next(iter(strays))!r} is not one of {', '.join(observables())}")
    rows: list[list[Any]] = []
    for name, values in arrays.items():
        if not name.endswith("_err"):
            rows += _rows(reference, name, values, arrays.get(f"{name}_err"), r, times)
        elif name.removesuffix("_err") not in arrays:
            raise ValueError(f"{name} comes without {name.removesuffix('_err')}")
    if not rows:
        raise ValueError("there are no values: give arrays such as m= and C=, a frame, a result or a file")
    header = ["observable", "t", "s", "r", "site", "value", "stderr"]
    used = [i for i in range(len(header)) if any(row[i] is not None for row in rows)]
    text = io.StringIO()
    csv.writer(text).writerows([row[i] for i in used] for row in [header, *rows])
    return text.getvalue().encode()


def _axis_times(reference: Certificate, name: str, lengths: Sequence[int],
                times: Sequence[int] | None) -> Sequence[int]:
    if times is None:
        return reference.times if lengths[0] == len(reference.times) >= lengths[-1] else range(max(lengths))
    if len(times) != lengths[0] or len(times) < lengths[-1]:
        raise ValueError(f"{name} has {max(lengths)} times, but `times` lists {len(times)}")
    return list(times)


def _rows(reference: Certificate, name: str, values: Array, errors: Array, r: int,
          times: Sequence[int] | None) -> Iterator[list[Any]]:
    import numpy
    axes = 1 if isinstance(getattr(reference, name), OneTime) else 2
    array = numpy.asarray(values)
    if array.ndim not in (axes, axes + 1):
        indices = "t, s"[:3 * axes - 2]
        raise ValueError(f"{name} goes by [{indices}] or [{indices}, site], but its shape is {array.shape}")
    try:
        stderr = None if errors is None else numpy.broadcast_to(numpy.asarray(errors), array.shape)
    except ValueError:
        raise ValueError(f"{name}_err does not fit the shape {array.shape} of {name}") from None
    mask = values.mask if isinstance(values, numpy.ma.MaskedArray) else False
    masked = numpy.broadcast_to(mask, array.shape)
    time_at = _axis_times(reference, name, array.shape[:axes], times)
    known, last = reference._index.get(name, {}), max(reference.times, default=0)
    for at in numpy.ndindex(*array.shape):
        value, t, site = array[at], time_at[at[0]], at[axes] if array.ndim > axes else None
        key = Key(t, None, None, site) if axes == 1 else Key(t, time_at[at[1]], r, site)
        if masked[at] or _is_blank(value, key, last) and not _has_row(key, known):
            continue
        try:
            yield [name, *key, as_stored(value), None if stderr is None else as_stored(stderr[at])]
        except TypeError as error:
            raise TypeError(f"{name}({key}): {error}") from None


def _has_row(key: Key, known: Mapping[Key, int]) -> bool:
    """The array may have an axis of sites where the reference has none, or the reverse."""
    sites = (None, 0, -(key.r or 0)) if key.site is None else (None, key.site)
    return any(key._replace(site=site) in known for site in sites)


def _is_blank(value: Any, key: Key, last_time: int) -> bool:
    """Whether the entry may never have been filled in. A late NaN shows that a solver broke down."""
    unused_triangle = key.s is not None and key.s >= key.t
    if value != value:
        return unused_triangle or key.t <= last_time
    return unused_triangle and bool(value == 0)

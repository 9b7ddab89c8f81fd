"""A solver's values, from arrays and frames to the CSV that the library reads."""
from __future__ import annotations

import csv
import io
import itertools
import numbers
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Protocol, Union

from ._labels import Entries, Times, distance_between, entries_of
from ._numbers import as_stored
from ._observables import Certificate, Key
from ._result import Result
from ._settings import Number, observables
from ._times import Clock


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
    return arrays, {name: value for name, value in keywords.items() if name not in arrays}


def are_given(arrays: Mapping[str, Any]) -> bool:
    return any(values is not None for values in arrays.values())


class Converter:
    """`warnings` gathers what went untested without the library's seeing it."""

    def __init__(self, reference: Certificate, r: int, times: Times, settings: Mapping[str, str]):
        self._reference, self._r, self._times = reference, r, times
        self._complete = settings.get("complete") == "true"
        self.warnings: list[str] = []
        self._clock = Clock(reference, settings.get("time-unit"), self.warnings,
                            first_time=int(settings.get("first-time") == "1"),
                            first_site=int(settings.get("first-site") == "1"),
                            site_is_first=settings.get("site-axis") == "first")

    @property
    def time_warnings(self) -> list[str]:
        """Those that bear on where a plot puts the values."""
        return self.warnings if self._reference.is_continuous else []

    def as_csv(self, data: Result | Frame | Mapping[str, Array]) -> bytes:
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
                rows += self._observable(name, values, arrays.get(f"{name}_err"))
            elif values is not None and arrays.get(name.removesuffix("_err")) is None:
                raise ValueError(f"{name} comes without {name.removesuffix('_err')}")
        if not rows:
            raise ValueError("there are no values: give arrays such as m=, a frame, a result or a file")
        header = ["observable", "t", "s", "r", "site", "value", "stderr"]
        if self._reference.is_continuous:
            header[1] = "step"
        if self._reference.is_continuous and self._clock.unit == "real":  # which holds for this table too
            for row in rows:
                row[1:3] = [None if k is None else k * self._reference.time_step for k in row[1:3]]
        origins = {1: self._clock.first_time, 2: self._clock.first_time, 4: self._clock.first_site}
        for row, (i, origin) in itertools.product(rows, origins.items()):  # the library takes them off again
            row[i] = None if row[i] is None else row[i] + origin
        used = [i for i in range(len(header)) if any(row[i] is not None for row in rows)]
        text = io.StringIO()
        csv.writer(text).writerows([row[i] for i in used] for row in [header, *rows])
        return text.getvalue().encode()

    def _observable(self, name: str, values: Array, errors: Array) -> list[list[Any]]:
        rows: list[list[Any]] = []
        for place, part, its_errors in _by_place(name, values, errors, self._r):
            if isinstance(place, tuple):
                place = tuple(self._clock.from_origin(list(place), "site") or ())
            r = distance_between(self._reference, *place) if isinstance(place, tuple) else place
            entries = entries_of(self._clock, name, part, its_errors, r, self._times)
            if isinstance(place, tuple):
                if any(key.site is not None for key, _, _ in entries):
                    raise ValueError(f"{name}[{place}] is of one pair of sites, so it goes by [t, s]")
                entries = [(key._replace(site=place[1]), value, error) for key, value, error in entries]
            if name == "Z" and any(key.site is not None for key, _, _ in entries):
                raise ValueError("Z goes by [t], and has no site")
            rows += self._rows(name, entries)
        if rows:
            return rows
        self.warnings.append(f"{name} went untested: it is None, empty, masked or never filled in")
        # An empty cell makes the library ask for the observable's rows.
        due = self._reference._index.get(name, {}) if self._complete else {}
        return [[name, *key, "", None] for key in due]

    def _rows(self, name: str, entries: Entries) -> Iterator[list[Any]]:
        known, last = self._reference._index.get(name, {}), max(self._reference.times, default=0)
        # A correlation with s > t is that of the same two spins, so a triangle is unused whole or not at all.
        is_mirrored = name in ("C", "Cc") and not all(
            _is_blank(value, key, last) for key, value, _ in entries if key.s is not None and key.s > key.t)
        for key, value, error in entries:
            try:
                is_due = _has_row(key, known)
                if is_mirrored and key.s is not None and key.s > key.t:
                    is_due = value == value or not key.r and _has_row(key._replace(t=key.s, s=key.t), known)
                if is_due or not _is_blank(value, key, last):
                    yield [name, *key, as_stored(value), None if error is None else as_stored(error)]
            except TypeError as cause:
                raise TypeError(f"{name}({key}): {cause}") from None


def _is_place(place: object) -> bool:
    """A distance r, or a pair of sites (i, j)."""
    parts = place if isinstance(place, tuple) and len(place) == 2 else (place,)
    return all(isinstance(part, numbers.Integral) for part in parts)


def _by_place(name: str, values: Array, errors: Array, r: int) -> list[tuple[Any, Any, Any]]:
    if not isinstance(values, Mapping):
        return [] if values is None else [(r, values, errors)]
    if name in ("m", "xi", "Z") or not all(map(_is_place, values)):
        raise ValueError(f"{name} is a dict, which must be {{r: array}} or {{(i, j): array}} for an "
                         "observable with two times")
    if isinstance(errors, Mapping) and errors.keys() != values.keys():
        raise ValueError(f"{name}_err has other distances than {name}")
    return [(distance, part, errors[distance] if isinstance(errors, Mapping) else errors)
            for distance, part in values.items()]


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

"""Labels of times, which in continuous time may be real times. The rule is that of the library's reader."""
from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ._numbers import read_number
from ._observables import Certificate

# What single precision, or a long sum of short steps, may have done to a time; and the most, in steps.
RELATIVE_SLACK, MOST_SLACK = 1e-6, 0.01
REMEDY = "name them time or step, or give time_unit='real' or 'steps'"


def whole_numbers(labels: Iterable[Any]) -> list[int] | None:
    numbers = _numbers(labels)
    return list(map(int, numbers)) if numbers and all(number.is_integer() for number in numbers) else None


def _numbers(labels: Iterable[Any]) -> list[float] | None:
    """A CSV file's header gives them as text."""
    try:
        return [float(read_number(str(label)) if "/" in str(label) else str(label)) for label in labels]
    except ValueError:
        return None


def unit_named(name: object) -> str | None:
    word = str(name).lower()
    return "steps" if "step" in word or "iter" in word else "real" if word == "time" else None


@dataclass
class Clock:
    """Turns labels into the reference's steps. `unit` is the caller's time_unit."""
    reference: Certificate
    unit: str | None
    warnings: list[str]
    first_time: int = 0
    first_site: int = 0
    site_is_first: bool = False

    def from_origin(self, labels: list[int] | None, noun: str) -> list[int] | None:
        """The times or sites that labels mean, by first_time or first_site."""
        origin = self.first_time if noun == "time" else self.first_site
        if origin and labels and min(labels) < origin:
            raise ValueError(f"a label is the {noun} {min(labels)}, but first_{noun} is {origin}")
        return None if labels is None else [label - origin for label in labels]

    def steps(self, what: str, *axes: Iterable[Any], name: object = None) -> list[list[int | None]] | None:
        """Of axes that share a unit, with None between two steps. None if the labels are no times."""
        if self.first_time:  # such labels are the numbers of steps
            counted = [self.from_origin(whole_numbers(labels), "time") for labels in axes]
            return None if None in counted else [[*(labels or ())] for labels in counted]
        found = [_numbers(labels) for labels in axes]
        times = [time for labels in found for time in labels or ()]
        if None in found or not self.reference.is_continuous and not all(map(float.is_integer, times)):
            return None
        if not all(0 <= time < math.inf for time in times) and self.reference.is_continuous:
            raise ValueError(f"the times of {what} should be numbers from 0 on")
        is_real = self.reference.is_continuous and self._unit_of(what, times, name) == "real"
        step = float(self.reference.time_step) if is_real else 1
        steps = [[_nearest(time / step) for time in labels or ()] for labels in found]
        matched = [k for labels in steps for k in labels]
        if None in matched:
            words = (f"no multiple of the reference's time_step, {self.reference.time_step}; "
                     f"the first is {times[matched.index(None)]:.9g}")
            if not any(matched):
                raise ValueError(f"every time of {what} after the start is {words}")
            self._warn(f"some values of {what} went untested, since their time is {words}")
        return steps

    def _unit_of(self, what: str, times: list[float], name: object) -> str:
        step, last = float(self.reference.time_step), max(times, default=0)
        unit, are_whole = self.unit or unit_named(name), all(map(float.is_integer, times))
        if unit == "steps" and not are_whole:
            raise ValueError(f"the times of {what} are said to count steps, but some are not whole numbers")
        if unit or not are_whole or step == 1 or last == 0:
            return unit or "real"
        doubt = (f"the times of {what} are whole numbers, which may be real times or count steps of "
                 f"{self.reference.time_step}")
        end = self.reference.times[-1]
        if last != end and abs(last / step - end) > MOST_SLACK:
            raise ValueError(f"{doubt}: {REMEDY}")
        unit, noun = ("steps", "step") if last == end else ("real", "real time")
        self._warn(f"{doubt}. They were read as {noun}s, since they end at the reference's last {noun}: "
                   f"{REMEDY}")
        return unit

    def _warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)


def _nearest(steps: float) -> int | None:
    return round(steps) if abs(steps - round(steps)) <= min(RELATIVE_SLACK * abs(steps), MOST_SLACK) else None

"""Observations, from lists and dicts to the text of --observe, and back."""
from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from ._numbers import as_typed, is_list, read_number

# The weights that stand for a spin that was seen.
SPINS = {"+": ["1", "0"], "1": ["1", "0"], "-": ["0", "1"], "-1": ["0", "1"]}


def _flat(value: Any) -> Iterator[str]:
    if is_list(value):
        for item in value:
            yield from _flat(item)
    else:
        yield as_typed(value)


def _write(item: Any) -> str:
    if isinstance(item, str):
        return item
    if is_list(item) and len(item) > 2:
        sites, time, weights = list(_flat(item[0])), as_typed(item[1]), list(_flat(item[2:]))
        if len(sites) == len(weights) == 1:
            weights = SPINS.get(weights[0], [])
        if (len(sites), len(weights)) in ((1, 2), (2, 4)):
            return f"{'-'.join(sites)}@{time}:{':'.join(weights)}"
    raise ValueError("observe: each is (site, t, +1 or -1), (site, t, weight of +1, weight of -1), or "
                     f"((i, j), t, four weights), not {item!r:.60}")


def write_observations(observations: Any) -> str:
    """From a list, or from {(site, t): spin or weights}."""
    if isinstance(observations, Mapping):
        observations = [(*key, value) if isinstance(key, tuple) and len(key) == 2 else (key,)
                        for key, value in observations.items()]
    if not is_list(observations):
        raise TypeError(f"expected text, a list or a dict, not {observations!r:.60}")
    return ",".join(map(_write, observations))


def read_observations(text: str) -> list[tuple[Any, ...]]:
    """(site, t, two weights) or ((i, j), t, four weights) for each."""
    found = []
    for place, *weights in (item.split(":") for item in text.split(",") if item.strip()):
        sites, time = place.split("@")
        ends = tuple(map(read_number, sites.split("-")))
        weights = SPINS[weights[0].strip()] if len(weights) == 1 else weights
        found.append((ends if len(ends) > 1 else ends[0], read_number(time), *map(read_number, weights)))
    return found

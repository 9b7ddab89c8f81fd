"""A model as a floating-point solver wants it."""
from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ._settings import keywords, read_number

if TYPE_CHECKING:
    import numpy
    from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Parameters:
    """The model with its defaults filled in. Each member has the same type for every model.

    The arrays have an entry for each site of a sample, or else for each draw of the disorder.

    geometry       "infinite" or "averaged-ring" with disorder; "open", "ring" or "periodic" for a sample
    sites          of the sample or the ring; 0 in the infinite chain
    bonds          of a draw, its left bond. In a sample bond k joins k and k + 1, so open ends have one less
    reverse_bonds  the K of one-way bonds J~K; otherwise the same as `bonds`
    weights        the probability of each draw; 1/N in a sample
    m0             with disorder, it has one entry
    beta           infinite at T = 0, and NaN for formulas
    """
    geometry: str
    sites: int
    bonds: NDArray[numpy.float64]
    reverse_bonds: NDArray[numpy.float64]
    fields: NDArray[numpy.float64]
    weights: NDArray[numpy.float64]
    m0: NDArray[numpy.float64]
    drive: NDArray[numpy.float64]
    beta: float
    self_coupling: float
    update_probability: float
    start: str
    rule: str
    update: str


def nearest_float(number: Any) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def _floats(numbers: Iterable[Any]) -> NDArray[numpy.float64]:
    import numpy
    return numpy.array([nearest_float(number) for number in numbers], dtype=float)


def _direction(bond: Any, index: int) -> Any:
    return read_number(bond.split("~")[index]) if isinstance(bond, str) else bond


def parameters_of(given: Mapping[str, Any], beta: float) -> Parameters:
    model = {name: keyword.read(keyword.default) for name, keyword in keywords("solve").items()
             if keyword.default}
    model.update(given)
    m0 = model["m0"] if isinstance(model["m0"], list) else [model["m0"]]
    if "sample_bonds" in model or "sample_fields" in model:
        geometry = "ring" if "ring" in model else "periodic" if "periodic" in model else "open"
        fields = model.get("sample_fields") or [0] * (len(model["sample_bonds"]) + (geometry == "open"))
        sites = len(fields)
        bonds = model.get("sample_bonds", [1] * (sites - (geometry == "open")))
        weights, m0 = [1 / sites] * sites, m0 * (sites // len(m0))
    else:
        geometry, sites = "averaged-ring" if "sites" in model else "infinite", model.get("sites", 0)
        joint = model.get("joint") or {(bond, field): p * q for bond, p in model["bonds"].items()
                                       for field, q in model["fields"].items()}
        bonds, fields, weights = zip(*((*draw, weight) for draw, weight in joint.items() if weight))
    return Parameters(
        geometry=geometry, sites=sites, bonds=_floats(_direction(bond, 0) for bond in bonds),
        reverse_bonds=_floats(_direction(bond, 1) for bond in bonds), fields=_floats(fields),
        weights=_floats(weights), m0=_floats(m0), drive=_floats(model["drive"]), beta=beta,
        self_coupling=nearest_float(model["self_coupling"]),
        update_probability=nearest_float(model["update_probability"]),
        start=model["start"], rule=model["rule"], update=model["update"])

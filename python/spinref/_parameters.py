"""A model as a floating-point solver wants it."""
from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ._numbers import read_number
from ._settings import keywords

if TYPE_CHECKING:
    import numpy
    from numpy.typing import NDArray

Observations = dict[tuple[tuple[int, ...], int], "NDArray[numpy.float64]"]


@dataclass(frozen=True, eq=False)
class Parameters:
    """The model with its defaults filled in. Each member has the same type for every model.

    The arrays have an entry for each site of a sample, or else for each draw of the disorder.

    geometry       "infinite", "tree" or "averaged-ring" with disorder; "open", "ring", "periodic" or "graph"
                   for a sample
    sites          of the sample or the ring; 0 in the infinite chain or tree
    bonds          of a draw, its left bond. In a sample bond k joins k and k + 1, so open ends have one less
    reverse_bonds  the K of one-way bonds J~K; otherwise the same as `bonds`
    weights        the probability of each draw; 1/N in a sample
    m0             with disorder, it has one entry
    beta           infinite at T = 0, and NaN for formulas
    couplings      of a graph, which has no `bonds`: h = fields + couplings @ spins, and `self_coupling` adds
                   to the diagonal. It is empty for a chain
    observations   {(sites, t): weights}, with an axis of weights for each site: first +1, then -1
    start_beta     of the start's state, which is `beta` unless there is a quench
    time_step      the real time of one step, where `update` is "continuous"; else 1
    degrees        of a tree, with their probabilities in `degree_weights`; else (2,)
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
    couplings: NDArray[numpy.float64] = field(default_factory=lambda: _matrix({}, 0))
    observations: Observations = field(default_factory=dict)
    start_beta: float = math.nan
    time_step: float = 1.0
    degrees: tuple[int, ...] = (2,)
    degree_weights: tuple[float, ...] = (1.0,)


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


def _matrix(edges: Mapping[tuple[int, int], Any], sites: int) -> NDArray[numpy.float64]:
    import numpy
    matrix = numpy.zeros((sites, sites))
    for (i, j), coupling in edges.items():
        matrix[j, i], matrix[i, j] = (nearest_float(_direction(coupling, way)) for way in (0, 1))
    return matrix


def _observations(items: Iterable[tuple[Any, ...]]) -> Observations:
    found: Observations = {}
    for place, t, *weights in items:
        sites = place if isinstance(place, tuple) else (place,)
        found[sites, t] = found.get((sites, t), 1) * _floats(weights).reshape((2,) * len(sites))
    return found


def sample_sites(model: Mapping[str, Any]) -> int:
    if "sample_fields" in model:
        return len(model["sample_fields"])
    if "graph" in model:
        return max(int(site) for edge in model["graph"] for site in edge) + 1
    return len(model.get("sample_bonds", ())) + (not (model.get("ring") or model.get("periodic")))


def parameters_of(given: Mapping[str, Any], beta: float, start_beta: float) -> Parameters:
    model = {name: keyword.read(keyword.default) for name, keyword in keywords("solve").items()
             if keyword.default}
    model.update(given)
    law = {int(degree): weight for degree, weight in sorted(model["degree"].items()) if weight}
    m0 = model["m0"] if isinstance(model["m0"], list) else [model["m0"]]
    if model.keys() & {"sample_bonds", "sample_fields", "graph"}:
        geometry = "ring" if "ring" in model else "periodic" if "periodic" in model else "open"
        sites = sample_sites(model)
        fields = model.get("sample_fields", [0] * sites)
        bonds = model.get("sample_bonds", [1] * (sites - (geometry == "open")))
        if "graph" in model:
            geometry, bonds = "graph", []
        weights, m0 = [1 / sites] * sites, m0 * (sites // len(m0))
    else:
        geometry, sites = "averaged-ring" if "sites" in model else "infinite", model.get("sites", 0)
        geometry = geometry if list(law) == [2] else "tree"
        joint = model.get("joint") or {(bond, theta): p * q for bond, p in model["bonds"].items()
                                       for theta, q in model["fields"].items()}
        bonds, fields, weights = zip(*((*draw, weight) for draw, weight in joint.items() if weight))
    return Parameters(
        geometry=geometry, sites=sites, bonds=_floats(_direction(bond, 0) for bond in bonds),
        reverse_bonds=_floats(_direction(bond, 1) for bond in bonds), fields=_floats(fields),
        weights=_floats(weights), m0=_floats(m0), drive=_floats(model["drive"]), beta=beta,
        self_coupling=nearest_float(model["self_coupling"]),
        update_probability=nearest_float(model["update_probability"]),
        start=model["start"], rule=model["rule"], update=model["update"], start_beta=start_beta,
        couplings=_matrix(model.get("graph", {}), sites if geometry == "graph" else 0),
        observations=_observations(model.get("observe", ())), time_step=nearest_float(model["time_step"]),
        degrees=tuple(law), degree_weights=tuple(map(float, law.values())))

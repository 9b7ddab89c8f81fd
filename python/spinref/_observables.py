"""Results whose rows are m, C, G and the like: certificates and simulations."""
from __future__ import annotations

import functools
import math
import re
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from ._formulas import read_formula
from ._library import Job
from ._numbers import read_decimal, read_fraction
from ._parameters import Parameters, nearest_float, parameters_of, sample_sites
from ._result import Result
from ._running import run

if TYPE_CHECKING:
    import numpy
    from numpy.typing import DTypeLike, NDArray


class Key(NamedTuple):
    """Names a row of one observable. The members that it lacks are None."""
    t: int
    s: int | None
    r: int | None
    site: int | None

    def __str__(self) -> str:
        return ", ".join(f"{name}={index}" for name, index in zip(self._fields, self) if index is not None)


class _Observable:
    def __init__(self, result: Observables, name: str) -> None:
        self._result, self._name = result, name

    @property
    def _rows(self) -> dict[Key, int]:
        index = self._result._index
        if self._name not in index:
            raise ValueError(f"the result has no rows of {self._name}; it has {list(index)}")
        return index[self._name]

    @property
    def _sites(self) -> int:
        return 0 if self._name == "Z" else self._result.sites

    def _cell(self, column: str, key: Key) -> str:
        if key.site is None and self._sites == 1:
            key = key._replace(site=0)
        if key not in self._rows:
            first, last = next(iter(self._rows)), next(reversed(self._rows))
            raise ValueError(f"the result has no {self._name}({key}): its rows go from ({first}) to ({last})")
        return self._result._cell(column, self._rows[key])

    def _value(self, key: Key) -> Fraction | Decimal:
        if not (value := self._cell("value", key)):
            raise ValueError(f"the result holds formulas, not numbers: use {self._name}.formula({key})")
        exact = read_fraction(self._cell("exact", key))
        return read_decimal(value) if exact is None else exact

    def _radius(self, key: Key) -> Decimal:
        self._result._require("radius")
        return Decimal(0) if self._cell("exact", key) else read_decimal(self._cell("radius", key))

    def _stderr(self, key: Key) -> Decimal:
        self._result._require("stderr")
        return read_decimal(self._cell("stderr", key))

    def _formula(self, key: Key) -> Any:
        if not (exact := self._cell("exact", key)):
            raise ValueError(f"{self._name}({key}) has no exact form: solve with exact, symbolic or series")
        return read_formula(exact)

    def _array(self, column: str, r: int | None) -> NDArray[numpy.float64]:
        import numpy
        result = self._result
        result._require(column)
        rows = {key: row for key, row in self._rows.items() if key.r == r}
        if not rows:
            raise ValueError(f"the result has no rows of {self._name} with r={r}")
        place = {t: i for i, t in enumerate(result.times)}
        shape = [len(place)] * (1 if r is None else 2) + ([self._sites] if self._sites else [])
        array = numpy.full(shape, math.nan)
        for key, row in rows.items():
            at = [place[t] for t in (key.t, key.s) if t is not None]
            if not result._cell("value", row):
                raise ValueError(f"the result holds formulas, not numbers: use {self._name}.formula")
            array[tuple(at if key.site is None else [*at, key.site])] = result._float(column, row)
        return array

    def __array__(self, dtype: DTypeLike = None, copy: bool | None = None) -> NDArray[Any]:
        return self._array("value", None if isinstance(self, OneTime) else 0).astype(dtype)

    def __repr__(self) -> str:
        return f"<{self._name}: {len(self._result._index.get(self._name, ()))} rows; see help()>"


class OneTime(_Observable):
    """m, xi or Z. A sample has a value of m and xi for each site."""

    def __call__(self, t: int, *, site: int | None = None) -> Fraction | Decimal:
        """A Fraction if the value is exact, else a Decimal. That is NaN if it is undefined or unresolved."""
        return self._value(Key(t, None, None, site))

    def radius(self, t: int, *, site: int | None = None) -> Decimal:
        """The true value lies within this of the one returned."""
        return self._radius(Key(t, None, None, site))

    def stderr(self, t: int, *, site: int | None = None) -> Decimal:
        """The standard error of a simulation."""
        return self._stderr(Key(t, None, None, site))

    def formula(self, t: int, *, site: int | None = None) -> Any:
        """The exact form for SymPy, in sympy.Symbol("x")."""
        return self._formula(Key(t, None, None, site))

    def array(self, column: str = "value") -> NDArray[numpy.float64]:
        """The nearest doubles, by [t] or [t, site]. The column may also be "radius" or "stderr"."""
        return self._array(column, None)


class TwoTimes(_Observable):
    """C, G, TG, Cc or X, for the spin at site + r and time t, and the one at site and time s <= t."""

    def __call__(self, t: int, s: int, *, r: int = 0, site: int | None = None) -> Fraction | Decimal:
        """A Fraction if the value is exact, else a Decimal. That is NaN if it is undefined or unresolved."""
        return self._value(Key(t, s, r, site))

    def radius(self, t: int, s: int, *, r: int = 0, site: int | None = None) -> Decimal:
        """The true value lies within this of the one returned."""
        return self._radius(Key(t, s, r, site))

    def stderr(self, t: int, s: int, *, r: int = 0, site: int | None = None) -> Decimal:
        """The standard error of a simulation."""
        return self._stderr(Key(t, s, r, site))

    def formula(self, t: int, s: int, *, r: int = 0, site: int | None = None) -> Any:
        """The exact form for SymPy, in sympy.Symbol("x")."""
        return self._formula(Key(t, s, r, site))

    def array(self, column: str = "value", *, r: int = 0) -> NDArray[numpy.float64]:
        """The nearest doubles, by [t, s] or [t, s, site], and NaN where there is no row.

        The column may also be "radius" or "stderr"."""
        return self._array(column, r)

    def pairs(self, column: str = "value") -> NDArray[numpy.float64]:
        """The same by [t, s, i, j], for the spin i at time t and j at time s. Solve with distances="all"."""
        import numpy
        result, sites = self._result, self._sites
        if not sites or "periodic" in result._stored:
            raise ValueError("only a finite sample with rows for its sites has pairs of them: use array(r=)")
        array = numpy.full([len(result.times)] * 2 + [sites] * 2, math.nan)
        for r in {key.r or 0 for key in self._rows}:
            j = numpy.array([j for j in range(sites) if 0 <= j + r < sites or "ring" in result._stored])
            array[:, :, (j + r) % sites, j] = self._array(column, r)[:, :, j]
        return array


class Observables(Result):
    """A result with the observables as attributes, such as m(t) and C(t, s)."""

    @property
    def m(self) -> OneTime:
        """The magnetisation."""
        return OneTime(self, "m")

    @property
    def xi(self) -> OneTime:
        """The correlation length."""
        return OneTime(self, "xi")

    @property
    def Z(self) -> OneTime:
        """The evidence: the mean product of the observations' weights up to time t."""
        return OneTime(self, "Z")

    @property
    def C(self) -> TwoTimes:
        """The correlation, not connected."""
        return TwoTimes(self, "C")

    @property
    def Cc(self) -> TwoTimes:
        """The connected correlation."""
        return TwoTimes(self, "Cc")

    @property
    def G(self) -> TwoTimes:
        """The response to a field at time s < t."""
        return TwoTimes(self, "G")

    @property
    def TG(self) -> TwoTimes:
        """The response times the temperature."""
        return TwoTimes(self, "TG")

    @property
    def X(self) -> TwoTimes:
        """The fluctuation-dissipation ratio."""
        return TwoTimes(self, "X")

    @functools.cached_property
    def _index(self) -> dict[str, dict[Key, int]]:
        index: dict[str, dict[Key, int]] = {}
        for row, (name, t, *others) in enumerate(zip(*map(self.column, ("observable", *Key._fields)))):
            s, r, site = (int(cell) if cell else None for cell in others)
            index.setdefault(name, {})[Key(int(t), s, r, site)] = row
        return index

    @functools.cached_property
    def _distances(self) -> set[int]:
        return {key.r for rows in self._index.values() for key in rows if key.r is not None}

    @functools.cached_property
    def times(self) -> list[int]:
        """The times along the axes of the arrays: 0 to tmax, unless `times` picked some."""
        found = sorted({t for rows in self._index.values() for key in rows for t in key[:2] if t is not None})
        return found if "times" in self._stored or not found else list(range(found[-1] + 1))

    @property
    def is_continuous(self) -> bool:
        """Whether the model runs in continuous time."""
        return self._stored.get("update") == "continuous"

    @functools.cached_property
    def time_step(self) -> Fraction:
        """The real time of one step. It is 1 in discrete time."""
        return Fraction(self._keywords["time_step"].read(self._stored.get("time_step", "1")))

    @property
    def real_times(self) -> list[float]:
        """`times`, which count steps, times the time step."""
        return [float(t * self.time_step) for t in self.times]

    @functools.cached_property
    def sites(self) -> int:
        """The length of the arrays' last axis for a sample, and 0 for an average."""
        ends = (key.site + 1 for rows in self._index.values() for key in rows if key.site is not None)
        found = max(ends, default=0)
        return found and max(found, sample_sites(self.model))

    @property
    def beta(self) -> float:
        """The inverse temperature as a float, however it was given. It is infinite at T = 0."""
        return self._beta_of(self.model)

    def _beta_of(self, model: dict[str, Any]) -> float:
        if "temperature" in model:
            return nearest_float(1 / Fraction(model["temperature"])) if model["temperature"] else math.inf
        if "beta" not in model:
            raise ValueError("formulas hold at every temperature")
        form = re.fullmatch(r"(?:(.*)\*)?\s*log\((.*)\)\s*(?:/(.*))?", str(model["beta"]))
        if not form:
            return nearest_float(model["beta"])
        factor, base, divisor = (Fraction(self._keywords["beta"].read(part or "1")) for part in form.groups())
        return float(factor / divisor) * (math.log1p(base - 1) if base > 0.5 else math.log(base))

    @property
    def parameters(self) -> Parameters:
        """The model in floats and arrays of them, with its defaults filled in. `model` has it exactly."""
        model = self.model
        beta = self.beta if model.keys() & {"beta", "temperature"} else math.nan
        quench = {name.removeprefix("start_"): model[name] for name in model if name.startswith("start_")}
        return parameters_of(model, beta, self._beta_of(quench) if quench else beta)

    def _require(self, column: str) -> None:
        offered = [name for name in ("value", "radius", "stderr") if name in self.columns]
        if column not in offered:
            raise ValueError(f"a result of {self.command} has {' and '.join(offered)}, but no {column}")

    def _cell(self, column: str, row: int) -> str:
        return self._table.cells(column, [row])[0] if column in self.columns else ""

    def _float(self, column: str, row: int) -> float:
        cell, double = self._cell(column, row), self._cell("double", row) if column == "value" else ""
        if not cell or cell[0].isalpha():
            return math.nan
        # The library rounds the true value, where float() would round its digits a second time.
        return float.fromhex(double) if double else float(cell)

    def _frame_columns(self) -> dict[str, Any]:
        floats = {name: [self._float(name, row) for row in range(len(self))]
                  for name in ("value", "stderr") if name in self.columns}
        return {**super()._frame_columns(), **floats}


class Simulation(Observables):
    """Monte Carlo estimates with standard errors. They are not certified."""


class Certificate(Observables):
    """Certified values: m, xi and Z of t, and C, G, TG, Cc and X of (t, s). save("FILE.json") stores them."""

    def __reduce__(self) -> tuple[Any, ...]:
        names = {name: value for name, value in vars(self).items() if name == "__name__"}
        return _read_certificate, (self.text("json").encode(),), names

    def _shown_columns(self) -> list[str]:
        return self.columns[:self.columns.index("double")]

    def _frame_columns(self) -> dict[str, Any]:
        """As in the C header, the radius belongs to `decimal`, and `value` is the nearest double."""
        columns = super()._frame_columns()
        del columns["radius"]
        return {**columns, "decimal": list(map(read_decimal, self.column("value"))),
                "radius": list(map(read_decimal, self.column("radius")))}


def _read_certificate(json: bytes) -> Certificate:
    job = Job()
    return Certificate("solve", run(job, lambda: job.make("read_certificate_memory", json, len(json))))

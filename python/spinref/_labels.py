"""Which row each entry of an array is: by the labels of pandas and xarray, or else by its position."""
from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Optional, SupportsFloat

from ._observables import Certificate, Key, OneTime, TwoTimes
from ._times import Clock, whole_numbers

Times = Optional[Sequence[SupportsFloat]]

# The key, the value, and its standard error or None.
Entries = list[tuple[Key, Any, Any]]

# As a file's header may have them, in lower case.
ROLES = {name: role for role, names in {"t": "t time times step steps timestep time_step iteration iter",
                                        "s": "s tw t_w t' t_prime tprime t_wait waiting_time",
                                        "site": "site sites i",
                                        "r": "r distance dist"}.items() for name in names.split()}


class Axis(NamedTuple):
    """One of an array's axes, a level of a MultiIndex on it, or a lone coordinate, whose `number` is None."""
    number: int | None
    name: object = None
    labels: Any = None

    @property
    def role(self) -> str | None:
        return ROLES.get(str(self.name).lower())


def _pandas_axes(values: Any) -> Iterator[Axis]:
    for number, index in enumerate(values.axes):
        # pandas gives this index to what has none.
        if type(index).__name__ == "RangeIndex" and (index.start, index.step, index.name) == (0, 1, None):
            yield Axis(number)
        else:
            yield from (Axis(number, name, index.get_level_values(i)) for i, name in enumerate(index.names))


def _xarray_axes(values: Any) -> Iterator[Axis]:
    named = [Axis(values.dims.index(labels.dims[0]) if labels.ndim else None, name, labels.values.ravel())
             for name, labels in values.coords.items() if labels.ndim <= 1 and name not in ("T", "S", "R")]
    for number, name in enumerate(values.dims):
        own = Axis(number, name, values[name].values if name in values.coords else None)
        others = [axis for axis in named if axis.number == number and axis.role and axis.name != name]
        yield from others if others and (own.labels is None or not own.role) else [own]
    yield from (axis for axis in named if axis.number is None and axis.role)


def _content(values: Any, r: int) -> tuple[Any, list[Axis]]:
    import numpy
    if isinstance(values, (OneTime, TwoTimes)):
        array = values.array() if isinstance(values, OneTime) else values.array(r=r)
        result = values._result
        names = ["time" if result.is_continuous else "t", "s"][:1 if isinstance(values, OneTime) else 2]
        times = result.real_times if result.is_continuous else result.times
        return array, [Axis(i, names[i], times) if i < len(names) else Axis(i) for i in range(array.ndim)]
    array = numpy.asarray(values)
    if hasattr(values, "dims") and hasattr(values, "coords"):
        return array, list(_xarray_axes(values))
    if hasattr(values, "axes") and hasattr(values, "iloc"):
        return array, list(_pandas_axes(values))
    return array, list(map(Axis, range(array.ndim)))


def _by_role(name: str, axes: list[Axis], timed: list[str], shape: tuple[int, ...],
             warnings: list[str]) -> dict[str, Axis]:
    """Axes whose names tell nothing take the roles that are left, in their order."""
    order = [*timed, "site"]
    allowed = [*order, "r"] if "s" in timed else order
    axes = [axis for axis in axes if axis.number is not None or axis.role in allowed]
    found = {axis.role: axis for axis in axes if axis.role and axis.role in allowed}
    found.update(zip([role for role in order if role not in found], (axis for axis in axes if not axis.role)))
    if len(found) == len(axes) and found.keys() >= set(timed):
        return found
    layout = f"{name} goes by [{', '.join(timed)}] or [{', '.join(order)}]"
    if len(shape) not in (len(timed), len(order)):
        raise ValueError(f"{layout}, but its shape is {shape}")
    warnings.append(f"{layout}, not by {[axis.name for axis in axes]}, so its labels were ignored")
    return {role: Axis(number) for number, role in enumerate(order[:len(shape)])}


def _pair_roles(reference: Certificate, shape: tuple[int, ...], axes: list[Axis]) -> dict[str, Axis] | None:
    """Those of an array by [t, s, i, j] or [t, i, j]. None for any other."""
    order = ["t", "s", "site", "j"] if len(shape) == 4 else ["t", "site", "j"]
    if len(axes) == len(shape):  # which may come in another order
        shape = tuple(shape[axis.number or 0] for axis in axes)
    named = {"j" if axis.name == "j" else axis.role: axis for axis in axes}
    if named.keys() == set(order):
        return {role: named[role] for role in order}
    fits = len(shape) == len(axes) == len(order) and shape[-2:] == (reference.sites,) * 2
    if not fits or any(axis.role not in (None, role) for axis, role in zip(axes, order)):
        return None
    is_plain = len(shape) == 4 or "graph" in reference._stored and shape[0] != shape[1]
    return dict(zip(order, axes)) if is_plain else None


def distance_between(reference: Certificate, i: int, j: int) -> int:
    """The r that leads from site j to site i. Round a ring, it is the way that the reference has."""
    if "ring" not in reference._stored or not 0 <= i < reference.sites:
        return i - j
    ways = [i - j + turn * reference.sites for turn in (0, -1, 1)]
    return next((r for r in ways if r in reference._distances), i - j)


def _usual_steps(clock: Clock, name: str, lengths: Sequence[int], times: Times) -> Sequence[int | None]:
    if times is None:
        fits = lengths[0] == len(clock.reference.times) >= lengths[-1]
        return clock.reference.times if fits else range(max(lengths))
    if len(times) != lengths[0] or len(times) < lengths[-1]:
        raise ValueError(f"{name} has {max(lengths)} times, but `times` lists {len(times)}")
    steps = clock.steps(name, times)
    if steps is None:
        raise ValueError(f"`times` should be {'' if clock.reference.is_continuous else 'whole '}numbers")
    return steps[0]


def _stated_labels(clock: Clock, name: str, roles: dict[str, Axis]) -> dict[str, Sequence[int | None] | None]:
    """Of the axes that have labels; None for those that mean nothing."""
    labelled = {role: axis for role, axis in roles.items() if axis.labels is not None}
    stated: dict[str, Sequence[int | None] | None] = {
        role: whole_numbers(axis.labels) for role, axis in labelled.items()}
    for role in {"site", "j"} & labelled.keys():
        stated[role] = clock.from_origin(whole_numbers(labelled[role].labels), "site")
    timed = [role for role in ("t", "s") if role in labelled]
    if timed and (clock.reference.is_continuous or clock.first_time):
        steps = clock.steps(name, *(labelled[role].labels for role in timed), name=labelled[timed[0]].name)
        stated.update({role: steps[i] if steps else None for i, role in enumerate(timed)})
    return stated


def _keys(clock: Clock, name: str, shape: tuple[int, ...], axes: list[Axis], r: int,
          times: Times) -> Iterator[tuple[Key, tuple[int, ...]]]:
    """The key and index of each entry, unless it lies between two steps."""
    import numpy
    reference, warnings = clock.reference, clock.warnings
    timed = ["t"] if isinstance(getattr(reference, name.removesuffix("_err")), OneTime) else ["t", "s"]
    if clock.site_is_first and len(axes) == len(shape) > len(timed):
        sites = 2 if len(shape) == 4 else 1
        axes = axes[sites:] + axes[:sites]
    pairs = _pair_roles(reference, shape, axes) if "s" in timed else None
    timed = ["t"] if pairs and "s" not in pairs else timed
    roles = pairs or _by_role(name, axes, timed, shape, warnings)
    length = {role: 1 if axis.number is None else shape[axis.number] for role, axis in roles.items()}
    usual = _usual_steps(clock, name, [length[role] for role in timed], times)
    labels: dict[str, Any] = {}
    of_axes = _stated_labels(clock, name, roles)
    for role, axis in roles.items():
        by_position = list(usual[:length[role]] if role in timed else range(length[role]))
        stated = of_axes.get(role)
        if axis.labels is not None and stated is None and length[role] > 1:
            warnings.append(f"the labels of {name} for {role} are not whole numbers, so its entries were "
                            "taken in their order")
        elif times is not None and role in timed and stated not in (None, by_position):
            warnings.append(f"the labels of {name} for {role} differ from `times`, which was used instead")
            stated = None
        labels[role] = by_position if stated is None else stated
    for at in numpy.ndindex(*shape):
        place = {role: labels[role][0 if axis.number is None else at[axis.number]]
                 for role, axis in roles.items()}
        if None in place.values():
            continue
        if pairs:
            t, i, j = place["t"], place["site"], place["j"]
            yield Key(t, place.get("s", t), distance_between(reference, i, j), j), at
            continue
        distance = place.get("r", r) if "s" in timed else None
        yield Key(place["t"], place.get("s"), distance, place.get("site")), at


def _is_labelled(axes: list[Axis]) -> bool:
    return any(axis.labels is not None or axis.role for axis in axes)


def entries_of(clock: Clock, name: str, values: Any, errors: Any, r: int, times: Times) -> Entries:
    """Those that are not masked. Errors go with values by their labels if both have any, else by position."""
    import numpy
    array, axes = _content(values, r)
    mask = values.mask if isinstance(values, numpy.ma.MaskedArray) else False
    masked = numpy.broadcast_to(mask, array.shape)
    keys = [(key, at) for key, at in _keys(clock, name, array.shape, axes, r, times) if not masked[at]]
    stderr, error_axes = _content(errors, r)
    if _is_labelled(axes) and _is_labelled(error_axes) and stderr.ndim == array.ndim:
        where = dict(_keys(clock, f"{name}_err", stderr.shape, error_axes, r, times))
        try:
            return [(key, array[at], stderr[where[key]]) for key, at in keys]
        except KeyError as lacking:
            raise ValueError(f"{name}_err has no entry for {lacking.args[0]}") from None
    try:
        stderr = numpy.broadcast_to(stderr, array.shape)
    except ValueError:
        raise ValueError(f"{name}_err does not fit the shape {array.shape} of {name}") from None
    return [(key, array[at], stderr[at]) for key, at in keys]

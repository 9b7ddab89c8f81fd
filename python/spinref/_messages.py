"""Cavity messages, and a solver's arrays where no certificate says what their entries are."""
from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ._library import Job
from ._numbers import as_stored
from ._result import Result
from ._running import run

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Messages(Result):
    """The result of `cavity`. It is a reference for `compare` and `verify`; save("FILE.json") stores it."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _read_messages, (self.text("json").encode(),)

    @property
    def paths(self) -> list[str]:
        """In the order of the rows and columns of a matrix: ++, -+, +-, --."""
        return list(dict.fromkeys(self.column("sender")))

    def array(self) -> NDArray[Any]:
        """phi[k, sender, receiver] in doubles, where k counts the sites, directions and bonds of the rows."""
        import numpy
        size = len(self.paths)
        return numpy.array(list(map(float, self.column("value")))).reshape(-1, size, size).swapaxes(1, 2)


def _read_messages(json: bytes) -> Messages:
    job = Job()
    return Messages("cavity", run(job, lambda: job.make("read_certificate_memory", json, len(json))))


def _literal(values: Any) -> str:
    return f"[{', '.join(map(_literal, values))}]" if getattr(values, "ndim", 0) else as_stored(values)


def as_file(data: Any) -> bytes:
    """A result, a frame, or a dict of named arrays, with every bit of their numbers."""
    import numpy
    if isinstance(data, Result):
        return data.text("csv").encode()
    if hasattr(data, "to_csv"):
        return str(data.to_csv()).encode()
    if not isinstance(data, Mapping):
        raise TypeError(f"a {type(data).__name__} has no name: give it by name, as in phi= or C=")
    lines = []
    for name, values in data.items():
        if isinstance(values, (Mapping, numpy.ma.MaskedArray)) or hasattr(values, "to_dict"):
            raise TypeError(f"{name} should be a plain array; values with labels go in a frame of rows")
        if name.endswith("_err") and numpy.ndim(values) == 0 and name.removesuffix("_err") in data:
            values = numpy.full(numpy.shape(data[name.removesuffix("_err")]), values)
        lines.append(f"{name} = {_literal(numpy.asarray(values)[()])}\n")
    return "".join(lines).encode()

"""The settings of the commands as keywords. Their names, help and kinds all come from the library."""
from __future__ import annotations

import contextlib
import difflib
import functools
import glob
import os
import textwrap
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol, SupportsFloat, Union

from ._graphs import read_graph, write_graph
from ._library import Job, encode
from ._numbers import as_typed, is_list, read_number
from ._observations import read_observations, write_observations

Number = Union[SupportsFloat, str]
Setting = Union[Number, "os.PathLike[str]", Iterable[Any], None]


class SparseMatrix(Protocol):
    def tocoo(self) -> Any: ...


# A NetworkX graph and an array are iterable.
Graph = Union[str, "os.PathLike[str]", Iterable[Any], SparseMatrix, None]

OTHER_FORMS = {
    "graph": "; or a NetworkX graph, a matrix whose row feels its column, a list of (i, j), (i, j, J) or "
             "(i, j, J, K), or {(i, j): J}",
    "observe": "; or a list of (site, t, +1 or -1), (site, t, a, b) or ((i, j), t, a, b, c, d)"}


@dataclass(frozen=True)
class Keyword:
    """A row of spinref_settings. docs/library.md explains the members."""
    name: str
    section: str
    argument: str
    default: str
    choices: str
    reader: str
    help: str

    @property
    def python_name(self) -> str:
        return self.name.replace("-", "_")

    @property
    def annotation(self) -> str:
        return "Graph" if self.name == "graph" else "Setting" if self.argument else "bool | None"

    def describe(self) -> str:
        words = self.help + OTHER_FORMS.get(self.name, "")
        words += "; may be a pathlib.Path" if self.reader == "spinref_read_column" else ""
        labelled = {"choices": self.choices, "default": self.default}
        remarks = [f"{label}: {text}" for label, text in labelled.items() if text]
        words += f" ({'; '.join(remarks)})" if remarks else ""
        heading = f"{self.python_name}={self.argument or True}"
        return textwrap.fill(words, 100, initial_indent=f"  {heading:<26} ", subsequent_indent=" " * 29)

    def write(self, value: Any) -> str:
        """The text that the flag would take."""
        if not self.argument:
            if value not in (True, False):
                raise TypeError(f"expected True or False, not {value!r:.60}")
            return "true" if value else "false"
        if isinstance(value, os.PathLike):
            return "@" * (self.reader == "spinref_read_column") + os.fsdecode(value)
        if self.name == "observe" and not isinstance(value, str):
            return write_observations(value)
        if isinstance(value, Mapping):
            return ",".join(f"{self._write_item(item)}:{as_typed(weight)}" for item, weight in value.items())
        if isinstance(value, (Set, bytes)) or getattr(value, "ndim", 1) > 1 + self._takes_pairs:
            raise TypeError(f"expected a number or a flat list, not {value!r:.60}")
        return ",".join(map(self._write_item, value)) if is_list(value) else as_typed(_scalar(value))

    @property
    def _takes_pairs(self) -> bool:
        return "@" in self.argument

    def _write_item(self, item: Any) -> str:
        return "@".join(map(as_typed, item)) if self._takes_pairs and is_list(item) else as_typed(item)

    def read(self, text: str) -> Any:
        """A value that `write` turns into the same setting."""
        if not self.argument:
            return True
        if self.name in ("graph", "observe"):
            return read_graph(text) if self.name == "graph" else read_observations(text)
        items = text.split(",")
        if ":W" in self.argument:
            weights: dict[Any, Fraction] = {}
            for item, _, weight in (item.partition(":") for item in items):
                value = tuple(map(read_number, item.split("@"))) if self._takes_pairs else read_number(item)
                weights[value] = weights.get(value, 0) + (read_number(weight) if weight
                                                          else Fraction(1, len(items)))
            return weights
        if len(items) > 1 or "," in self.argument or self.argument == "LIST":
            return [read_number(item) for item in items]
        return read_number(text)


def _scalar(value: Any) -> Any:
    """The content of an array without axes."""
    return value[()] if hasattr(value, "ndim") else value


@functools.cache
def keywords(command: str) -> dict[str, Keyword]:
    """By their names in Python, in the order of the help."""
    rows = Job().settings(command)
    found = [Keyword(**{name: row[name] for name in Keyword.__dataclass_fields__}) for row in rows]
    return {keyword.python_name: keyword for keyword in found}


def observables() -> list[str]:
    return keywords("solve")["observables"].choices.split(", ")


class Request:
    """A job with the caller's settings. Those that name a file wait for read_files, which may take long."""

    def __init__(self, command: str, settings: Mapping[str, object], *inputs: object) -> None:
        """Those `inputs` that are paths name further files that the command reads."""
        self.command = command
        self.job = Job()
        self.texts: dict[str, str] = {}
        self.warnings: list[str] = []
        self._inputs = [os.fsdecode(path) for path in inputs if isinstance(path, (str, os.PathLike))]
        self._readings: list[tuple[str, list[bytes]]] = []
        sites = 0
        for name, value in settings.items():
            keyword = self._find(name)
            if value is None:
                continue
            try:
                if name == "graph" and not isinstance(value, (str, os.PathLike)):
                    value, sites, doubts = write_graph(value)
                    self.warnings += doubts
                text = keyword.write(value)
                if text or name != "observe":
                    self._apply(keyword, text)
            except TypeError as error:
                raise TypeError(f"{name}: {error}") from None
        fields = self.texts.get("sample-fields", "").split(",")
        if sites and fields != [""] and len(fields) != sites:
            raise ValueError(f"the graph has {sites} sites, and sample_fields has {len(fields)}")
        self._protect_inputs()

    def _find(self, name: str) -> Keyword:
        known = keywords(self.command)
        if name in known:
            return known[name]
        names = [*known, *(observables() if self.command in ("compare", "plot") else [])]
        advice = "".join(f": did you mean '{near}'?" for near in difflib.get_close_matches(name, names, 1))
        raise TypeError(f"{self.command}() has no keyword {name!r}{advice}")

    def _apply(self, keyword: Keyword, text: str) -> None:
        reader = keyword.reader.removeprefix("spinref_")
        if keyword.argument == "FILE" and keyword.name != "output":
            self._inputs.append(text)
        if reader == "read_column" and text.startswith("@"):
            self._inputs.append(text[1:])
            self._readings.append((reader, [encode(keyword.name), encode(text[1:])]))
        elif reader and reader != "read_column":
            self._readings.append((reader, [encode(text)]))
        else:
            self.job.set(keyword.name, text)
            self.texts[keyword.name] = text

    def _protect_inputs(self) -> None:
        output, folder = self.texts.get("output", "-"), self.texts.get("checkpoint")
        if output == "-" or not os.path.isfile(output):
            return
        for path in self._inputs + (glob.glob(f"{glob.escape(folder)}/*.residues") if folder else []):
            with contextlib.suppress(OSError):  # its reader will say what is wrong
                if os.path.samestat(os.stat(0 if path == "-" else path), os.stat(output)):
                    raise ValueError(f"the output would replace {path!r}, which {self.command} reads")

    def read_files(self) -> None:
        # A model file comes first: it may say that the sample is a ring.
        # The fields come next, since they tell the number of sites.
        for reader, arguments in sorted(self._readings, key=lambda reading: (
                reading[0] != "read_model", reading[1][0] != b"sample-fields")):
            self.job.call(reader, *arguments)

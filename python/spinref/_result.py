"""The table that every command returns."""
from __future__ import annotations

import functools
import html
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._library import Job, Table
from ._running import run
from ._settings import keywords

if TYPE_CHECKING:
    import pandas

ROWS_AT_EACH_END = 10
WIDEST_LINE = 200
SMALL_INTEGER_OR_EMPTY = re.compile("(-?[0-9]{1,18})?")


class SpinrefWarning(UserWarning):
    """The library's warning about a result."""


class Snapshot:
    """The content of a table, for another process. The library reads only certificates back."""

    def __init__(self, table: Table, command: str) -> None:
        self._length = len(table)
        self._cells = {column: table.cells(column, range(len(table))) for column in table.columns()}
        self._texts = {name: table.text(name) for name in keywords(command)["format"].choices.split(", ")}

    def __len__(self) -> int:
        return self._length

    def cells(self, column: str, rows: Iterable[int]) -> list[str]:
        return [self._cells[column][row] for row in rows]

    def text(self, format: str) -> str:
        if format not in self._texts:
            raise ValueError(f"--format: {format!r} is not one of {', '.join(self._texts)}")
        return self._texts[format]


def _shorten(line: str) -> str:
    return line if len(line) <= WIDEST_LINE else line[:WIDEST_LINE - 3] + "..."


def _html(tag: str, text: str) -> str:
    return f"<{tag}>{html.escape(_shorten(text))}</{tag}>"


def _html_row(tag: str, cells: Iterable[str]) -> str:
    return f"<tr>{''.join(_html(tag, cell) for cell in cells)}</tr>"


class Result:
    """A table of text, as the command prints it. It is true unless a check or comparison failed.

    command   the name of the command that made it
    passed    False if a check or comparison failed
    columns   the names of the columns
    notes     the lines above the table, such as notes["verdict"]
    warnings  a list of them
    settings  the model and the request as keywords, with numbers as int or Fraction
    model     those of them that define the model
    """

    def __init__(self, command: str, table: Table) -> None:
        self._table: Table | Snapshot = table
        self.command = command
        self.passed = table.passed()
        self.columns = table.columns()
        self.notes = table.notes()
        self.warnings = table.warnings()
        self._keywords = keywords("solve" if command in ("compare", "verify") else command)
        self._stored = {name: text for name, keyword in self._keywords.items()
                        if (text := table.setting(keyword.name)) is not None}

    def __bool__(self) -> bool:
        return self.passed

    def __len__(self) -> int:
        return len(self._table)

    def __getstate__(self) -> dict[str, Any]:
        table = self._table
        return {**vars(self), "_table": Snapshot(table, self.command) if isinstance(table, Table) else table}

    @property
    def settings(self) -> dict[str, Any]:
        return {name: self._keywords[name].read(text) for name, text in self._stored.items()}

    @property
    def model(self) -> dict[str, Any]:
        return {name: keyword.read(self._stored[name]) for name, keyword in self._keywords.items()
                if name in self._stored and keyword.section == self._keywords["beta"].section}

    def column(self, name: str) -> list[str]:
        """The cells of one column, as text."""
        if name not in self.columns:
            raise ValueError(f"there is no column {name!r}, only {', '.join(self.columns)}")
        return self._table.cells(name, range(len(self)))

    @functools.cached_property
    def rows(self) -> list[dict[str, str]]:
        """Each row as {column: text}."""
        return [dict(zip(self.columns, row)) for row in zip(*map(self.column, self.columns))]

    def text(self, format: str = "table") -> str:
        """What the command prints with --format."""
        table = self._table
        return run(Job(), lambda: table.text(format))

    def save(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Writes a file, by default in the format that its ending implies. A certificate is FILE.json."""
        job, table = Job({"output": os.fspath(path), "format": format}), self._table
        if isinstance(table, Table):
            run(job, lambda: job.call("write", table, None))
        else:
            Path(path).write_text(table.text(job.settle_format(self.command)), encoding="utf-8")

    def frame(self) -> pandas.DataFrame:
        """A pandas frame of the rows. Columns of whole numbers are Int64, and the others stay text."""
        import pandas
        return pandas.DataFrame(self._frame_columns())

    def _frame_columns(self) -> dict[str, Any]:
        return {name: self._typed_column(name) for name in self._shown_columns()}

    def _typed_column(self, name: str) -> Any:
        import pandas
        cells = self.column(name)
        if name in ("value", "radius", "exact") or not all(map(SMALL_INTEGER_OR_EMPTY.fullmatch, cells)):
            return cells
        return pandas.array([int(cell) if cell else None for cell in cells], dtype="Int64")

    def _shown_columns(self) -> list[str]:
        return self.columns

    def _is_long(self) -> bool:
        return len(self) > 4 * ROWS_AT_EACH_END

    def _ellipsis(self) -> str:
        return f"... {len(self)} rows in all"

    def __str__(self) -> str:
        return "\n".join([self.text().rstrip("\n"), *(f"# warning: {warning}" for warning in self.warnings)])

    def __repr__(self) -> str:
        lines = str(self).split("\n")
        if self._is_long():
            end = len(lines) - len(self.warnings)
            lines[end - len(self) + ROWS_AT_EACH_END:end - ROWS_AT_EACH_END] = [self._ellipsis()]
        return "\n".join(map(_shorten, lines))

    def _repr_html_(self) -> str:
        rows = range(len(self))
        shown = [*rows[:ROWS_AT_EACH_END], *rows[-ROWS_AT_EACH_END:]] if self._is_long() else rows
        columns = {name: self._table.cells(name, shown) for name in self._shown_columns()}
        columns = {name: cells for name, cells in columns.items() if any(cells)}
        body = [_html_row("td", row) for row in zip(*columns.values())]
        if self._is_long():
            body.insert(ROWS_AT_EACH_END, f'<tr><td colspan="{len(columns)}">{self._ellipsis()}</td></tr>')
        remarks = [(f"spinref {self.command}", ", ".join(map("=".join, self._stored.items()))),
                   *self.notes.items(), *(("warning", warning) for warning in self.warnings)]
        preamble = "<br/>".join(f"{_html('b', name)}: {_html('span', text)}" for name, text in remarks)
        return (f"<p>{preamble}</p><table><thead>{_html_row('th', columns)}</thead>"
                f"<tbody>{''.join(body)}</tbody></table>")

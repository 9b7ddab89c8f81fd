"""The C library through ctypes: its prototypes, jobs and tables. <spinref/spinref.h> explains them."""
from __future__ import annotations

import ctypes
import itertools
import os
from collections.abc import Callable, Iterable, Mapping
from ctypes import POINTER, byref, c_char_p, c_double, c_int, c_size_t, c_void_p
from pathlib import Path
from typing import Any

_PATH = str(Path(__file__).with_name("libspinref.so"))
BAD_INPUT = 2
ProgressCallback = ctypes.CFUNCTYPE(c_int, c_void_p, c_double)

_job = _table = c_void_p
_new_table, _string_out = POINTER(c_void_p), POINTER(c_char_p)

# These return a status and may take long, so other threads run meanwhile.
_COMMANDS: dict[str, list[Any]] = {
    "solve": [_new_table],
    "check": [c_char_p, _new_table],
    "cavity": [_new_table],
    "simulate": [_new_table],
    "compare": [_table, c_char_p, _new_table],
    "compare_memory": [_table, c_char_p, c_size_t, _new_table],
    "verify": [_table, _new_table],
    "plot_with_report": [_table, POINTER(c_char_p), c_void_p, _new_table],
    "settings": [c_char_p, _new_table],
    "read_certificate": [c_char_p, _new_table],
    "read_certificate_memory": [c_char_p, c_size_t, _new_table],
    "read_model": [c_char_p],
    "read_sample": [c_char_p],
    "read_column": [c_char_p, c_char_p],
    "prepare_output": [],
    "write": [_table, c_void_p],
    "write_memory": [_table, _string_out],
}

# These return at once. They keep the interpreter's lock, which takes milliseconds to win back from a busy
# thread. The first type is that of the result.
_ACCESSORS: dict[str, list[Any]] = {
    "version": [c_char_p],
    "job_new": [_job],
    "job_free": [None, _job],
    "job_set": [c_int, _job, c_char_p, c_char_p],
    "job_message": [c_char_p, _job],
    "job_set_progress": [None, _job, ProgressCallback, c_void_p],
    "job_cancel": [None, _job],
    "result_free": [None, _table],
    "result_rows": [c_size_t, _table],
    "result_column": [c_char_p, _table, c_size_t],
    "result_cell": [c_char_p, _table, c_size_t, c_char_p],
    "result_note": [c_char_p, _table, c_size_t, _string_out],
    "result_setting": [c_char_p, _table, c_char_p],
    "result_warning": [c_char_p, _table, c_size_t],
    "result_passed": [c_int, _table],
}


def _declare(library: ctypes.CDLL, name: str, returns: Any, *takes: Any) -> Callable[..., Any]:
    function = library[f"spinref_{name}"]
    function.restype, function.argtypes = returns, takes
    return function


try:
    _unlocked, _locked = ctypes.CDLL(_PATH), ctypes.PyDLL(_PATH)
except OSError as error:
    raise ImportError(f"spinref cannot load its C library: {error}. It needs the FLINT and other "
                      "libraries with which it was built; install those, or build it again here") from error
_commands = {name: _declare(_unlocked, name, c_int, _job, *types) for name, types in _COMMANDS.items()}
_c = {name: _declare(_locked, name, *types) for name, types in _ACCESSORS.items()}
release_thread = _declare(_unlocked, "release_thread", None)
VERSION: str = _c["version"]().decode()


def encode(string: str | os.PathLike[str]) -> bytes:
    encoded = os.fsencode(string)
    if b"\0" in encoded:
        raise ValueError(f"{string!r} holds a null character")
    return encoded


def _decode(string: bytes) -> str:
    return string.decode(errors="replace")


def _until_null(accessor: str, table: Table) -> list[str]:
    strings: list[str] = []
    while (string := _c[accessor](table, len(strings))) is not None:
        strings.append(_decode(string))
    return strings


class Table:
    """Owns a spinref_result, which nothing changes once a command has made it."""

    def __init__(self) -> None:
        self._as_parameter_ = c_void_p()

    def __del__(self, free: Callable[..., None] = _c["result_free"]) -> None:
        free(self)

    def __len__(self) -> int:
        return int(_c["result_rows"](self))

    def columns(self) -> list[str]:
        return _until_null("result_column", self)

    def cells(self, column: str, rows: Iterable[int]) -> list[str]:
        cell, name = _c["result_cell"], column.encode()
        return [_decode(cell(self._as_parameter_, row, name)) for row in rows]

    def notes(self) -> dict[str, str]:
        notes: dict[str, str] = {}
        name = c_char_p()
        for index in itertools.count():
            note = _c["result_note"](self, index, byref(name))
            if name.value is None:
                break
            notes[_decode(name.value)] = _decode(note)
        return notes

    def setting(self, name: str) -> str | None:
        value = _c["result_setting"](self, name.encode())
        return None if value is None else _decode(value)

    def warnings(self) -> list[str]:
        return _until_null("result_warning", self)

    def passed(self) -> bool:
        return bool(_c["result_passed"](self))

    def text(self, format: str) -> str:
        job, string = Job({"format": format}), c_char_p()
        job.call("write_memory", self, byref(string))
        return _decode(string.value or b"")


class Job:
    """Owns a spinref_job. Its failures become exceptions."""

    def __init__(self, settings: Mapping[str, str | None] = {}) -> None:
        self._as_parameter_ = c_void_p(_c["job_new"]())
        if not self._as_parameter_:
            raise MemoryError
        for name, value in settings.items():
            self.set(name, value)

    def __del__(self, free: Callable[..., None] = _c["job_free"]) -> None:
        free(self)

    def _check(self, status: int) -> None:
        if status:
            message = _decode(_c["job_message"](self))
            if status == BAD_INPUT:
                raise ValueError(message)
            raise MemoryError(message) if message == "out of memory" else OSError(message)

    def set(self, name: str, value: str | None) -> None:
        self._check(_c["job_set"](self, encode(name), None if value is None else encode(value)))

    def call(self, function: str, *arguments: object) -> None:
        self._check(_commands[function](self, *arguments))

    def make(self, function: str, *arguments: object) -> Table:
        """Calls a function whose last argument receives a new table."""
        table = Table()
        self.call(function, *arguments, byref(table._as_parameter_))
        return table

    def settings(self, command: str) -> list[dict[str, str]]:
        table = self.make("settings", command.encode())
        names = table.columns()
        columns = [table.cells(name, range(len(table))) for name in names]
        return [dict(zip(names, row)) for row in zip(*columns)]

    def settle_format(self, command: str) -> str:
        """Makes sure that the output file can be written, and returns the format that it will have."""
        self.call("prepare_output")
        return next(row["value"] for row in self.settings(command) if row["name"] == "format")

    def report_progress(self, receive: Callable[[float], object]) -> None:
        def callback(_: object, fraction: float) -> int:
            receive(fraction)
            return 0

        self._callback = ProgressCallback(callback)  # it must live as long as the job
        _c["job_set_progress"](self, self._callback, None)

    def cancel(self) -> None:
        _c["job_cancel"](self)

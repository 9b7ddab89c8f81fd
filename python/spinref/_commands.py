"""One function for each command."""
from __future__ import annotations

import os
import tempfile
import warnings
from collections.abc import Mapping
from ctypes import c_char_p
from pathlib import Path
from typing import Any, TypeVar, Union, cast

from ._arrays import Array, Converter, Data, are_given, split_arrays
from ._labels import Times
from ._library import Job, Table, encode
from ._messages import Messages, as_file
from ._observables import Certificate, Simulation
from ._picture import Picture
from ._result import Result, SpinrefWarning
from ._running import Progress, run
from ._settings import Graph, Request, Setting
from ._signatures import takes_settings_of

Reference = Union[Certificate, Messages, str, "os.PathLike[str]"]
Kind = TypeVar("Kind", bound=Result)


def _make(kind: type[Kind], request: Request, progress: Progress, function: str, *arguments: object) -> Kind:
    job, output = request.job, request.texts.get("output")
    if "format" in request.texts and output is None:
        raise ValueError("format is that of the file `output`; for a string, use the result's text(format)")

    def task() -> Table:
        request.read_files()
        if output is not None:
            job.call("prepare_output")
        job.set("format", None)  # so that the result has all that any format needs
        return job.make(function, *arguments)

    result = kind(request.command, run(job, task, progress))
    result.warnings += request.warnings
    if output is not None:
        result.save(output, request.texts.get("format"))
    return result


def _warned(result: Kind) -> Kind:
    for warning in result.warnings:
        warnings.warn(warning, SpinrefWarning, stacklevel=3)
    return result


def _stored(reference: Reference) -> Certificate | Messages:
    if isinstance(reference, (str, os.PathLike)):
        return load(reference)
    if not isinstance(reference, (Certificate, Messages)):
        raise TypeError(f"the reference is a result of solve or its file, not a {type(reference).__name__}")
    return reference


def _certificate(reference: Reference) -> Certificate:
    stored = _stored(reference)
    if not isinstance(stored, Certificate):
        raise ValueError("the reference holds messages, and a result of solve is needed")
    return stored


def _given(**arrays: Array) -> dict[str, Array]:
    return {name: values for name, values in arrays.items() if values is not None}


def _compare_messages(reference: Messages, request: Request, data: Data | None, arrays: Mapping[str, Array],
                      progress: Progress) -> Result:
    if (data is None) != ("phi" in arrays) or not arrays.keys() <= {"phi", "phi_err"}:
        raise ValueError("against messages, give either `data` or the array phi")
    if isinstance(data, (str, os.PathLike)):
        return _make(Result, request, progress, "compare", reference._table, encode(data))
    content = as_file(arrays if data is None else data)
    return _make(Result, request, progress, "compare_memory", reference._table, content, len(content))


def _compare(reference: Reference, data: Data | None, r: int, times: Times, progress: Progress,
             messages: Mapping[str, Array], keywords: Mapping[str, Any]) -> Result:
    certificate = _stored(reference)
    arrays, settings = split_arrays(keywords)
    request = Request("compare", settings, reference, data)
    if isinstance(certificate, Messages):
        return _compare_messages(certificate, request, data, _given(**arrays, **messages), progress)
    if messages:
        raise ValueError("phi needs a result of cavity for its reference")
    if are_given(arrays) and data is not None:
        raise ValueError(f"give either `data` or arrays such as {next(iter(arrays))}, not both")
    converter = Converter(certificate, r, times, request.texts)
    if isinstance(data, (str, os.PathLike)):
        report = _make(Result, request, progress, "compare", certificate._table, encode(data))
    else:
        content = converter.as_csv(arrays if data is None else data)
        report = _make(Result, request, progress, "compare_memory", certificate._table, content, len(content))
    report.warnings += converter.warnings
    if (r or times is not None) and not (data is None or isinstance(data, Mapping)):
        report.warnings.append("`r` and `times` are for arrays, and were ignored: give `data` such columns")
    return report


def load(path: str | os.PathLike[str]) -> Certificate:
    """Reads a certificate: the JSON that `spinref solve` or Certificate.save wrote. `verify` checks it.

    The JSON of `cavity` gives Messages instead, which a type checker must be told.
    """
    job = Job()
    table = run(job, lambda: job.make("read_certificate", encode(path)))
    if "sender" in table.columns():
        return cast(Certificate, Messages("cavity", table))
    return Certificate("solve", table)


@takes_settings_of("solve")
def solve(*, progress: Progress = None, **settings: Setting | Graph) -> Certificate:
    """Certified magnetisations, correlations and responses.

        reference = solve(bonds={1: 0.75, -1: 0.25}, fields=[0.5, -0.5], temperature=0.1, tmax=6)
        reference.m(6), reference.C(6, 2), reference.G.array()
    """
    return _warned(_make(Certificate, Request("solve", settings), progress, "solve"))


@takes_settings_of("check", arrays=True)
def check(identity: str | None = None, *, results: Data | None = None, phi: Array = None,
          phi_err: Array = None, r: int = 0, progress: Progress = None,
          **settings: Setting | Array) -> Result:
    """Both sides of an identity: "trace", "spectrum", "gamma", "fdt", or by default all of them.

    The last two also test your own values, with no certificate. The report is false if they cannot decide.

        check("fdt", beta=0.5, C=my_C, G=my_G)    # by [t, s] or [t, s, site], at the distance r
        check("gamma", phi=my_messages)           # by [sender, receiver] or [bond, sender, receiver]

    Or give `results`: a file, a pandas frame, or a result of another command.
    """
    name = None if identity is None else encode(identity)
    arrays, rest = split_arrays(settings)
    arrays = _given(**arrays, phi=phi, phi_err=phi_err)
    if arrays and results is not None:
        raise ValueError(f"give either `results` or arrays such as {next(iter(arrays))}, not both")
    data = {**arrays, **_given(r=r or None)} if arrays else results
    if data is None or isinstance(data, (str, os.PathLike)):
        return _warned(_make(Result, Request("check", {**rest, "results": data}), progress, "check", name))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "yours")
        path.write_bytes(as_file(data))
        return _warned(_make(Result, Request("check", {**rest, "results": path}), progress, "check", name))


@takes_settings_of("cavity")
def cavity(*, progress: Progress = None, **settings: Setting) -> Messages:
    """The cavity messages: the probability of each path of a spin, given the path of its neighbour."""
    return _warned(_make(Messages, Request("cavity", settings), progress, "cavity"))


@takes_settings_of("simulate")
def simulate(*, progress: Progress = None, **settings: Setting | Graph) -> Simulation:
    """Monte Carlo estimates with standard errors. They are not certified."""
    return _warned(_make(Simulation, Request("simulate", settings), progress, "simulate"))


@takes_settings_of("verify")
def verify(reference: Reference, *, progress: Progress = None, **settings: Setting) -> Result:
    """Recomputes every row of a certificate in another way. The report is true if all agree."""
    request = Request("verify", settings, reference)
    return _warned(_make(Result, request, progress, "verify", _stored(reference)._table))


@takes_settings_of("compare", arrays=True)
def compare(reference: Reference, data: Data | None = None, *, r: int = 0, times: Times = None,
            phi: Array = None, phi_err: Array = None, progress: Progress = None,
            **settings: Setting | Array) -> Result:
    """Holds your solver's values against a certificate. The report is true if they agree.

    Give arrays by name: m[t], C[t, s], G[t, s] and so on, with the site as a last axis for a sample.
    All pairs of sites are C[t, s, i, j], as reference.C.pairs() has them, or C={(i, j): array}. On a graph,
    C[t, i, j] is at equal times, unless there are as many times as sites.
    m_err, C_err and so on are standard errors, and make the test statistical.
    `r` is the distance of the arrays with two times; C={r: array} gives several. The labels of pandas and
    xarray are the times and sites. Without them, `times` lists the time of each index, if that is neither
    the index nor reference.times. In continuous time, labels and `times` may be real times: see time_unit.

    Or give `data`: a result file, a pandas frame, a result of simulate, or a dict of such arrays.

    Against a result of `cavity`, give `data`, or phi[sender, receiver], or phi laid out as reference.array().
    """
    return _warned(_compare(reference, data, r, times, progress, _given(phi=phi, phi_err=phi_err), settings))


@takes_settings_of("compare", arrays=True)
def assert_agrees(reference: Reference, data: Data | None = None, *, r: int = 0,
                  times: Times = None, phi: Array = None, phi_err: Array = None, progress: Progress = None,
                  **settings: Setting | Array) -> None:
    """As `compare`, but raises AssertionError with its report, and the slip that explains a failure.

        assert_agrees(reference, m=my_m, C=my_C, complete=True, rtol=1e-12)
        assert_agrees(reference, m=means, m_err=standard_errors)
    """
    __tracebackhide__ = True  # pytest then shows the caller's line
    report = _compare(reference, data, r, times, progress, _given(phi=phi, phi_err=phi_err), settings)
    if not report.passed:
        summary = "; ".join(report.notes[name] for name in ("verdict", "slip") if name in report.notes)
        raise AssertionError(f"{summary}\n{report!r}")
    _warned(report)  # only now, or a warning that is an error would hide the report


@takes_settings_of("plot", arrays=True)
def plot(reference: Reference, *data: Data, times: Times = None,
         **settings: Setting | Array) -> Picture:
    """Draws a certificate, with your results over it. It needs gnuplot.

    Each of `data`, and the arrays, are as for `compare`. Arrays with two times belong to `distance`.
    """
    certificate = _certificate(reference)
    arrays, rest = split_arrays(settings)
    request = Request("plot", rest, reference, *data)
    layers = [*data, arrays] if are_given(arrays) else data
    nearest = min(certificate._distances, key=lambda r: (abs(r), -r), default=0)
    r = int(request.texts.get("distance", nearest))
    with tempfile.TemporaryDirectory() as folder:
        files = []
        converter = Converter(certificate, r, times, request.texts)
        for number, layer in enumerate(layers, 1):
            if not isinstance(layer, (str, os.PathLike)):
                label = "simulated" if isinstance(layer, Simulation) else "yours"
                content = converter.as_csv(layer)
                layer = Path(folder, f"{label} {number}" if len(layers) > 1 else label)
                layer.write_bytes(content)
            files.append(encode(layer))
        output = Path(request.texts.get("output", f"{folder}/picture.svg"))
        request.job.set("output", str(output.absolute()))
        paths = (c_char_p * (len(files) + 1))(*files)
        job = request.job
        report = run(job, lambda: job.make("plot_with_report", certificate._table, paths, None))
        for warning in report.warnings() + converter.time_warnings:
            warnings.warn(warning, SpinrefWarning, stacklevel=2)
        return Picture(request.texts.get("format", output.suffix[1:].lower()), output.read_bytes())

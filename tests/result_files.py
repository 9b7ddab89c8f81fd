"""What the tests of result files share. M is m(t) of the certificate, in closed form.

PYTEST_DONT_REWRITE, since it is imported before it is loaded as a plugin.
"""
import io
import json
import math
import os

import numpy as np
import pytest

from command import run

T = np.arange(7)
M = np.array([math.tanh(1) ** t / 2 for t in T])
needs_zip = pytest.mark.skipif(os.environ.get("SPINREF_ZIP") == "0", reason="built without libzip")


def writer(module, *libraries):
    for library in libraries:
        if os.environ.get(f"SPINREF_{library}") == "0":
            pytest.skip(f"built without {library}")
    return pytest.importorskip(module)


@pytest.fixture(scope="module")
def h5py():
    return writer("h5py", "HDF5")


@pytest.fixture(scope="module")
def netcdf():
    return writer("netCDF4", "HDF5", "NETCDF")


@pytest.fixture(scope="module")
def scipy_io():
    return writer("scipy.io", "HDF5", "MATIO")


@pytest.fixture(scope="module")
def pd():
    return pytest.importorskip("pandas")


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    path = tmp_path_factory.mktemp("formats") / "reference.json"
    run("solve --beta 1/2 --m0 1/2 --tmax 6 -o", path)
    return path


@pytest.fixture(scope="module")
def matrices(certificate):
    """C and G with zeros above the diagonal. They test the reading, not the values."""
    found = {"C": np.zeros((7, 7)), "G": np.zeros((7, 7))}
    for row in json.loads(certificate.read_text())["rows"]:
        if row["observable"] in found:
            found[row["observable"]][row["t"], row["s"]] = float(row["value"])
    return found


@pytest.fixture
def path(tmp_path):
    return tmp_path / "results"


@pytest.fixture
def compare(certificate, path):
    """Compares `path`, after writing any content to it. Returns the report, or a refusal's message."""
    def compare(content=None, flags="", status=0):
        if content is not None:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        done = run(f"compare {flags} --format json", certificate, path, status=status)
        return done.stderr if status == 2 else json.loads(done.stdout)
    return compare


def counts(report):
    return {row["observable"]: row["rows"] for row in report["rows"]}


def saved(save, *arrays, **named):
    file = io.BytesIO()
    save(file, *arrays, **named)
    return file.getvalue()

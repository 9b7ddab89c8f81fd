"""The three ways to install the Python package, each into a fresh environment, once the checkout is gone."""
import shutil
import sys

import pytest

from command import SOURCE
from installing import cached_builds, output, snapshot

OFFLINE = ["--no-index", "--no-build-isolation", "--no-cache-dir", "--disable-pip-version-check"]

USE = """
import importlib.metadata, pathlib, sys
import numpy as np, spinref

reference = spinref.solve(beta=0.5, m0=0.5, tmax=6)
spinref.assert_agrees(reference, m=0.5 * np.tanh(1) ** np.arange(7))
assert not spinref.compare(reference, m=np.zeros(7))
assert spinref.verify(spinref.golden("ring"))

assert spinref.__version__ == importlib.metadata.version("spinref")
assert not {"pandas", "sympy"} & set(sys.modules)
maps = pathlib.Path("/proc/self/maps").read_text().splitlines()
for path in [spinref.__file__, *(line for line in maps if "libspinref" in line)]:
    assert sys.prefix in path, path
print(*sorted(case.__name__ for case in spinref.golden()))
"""

TYPED = """import numpy as np
import spinref
reference = spinref.solve(beta=0.5, fields={1: 0.5, -1: "1/2"}, max_memory="1G", exact=False)
spinref.assert_agrees(reference, m=np.zeros(3), C=reference.C, rtol=1e-9)
spinref.solve(beta=0.5, tmx=3)
reference.C(3)
"""


def fresh_python(folder):
    """It sees the distribution's pip, setuptools, wheel and NumPy, and no spinref."""
    output(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", folder)
    return folder / "bin/python"


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("python")
    origin, clone = folder / "origin.git", folder / "clone"
    pythons = {way: fresh_python(folder / f"from {way}") for way in ("folder", "git", "wheel")}
    snapshot(origin)
    output("git", "clone", "--quiet", origin.as_uri(), clone)
    cache = cached_builds(folder)
    output(sys.executable, "-m", "pip", "wheel", *OFFLINE, "--no-deps", "-w", folder, ".", cwd=clone, **cache)
    output("git", "clean", "-dfx", cwd=clone)
    for way, source in (("folder", "."), ("git", f"git+{origin.as_uri()}")):
        output(pythons[way], "-m", "pip", "install", *OFFLINE, source, cwd=clone, **cache)
    shutil.rmtree(clone)
    shutil.rmtree(origin)
    (wheel,) = folder.glob("spinref-*-py3-none-linux_*.whl")
    output(pythons["wheel"], "-m", "pip", "install", *OFFLINE, wheel)
    wheel.unlink()
    return pythons


@pytest.mark.parametrize("way", ["folder", "git", "wheel"])
def test_the_installed_package_works(installed, way, tmp_path):
    golden = sorted(path.stem for path in (SOURCE / "examples/golden").glob("*.json"))
    assert output(installed[way], "-c", USE, cwd=tmp_path).split() == golden


def test_a_type_checker_knows_the_keywords(installed, tmp_path):
    pytest.importorskip("mypy")
    # Reading SymPy would take most of a minute.
    (tmp_path / "mypy.ini").write_text("[mypy]\n[mypy-sympy.*]\nfollow_imports = skip\n")
    check = "import mypy.api, sys; print(mypy.api.run(['--strict', '-c', sys.argv[1]])[0])"
    report = output(installed["wheel"], "-c", check, TYPED, cwd=tmp_path)
    errors = [line for line in report.splitlines() if ": error: " in line]
    assert len(errors) == 2 and 'keyword argument "tmx"' in errors[0] and 'argument "s"' in errors[1], report

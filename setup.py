"""Builds the Python package: its modules, the C library, the golden suite and the stub of the commands."""
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

try:
    from setuptools.command.bdist_wheel import bdist_wheel
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel

SOURCE = Path(__file__).resolve().parent
WRITE_STUB = "from spinref import _commands, _signatures; print(_signatures.stub(_commands), end='')"


def version() -> str:
    (found,) = re.findall(r"project\(spinref VERSION (\S+)", (SOURCE / "CMakeLists.txt").read_text("utf-8"))
    return str(found)


def build_library(target: Path, scratch: Path) -> None:
    """CMake reads CC, CFLAGS, CMAKE_PREFIX_PATH and CMAKE_BUILD_TYPE from the environment."""
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(len(os.sched_getaffinity(0)))
    scratch.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=scratch) as folder:
        try:
            subprocess.run(["cmake", "-S", str(SOURCE), "-B", folder, "-DSPINREF_TESTS=OFF"], check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            sys.exit(f"{error}\nspinref needs CMake, a C compiler and FLINT: "
                     "run scripts/install-deps.sh, or use environment.yml")
        subprocess.run(["cmake", "--build", folder, "--target", "spinref_shared", "-j", jobs], check=True)
        target.unlink(missing_ok=True)  # a running program may have the old one mapped
        shutil.copy(Path(folder, "libspinref.so"), target)


class BuildLibrary(build_ext):  # type: ignore[misc]
    def get_ext_filename(self, name: str) -> str:
        return os.path.join(*name.split(".")) + ".so"

    def run(self) -> None:
        library = Path(self.get_ext_fullpath("spinref.libspinref")).resolve()
        package = library.parent
        package.mkdir(parents=True, exist_ok=True)
        # In build/, the way to the sources is always the same, which a compiler cache needs.
        build_library(library, Path(self.build_temp).resolve().parent)
        shutil.rmtree(package / "suite", ignore_errors=True)
        shutil.copytree(SOURCE / "examples/golden", package / "suite", ignore=shutil.ignore_patterns("*.h"))
        # In the sources, a stub would hide the module from mypy.
        if not self.inplace and (package / "__init__.py").exists():
            command = [sys.executable, "-EBX", "utf8", "-c", WRITE_STUB]
            (package / "_commands.pyi").write_bytes(subprocess.check_output(command, cwd=package.parent))


class WheelForAnyPython(bdist_wheel):  # type: ignore[misc]
    """The library is loaded through ctypes, so it is bound to the platform alone."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(version=version(), package_dir={"": "python"}, packages=["spinref"],
      package_data={"spinref": ["py.typed"]}, ext_modules=[Extension("spinref.libspinref", [])],
      cmdclass={"build_ext": BuildLibrary, "bdist_wheel": WheelForAnyPython})

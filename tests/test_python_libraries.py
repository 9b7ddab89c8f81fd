"""Other builds of the libraries that are loaded on demand: ones that are not safe on threads, and HDF5 2."""
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from command import IN_CONDA, SPINREF, TESTS, rounds, run
from result_files import M

pytest_plugins = ["result_files"]


def debians(pattern):
    found = sorted(Path("/usr/lib").glob(f"*/{pattern}"))
    if not found or IN_CONDA:
        pytest.skip(f"it needs a build on Debian's libraries, and {pattern}: scripts/test.sh installs it")
    return found[0]


def on_threads(library, name, folder, job, count):
    """The results of a Python expression, run `count` times at once with `library` loaded for `name`."""
    (folder / name).symlink_to(library)
    program = f"""
import concurrent.futures, spinref
with concurrent.futures.ThreadPoolExecutor(4) as pool:
    print(*pool.map(lambda _: repr({job}), range({count})), sep="\\n")
assert {str(library.resolve())!r} in open("/proc/self/maps").read()"""
    done = subprocess.run([sys.executable, "-B", "-c", program], capture_output=True, text=True, timeout=600,
                          env=dict(os.environ, LD_LIBRARY_PATH=str(folder)))
    assert done.returncode == 0, done.stderr[-2000:]
    return done.stdout.splitlines()


def test_a_serial_openblas_is_called_by_one_thread_at_a_time(tmp_path):
    library = debians("openblas-serial/libopenblas.so.0")
    job = ("spinref.solve(fields=[0.5, -0.5], temperature=0.1, times=[0, 30], observables='C', "
           "tolerance=1e-4, engine='compressed', threads=%d).text('csv')")
    (tmp_path / "alone").mkdir()
    (alone,) = on_threads(library, library.name, tmp_path / "alone", job % 1, 1)
    assert set(on_threads(library, library.name, tmp_path, job % 2, rounds(4))) == {alone}


def test_jobs_take_turns_in_an_hdf5_without_locks(tmp_path, certificate, h5py):
    library = debians("libhdf5_openmpi.so.*")
    with h5py.File(tmp_path / "run.h5", "w") as file:
        for k in range(200):
            file[f"other/{k}"] = M
        file["run/m"] = M
    job = f"bool(spinref.compare({str(certificate)!r}, {str(tmp_path / 'run.h5')!r}, array='run'))"
    name = library.name.replace("openmpi", "serial")
    assert set(on_threads(library, name, tmp_path, job, rounds(40))) == {"True"}


@pytest.mark.skipif(os.environ.get("SPINREF_HDF5") == "0", reason="built without HDF5")
def test_the_complex_type_of_hdf5_2_is_read_or_the_old_library_is_named(certificate):
    """The file holds M in doubles, in big-endian singles, and with the imaginary part 1/4."""
    path = TESTS / "data/arrays/complex.h5"
    done = subprocess.run([SPINREF, "compare", certificate, path, "--array=m=double", "--rtol=1e-15"],
                          capture_output=True, text=True)
    if re.search(r"HDF5 1\.\d+", done.stderr):
        assert done.returncode == 2 and "new" in done.stderr
        return
    assert done.returncode == 0 and "agrees in all 7 rows" in done.stdout, done.stderr
    assert "agrees in all 7" in run("compare --array m=big_single --rtol 1e-7", certificate, path).stdout
    assert "imaginary" in run("compare --array m=turned", certificate, path, status=2).stderr

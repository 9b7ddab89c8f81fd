"""Checkpoints, and the memory of large exact jobs."""
import math
import os
import resource
import shutil
import subprocess
import time
from fractions import Fraction

import pytest

from command import IN_CONDA, SANITIZED, SPINREF, TESTS, needed_and_peak, parse_csv, rows, run

SMALL = "solve --fields 1/2,-1/2 --m0 1/2 --symbolic --tmax 3"
LONG = "solve --fields 1/2,-1/2 --m0 1/2 --symbolic --sublattice same --observables m --tmax 11"
STORED = "solve --fields 1/2,-1/2 --m0 1/2 --beta log(3) --exact --tmax 3"
STORED_SERIES = "solve --sample-fields 1,-1 --m0 1/2 --series 6 --times 60 --observables m"
STORED_GRAPH = ("solve --graph 0-1:1~-1,1-2:2,2-2 --m0 1/2 --beta log(2) --observe 0@2:3:1,1-2@1:1:2:0:1 "
                "--exact --tmax 2 --observables m,Z")


def kept(folder):
    """Which files there are. One that is written again gets a new inode and time."""
    return {path.name: (path.stat().st_ino, path.stat().st_mtime_ns) for path in folder.glob("*.residues")}


def test_a_killed_job_resumes(tmp_path):
    child = subprocess.Popen(
        [SPINREF, *LONG.split(), "--checkpoint", tmp_path, "--threads", "1", "--kernel", "scalar"]
    )
    while len(list(tmp_path.glob("*.residues"))) < 3 and child.poll() is None:
        time.sleep(0.002)
    child.kill()
    assert child.wait() == -9
    before = kept(tmp_path)
    assert rows(LONG, "--checkpoint", tmp_path) == rows(LONG)
    after = kept(tmp_path)
    assert before.items() < after.items()


def test_a_full_disk_is_a_fault_and_the_job_resumes(tmp_path):
    def fill_disk():
        # Less than a block, but enough for the file that LLVM's OpenMP makes when it starts.
        resource.setrlimit(resource.RLIMIT_FSIZE, (1024, 1024))

    line = SMALL.replace("--tmax 3", "--tmax 4")
    done = run(line, "--checkpoint", tmp_path, status=3, preexec_fn=fill_disk)
    assert "cannot write" in done.stderr and done.stdout == "" and os.listdir(tmp_path) == []
    assert rows(line, "--checkpoint", tmp_path) == rows(line)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[:-9],
        lambda data: b"",
        lambda data: data + b"\0",
        lambda data: data[:400] + bytes([data[400] ^ 1]) + data[401:],
    ],
)
def test_a_damaged_file_is_never_used(tmp_path, damage):
    expected = rows(SMALL, "--checkpoint", tmp_path)
    victim = min(tmp_path.iterdir())
    whole = victim.read_bytes()
    victim.write_bytes(damage(whole))
    done = run(SMALL, "--checkpoint", tmp_path, "--format", "csv")
    assert parse_csv(done.stdout) == expected and "damaged" in done.stderr and victim.read_bytes() == whole


def test_another_models_files_are_never_used(tmp_path):
    mine, other = tmp_path / "mine", tmp_path / "other"
    changed = SMALL.replace("--m0 1/2", "--m0 -1/2")
    expected = rows(SMALL, "--checkpoint", mine)
    run(changed, "--checkpoint", other)
    for source, target in zip(sorted(other.iterdir()), sorted(mine.iterdir()), strict=True):
        shutil.copy(source, target)
    assert rows(SMALL, "--checkpoint", mine) == expected
    done = run(SMALL, "--checkpoint", other, "--format", "csv")
    assert parse_csv(done.stdout) == expected and "another model" in done.stderr


@pytest.mark.parametrize("folder, line", [("checkpoint-v1", STORED), ("checkpoint-v1-series", STORED_SERIES),
                                          ("checkpoint-v1-graph", STORED_GRAPH)])
def test_a_version_1_checkpoint_is_used(tmp_path, folder, line):
    shutil.copytree(TESTS / "data" / folder, tmp_path / "old")
    before = kept(tmp_path / "old")
    done = run(line, "--checkpoint", tmp_path / "old", "--format", "csv")
    assert parse_csv(done.stdout) == rows(line + " --kernel plain")
    assert before and kept(tmp_path / "old") == before and done.stderr == ""


def test_checkpoints_are_for_exact_work(tmp_path):
    assert "--exact" in run("solve --beta 1 --checkpoint", tmp_path, status=2).stderr
    assert "--checkpoint" in run(SMALL, "--checkpoint", tmp_path / "no" / "such", status=2).stderr


@pytest.mark.skipif(SANITIZED, reason="ASan takes memory of its own")
@pytest.mark.parametrize("flags", [
    "--m0 1/2 --tmax 30 --series 400",
    "--m0 1e-300 --tmax 15 --series 200",
    "--tmax 150 --series 10",
    "--beta log(2) --m0 1e-1000 --tmax 90 --exact --observables m,C",
    "--beta log(2) --m0 1e-300 --tmax 120 --exact --observables X --sublattice same",
    "--beta log(1000001/3) --m0 1/3 --bonds 1:1/7,-1:6/7 --tmax 25 --distances 0..10 --exact",
    "--m0 1e-100 --tmax 35 --symbolic --observables C",
    "--m0 1/3 --times 200 --series 200 --observables m"])
def test_the_linear_engine_stays_within_its_estimate(flags):
    needed, peak = needed_and_peak(f"solve {flags} --threads 2")
    libraries = 2 if IN_CONDA else 0  # MiB that conda-forge's take more
    assert peak - libraries <= needed <= 2.5 * peak


def test_each_observation_brings_only_its_own_denominator(tmp_path):
    """A free spin is + with the chance 1/2 at each time, so Z is the product of the mean weights."""
    weights = [10**9 + t for t in range(40)]
    seen = ",".join(f"0@{t}:1:{weight}" for t, weight in enumerate(weights))
    (row,) = rows(f"solve --graph 0-0:0 --beta 0 --observe {seen} --times 39 --observables Z --exact "
                  f"--checkpoint {tmp_path}")
    assert Fraction(row["exact"]) == math.prod(Fraction(1 + weight, 2) for weight in weights)
    # Some 1,300 bits take 27 primes, and a file holds 8.
    assert len(kept(tmp_path)) <= 5


@pytest.mark.skipif(SANITIZED, reason="ASan takes memory of its own")
def test_a_graph_from_its_ground_states_stays_within_its_estimate():
    star = ",".join(f"0-{leaf}" for leaf in range(1, 17))
    needed, peak = needed_and_peak(f"solve --graph {star} --beta 1 --start equilibrium --start-temperature 0 "
                                   "--tmax 1 --observables C --distances 1 --threads 1")
    assert peak <= needed <= 2.5 * peak

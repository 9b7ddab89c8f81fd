"""Checkpoints and ranks."""
import os
import re
import resource
import shutil
import subprocess
import time

import pytest

from command import SPINREF, TESTS, parse_csv, rows, run

SMALL = "solve --fields 1/2,-1/2 --m0 1/2 --symbolic --tmax 3"
LONG = "solve --fields 1/2,-1/2 --m0 1/2 --symbolic --sublattice same --observables m --tmax 11"
STORED = "solve --fields 1/2,-1/2 --m0 1/2 --beta log(3) --exact --tmax 3"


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


def test_a_version_1_checkpoint_is_used(tmp_path):
    shutil.copytree(TESTS / "data" / "checkpoint-v1", tmp_path / "old")
    before = kept(tmp_path / "old")
    done = run(STORED, "--checkpoint", tmp_path / "old", "--format", "csv")
    assert parse_csv(done.stdout) == rows(STORED + " --kernel plain")
    assert before and kept(tmp_path / "old") == before and done.stderr == ""


def test_checkpoints_are_for_exact_work(tmp_path):
    assert "--exact" in run("solve --beta 1 --checkpoint", tmp_path, status=2).stderr
    assert "--checkpoint" in run(SMALL, "--checkpoint", tmp_path / "no" / "such", status=2).stderr


with_mpi = pytest.mark.skipif(os.environ.get("SPINREF_MPI") != "1", reason="built without MPI")


def launch(*programs):
    """Runs each list of words as one rank."""
    words = [word for program in programs for word in (":", "-n", "1", *program)][1:]
    return subprocess.run(["mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader",
                           "--mca", "pml", "ob1", "--mca", "odls_base_sigkill_timeout", "0",
                           *map(str, words)], capture_output=True, text=True, timeout=120)


def on_ranks(*lines):
    """The exit status, the output and spinref's own messages, with one line of flags for each rank."""
    done = launch(*([SPINREF, *line.split()] for line in lines))
    return done.returncode, done.stdout, re.findall(r"^spinref: .*", done.stderr, re.MULTILINE)


@with_mpi
@pytest.mark.parametrize(
    "line", [SMALL, "solve --fields 1,0 --sites 3 --beta log(3) --exact --tmax 60 --observables m"]
)
def test_ranks_give_identical_rows(tmp_path, line):
    expected = run(line + " --format csv").stdout
    for ranks in (1, 2, 3):
        folder = tmp_path / str(ranks)
        lines = [f"{line} --format csv --checkpoint {folder} --threads {1 + i % 2}" for i in range(ranks)]
        assert on_ranks(*lines) == (0, expected, [])
        assert kept(folder).keys() == kept(tmp_path / "1").keys()


@with_mpi
@pytest.mark.parametrize("other", [SMALL.replace("--m0 1/2", "--m0 1/3"), "solve --beta 1",
                                   "simulate --beta 1", SMALL + " --kernel plain", "--version"])
def test_a_rank_with_another_job_is_refused(other):
    status, output, messages = on_ranks(SMALL, other)
    assert status == 2 and "observable" not in output
    assert messages == ["spinref: the ranks were given different jobs; they must all run the same"]


@with_mpi
@pytest.mark.parametrize("other, cause", [("slove", "not a command"), (SMALL + " --tmx 1", "--tmx"),
                                          (SMALL + " --max-memory 1K", "memory")])
def test_the_error_of_one_rank_is_shown(other, cause):
    status, output, (message,) = on_ranks(SMALL, other)
    assert (status, output) == (2, "") and message.startswith("spinref: rank 1: ") and cause in message


@with_mpi
def test_an_error_of_all_ranks_is_shown_once():
    line = "solve --beta x"
    assert on_ranks(line, line) == (2, "", run(line, status=2).stderr.splitlines())


@with_mpi
def test_a_rank_that_fails_does_not_wait_for_the_work_of_the_others():
    endless = "simulate --beta 1 --times 1000 --observables m --spins 1e11 --threads "
    status, _, (message,) = on_ranks(endless + "1", endless + "0")
    assert status == 2 and message.startswith("spinref: rank 1: --threads")


@with_mpi
def test_the_warning_of_one_rank_is_shown(tmp_path):
    expected = run(SMALL, "--checkpoint", tmp_path / "damaged").stdout
    for path in (tmp_path / "damaged").iterdir():
        path.write_bytes(b"")
    line = f"{SMALL} --checkpoint {tmp_path}"
    status, output, (message,) = on_ranks(f"{line}/new", f"{line}/damaged")
    assert (status, output) == (0, expected) and message.startswith("spinref: rank 1: warning: ")


@with_mpi
def test_help_and_version_leave_mpi_to_the_job():
    """A rank can start MPI only once."""
    commands = f'for words in --version --help "solve -h"; do "$0" $words >&2; done; "$0" {SMALL}'
    script = ["sh", "-ec", commands, SPINREF]
    done = launch(script, script)
    assert (done.returncode, done.stdout) == (0, run(SMALL).stdout), done.stderr

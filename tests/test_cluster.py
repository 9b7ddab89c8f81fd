"""The command under mpirun. test_team.c tries many more jobs, without MPI."""
import os
import re
import signal
import subprocess
import time
from pathlib import Path

import pytest

from command import IN_CONDA, SPINREF, run
from test_long_jobs import SMALL, kept

SWEEP = "solve --fields 1/2,-1/2 --m0 1/2 --temperature 0.1 --sublattice same --observables m,C --threads 1"
MPIRUN = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader",
          "--mca", "odls_base_sigkill_timeout", "0"]
pytestmark = pytest.mark.skipif(os.environ.get("SPINREF_MPI") != "1", reason="built without MPI")
OPEN_MPI_4 = pytest.mark.skipif(IN_CONDA, reason="it holds for Debian's Open MPI 4, and not for version 5")


def launch(*programs):
    """Runs each list of words as one rank."""
    words = [word for program in programs for word in (":", "-n", "1", *program)][1:]
    return subprocess.run([*MPIRUN, *map(str, words)], capture_output=True, text=True, timeout=120)


def on_ranks(*lines):
    """The exit status, the output and spinref's own messages, with one line of flags for each rank."""
    done = launch(*([SPINREF, *line.split()] for line in lines))
    return done.returncode, done.stdout, re.findall(r"^spinref: .*", done.stderr, re.MULTILINE)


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


@pytest.mark.parametrize("other", [SMALL.replace("--m0 1/2", "--m0 1/3"), "solve --beta 1",
                                   "simulate --beta 1", SMALL + " --kernel plain",
                                   pytest.param("--version", marks=OPEN_MPI_4)])
def test_a_rank_with_another_job_is_refused(other):
    status, output, messages = on_ranks(SMALL, other)
    assert status == 2 and "observable" not in output
    assert messages == ["spinref: the ranks were given different jobs; they must all run the same"]


@pytest.mark.parametrize("other, cause", [("slove", "not a command"), (SMALL + " --tmx 1", "--tmx"),
                                          (SMALL + " --max-memory 1K", "memory")])
def test_the_error_of_one_rank_is_shown(other, cause):
    status, output, (message,) = on_ranks(SMALL, other)
    assert (status, output) == (2, "") and message.startswith("spinref: rank 1: ") and cause in message


def test_an_error_of_all_ranks_is_shown_once():
    line = "solve --beta x"
    assert on_ranks(line, line) == (2, "", run(line, status=2).stderr.splitlines())


def test_a_rank_that_fails_does_not_wait_for_the_work_of_the_others():
    endless = "simulate --beta 1 --times 1000 --observables m --spins 1e11 --threads "
    status, _, (message,) = on_ranks(endless + "1", endless + "0")
    assert status == 2 and message.startswith("spinref: rank 1: --threads")


def test_the_warning_of_one_rank_is_shown(tmp_path):
    expected = run(SMALL, "--checkpoint", tmp_path / "damaged").stdout
    for path in (tmp_path / "damaged").iterdir():
        path.write_bytes(b"")
    line = f"{SMALL} --checkpoint {tmp_path}"
    status, output, (message,) = on_ranks(f"{line}/new", f"{line}/damaged")
    assert (status, output) == (0, expected) and message.startswith("spinref: rank 1: warning: ")


def test_help_and_version_leave_mpi_to_the_job():
    """A rank can start MPI only once."""
    commands = f'for words in --version --help "solve -h"; do "$0" $words >&2; done; "$0" {SMALL}'
    script = ["sh", "-ec", commands, SPINREF]
    done = launch(script, script)
    assert (done.returncode, done.stdout) == (0, run(SMALL).stdout), done.stderr


@pytest.mark.parametrize("line", [SWEEP + " --tmax 20", "solve --fields 1,0 --sites 7 --beta 1 --tmax 3",
                                  "simulate --fields 1,0 --beta 1 --spins 100000"])
def test_digits_and_simulations_are_those_of_one_process(line):
    expected = run(line).stdout
    for ranks in (2, 3, 4):
        assert on_ranks(*[line] * ranks) == (0, expected, [])


def test_ranks_solve_and_verify_what_one_has_no_room_for(tmp_path):
    line, small = f"{SWEEP} --tmax 24 -o {tmp_path}/", " --max-memory 160M"
    assert "needs" in run(line + "alone.json" + small, status=2).stderr
    run(line + "alone.json")
    measured = ["sh", "-c", f'ulimit -d 300000; exec "$0" {line}shared.json{small}', SPINREF]
    done = launch(*[measured] * 4)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "shared.json").read_text() == (tmp_path / "alone.json").read_text()
    check = f"verify {tmp_path}/shared.json --engine transfer --threads 1"
    assert "needs" in run(check + small, status=2).stderr
    assert on_ranks(*[check + small] * 4)[0] == 0


def test_a_killed_rank_ends_the_job_and_leaves_no_file(tmp_path):
    (tmp_path / "out").mkdir()
    line = f"{SWEEP} --tmax 23 --digits 200 -o {tmp_path}/out/rows.json"
    script = f'echo $$ >{tmp_path}/$OMPI_COMM_WORLD_RANK; exec "$0" {line}'
    job = subprocess.Popen([*MPIRUN, "-n", "3", "sh", "-c", script, SPINREF], text=True,
                           stdout=subprocess.PIPE, stderr=subprocess.PIPE)

    def holds_a_shard():
        pid = (tmp_path / "1").read_text().strip() if (tmp_path / "1").exists() else ""
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) if pid else 0
        return pages * os.sysconf("SC_PAGESIZE") > 5e7

    while job.poll() is None and not holds_a_shard():
        time.sleep(0.005)
    os.kill(int((tmp_path / "1").read_text()), signal.SIGKILL)
    output, errors = job.communicate(timeout=60)
    assert job.returncode != 0 and "signal 9" in errors + output and os.listdir(tmp_path / "out") == []


@OPEN_MPI_4
def test_a_rank_that_runs_out_of_memory_ends_the_job(tmp_path):
    line = f"{SWEEP} --tmax 21 --digits 300 -o {tmp_path}/rows.json"
    library = Path(SPINREF).parent / "tests" / "mpi" / "libno_large_maps.so"
    starved = ["env", f"LD_PRELOAD={library}", SPINREF, *line.split()]
    done = launch([SPINREF, *line.split()], starved)
    assert done.returncode == 3 and "spinref: rank 1: out of memory" in done.stderr
    assert os.listdir(tmp_path) == []


def test_an_exchange_beyond_two_to_the_31():
    done = launch(*[[Path(SPINREF).parent / "tests" / "mpi" / "large_exchange"]] * 2)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_traffic_is_reported_on_request(monkeypatch):
    monkeypatch.setenv("SPINREF_TRAFFIC", "1")
    status, _, (message,) = on_ranks(*[SWEEP + " --tmax 18"] * 2)
    assert status == 0 and re.match(r"spinref: rank 0 sent [1-9]\d* MiB in \d+ exchanges", message)


def test_only_some_ranks_may_keep_a_series(tmp_path):
    line = "solve --fields 1/2,-1/2 --tmax 8 --series 3 --observables C --kernel scalar"
    assert on_ranks(f"{line} --checkpoint {tmp_path}", line) == (0, run(line).stdout, [])


def test_ranks_with_different_methods_verify_alone(tmp_path):
    run(f"{SWEEP} --tmax 6 -o {tmp_path}/rows.json")
    line = f"verify {tmp_path}/rows.json"
    assert on_ranks(line, line + " --kernel scalar") == (0, run(line).stdout, [])

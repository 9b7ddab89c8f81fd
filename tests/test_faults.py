"""Refusals, and faults of the machine."""
import os
import pty
import re
import resource
import signal
import subprocess
import time

import pytest

from command import SANITIZED, SPINREF, rows, needed_and_peak, run

COLD = "solve --fields 1/2,-1/2 --temperature 0.1 --m0 1/2"
SLOW = [SPINREF, *f"{COLD} --tmax 22 --sublattice same --digits 500".split()]
unsanitized = pytest.mark.skipif(SANITIZED, reason="AddressSanitizer changes the use of memory")


def limit(which, size):
    return lambda: resource.setrlimit(which, (size, size))


@pytest.mark.parametrize(
    "line,words",
    [
        (COLD + " --tmax 25", "would fit with"),
        (COLD + " --tmax 1000000", "--sublattice same --tmax"),
        (COLD + " --tmax 4294967300", "--tmax"),
        (COLD + " --digits 1e9", "--digits"),
        (COLD + " --sites 60 --tmax 40", "would fit with"),
        (COLD + " --tmax 3 --tmax 4", "twice"),
        (COLD + " --colour red", "--colour"),
        (COLD + " extra", "unexpected"),
        (COLD + " --tmax", "missing"),
        (COLD + " --format yaml", "--format"),
        (COLD + " --engine linear", "zero field"),
        (COLD + " --sites 4 --engine transfer", "2t + |r|"),
        ("solve --temperature 0.1 --tmax 900000", "--times"),
        ("solve --fields 1e-12,1 --symbolic", "degree"),
        ("solve --fields 1e12 --beta log(2) --exact", "size limit"),
        ("solve --fields 1,-1 --temperature 0 --start equilibrium", "--sites"),
        ("solve --fields 1 --beta log(2) --start equilibrium --exact", "square root"),
        ("check trace --beta 1 --tmax 40", "lower --tmax"),
        ("check gamma --beta 1 --tmax 1000000", "lower --tmax"),
        ("check spectrum --beta 1 --tmax 1000000", "lower --tmax"),
        ("check fdt --beta 1 --tmax 1000000", "lower --tmax"),
        ("check fdt --beta 1 --tmax 1", "at least 2"),
        ("cavity --beta 1 --tmax 70", "limit"),
        ("melt", "not a command"),
        ("solve --exact --symbolic --format coq", "conflicts"),
    ],
)
def test_refusals_name_the_cause(line, words):
    done = run(line, status=2, preexec_fn=None if SANITIZED else limit(resource.RLIMIT_AS, 1 << 30))
    assert words in done.stderr and done.stdout == ""


def test_what_a_refusal_suggests_fits():
    line = COLD + " --max-memory 20M"
    advice = run(line + " --tmax 16", status=2).stderr.split("It would fit with ")[1].split(", or with ")
    assert advice[0] == "--sublattice same" and rows(f"{line} --tmax 16 {advice[0]}")
    latest = int(advice[1].split()[1])
    assert rows(f"{line} --tmax {latest}") and run(f"{line} --tmax {latest + 1}", status=2)


@unsanitized
@pytest.mark.parametrize("flags", ["--observables C", "--observables C,X --sublattice same",
                                   "--sample-fields 1,0,1,1 --ring"])
def test_advice_on_many_rows_fits_under_ulimit(flags):
    line, cap = f"solve --beta 1 {flags} --threads 1", limit(resource.RLIMIT_AS, 100 << 20)
    latest = re.search(r"with --tmax (\d+)", run(line, "--tmax", 100000, status=2, preexec_fn=cap).stderr)[1]
    assert run(line, "--tmax", latest, preexec_fn=cap).stdout.count("\n") > 100000


@unsanitized
@pytest.mark.parametrize("value, sites, words", [
    ("1", 1000000, "the sample alone"), ("1e-999", 300000, "the sample alone"),
    ("0.12345678901234567", 1000000, "reading it")])
def test_a_vast_sample_is_refused_within_the_memory_allowed(tmp_path, value, sites, words):
    """The cap on address space allows for the libraries. Memory that ran out would give status 3."""
    (tmp_path / "fields").write_text(f"{value}\n" * sites)
    done = run("solve --sample-fields @fields --beta 1 --tmax 0 --max-memory 60M", status=2, cwd=tmp_path,
               preexec_fn=limit(resource.RLIMIT_AS, 100 << 20))
    assert words in done.stderr and "52.0 MiB" in done.stderr


@pytest.mark.parametrize("shape, words", [((1000001,), "more rows"), ((1, 1000001), "more columns")])
def test_an_array_is_refused_by_its_header(tmp_path, shape, words):
    header = repr({"descr": "<f8", "fortran_order": False, "shape": shape}).encode()
    (tmp_path / "a.npy").write_bytes(b"\x93NUMPY\1\0" + len(header).to_bytes(2, "little") + header)
    assert words in run("solve --sample-fields @a.npy --beta 1", status=2, cwd=tmp_path).stderr


@unsanitized
@pytest.mark.parametrize(
    "flags",
    [
        "--tmax 22 --sublattice same --observables m,C",
        "--tmax 11 --distances 0,1",
        "--tmax 16 --sublattice same --digits 300 --kernel plain --observables m",
    ],
)
def test_the_estimate_is_near_the_peak(flags):
    needed, peak = needed_and_peak(f"{COLD} {flags}")
    assert needed == pytest.approx(peak, rel=0.2)


@unsanitized
def test_ulimit_is_respected():
    done = run(
        COLD + " --tmax 26 --sublattice same", status=2, preexec_fn=limit(resource.RLIMIT_AS, 600 << 20)
    )
    assert "MiB are allowed" in done.stderr


@unsanitized
@pytest.mark.parametrize("line", [COLD + " --tmax 8", "simulate --beta 1 --tmax 3 --spins 100000"])
@pytest.mark.parametrize(
    "stack,space,environment",
    [(1 << 30, 500 << 20, {}), (8 << 20, 500 << 20, {"OMP_STACKSIZE": "1G"}), (1 << 47, None, {})],
)
def test_a_job_goes_on_without_the_threads_that_it_cannot_have(line, stack, space, environment):
    def confine():
        limit(resource.RLIMIT_STACK, stack)()
        if space:
            limit(resource.RLIMIT_AS, space)()

    if resource.getrlimit(resource.RLIMIT_STACK)[1] != resource.RLIM_INFINITY:
        pytest.skip("the stack has a hard limit")
    confined = rows(line, "--threads", 4, preexec_fn=confine, env={**os.environ, **environment})
    assert confined == rows(line, "--threads", 1)


@unsanitized
@pytest.mark.parametrize("flags", ["--tmax 26", "--tmax 20 --kernel plain --digits 300"])
def test_memory_that_vanishes_is_a_fault(tmp_path, flags):
    """The limit falls only after the job has been sized."""
    old = tmp_path / "old.csv"
    old.write_text("precious")
    child = subprocess.Popen(
        [SPINREF, *f"{COLD} --sublattice same --threads 1 {flags} -o {old}".split()],
        stderr=subprocess.PIPE,
        text=True,
    )
    while int(open(f"/proc/{child.pid}/stat").read().split()[13]) < 4:
        time.sleep(0.001)
    resource.prlimit(child.pid, resource.RLIMIT_AS, (1 << 20, 1 << 20))
    assert "memory" in child.communicate()[1] and child.returncode in (2, 3)
    assert os.listdir(tmp_path) == ["old.csv"] and old.read_text() == "precious"


def test_a_full_disk_keeps_the_old_file(tmp_path):
    old = tmp_path / "old.json"
    old.write_text("precious")
    done = run(COLD, "--tmax", 4, "-o", old, status=3, preexec_fn=limit(resource.RLIMIT_FSIZE, 4096))
    assert "cannot write" in done.stderr
    assert os.listdir(tmp_path) == ["old.json"] and old.read_text() == "precious"
    with open("/dev/full", "w") as full:
        for line in (COLD + " --tmax 2", "--help"):
            assert (
                subprocess.run([SPINREF, *line.split()], stdout=full, stderr=subprocess.DEVNULL).returncode
                == 3
            )


def test_an_output_that_cannot_be_written_is_found_first(tmp_path):
    for path in (tmp_path / "no" / "file.csv", tmp_path, ""):
        done = subprocess.run([*SLOW, "-o", path], capture_output=True, text=True, timeout=60)
        assert done.returncode == 2 and "cannot write" in done.stderr


def test_an_output_keeps_its_link_and_mode(tmp_path):
    (tmp_path / "real.csv").touch(0o640)
    (tmp_path / "link.csv").symlink_to("real.csv")
    run(COLD, "--tmax", 1, "-o", tmp_path / "link.csv")
    assert (tmp_path / "link.csv").is_symlink() and (tmp_path / "real.csv").stat().st_mode & 0o777 == 0o640
    assert "observable,site,r,t,s,value,radius,exact\n" in (tmp_path / "real.csv").read_text()


def test_a_closed_pipe_ends_quietly():
    child = subprocess.Popen(
        [SPINREF, *"solve --beta 1 --tmax 200".split()], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    )
    child.stdout.read(10)
    child.stdout.close()
    assert child.wait() == -signal.SIGPIPE and child.stderr.read() == b""


def test_a_terminal_shows_progress_and_ctrl_c_leaves_nothing(tmp_path):
    old = tmp_path / "old.csv"
    old.write_text("precious")
    screen, terminal = pty.openpty()
    child = subprocess.Popen(
        [*SLOW, "-o", old], stderr=terminal, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    os.close(terminal)
    shown = b""
    while not re.search(rb"\d+% +\d+:\d\d:\d\d remaining", shown):
        shown += os.read(screen, 4096)
    child.send_signal(signal.SIGINT)
    assert child.wait() == -signal.SIGINT
    assert os.listdir(tmp_path) == ["old.csv"] and old.read_text() == "precious"


def test_every_example_in_the_help_runs(tmp_path):
    run("solve --beta 1/2 --start equilibrium --tmax 4 -o run.csv", cwd=tmp_path)
    for command in ("solve", "check", "cavity"):
        examples = run(f"{command} --help").stdout.split("Examples:\n")[1].splitlines()
        assert len(examples) >= 2
        for example in examples:
            run(example.replace("spinref", "", 1), cwd=tmp_path)

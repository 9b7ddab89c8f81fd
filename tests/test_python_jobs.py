"""Long jobs from Python: Ctrl-C, progress, threads and processes."""
import concurrent.futures
import functools
import multiprocessing
import os
import pty
import signal
import subprocess
import sys
import threading
import time
from fractions import Fraction

import pytest

import spinref
from spinref import _running
from spinref._library import Job

# Each would take many minutes.
DISORDER = dict(fields=[0.5, -0.5], threads=2)
LONG_JOBS = {
    "sweep": ("solve", dict(sample_fields=range(60), beta=0.01, tmax=20, sublattice="same", threads=2)),
    "residues": ("solve", dict(DISORDER, tmax=16, sublattice="same", symbolic=True)),
    "check": ("check", dict(DISORDER, identity="fdt", beta=1, sites=20, tmax=16)),
    "draws": ("solve", dict(fields=range(4000), beta=0.001, tmax=6, digits=3000, threads=2)),
    "messages": ("check", dict(fields=range(2000), identity="gamma", beta=0.001, tmax=6)),
    "simulate": ("simulate", dict(DISORDER, beta=1, tmax=20, spins=10**12))}


def wait_for_jobs_to_end():
    for thread in threading.enumerate():
        if thread.name == "spinref":
            thread.join(30)
            assert not thread.is_alive()


def press_ctrl_c(_fraction=None):
    os.kill(os.getpid(), signal.SIGINT)


@pytest.fixture(autouse=True)
def ctrl_c_is_heard():
    """A shell makes its background jobs ignore it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("name", LONG_JOBS)
def test_ctrl_c_ends_a_job(name):
    command, keywords = LONG_JOBS[name]
    threading.Timer(0.3, press_ctrl_c).start()
    with pytest.raises(KeyboardInterrupt):
        getattr(spinref, command)(**keywords)
    wait_for_jobs_to_end()
    assert spinref.solve(beta="log(2)", m0=1, tmax=1, exact=True).m(1) == Fraction(15, 17)


def test_ctrl_c_returns_from_a_call_that_cannot_be_cut_short(tmp_path):
    os.mkfifo(tmp_path / "silent")
    threading.Timer(0.1, press_ctrl_c).start()
    with pytest.raises(KeyboardInterrupt):
        spinref.load(tmp_path / "silent")
    (tmp_path / "silent").write_text("")
    wait_for_jobs_to_end()


def test_progress_rises_while_other_threads_run():
    class Enough(Exception):
        pass

    fractions = []

    def watch(fraction):
        assert threading.current_thread() is threading.main_thread()
        fractions.append(fraction)
        with concurrent.futures.ThreadPoolExecutor() as other:
            assert other.submit(spinref.solve, beta=0, m0=1, tmax=1).result().m(1) == 0
        if len(set(fractions)) == 3:
            raise Enough

    with pytest.raises(Enough):
        spinref.simulate(**LONG_JOBS["simulate"][1], progress=watch)
    assert fractions == sorted(fractions) and 0 <= fractions[0] and fractions[-1] < 1
    wait_for_jobs_to_end()


def test_a_terminal_shows_a_bar_and_ctrl_c_ends_the_program():
    screen, terminal = pty.openpty()
    program = f"import spinref; spinref.simulate(**{LONG_JOBS['simulate'][1]})"
    with subprocess.Popen([sys.executable, "-B", "-c", program], stderr=terminal) as child:
        os.close(terminal)
        shown = b""
        try:
            while b"remaining" not in shown:
                shown += os.read(screen, 4096)
            child.send_signal(signal.SIGINT)
            assert child.wait(60) == -signal.SIGINT
        finally:
            child.kill()
            os.close(screen)


@pytest.mark.parametrize("progress", [None, True])
def test_a_log_gets_a_bar_only_on_request(progress, capsys, monkeypatch):
    monkeypatch.setattr(_running, "SECONDS_BEFORE_BAR", 0)
    job, reports = Job(), []
    monkeypatch.setattr(job, "report_progress", reports.append)
    _running.run(job, lambda: [report(0.5) for report in reports] and time.sleep(0.3), progress)
    assert (" 50% " in capsys.readouterr().err) == bool(progress)


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_multiprocessing(method):
    solve = functools.partial(spinref.solve, **DISORDER, beta=1, tmax=12, sublattice="same")
    here = solve()  # so the parent has had workers
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.apply_async(solve).get(60).rows == here.rows
        assert pool.apply_async(spinref.compare, (here,), dict(m=[0, 0])).get(60)
        with pytest.raises(ValueError, match="temperature is missing"):
            pool.apply_async(spinref.solve).get(60)


CONFINED = """
import re, resource, sys, spinref
used = int(re.search(r"VmSize:\\s*(\\d+)", open("/proc/self/status").read())[1]) << 10
resource.setrlimit(resource.RLIMIT_AS, (used + (int(sys.argv[1]) << 20),) * 2)
for tmax in 5, 400:
    try:
        print(len(spinref.solve(beta=1, m0=0.5, tmax=tmax, observables="m,C", threads=int(sys.argv[2]))))
    except ValueError as refusal:
        print("refused" if "are allowed" in str(refusal) else refusal)
"""


@pytest.mark.parametrize("spare, threads, environment", [
    (64, 1, {}), (64, 4, {}), (140, 4, {}),
    (64, 1, {"MALLOC_ARENA_MAX": "64"})])  # so that the job's thread cannot share an arena
def test_a_job_in_little_address_space_runs_or_is_refused(spare, threads, environment):
    done = subprocess.run([sys.executable, "-B", "-c", CONFINED, str(spare), str(threads)], text=True,
                          capture_output=True, env={**os.environ, **environment}, timeout=600)
    assert done.returncode == 0, done.stderr
    small, large = done.stdout.splitlines()
    assert small == "27" and large == ("refused" if environment else "81002")

"""Runs a job on a thread of its own, while the caller's thread shows progress and answers Ctrl-C."""
from __future__ import annotations

import collections
import ctypes
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from datetime import timedelta
from typing import TypeVar, Union

from ._library import Job, release_thread

T = TypeVar("T")
Progress = Union[bool, Callable[[float], object], None]

SECONDS_BETWEEN_LOOKS = 0.1
SECONDS_BEFORE_BAR = 0.5
# One call into FLINT, such as a vast gcd, cannot be cut short. The job then ends behind the caller's back.
SECONDS_TO_WAIT_FOR_END = 0.5
BAR_WIDTH = 30


class Bar:
    """The finished part of the current pass, and the time that remains, on standard error."""

    def __init__(self) -> None:
        self.job_start = self.pass_start = time.monotonic()
        self.fraction = 0.0
        self.width = 0

    def __call__(self, fraction: float) -> None:
        now = time.monotonic()
        if fraction < self.fraction:
            self.pass_start = now
        self.fraction = fraction
        if fraction > 0 and now - self.job_start >= SECONDS_BEFORE_BAR:
            left = timedelta(seconds=round(min((now - self.pass_start) * (1 - fraction) / fraction, 1e9)))
            self._show(f"[{'#' * int(fraction * BAR_WIDTH):{BAR_WIDTH}}] {fraction:4.0%}  {left} remaining")

    def _show(self, line: str, end: str = "") -> None:
        print("\r" + line.ljust(self.width), end=end, file=sys.stderr, flush=True)
        self.width = len(line)

    def erase(self) -> None:
        if self.width:
            self._show("", end="\r")


def _is_watched() -> bool:
    """Whether someone sits at a terminal or a notebook, and this is not one of many workers."""
    processes = sys.modules.get("multiprocessing")
    if threading.current_thread() is not threading.main_thread() or processes and processes.parent_process():
        return False
    return "ipykernel" in sys.modules or sys.stderr is not None and sys.stderr.isatty()


def _secure_arena() -> None:
    """Under `ulimit -v` glibc may find no room for this thread's heap, and then spends a page on each block.
    No other new thread could have a heap either, so from then on they share those that exist."""
    libc, size, m_arena_max = ctypes.CDLL(None), 2048, -8
    if not hasattr(libc, "mallopt"):
        return
    libc.malloc.restype, libc.malloc_usable_size.restype = ctypes.c_void_p, ctypes.c_size_t
    block = ctypes.c_void_p(libc.malloc(ctypes.c_size_t(size)))
    if libc.malloc_usable_size(block) > 1.5 * size:
        libc.mallopt(m_arena_max, 1)
    libc.free(block)


def _work(task: Callable[[], T], outcome: Future[T]) -> None:
    try:
        try:
            _secure_arena()
            value = task()
        finally:
            release_thread()
    except BaseException as error:
        outcome.set_exception(error.with_traceback(None))
    else:
        outcome.set_result(value)


def run(job: Job, task: Callable[[], T], progress: Progress = False) -> T:
    """Returns task(), which works on `job`. Any exception in the meantime cancels the job."""
    bar = Bar()
    if progress is None:
        progress = _is_watched()
    show = progress if callable(progress) else bar if progress else None
    latest: collections.deque[float] = collections.deque(maxlen=1)
    if show:
        job.report_progress(latest.append)
    outcome: Future[T] = Future()
    try:
        threading.Thread(target=_work, args=(task, outcome), name="spinref", daemon=True).start()
        while not wait([outcome], SECONDS_BETWEEN_LOOKS).done:
            if show and latest:
                show(latest.pop())
    except BaseException:
        job.cancel()
        wait([outcome], SECONDS_TO_WAIT_FOR_END)
        raise
    finally:
        bar.erase()
    return outcome.result()

"""Runs the command for the pytest files."""
import csv
import math
import os
import re
import shlex
import subprocess
import time
from fractions import Fraction
from pathlib import Path

TESTS = Path(__file__).resolve().parent
SOURCE = TESTS.parent
SPINREF = os.environ.get("SPINREF", str(SOURCE / "build" / "spinref"))
SANITIZED = os.environ.get("SPINREF_SANITIZE") == "1"
IN_CONDA = os.environ.get("SPINREF_CONDA") == "1"


def run(line, *more, status=0, **options):
    """Runs `spinref LINE MORE...` and asserts its exit status."""
    done = subprocess.run([SPINREF, *shlex.split(line), *map(str, more)],
                          capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == status, done.stdout[-2000:] + done.stderr[-2000:]
    return done


def needed_and_peak(line, too_little=1):
    """The MiB that a job is estimated to need, and those that it takes."""
    needed = re.search(r"needs ([\d.]+) MiB", run(line, "--max-memory", too_little, status=2).stderr)
    child = subprocess.Popen([SPINREF, *shlex.split(line)], stdout=subprocess.DEVNULL)
    peak = 0
    while child.poll() is None:
        with open(f"/proc/{child.pid}/status") as status:
            found = re.search(r"Name:\s*spinref.*VmHWM:\s*(\d+)", status.read(), re.DOTALL)
        peak = int(found[1]) / 1024 if found else peak
        time.sleep(0.002)
    assert child.returncode == 0
    return float(needed[1]), peak


def rounds(usual):
    """The rounds of a property test, as in support/testing.h."""
    given = os.environ.get("SPINREF_TEST_MULTIPLIER", "1")
    try:
        scaled = math.ceil(usual * Fraction(given))
    except (ValueError, ZeroDivisionError):
        scaled = 0
    assert 1 <= scaled < 2 ** 40, (f"SPINREF_TEST_MULTIPLIER is '{given}': "
                                   "give a positive number, such as 100, 0.2 or 1/5")
    return scaled


def some(items):
    """The items as a list. There must be one, or a loop over them would test nothing."""
    found = list(items)
    assert found, "there are no rows"
    return found


def parse_csv(text):
    csv.field_size_limit(1 << 30)
    return some(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))


def rows(line, *more, **options):
    """The rows of a command, as dictionaries of strings. There must be one."""
    return parse_csv(run(line, *more, "--format", "csv", **options).stdout)


def assert_close(row, expected, digits=30):
    """The row's ball holds `expected`, and is narrow enough for that many significant digits."""
    value, radius = (type(expected)(row[column]) for column in ("value", "radius"))
    assert abs(value - expected) * 10**20 <= radius * (10**20 + 1), row
    assert radius * 10 ** (digits - 1) <= abs(expected), row

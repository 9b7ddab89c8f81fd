"""Runs the command for the pytest files."""
import csv
import os
import shlex
import subprocess
from pathlib import Path

TESTS = Path(__file__).resolve().parent
SOURCE = TESTS.parent
SPINREF = os.environ.get("SPINREF", str(SOURCE / "build" / "spinref"))
SANITIZED = os.environ.get("SPINREF_SANITIZE") == "1"


def run(line, *more, status=0, **options):
    """Runs `spinref LINE MORE...` and asserts its exit status."""
    done = subprocess.run([SPINREF, *shlex.split(line), *map(str, more)],
                          capture_output=True, text=True, timeout=600, **options)
    assert done.returncode == status, done.stdout[-2000:] + done.stderr[-2000:]
    return done


def parse_csv(text):
    csv.field_size_limit(1 << 30)
    return list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))


def rows(line, *more, **options):
    """The rows of a command, as dictionaries of strings."""
    return parse_csv(run(line, *more, "--format", "csv", **options).stdout)

"""The flags, defaults and choices that come from the table of settings."""
import json
import re

import pytest

from command import rows, run

MODEL = ("bonds fields joint sites sample-bonds sample-fields ring periodic temperature beta m0 start "
         "sample-file columns model ")
ROWS = "tmax times observables distances sublattice "
NUMBERS = "digits exact symbolic max-precision kernel "
TABLE = "format output threads max-memory "
# As release 1.0.0 has them.
RELEASED = {
    "solve": MODEL + ROWS + NUMBERS + TABLE + "series engine checkpoint",
    "check": MODEL + NUMBERS + TABLE + "tmax power distances engine",
    "cavity": MODEL + NUMBERS + TABLE + "tmax",
    "verify": TABLE + "engine kernel",
    "compare": TABLE + "rtol atol sample-size columns matrix",
    "simulate": MODEL + ROWS + TABLE + "spins replicas seed",
    "plot": "panels site distance title columns matrix format output",
}
GAINED = {"plot": "rtol atol sample-size", "check": "rtol atol sample-size matrix"}
EVERY_FLAG = set(" ".join(RELEASED.values()).split())


def descriptions(command):
    page = run(f"{command} --help").stdout
    entries = re.findall(r"^  (?:-\w, | {4})--([\w-]+)\S*(.*\n(?: {8}.*\n)*)", page, re.MULTILINE)
    return {flag: " ".join(text.split()) for flag, text in entries}


@pytest.mark.parametrize("command", RELEASED)
def test_a_command_takes_the_flags_that_it_was_released_with(command):
    own = set(f"{RELEASED[command]} {GAINED.get(command, '')}".split())
    assert descriptions(command).keys() & EVERY_FLAG == own
    run(command, *(f"--{flag}" + ("" if flag in ("ring", "periodic", "exact", "symbolic") else "=1")
                   for flag in own), "--help")
    for flag in sorted(EVERY_FLAG - own)[:3]:
        assert "unknown option" in run(f"{command} --{flag}=1", status=2).stderr


@pytest.mark.parametrize("line", ["solve --beta 1", "cavity --beta 1", "simulate --beta 1 --times 0,1"])
def test_the_defaults_in_the_help_are_the_defaults(line):
    texts = descriptions(line.split()[0])
    found = {flag: re.search(r"default: ([\w,]+)\)$", text) for flag, text in texts.items()}
    flags = [f"--{flag}={default[1]}" for flag, default in found.items() if default]
    assert "--bonds=1" in flags and "--start=product" in flags
    assert rows(line, *flags) == rows(line) != []


@pytest.mark.parametrize("flag", ["start", "observables", "sublattice", "engine", "kernel", "format"])
def test_the_choices_in_the_help_are_the_choices(flag):
    choices = re.search(r"\(choices: ([^;)]+)", descriptions("solve")[flag])[1]
    assert run(f"solve --beta 1 --{flag} other", status=2).stderr.count(f"is not one of {choices}") == 1


def test_a_certificate_keeps_the_order_of_its_settings():
    line = ("solve --max-precision 999 --exact --digits 5 --sublattice same --distances 0 --observables m "
            "--times 1 --tmax 1 --start product --m0 0 --beta 0 --ring "
            "--sample-fields 1,2 --sample-bonds 1,2")
    certificate = json.loads(run(line + " --format json").stdout)
    assert [*certificate["model"], *certificate["request"]] == re.findall(r"--(\S+)", line)[::-1]

"""Holds cavity.py against the golden suite. It reads the certificates itself, so spinref need not be there.

    python3 -m pytest -s test_cavity.py
"""
import json
import math
from pathlib import Path

import cavity
import pytest

GOLDEN = Path(__file__).resolve().parent / "golden"
CHAINS = ["biased-start", "uniform-field", "asymmetric-fields", "random-bonds", "diluted-bonds",
          "dependent-draws", "cross-sublattice", "light-cone", "two-cycle", "zero-temperature-ties",
          "random-field", "cancellation", "overflow", "underflow", "nearly-free-spins"]


def mine_and_true(name):
    """For each row at distance 0: its key, the solver's value, and the correctly rounded double."""
    certificate = json.loads((GOLDEN / f"{name}.json").read_text())
    values = cavity.solve(cavity.read_model(certificate))
    for row in certificate["rows"]:
        if not row["r"]:
            key = row["observable"], row["t"], row["t"] if row["s"] is None else row["s"]
            yield key, values[key], float.fromhex(row["double"])


def correct_digits(rows, observable):
    """Of the worst row whose true value is not 0."""
    error = max(abs(mine / true - 1) for key, mine, true in rows if key[0] == observable and true)
    return min(16, max(0, -math.log10(error or 1e-16)))


@pytest.mark.parametrize("name", CHAINS + [pytest.param("decimal-ties", marks=pytest.mark.xfail(
    strict=True, raises=AssertionError, reason="0.1 + 0.2 - 0.3 is not 0 in binary, so a tie is missed"))])
def test_agrees_on_an_absolute_tolerance(name):
    rows = list(mine_and_true(name))
    assert rows
    for key, mine, true in rows:
        assert mine == pytest.approx(true, rel=1e-9, abs=1e-11), key


@pytest.mark.parametrize("name, temperature, fewest, most", [
    ("cross-sublattice", 1, 13, 16),
    ("random-field", 0.1, 9, 13),
    ("cancellation", 0.01, 0, 0),
    ("overflow", 0.0025, 0, 0),
])
def test_the_response_loses_its_digits_as_the_temperature_falls(name, temperature, fewest, most):
    """The absolute tolerance hides this, since the true response is then tiny."""
    rows = list(mine_and_true(name))
    of_c, of_g = correct_digits(rows, "C"), correct_digits(rows, "G")
    print(f"\nT = {temperature}: C has {of_c:.1f} correct digits, and G has {of_g:.1f}", end=" ")
    assert of_c >= 13
    assert fewest <= of_g <= most

"""Real times in the Python package."""
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import spinref
from test_continuous_users import BETA, BONDS, FIELDS, HALVES, C, agreed, m, matrix

pytestmark = pytest.mark.filterwarnings("error", "ignore:rows are missing")
MODEL = dict(ring=True, sample_bonds=BONDS, sample_fields=FIELDS, beta=BETA, m0=0.5, update="continuous")
M = [m(t) for t in HALVES]


@pytest.fixture(scope="module")
def reference():
    return spinref.solve(**MODEL, time_step=0.5, tmax=4, average_sites=True)


def labelled(labels, name=None, length=1):
    return pd.Series([m(t * length) for t in labels], pd.Index(labels, name=name))


def test_the_step_and_the_times(reference):
    assert (reference.time_step, reference.parameters.time_step) == (Fraction(1, 2), 0.5)
    assert (reference.times, reference.real_times) == ([0, 1, 2, 3, 4], HALVES)
    assert spinref.solve(beta=1, tmax=2).real_times == [0, 1, 2]


@pytest.mark.parametrize("given, count", [
    (dict(m=M), 5),
    (dict(m=M, time_unit="real"), 5),
    (dict(m=M[1:], times=np.float32(HALVES[1:])), 4),
    (dict(m=M[:2], times=[0, 1], time_unit="steps"), 2),
    (dict(m=labelled(HALVES[::-1])), 5),
    (dict(m=labelled([0, 1], "time"), C=matrix(C, HALVES)), 17),
    (dict(m=labelled([1, 2], "step", 0.5)), 2),
    (dict(m=labelled([0, 1]), time_unit="real"), 2),
    (dict(C=pd.DataFrame(matrix(C, [0.5, 1, 2])[1:], [1, 2], [0.5, 1, 2])), 5),
    (dict(data=pd.DataFrame({"t": HALVES, "m": M})), 5),
])
def test_times_are_matched(reference, given, count):
    assert agreed(spinref.compare(reference, **given).notes) == count


def test_xarray(reference):
    xarray = pytest.importorskip("xarray")
    values = xarray.DataArray(matrix(C, HALVES).T, {"s": HALVES, "t": HALVES})
    spinref.assert_agrees(reference, C=values, complete=True)


def test_results_with_another_step(reference):
    finer = spinref.solve(**MODEL, time_step=0.25, tmax=8, average_sites=True)
    for given in dict(data=finer), dict(m=finer.m):
        with pytest.warns(spinref.SpinrefWarning, match="no multiple .* the first is 0.25"):
            spinref.assert_agrees(reference, **given, complete=True)


@pytest.mark.parametrize("values, reading", [(labelled([0, 1, 2]), "real times"),
                                             (labelled([0, 2, 4], length=0.5), "steps")])
def test_a_guess_is_never_silent(reference, values, reading):
    with pytest.warns(spinref.SpinrefWarning, match=f"They were read as {reading}"):
        spinref.assert_agrees(reference, m=values)


@pytest.mark.parametrize("values, words", [
    (labelled([0, 1, 3]), "may be real times or count steps of 1/2"),
    (labelled([0, 0.3]), "every time of m after the start is no multiple"),
    (labelled(HALVES, "step"), "said to count steps"),
    (labelled([-0.5, 0]), "from 0 on")])
def test_refusals(reference, values, words):
    with pytest.raises(ValueError, match=words):
        spinref.compare(reference, m=values)


def test_a_wrong_rate_is_named(reference):
    with pytest.raises(AssertionError, match="at twice the rate"):
        spinref.assert_agrees(reference, m=labelled(HALVES, length=2))

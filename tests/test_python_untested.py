"""Every value handed in is tested, or a warning says that it was not. A right, whole solver gets none."""
import json
import random
import warnings

import numpy as np
import pandas
import pytest
import xarray

import spinref
from command import run
from spinref import SpinrefWarning, assert_agrees, compare
from test_python import DECAY, SAMPLE, T, brute_force

pytestmark = pytest.mark.filterwarnings("error::spinref.SpinrefWarning")

M, C = brute_force(**SAMPLE)
C1 = brute_force(**SAMPLE, r=1)[1]
NOTHING = np.full((7, 7), np.nan)


@pytest.fixture(scope="module")
def chain():
    return spinref.solve(beta=0.5, m0=0.5, tmax=6)


@pytest.fixture(scope="module")
def sample():
    return spinref.solve(**SAMPLE, observables="m,C", distances=[0, 1])


@pytest.mark.parametrize("arguments, words", [
    (dict(m=[0.5]), r"first m\(t = 1\).* only 1 of 7 rows of m"),
    (dict(m=np.ma.masked_invalid([0.5] + [np.nan] * 6)), "only 1 of 7 rows of m"),
    (dict(X=np.full((7, 7), 9.0)), "49 values of X went untested"),
    (dict(C=np.full((7, 7), 0.1), r=1), "values of C went untested"),
    (dict(m=[*DECAY, 0.9]), r"1 value of m went untested.* m\(t = 7\)"),
    (dict(xi=np.full(7, np.inf)), "7 values of xi went untested"),
    (dict(G=[[np.inf]]), "1 value of G went untested"),
    (dict(m=xarray.DataArray(DECAY, dims="site")), "labels were ignored"),
    (dict(X=NOTHING), "X went untested"), (dict(C=None), "C went untested"),
    (dict(C=np.zeros((0, 0))), "C went untested"), (dict(C=np.ma.masked_all((7, 7))), "C went untested"),
    (dict(m=0 * DECAY, rtol=1e9), "--rtol is 1 or more"),
    (dict(m=0 * DECAY, atol=1e12), "--atol is 1 or more"),
    (dict(m=[0.5] + [0] * 6, atol=0.5), "--atol alone passed 6 of 7 nonzero rows of m"),
    (dict(m=pandas.Series(DECAY, index=T / 10)), "not whole numbers"),
    (dict(m=pandas.Series(DECAY, index=T + 1), times=T), "differ from `times`")], ids=str)
def test_what_goes_untested_is_named(chain, arguments, words):
    with pytest.warns(SpinrefWarning) as caught:
        assert_agrees(chain, **{"m": DECAY, **arguments})
    assert pandas.Series([str(warning.message) for warning in caught]).str.contains(words).any()


@pytest.mark.parametrize("claim", [dict(r=1), dict(times=T + 1)])
def test_a_frame_cannot_be_relabelled_in_silence(chain, claim):
    with pytest.warns(SpinrefWarning, match="were ignored"):
        assert_agrees(chain, chain.frame().drop(columns="r"), **claim)


@pytest.mark.parametrize("arguments", [dict(m=[0.5]), dict(C=None), dict(C=np.ma.masked_all((7, 7)))])
def test_complete_makes_missing_rows_a_failure(chain, arguments):
    with pytest.raises(AssertionError, match="disagrees"):
        assert_agrees(chain, **{"m": DECAY, **arguments}, complete=True)


def test_atol_alone():
    cold = spinref.golden("cancellation")
    wrong, right = -1e-13 * np.tri(6, k=-1), np.nan_to_num(cold.G)
    assert_agrees(cold, G=right)
    for G in (wrong, np.where(np.arange(6)[:, None] == 1, right, wrong)):
        with pytest.warns(SpinrefWarning, match="--atol alone passed .* of G.* 0 correct digits"):
            assert_agrees(cold, G=G)
    with pytest.warns(SpinrefWarning, match="3 of 4 nonzero rows of m"):
        assert_agrees(spinref.solve(beta=1e-14, m0=0.5, tmax=3), m=[0.5, 0, 0, 0])
    # Only the tail is small here.
    assert_agrees(spinref.golden("nearly-free-spins"), m=[0.5, 1e-9, 0, 0, 0])


@pytest.mark.parametrize("fill", [0, np.nan])
def test_a_right_solver_gets_no_warning(fill):
    reference = spinref.solve(beta=0.5, m0=0.5, tmax=6, observables="m,C,G,TG,Cc,X,xi")
    arrays = {name: np.nan_to_num(getattr(reference, name), nan=fill) for name in "C G TG Cc".split()}
    X = np.where(np.tri(7, k=-1) * (T > 0), reference.X, fill)
    assert_agrees(reference, m=DECAY, X=X, xi=reference.xi, **arrays, complete=True)
    assert_agrees(reference, C=np.fmax(reference.C, np.transpose(reference.C)), complete=True)
    assert_agrees(reference, reference.frame(), complete=True)


@pytest.mark.parametrize("blank", [0, np.nan])
def test_a_hole_in_a_filled_triangle_fails(chain, blank):
    full = np.fmax(chain.C, np.transpose(chain.C))
    full[2, 4] = blank
    assert not compare(chain, C=full)


def test_several_distances(sample):
    assert_agrees(sample, m=M, C={0: C, 1: C1}, complete=True)
    both = xarray.DataArray([C1, C], dims=("r", "t", "s", "site"), coords={"r": [1, 0]})
    assert_agrees(sample, C=both, complete=True)
    assert_agrees(sample, C={0: sample.C, 1: both.sel(r=1)}, complete=True)
    assert_agrees(sample, C={0: C, 1: C1 + 0.01}, C_err={0: 0, 1: 0.01})
    assert not compare(sample, C={0: C, 1: C1 + 0.01}, C_err={0: 0.01, 1: 0.001})
    assert_agrees(spinref.solve(**SAMPLE, distances=1), C=sample.C, r=1, complete=True)


@pytest.mark.parametrize("m", [
    pandas.Series(DECAY, index=range(1, 8)), pandas.Series(DECAY, index=T[::-1]),
    pandas.DataFrame({0: DECAY}, index=T + 1), xarray.DataArray(DECAY, coords={"time": T + 1}),
    xarray.DataArray(DECAY, dims="k", coords={"t": ("k", T + 1)})], ids=lambda m: type(m).__name__)
def test_the_labels_are_the_times(chain, m):
    with pytest.raises(AssertionError, match="disagrees"):
        assert_agrees(chain, m=m)


def test_the_labels_of_a_result_are_its_times():
    early, late = (spinref.solve(beta=0, m0=0, times=times, observables="m") for times in ([1, 2], [2, 3]))
    with pytest.raises(AssertionError, match="rows are missing"):
        assert_agrees(early, m=late.m, complete=True)


def test_pandas_own_index_is_no_label():
    assert_agrees(spinref.solve(beta=0.5, m0=0.5, times=[2, 6]), m=pandas.Series(DECAY[[2, 6]]))


def test_labelled_arrays_in_any_order():
    reference, draw = spinref.solve(**SAMPLE, observables="m,C"), random.Random(18)
    for name, right, dims in [("m", M, ("t", "site")), ("C", C, ("t", "s", "site"))] * 5:
        def shuffled(array):
            whole = xarray.DataArray(array, coords={dim: np.arange(n) for dim, n in zip(dims, right.shape)})
            orders = {dim: draw.sample(range(n), n) for dim, n in zip(dims, right.shape)}
            return whole.isel(orders).transpose(*draw.sample(dims, len(dims)))

        bias = np.zeros_like(right)
        bias[(3, *(draw.randrange(3) for _ in dims[1:]))] = 0.01
        forms = [shuffled, lambda a: shuffled(a).to_series(), lambda a: shuffled(a).to_series().unstack(),
                 lambda a: shuffled(a).stack(entry=dims),
                 lambda a: shuffled(a).to_series().unstack().rename(columns=str)]
        for form in forms:
            assert_agrees(reference, **{name: form(right)}, complete=True)
            assert not compare(reference, **{name: form(right + bias)})
            assert_agrees(reference, **{name: form(right + bias), f"{name}_err": form(bias)})
    assert_agrees(reference, xarray.Dataset({"m": (("site", "t"), M.T)}), complete=True)


@pytest.mark.parametrize("arguments, words", [
    (dict(m={0: 0.5}), "two times"), (dict(C={0: C}, C_err={1: C}), "distances"),
    (dict(m=pandas.Series(DECAY, T), m_err=pandas.Series(DECAY, T + 1)), "no entry for t=0")])
def test_labels_that_do_not_fit_are_refused(sample, arguments, words):
    with pytest.raises(ValueError, match=words):
        compare(sample, **arguments)


def test_no_spoilt_entry_passes_in_silence(chain):
    """Also beyond the reference's times, distances and observables."""
    wide = spinref.solve(beta=0.5, m0=0.5, tmax=7, observables="m,C,G,Cc", distances=[0, 1])
    draw = random.Random(3)
    for _ in range(40):
        name, r, size = draw.choice(["C", "G", "Cc"]), draw.randrange(2), draw.randrange(6, 9)
        array = np.nan_to_num(getattr(wide, name).array(r=r))[:size, :size]
        array[draw.randrange(size), draw.randrange(size)] += 0.01
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            report = compare(chain, m=DECAY, r=r, **{name: array})
        assert not report or any("untested" in warning for warning in report.warnings)


@pytest.mark.parametrize("rows, words", [
    ("", None), ("X,2,1,9\n", "1 value of X went untested"), ("m,7,,0.9\n", "1 value of m went untested"),
    ("C,0,0,1\n", "only 1 of 28 rows of C")])
def test_the_command_warns_too(chain, tmp_path, rows, words):
    chain.save(tmp_path / "r.json")
    text = "observable,t,s,value\n" + "".join(f"m,{t},,{m}\n" for t, m in enumerate(DECAY)) + rows
    done = run("compare --format json", tmp_path / "r.json", "-", input=text)
    found = json.loads(done.stdout)["warnings"]
    assert done.stderr == "".join(f"spinref: warning: {warning}\n" for warning in found)
    assert [words in warning for warning in found] == ([True] if words else [])

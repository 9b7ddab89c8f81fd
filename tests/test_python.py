"""The Python package's functions and results. python/CMakeLists.txt puts it into the build folder."""
import inspect
import math
import pickle
import pydoc
import random
import re
import shutil
import xml.etree.ElementTree
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pandas
import pytest
import sympy

import spinref
from command import SOURCE, rows, run
from wider import Ring

T = np.arange(7)
DECAY = 0.5 * np.tanh(1) ** T
SAMPLE = dict(sample_bonds=[0.8, -0.3], sample_fields=[0.1, -0.4, 0.7], m0=[1, -1, 0.5], beta=1, tmax=3)


@pytest.fixture(scope="module")
def reference():
    return spinref.solve(beta=0.5, m0=0.5, tmax=6)


def brute_force(sample_bonds, sample_fields, m0, beta, tmax, r=0):
    """m[t, site] and C[t, s, site] of an open chain, from its transition matrix."""
    sites = len(sample_fields)
    spins = 1 - 2 * (np.arange(2 ** sites)[:, None] >> np.arange(sites) & 1)
    h = spins @ (np.diag(sample_bonds, 1) + np.diag(sample_bonds, -1)) + sample_fields
    step = np.prod(1 / (1 + np.exp(-2 * beta * h[:, None] * spins)), axis=2)
    after = [np.linalg.matrix_power(step, t) for t in range(tmax + 1)]
    p = [np.prod((1 + spins * m0) / 2, axis=1) @ matrix for matrix in after]
    C = np.full((tmax + 1, tmax + 1, sites), np.nan)
    for t, s, i in np.ndindex(C.shape):
        if s <= t and 0 <= i + r < sites:
            C[t, s, i] = p[s] * spins[:, i] @ after[t - s] @ spins[:, i + r]
    return np.array(p) @ spins, C


# Settings

@pytest.mark.parametrize("command", ["solve", "check", "cavity", "simulate", "compare", "verify", "plot"])
def test_every_flag_is_a_keyword_that_help_explains(command):
    flags = set(re.findall(r"^ +(?:-\w, )?--([\w-]+)(?:=|  |$)", run(f"{command} --help").stdout, re.M))
    function = getattr(spinref, command)
    assert "output" in flags
    for name in (flag.replace("-", "_") for flag in flags - {"help"}):
        assert name in inspect.signature(function).parameters
        assert re.search(rf"^ +{name}=\S+ +\w", pydoc.render_doc(function, renderer=pydoc.plaintext), re.M)


@pytest.mark.parametrize("tenth", [0.1, np.float64(0.1), np.float32(0.1), np.longdouble("0.1"), np.array(0.1),
                                   Fraction(1, 10), Decimal("0.1"), Decimal("1E-1"), "1/10", [0.1],
                                   np.array([0.1], np.float32), sympy.Rational(1, 10)], ids=repr)
def test_a_tenth_is_a_tenth(tenth):
    assert spinref.solve(m0=tenth, beta=0, tmax=0, exact=True).m(0) == Fraction(1, 10)


def test_a_float_keeps_all_its_digits():
    draw = random.Random(1)
    for _ in range(50):
        m0 = draw.uniform(-1, 1) * 10.0 ** -draw.randrange(300)
        result = spinref.solve(m0=m0, beta=0, tmax=0, exact=True)
        assert float(result.m(0)) == m0 == result.m.array()[0]


@pytest.mark.parametrize("keywords, flags", [
    (dict(bonds={1: 0.75, -1: Fraction(1, 4)}, fields=np.array([0.5, -0.5])),
     "--bonds 1:3/4,-1:1/4 --fields .5,-.5"),
    (dict(joint={(1, 0.5): "2/3", (-0.5, -1): "1/3"}), "--joint 1@1/2:2/3,-1/2@-1:1/3"),
    (dict(joint=np.array([[1, 2], [3, 4]])), "--joint 1@2,3@4"),
    (dict(sample_bonds=(1, -2, 1), ring=np.True_, periodic=False), "--sample-bonds 1,-2,1 --ring"),
    (dict(sites=np.int8(4), distances=range(-1, 2), observables=["C", "Cc"], digits=12.0, fields=None),
     "--sites 4 --distances -1..1 --observables C,Cc --digits 12")])
def test_keywords_mean_what_the_flags_do(keywords, flags):
    result = spinref.solve(**keywords, beta="log(2)", m0=0.5, tmax=2)
    expected = rows(f"solve {flags} --beta log(2) --m0 1/2 --tmax 2")
    assert [{name: row[name] for name in expected[0]} for row in result.rows] == expected
    assert spinref.solve(**result.settings).rows == result.rows


def test_files_as_settings(tmp_path):
    (tmp_path / "fields").write_text("0.1\n-0.4\n0.7\n")
    (tmp_path / "sample.csv").write_text("bond,field\n0.8,0.1\n-0.3,-0.4\n,0.7\n")
    expected = spinref.solve(**SAMPLE, output=tmp_path / "model.json").rows
    assert spinref.solve(**{**SAMPLE, "sample_fields": tmp_path / "fields"}).rows == expected
    rest = dict(m0=SAMPLE["m0"], beta=1, tmax=3)
    assert spinref.solve(sample_file=tmp_path / "sample.csv", **rest).rows == expected
    assert spinref.solve(model=str(tmp_path / "model.json"), tmax=3).rows == expected


@pytest.mark.parametrize("keywords, flags", [
    (dict(beta=-1), "--beta -1"), (dict(), ""), (dict(beta=math.nan), "--beta nan"),
    (dict(beta=1, fields={1: 0.5, 2: 0.25}), "--beta 1 --fields 1:0.5,2:0.25"),
    (dict(beta=1, model="/no/such/file"), "--beta 1 --model /no/such/file")])
def test_bad_input_raises_the_message_of_the_library(keywords, flags):
    with pytest.raises(ValueError) as caught:
        spinref.solve(**keywords)
    assert run(f"solve {flags}", status=2).stderr == f"spinref: {caught.value}\n"


@pytest.mark.parametrize("keywords, kind, words", [
    (dict(tmx=3), TypeError, "did you mean 'tmax'"), (dict(exact="false"), TypeError, "exact: expected True"),
    (dict(m0=True), TypeError, "m0: expected a number"), (dict(m0=1j), TypeError, "m0: expected a number"),
    (dict(sample_fields={1, 2}), TypeError, "flat list"), (dict(bonds=[(1, 0.5)]), TypeError, "bonds: exp"),
    (dict(bonds=np.eye(2)), TypeError, "flat list"), (dict(m0="1\0/2"), ValueError, "null character"),
    (dict(format="csv"), ValueError, "text"), (dict(fields=[]), ValueError, "--fields")])
def test_what_could_be_misread_is_refused(keywords, kind, words):
    with pytest.raises(kind, match=words):
        spinref.solve(beta=1, **keywords)


# Results

def test_decimals_hold_the_true_value(reference):
    with mpmath.workdps(60):
        for t in range(7):
            assert isinstance(reference.m(t), Decimal) and reference.m.radius(t) < Decimal("1e-30")
            error = mpmath.mpf(str(reference.m(t))) - mpmath.tanh(1) ** t / 2
            assert abs(error) <= mpmath.mpf(str(reference.m.radius(t)))


def test_fractions_and_formulas_of_any_length():
    result = spinref.solve(beta="log(1e30)", m0=0.5, tmax=40, observables="m", exact=True)
    expected = [Fraction(10**120 - 1, 10**120 + 1) ** t / 2 for t in range(41)]  # up to 4800 digits
    assert result.m(40) == expected[40] and result.m.radius(40) == 0
    assert result.m.formula(40) == sympy.Rational(expected[40])
    spinref.assert_agrees(result, m=expected, rtol=0, atol=0)


def test_formulas():
    x = sympy.Symbol("x")
    decay = ((1 - x**2) / (1 + x**2)) ** 3 / 2
    result = spinref.solve(m0=0.5, tmax=3, symbolic=True)
    assert sympy.cancel(result.m.formula(3) - decay) == 0
    assert spinref.solve(m0=0.5, tmax=3, series=7).m.formula(3) == decay.series(x, 0, 8).removeO()
    for wrong in (lambda: result.m(3), result.m.array):
        with pytest.raises(ValueError, match="m.formula"):
            wrong()


@pytest.mark.parametrize("formula", ["print(1)", "1+", "(x", "x x", "x^x"])
def test_only_arithmetic_is_read_from_a_certificate(formula, tmp_path):
    text = spinref.solve(beta=0, m0="1/3", tmax=0, exact=True).text("json")
    (tmp_path / "edited.json").write_text(text.replace('"exact": "1/3"', f'"exact": "{formula}"'))
    with pytest.raises(ValueError, match="malformed"):
        spinref.load(tmp_path / "edited.json").m.formula(0)


@pytest.mark.parametrize("r", [-1, 0, 2])
def test_a_sample_against_brute_force(r):
    m, C = brute_force(**SAMPLE, r=r)
    result = spinref.solve(**SAMPLE, distances=r, observables="m,C")
    np.testing.assert_allclose(result.m, m, atol=1e-14)
    np.testing.assert_allclose(result.C.array(r=r), C, atol=1e-14)
    assert float(result.C(3, 1, r=r, site=int(r < 0))) == pytest.approx(C[3, 1, int(r < 0)])
    assert spinref.compare(result, m=m, C=C, r=r).column("rows") == ["12", str(10 * (3 - abs(r)))]
    spinref.assert_agrees(result, m=m, C=C, r=r)
    assert not spinref.compare(result, m=m[:, ::-1])
    assert spinref.solve(**SAMPLE, distances=r, observables="C").C.array(r=r).shape == C.shape


def test_averages_over_sites():
    m = brute_force(**SAMPLE)[0].mean(axis=1)
    averaged = spinref.solve(**SAMPLE, average_sites=True)
    np.testing.assert_allclose(averaged.m, m)
    for reference in (averaged, spinref.solve(**SAMPLE)):
        spinref.assert_agrees(reference, m=m)
    with pytest.warns(spinref.SpinrefWarning, match="missing"):
        assert spinref.compare(averaged, m=m[:2]) and not spinref.compare(averaged, m=m[:2], complete=True)


def test_a_tolerance():
    result = spinref.solve(beta=0.5, m0=0.5, tmax=6, tolerance=1e-6)
    assert max(result.m.array("radius")) <= 1e-6
    np.testing.assert_allclose(result.m, DECAY, atol=1e-6)


def test_arrays_hold_the_nearest_doubles_whatever_the_digits():
    with mpmath.workdps(60):
        expected = [float(mpmath.tanh(1) ** t / 2) for t in range(7)]
    assert list(spinref.solve(beta=0.5, m0=0.5, tmax=6, digits=3).m.array()) == expected


def test_chosen_times():
    result = spinref.solve(beta=0.5, m0=0.5, times=[2, 6])
    assert result.times == [2, 6] and result.C.array().shape == (2, 2)
    spinref.assert_agrees(result, m=DECAY[[2, 6]])
    with pytest.warns(spinref.SpinrefWarning, match="5 values of m went untested"):
        spinref.assert_agrees(result, m=DECAY)
    spinref.assert_agrees(result, m=DECAY[[6, 2]], times=[6, 2])


def test_what_a_result_lacks(reference):
    for wrong, words in [
            (lambda: reference.m(7), r"no m\(t=7\)"), (lambda: reference.X(2, 1), "no rows of X"),
            (lambda: reference.C.array(r=1), "r=1"), (lambda: reference.m.stderr(1), "no stderr"),
            (lambda: reference.m.formula(1), "no exact form"), (lambda: reference.column("x"), "no column")]:
        with pytest.raises(ValueError, match=words):
            wrong()
    undefined = spinref.solve(beta=0, tmax=3, observables="X").X
    assert undefined(3, 1).is_nan() and np.isnan(undefined.array()[3, 1])


def test_frames(reference):
    m = reference.frame().query("observable == 'm'")
    assert list(m.t) == list(T) and m.s.isna().all() and m.decimal.iloc[0] == Decimal("0.5")
    np.testing.assert_allclose(m.value, DECAY, rtol=1e-14)
    assert set(spinref.cavity(beta=1, tmax=1).frame().sender) == {"++", "+-", "-+", "--"}


def test_display(reference):
    assert str(reference) + "\n" == run("solve --beta 0.5 --m0 0.5 --tmax 6").stdout
    short = repr(reference).splitlines()
    assert len(short) < 30 and "... 77 rows in all" in short and short[-1] == str(reference).splitlines()[-1]
    page = xml.etree.ElementTree.fromstring(f"<div>{reference._repr_html_()}</div>")
    assert [cell.text for cell in page.iter("th")] == ["observable", "r", "t", "s", "value", "radius"]
    assert len(list(page.iter("tr"))) == 22


def test_a_certificate_as_a_file(reference, tmp_path):
    reference.save(tmp_path / "saved.json")
    expected = run("solve --beta 0.5 --m0 0.5 --tmax 6 --format json").stdout
    assert (tmp_path / "saved.json").read_text() == expected
    assert spinref.load(tmp_path / "saved.json").rows == reference.rows
    assert spinref.verify(tmp_path / "saved.json")
    (tmp_path / "wrong.json").write_text(reference.text("json").replace('"3.807', '"3.808'))
    assert not spinref.verify(tmp_path / "wrong.json")
    assert spinref.verify(spinref.solve(beta=1, tmax=2, output=tmp_path / "rows.csv"))
    assert (tmp_path / "rows.csv").read_text() == run("solve --beta 1 --tmax 2 --format csv").stdout
    with pytest.raises(OSError):
        reference.save("/dev/full")


def test_no_input_is_replaced(reference, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    reference.save("r.json")
    np.savetxt("m.txt", DECAY)
    (tmp_path / "link").symlink_to("m.txt")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for call in [lambda: spinref.verify("r.json", output=tmp_path / "r.json"),
                 lambda: spinref.solve(model="r.json", output="r.json"),
                 lambda: spinref.solve(beta=1, tmax=1, sample_fields=tmp_path / "m.txt", output="link"),
                 lambda: spinref.compare(reference, "link", output="m.txt"),
                 lambda: spinref.compare(reference, m=DECAY, stderr_file="m.txt", output="link"),
                 lambda: spinref.plot(reference, "m.txt", output="link", format="svg")]:
        with pytest.raises(ValueError, match="would replace"):
            call()
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
    assert spinref.verify("r.json", output="m.txt")


def test_every_result_can_be_pickled(reference, tmp_path):
    for result in (reference, spinref.golden("ring"), spinref.check("trace", beta=1, tmax=1),
                   spinref.simulate(beta=1, tmax=1, spins=10000), spinref.compare(reference, m=-DECAY)):
        copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(result))))
        assert all(view(copy) == view(result) for view in (type, bool, str)) and copy.rows == result.rows
        copy.save(tmp_path / "copy.json")
        assert (tmp_path / "copy.json").read_text() == result.text("json")


def test_warnings_point_at_the_caller():
    with pytest.warns(spinref.SpinrefWarning, match="too few digits") as caught:
        spinref.assert_agrees(spinref.solve(beta=0.5, m0=0.5, tmax=6, digits=3), m=DECAY)
    assert caught[0].filename == __file__


# Comparing

def test_a_failure_comes_with_the_report_and_the_slip(reference):
    with pytest.raises(AssertionError, match=r"(?s)disagrees in 6 of 7.*half the beta.*m\(t = 1\) is 0.231"):
        spinref.assert_agrees(reference, m=0.5 * np.tanh(0.5) ** T)


def test_values_come_in_many_forms(reference, tmp_path):
    np.save(tmp_path / "m.npy", DECAY)
    with mpmath.workdps(40):
        precise = [mpmath.tanh(1) ** t / 2 for t in range(7)]
    for data in (tmp_path / "m.npy", pandas.DataFrame({"t": T, "m": DECAY}), {"m": DECAY}, reference.frame()):
        spinref.assert_agrees(reference, data)
    for m, rtol in [(list(DECAY), 1e-15), (pandas.Series(DECAY), 1e-15), (DECAY.astype(np.float32), 1e-7),
                    (precise, 1e-29), (list(map(reference.m, T)), 1e-29)]:
        spinref.assert_agrees(reference, m=m, rtol=rtol, atol=0)
        assert not spinref.compare(reference, m=[-value for value in m])
    assert not spinref.compare(reference, m=DECAY.astype(np.float32))


def test_a_float_of_a_solver_is_its_binary_fraction():
    tenth = spinref.solve(beta=0, m0=0.1, tmax=0, exact=True)
    assert spinref.compare(tenth, m=[Decimal("0.1")], rtol=0, atol=0)
    assert not spinref.compare(tenth, m=[0.1], rtol=0, atol=0)


def test_no_wrong_entry_slips_through(reference):
    for name in ("m", "C", "G"):
        right = getattr(reference, name).array()
        spinref.assert_agrees(reference, **{name: right})
        spinref.assert_agrees(reference, **{name: np.nan_to_num(right)})
        for at in zip(*np.nonzero(np.nan_to_num(right))):
            for value in (np.nan, np.inf, 0, right[at] * 1.000001):
                wrong = right.copy()
                wrong[at] = value
                assert not spinref.compare(reference, **{name: wrong}), (name, at, value)
    assert not spinref.compare(reference, m=[*DECAY, np.nan])
    assert not spinref.compare(reference, G=np.nan_to_num(reference.G).T)
    with pytest.warns(spinref.SpinrefWarning, match="only 6 of 7"):
        assert spinref.compare(reference, m=np.ma.array(DECAY + (T == 3), mask=T == 3))


def test_standard_errors(reference):
    noisy = DECAY + 1e-3 * np.random.default_rng(1).standard_normal(7)
    spinref.assert_agrees(reference, m=noisy, m_err=1e-3)
    assert not spinref.compare(reference, m=noisy)
    assert not spinref.compare(reference, m=noisy + 0.02, m_err=np.full(7, 1e-3))
    simulation = spinref.simulate(**reference.settings, spins=100000)
    assert abs(simulation.m(3) - Decimal(DECAY[3])) < 5 * simulation.m.stderr(3) < Decimal("0.05")
    spinref.assert_agrees(reference, simulation)
    spinref.assert_agrees(reference, C=simulation.C, C_err=simulation.C.array("stderr"))


@pytest.mark.parametrize("arguments, kind, words", [
    (dict(), ValueError, "no values"), (dict(m=[]), ValueError, "no values"),
    (dict(m=0.5), ValueError, "shape"), (dict(C=DECAY), ValueError, r"\[t, s\]"),
    (dict(m_err=DECAY), ValueError, "without m"), (dict(m=DECAY, m_err=[1, 2]), ValueError, "does not fit"),
    (dict(m=DECAY, m_err=-1), ValueError, "negative"), (dict(m=DECAY, times=[0]), ValueError, "7 times"),
    (dict(m=DECAY, data="m.csv"), ValueError, "not both"), (dict(data={"M": DECAY}), ValueError, "'M' is"),
    (dict(data=DECAY), TypeError, "as in m="), (dict(m=[0.5, None]), TypeError, r"m\(t=1\)"),
    (dict(tg=DECAY), TypeError, "no keyword 'tg'")])
def test_a_comparison_that_would_test_nothing_is_refused(reference, arguments, kind, words):
    with pytest.raises(kind, match=words):
        spinref.assert_agrees(reference, **arguments)


@pytest.mark.skipif(not shutil.which("gnuplot"), reason="gnuplot is missing")
def test_plot(reference, tmp_path):
    picture = spinref.plot(reference, m=DECAY, panels=["m"], title="Decay")
    words = "".join(xml.etree.ElementTree.fromstring(picture._repr_svg_()).itertext())
    assert "Decay" in words and "yours" in words
    picture = spinref.plot(reference, panels="m", output=tmp_path / "m.png")
    assert picture._repr_png_().startswith(b"\x89PNG")
    assert picture.content == (tmp_path / "m.png").read_bytes()
    with pytest.raises(ValueError, match="the picture is png"):
        picture.save(tmp_path / "m.svg")
    (tmp_path / "wide.csv").write_text("m_0,m_1\n0,0\n0,0\n")
    with pytest.warns(spinref.SpinrefWarning, match="each row was read as one time"):
        spinref.plot(reference, tmp_path / "wide.csv")


# The wider dynamics

@pytest.mark.parametrize("update", ["parallel", "ordered", "random"])
def test_wider_dynamics(update):
    ring = Ring((1, -0.5), (0, 2), (0.5, 0), (1, 0), drive=(0.5, -1), self_coupling=0.25, rule="metropolis",
                probability=0.75, update=update)
    found = spinref.solve(sample_bonds=["1~0", "-1/2~2"], sample_fields=ring.fields, ring=True, m0=ring.m0,
                          beta=0.5, drive=np.array(ring.drive), self_coupling=0.25, rule="metropolis",
                          update_probability=0.75, update=update, tmax=2)
    expected = ring.values(2)
    assert np.asarray(found.m)[2] == pytest.approx([expected["m", i, "", 2, ""] for i in range(2)])
    assert found.model["drive"] == [Fraction(1, 2), -1] and found.model["sample_bonds"] == ["1~0", "-1/2~2"]
    spinref.assert_agrees(found, spinref.simulate(**found.model, tmax=2, spins=20000))


# The golden suite

def test_the_golden_suite_is_whole():
    stored = {path.stem for path in (SOURCE / "examples/golden").glob("*.json")}
    assert {case.__name__ for case in spinref.golden()} == stored
    with pytest.raises(ValueError, match="not one of"):
        spinref.golden("../ring")


@pytest.mark.filterwarnings("ignore::spinref.SpinrefWarning")  # the two have only their first times in common
@pytest.mark.parametrize("case", spinref.golden())
def test_a_golden_case_states_its_model(case, request):
    assert request.node.name.endswith(f"[{case.__name__}]")
    again = spinref.solve(**case.model, tmax=2, distances=case.settings.get("distances"))
    spinref.assert_agrees(case, again, atol=100 * case.settings.get("tolerance", 1e-14))


@pytest.mark.parametrize("keywords, beta", [(dict(temperature=0), math.inf), (dict(temperature=0.8), 1.25),
                                            (dict(beta="3 * log(3/2) / 2"), 1.5 * math.log(1.5)),
                                            (dict(beta="-1*log(1/4)"), math.log(4))])
def test_beta_as_a_float(keywords, beta):
    assert spinref.solve(**keywords, tmax=0).beta == pytest.approx(beta, rel=1e-15)


@pytest.mark.parametrize("model, expected", [
    (dict(symbolic=True),
     dict(geometry="infinite", sites=0, bonds=[1], fields=[0], weights=[1], m0=[0], drive=[0], beta=math.nan,
          self_coupling=0, update_probability=1, start="product", rule="heat-bath", update="parallel")),
    (dict(bonds="1~-1/2:1/4,2:3/4,5:0", fields=[1, -1], sites=3, temperature=0),
     dict(geometry="averaged-ring", sites=3, bonds=[1, 1, 2, 2], reverse_bonds=[-0.5, -0.5, 2, 2],
          fields=[1, -1, 1, -1], weights=[1 / 8, 1 / 8, 3 / 8, 3 / 8], beta=math.inf)),
    (dict(joint="1~0@1/2,-1@1e400", beta=2, drive="1/4"),
     dict(bonds=[1, -1], reverse_bonds=[0, -1], fields=[0.5, math.inf], weights=[0.5, 0.5], drive=[0.25])),
    (dict(sample_bonds=2, m0=0.5, beta=1), dict(geometry="open", sites=2, fields=[0, 0], m0=[0.5, 0.5])),
    (dict(sample_fields=[1, 2], m0=[1, 0], beta=1, ring=True),
     dict(geometry="ring", bonds=[1, 1], m0=[1, 0])),
    (dict(sample_fields=3, beta=1), dict(sites=1, bonds=[], fields=[3]))])
def test_parameters(model, expected):
    found = vars(spinref.solve(**model, tmax=0).parameters)
    np.testing.assert_equal({name: found[name] for name in expected}, expected)


def test_parameters_have_one_type_and_serve_a_solver():
    kinds = {tuple((type(value), np.asarray(value).dtype.kind, np.ndim(value))
                   for name, value in vars(case.parameters).items() if name != "observations")
             for case in spinref.golden()}
    assert {type(case.parameters.observations) for case in spinref.golden()} == {dict}
    assert len(kinds) == 1
    case = spinref.golden("open-ends")
    p = case.parameters
    spinref.assert_agrees(case, m=brute_force(p.bonds, p.fields, p.m0, p.beta, 3)[0], complete=True)


def test_a_model_file_is_read_before_the_sample(tmp_path):
    (tmp_path / "ring.json").write_text('{"ring": true, "beta": 1}')
    (tmp_path / "chain.csv").write_text("i,j,w\n0,1,1\n1,2,2\n2,3,1\n")
    with pytest.raises(ValueError, match="as a ring needs"):
        spinref.solve(sample_file=tmp_path / "chain.csv", model=tmp_path / "ring.json")

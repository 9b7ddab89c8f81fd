"""`compare`, on the results of a float64 solver that evolves all 2^N states of a small ring."""
import io
import json
import math
import re
import subprocess

import numpy as np
import pytest

from command import SPINREF, run

BONDS, FIELDS, BETA, M0, TMAX = np.array([1, -0.5, 0.75]), np.array([0.25, -0.5, 0.125]), 0.75, 0.5, 4
SAMPLE = f"--sample-bonds 1,-0.5,0.75 --sample-fields 0.25,-0.5,0.125 --beta {BETA} --m0 {M0} --tmax {TMAX}"
CHAIN = "--beta 1/2 --m0 1/2 --tmax 6"
DECAY = [math.tanh(1) ** t / 2 for t in range(7)]


def evolve(bonds=BONDS, fields=FIELDS, beta=BETA, m0=M0, spin=lambda s: s):
    """m, C, G and TG by (observable, site, t, s)."""
    n = len(fields)
    states = 1 - 2 * (np.arange(2 ** n)[:, None] >> np.arange(n) & 1)
    h = np.roll(bonds, 1) * np.roll(states, 1, 1) + bonds * np.roll(states, -1, 1) + fields
    step = np.prod((1 + states[:, None] * np.tanh(beta * h)) / 2, axis=2)
    power = [np.linalg.matrix_power(step, t) for t in range(TMAX + 1)]
    p = [matrix @ np.prod((1 + m0 * states) / 2, axis=1) for matrix in power]
    values = {}
    for t, i in np.ndindex(TMAX + 1, n):
        sigma = spin(states[:, i])
        values["m", i, t, t] = sigma @ p[t]
        for s in range(t + 1):
            values["C", i, t, s] = sigma @ power[t - s] @ (sigma * p[s])
        for s in range(t):
            kick = step * (states[:, i, None] - np.tanh(beta * h[:, i]))
            values["TG", i, t, s] = sigma @ power[t - s - 1] @ kick @ p[s]
            values["G", i, t, s] = beta * values["TG", i, t, s]
    return values


def long_form(values):
    return "observable,site,t,s,value\n" + "".join(
        f"{o},{i},{t},{s},{float(v)!r}\n" for (o, i, t, s), v in values.items())


def wide_form(values, first=0):
    return "t,m\n" + "".join(f"{t},{m}\n" for t, m in enumerate(values, first))


@pytest.fixture(scope="module")
def compare(tmp_path_factory):
    """Compares text with the certificate of a model, and returns the report."""
    folder, certificates = tmp_path_factory.mktemp("certificates"), {}

    def certificate(flags):
        if flags not in certificates:
            certificates[flags] = folder / f"{len(certificates)}.json"
            run(f"solve {flags} --threads 1 -o", certificates[flags])
        return certificates[flags]

    def report(flags, text, options="", status=0):
        done = run(f"compare --format json --threads 1 {options}", certificate(flags), "-", input=text,
                   status=status)
        return done.stderr if status == 2 else json.loads(done.stdout)

    report.certificate = certificate
    return report


def test_a_right_solver_agrees(compare):
    report = compare(f"{SAMPLE} --ring", long_form(evolve()))
    assert report["passed"] and "slip" not in report["notes"]
    assert {row["observable"]: row["rows"] for row in report["rows"]} == {"m": 15, "C": 45, "G": 30, "TG": 30}
    assert all(11 < row["digits"] < 17 for row in report["rows"])


def test_digits_ulps_worst_row_and_departure(compare):
    row, = compare(CHAIN, "t,m\n0,%s\n" % (0.5 + 1024 * math.ulp(0.5)).hex())["rows"]
    assert (row["ulps"], row["digits"]) == (1020, 12.6)  # to three digits, and 42 log10(2)
    drifting = [m * (1 + error) for m, error in zip(DECAY, [0, 0, 0, 2e-9, 0, 9e-6, 1e-7])]
    row, = compare(CHAIN, wide_form(drifting), status=1)["rows"]
    assert (row["failed"], row["departs"], row["worst"], row["digits"]) == (3, 3, "m(t = 5)", 5.0)
    assert compare(CHAIN, wide_form(drifting), "--rtol 1e-5")["passed"]


def test_digits_beyond_a_double_are_read(compare):
    exact = "--beta log(2) --m0 1/2 --tmax 1 --exact"  # m(1) = 15/34
    assert compare(exact, "t,m\n0,1/2\n1,15/34\n", "--rtol 0 --atol 0")["warnings"] == []
    compare(exact, "t,m\n0,0.5" + "0" * 60 + "1\n", "--rtol 0 --atol 0", status=1)


@pytest.mark.parametrize("cell", ["nan", "-inf", "*****", "", "1.0000000000000002"])
def test_impossible_values_fail_under_any_tolerance(compare, cell):
    report = compare(CHAIN, wide_form(DECAY[:2] + [cell] + DECAY[3:]), "--atol 10", status=1)
    assert report["notes"]["failure 1"].startswith("m(t = 2) on line 4")
    assert report["rows"][0]["failed"] == 1


def test_a_conditional_mean_may_round_past_one(compare):
    pinned = "--graph 0-1:1 --beta 1 --tmax 1 --observe 0@1:-"
    compare(pinned, "t,site,m\n1,0,-1.0000000000000013\n")
    compare(pinned, "t,site,m\n1,0,-1.0001\n", status=1)


def test_rows_without_a_reference(compare):
    report = compare(CHAIN, wide_form(DECAY + [0.9]))
    assert report["notes"]["no reference"] == "1 row: m(t = 7) on line 9"
    assert compare(CHAIN, wide_form(DECAY + ["nan"]), status=1)["rows"][0]["departs"] == 7
    assert "no row of the file matches" in compare(CHAIN, wide_form(DECAY, first=7), status=2)
    assert "no row of the file matches" in compare(CHAIN, "obs,t,value\nE,0,1\n", status=2)


def test_an_empty_cell_may_be_filled_by_another_line(compare):
    assert compare(CHAIN, "t,s,m,C,G\n0,0,0.5,1,\n1,1,,1,\n1,1,%r,1,\n" % DECAY[1])["passed"]


def test_passing_on_the_absolute_tolerance_is_shown(compare):
    flags, text = "--beta 1e-80 --m0 1/2 --tmax 4", "t m\n1 1.0E-80\n2 2.0-160\n4 7.9999-320\n"
    report = compare(flags, text)
    assert report["notes"]["passed on the absolute tolerance alone"] == "1 row: m(t = 4) on line 4"
    assert compare(flags, text, "--atol 0", status=1)["rows"][0]["failed"] == 1


def test_a_coarse_certificate_warns_and_blames_nobody(compare):
    assert "too few digits" in compare(f"{CHAIN} --digits 4", wide_form(DECAY))["warnings"][0]
    compare(f"{CHAIN} --digits 4", wide_form([m + 2e-4 for m in DECAY]), status=1)


def test_files_and_certificates_that_do_not_fit(compare):
    assert "holds averages" in compare("--fields 1,-1 --beta 1 --tmax 1", "site,t,m\n1,0,0\n", status=2)
    assert "formulas" in compare("--symbolic --tmax 1", wide_form(DECAY), status=2)
    assert "negative" in compare(CHAIN, wide_form(DECAY), "--rtol -1", status=2)


def test_either_order_of_the_times(compare):
    flags = f"{SAMPLE} --ring --distances -1,1 --observables C"
    rows = json.loads(compare.certificate(flags).read_text())["rows"]
    text = "".join(f"{(r['site'] + r['r']) % 3},{-r['r']},{r['s']},{r['t']},{r['value']}\n" for r in rows)
    assert compare(flags, "site,r,t,s,C\n" + text)["rows"][0]["rows"] == len(rows)


RIGHT = evolve()


def changed(name, change):
    return {key: change(*key[1:]) if key[0] == name else value for key, value in RIGHT.items()}


@pytest.mark.parametrize("words, values", [
    ("counts time from 1", {(o, i, t + 1, s + 1): v for (o, i, t, s), v in RIGHT.items()}),
    ("after the first step", {(o, i, t - 1, s - 1): v for (o, i, t, s), v in RIGHT.items() if s}),
    ("counts sites from 1", {(o, i + 1, t, s): v for (o, i, t, s), v in RIGHT.items()}),
    ("half the beta", evolve(beta=BETA / 2)),
    ("twice the beta", evolve(beta=BETA * 2)),
    ("temperature in place of beta", evolve(beta=1 / BETA)),
    ("fields were not multiplied by beta", evolve(fields=FIELDS / BETA)),
    ("sign of the values", changed("G", lambda *key: -RIGHT[("G", *key)])),
    ("sign of the fields", evolve(fields=-FIELDS)),
    ("sign of the bonds", evolve(bonds=-BONDS)),
    ("sign of beta", evolve(bonds=-BONDS, fields=-FIELDS)),
    ("sign of m0", evolve(m0=-M0)),
    ("0/1 spins", evolve(spin=lambda s: (1 + s) / 2)),
    ("connected", changed("C", lambda i, t, s:
                          RIGHT["C", i, t, s] - RIGHT["m", i, t, t] * RIGHT["m", i, s, s])),
    ("if TG were G", changed("TG", lambda *key: RIGHT[("G", *key)])),
    ("if G were TG", changed("G", lambda *key: RIGHT[("TG", *key)])),
    ("open ends", evolve(bonds=BONDS * [1, 1, 0])),
    ("joined sites k - 1 and k", evolve(bonds=np.roll(BONDS, -1))),
    ("t and s exchanged",
     {(o, i, *((s, t) if "G" in o else (t, s))): v for (o, i, t, s), v in RIGHT.items()}),
    ("the step that ends at s", {(o, i, t, s + ("G" in o)): v for (o, i, t, s), v in RIGHT.items()}),
    ("beta multiplied by 1.001", evolve(beta=BETA * 1.001)),
    ("fields multiplied by -0.3", evolve(fields=FIELDS * -0.3)),
    ("started with m0 = -0.15", evolve(m0=-0.15)),
    ("holds 3 m - 0.25", changed("m", lambda *key: 3 * RIGHT[("m", *key)] - 0.25)),
    ("site k were site k + 1", {(o, (i - 1) % 3, t, s): v for (o, i, t, s), v in RIGHT.items()}),
    ("sites in reverse", {(o, 2 - i, t, s): v for (o, i, t, s), v in RIGHT.items()}),
    ("field of site k - 1", evolve(fields=np.roll(FIELDS, 1))),
    ("list of fields in reverse", evolve(fields=FIELDS[::-1])),
    ("local field as 0 or 1", evolve(bonds=BONDS / 2, fields=FIELDS + (BONDS + np.roll(BONDS, 1)) / 2)),
    ("fields cut to whole numbers", evolve(fields=0 * FIELDS)),
    ("bonds cut to whole numbers", evolve(bonds=np.trunc(BONDS))),
    ("counts time from 1 (--first-time 1), and also with the fields halved",
     {(o, i, t + 1, s + 1): v for (o, i, t, s), v in evolve(fields=FIELDS / 2).items()}),
    ("none of the usual slips", evolve(bonds=BONDS * [1, 1.001, 1])),
], ids=lambda item: item if isinstance(item, str) else "")
def test_slips(compare, words, values):
    assert words in compare(f"{SAMPLE} --ring", long_form(values), status=1)["notes"]["slip"]


def test_a_ring_for_a_periodic_chain(compare):
    assert "on a ring" in compare(f"{SAMPLE} --periodic", long_form(RIGHT), status=1)["notes"]["slip"]


def test_slips_in_a_disorder_average(compare):
    """After one step from m0 = 1, a spin with two unit bonds has seen the field 2 + theta."""
    flags = "--fields 1/2:1/4,-1:3/4 --beta log(2) --m0 1 --tmax 1"
    beta = math.log(2)
    for words, b, scale in ("half the beta", beta / 2, beta / 2), ("fields were not", beta, 1):
        m = (math.tanh(2 * b + scale / 2) + 3 * math.tanh(2 * b - scale)) / 4
        assert words in compare(flags, wide_form([1, m]), status=1)["notes"]["slip"]


def test_connected_correlations_without_m_in_the_certificate(compare):
    report = compare(f"{CHAIN} --observables C", f"t,s,C\n0,0,0.75\n1,1,{1 - DECAY[1] ** 2}\n", status=1)
    assert "connected" in report["notes"]["slip"]


def counted(means, samples, rng):
    """The means of independent signs, with their naive standard errors."""
    found = 2 * rng.binomial(samples, (1 + np.array(means)) / 2) / samples - 1
    return "t,m,stderr\n" + "".join(
        f"{t},{m},{math.sqrt((1 - m * m) / samples)}\n" for t, m in enumerate(found))


def test_the_threshold_grows_with_the_rows(compare):
    def off(sigmas, copies):
        return "t,m,stderr\n" + f"1,{DECAY[1]},1e-4\n" * copies + f"0,{0.5 + sigmas * 1e-4},1e-4\n"
    assert compare(CHAIN, off(3.5, 0))["rows"][0]["sigmas"] == pytest.approx(3.5, abs=0.01)
    assert "standard errors away" in compare(CHAIN, off(4.5, 0), status=1)["notes"]["failure 1"]
    compare(CHAIN, off(4.5, 1000))
    compare(CHAIN, off(5.5, 1000), status=1)


def test_rare_events_seen_seldom_or_never(compare):
    """From m0 = 1 about one spin in 160000 flips each step, so 100000 samples show few or none."""
    flags, means = "--beta 3 --m0 1 --tmax 30 --observables m", [math.tanh(6) ** t for t in range(31)]
    for seed in range(20):
        compare(flags, counted(means, 100000, np.random.default_rng(seed)))
    never = "t,m,stderr\n1,1,0\n"
    assert "--sample-size" in compare(flags, never, status=1)["warnings"][0]
    compare(flags, never, "--sample-size 100000")
    compare(flags, "# sample-size: 100000\n" + never)
    compare(flags, never, "--sample-size 100000000", status=1)


def test_the_verdict_gives_the_coverage(compare):
    report = compare(CHAIN, wide_form(DECAY[:1]))
    assert "warning: the file has only 1 of 7 rows of m" in report["notes"]["verdict"]
    assert report["notes"]["missing"] == "m(t = 1) is the first of 6" and report["rows"][0]["missing"] == 6
    report = compare(CHAIN, wide_form(DECAY[:1]), "--complete", status=1)
    assert report["notes"]["verdict"].startswith("disagrees")
    assert "has all 7 rows of m" in compare(CHAIN, wide_form(DECAY), "--complete")["notes"]["verdict"]
    compare(CHAIN, "t,m\n" + 7 * "0,0.5\n", "--complete", status=1)
    for gone in ("m", 1, 2, 2), ("C", 2, 4, 4), ("TG", 0, 3, 1):
        text = long_form({key: value for key, value in RIGHT.items() if key != gone})
        rows = compare(f"{SAMPLE} --ring", text, "--complete", status=1)["rows"]
        assert [(row["observable"], row["missing"]) for row in rows if row["missing"]] == [(gone[0], 1)]


def test_rows_that_were_not_tested_are_mentioned(compare):
    report = compare(CHAIN, "obs,t,value\nm,0,0.5\nm,9,0.5\nenergy,0,1\nenergy,1,1\n")
    assert "3 more rows could not be tested" in report["notes"]["verdict"]
    assert "2 rows of an unknown observable" in report["warnings"][0]


def with_deviations(beta, samples):
    found = 2 * np.random.default_rng(2).binomial(samples, (1 + math.tanh(2 * beta) ** np.arange(7) / 2) / 2)
    return "t,m,stderr\n" + "".join(
        f"{t},{m},{math.sqrt(1 - m * m)}\n" for t, m in enumerate(found / samples - 1))


def test_a_standard_deviation_is_no_standard_error(compare):
    wrong = with_deviations(1 / 4, 200000)
    report = compare(CHAIN, wrong)
    assert "test nothing" in report["notes"]["verdict"] and "standard deviations" in report["warnings"][0]
    report = compare(CHAIN, wrong, "--sample-size 200000", status=1)
    assert "half the beta" in report["notes"]["slip"] and "contradicts --sample-size" in report["warnings"][0]
    report = compare(CHAIN, with_deviations(1 / 2, 200000), "--sample-size 200000")
    assert "used instead" in report["warnings"][0]


def test_honest_errors_and_what_they_would_show(compare):
    text = counted(DECAY, 10**6, np.random.default_rng(3))
    report = compare(CHAIN, text, "--sample-size 1000000")
    # Seven rows have the threshold 4.34, and the noise adds 2.
    assert not report["warnings"] and 6.34e-3 < float(report["rows"][0]["detectable"]) < 6.6e-3
    assert f"would show an error of {report['rows'][0]['detectable']} in m" in report["notes"]["verdict"]
    assert "all the same" in compare(CHAIN, text, "--sample-size 25000000")["warnings"][0]


def test_the_sample_size_stands_for_missing_errors(compare):
    def off(sigmas):
        return wide_form([0.5 + sigmas * math.sqrt(0.75 / 10**8)] + DECAY[1:])
    assert "--sample-size" in compare(CHAIN, off(4), status=1)["notes"]["slip"]
    assert compare(CHAIN, off(4), "--sample-size 1e8")["rows"][0]["sigmas"] == pytest.approx(4, abs=0.01)
    compare(CHAIN, "# sample-size: 100000000\n" + off(4))
    compare(CHAIN, off(4.5), "--sample-size 1e8", status=1)
    report = compare(f"{CHAIN} --observables X", "t,s,X\n2,1,0.1\n", "--sample-size 10", status=1)
    assert "quotients" in report["warnings"][0]


@pytest.mark.parametrize("name", ["G", "TG"])
@pytest.mark.parametrize("t, s", [(1, 4), (3, 3)])
def test_a_response_before_its_cause(compare, name, t, s):
    flags = f"{SAMPLE} --ring"
    compare(flags, long_form({**RIGHT, (name, 0, t, s): 0}))
    compare(flags, long_form({**RIGHT, (name, 0, t, s): math.nan}))
    report = compare(flags, long_form({**RIGHT, (name, 0, t, s): 1e-6}), status=1)
    assert "must be 0" in report["notes"]["failure 1"]
    noisy = f"t,s,{name},stderr\n1,0,0.5,0.5\n{t},{s},%s,0.01\n"
    compare(CHAIN, noisy % 0.02)
    compare(CHAIN, noisy % 0.2, status=1)
    matrix = np.zeros((TMAX + 1, TMAX + 1))
    for (o, _, later, earlier), value in averaged(RIGHT).items():
        matrix[later, earlier] += value * (o == name)
    compare(flags, as_text(matrix), f"--matrix {name} --complete")
    matrix[t, s] = 0.2
    report = compare(flags, as_text(matrix), f"--matrix {name}", status=1)
    assert report["notes"]["failure 1"].startswith(f"{name}(t = {t}, s = {s})")


def as_text(matrix):
    return "".join(" ".join(map(repr, map(float, row))) + "\n" for row in matrix)


def printed(values, show):
    return "observable,site,t,s,value\n" + "".join(
        f"{o},{i},{t},{s},{show(v)}\n" for (o, i, t, s), v in values.items())


@pytest.mark.parametrize("show, words", [
    (lambda v: f"{v:g}", "6 digits"), (lambda v: f"{v:.3e}", "4 digits"), (lambda v: f"{v:.5f}", "5 digits"),
    (lambda v: round(v, 4), "4 digits"), (lambda v: str(np.float32(v)), "float32"),
    (lambda v: f"{np.float32(v):.18e}", "float32"), (lambda v: float(np.float32(v)).hex(), "float32"),
    (lambda v: float(np.float16(v)).hex(), "float16")])
def test_few_digits(compare, show, words):
    flags = f"{SAMPLE} --ring"
    slip = compare(flags, printed(RIGHT, show), status=1)["notes"]["slip"]
    assert slip.startswith("it agrees to the") and words in slip
    flag, tolerance = re.search(r"(--[ar]tol) (\S+) fits", slip).groups()
    compare(flags, printed(RIGHT, show), f"{flag} {tolerance}")
    compare(flags, printed(RIGHT, show), f"{flag} {float(tolerance) / 10}", status=1)
    slip = compare(flags, printed(evolve(beta=BETA / 2), show), status=1)["notes"]["slip"]
    assert "half the beta" in slip and "that it holds" in slip
    one_off = evolve(bonds=BONDS * [1.05, 1, 1])
    assert "none of" in compare(flags, printed(one_off, show), status=1)["notes"]["slip"]


def test_round_numbers_are_not_rounded_ones(compare):
    assert "none of" in compare(CHAIN, wide_form([0.5, 0.4, 0.3]), status=1)["notes"]["slip"]
    assert "agree" not in compare(CHAIN, wide_form(["0.5", "0.380799"]), status=1)["notes"]["slip"]
    assert "none of" in compare(CHAIN, "t,s,C\n0,0,1.000\n1,0,1.000e400\n", status=1)["notes"]["slip"]


def test_a_transposed_matrix_of_m(compare):
    by_site = [[RIGHT["m", i, t, t] for t in range(TMAX + 1)] for i in range(3)]
    for flags, matrix in (f"{SAMPLE} --ring", by_site), (CHAIN, 4 * [DECAY]):
        assert "transposed" in compare(flags, as_text(matrix), "--matrix m", status=1)["notes"]["slip"]
        compare(flags, as_text(np.transpose(matrix)), "--matrix m --complete")


def averaged(values):
    return {(o, "", t, s): np.mean([values[o, i, t, s] for i in range(3)]) for o, _, t, s in values}


def test_site_averages_against_single_sites(compare):
    flags = f"{SAMPLE} --ring"
    report = compare(flags, long_form(averaged(RIGHT)), "--complete")
    assert "averages over the 3 sites" in report["notes"]["read as"]
    assert all(row["digits"] > 11 for row in report["rows"])
    compare(flags, long_form({**RIGHT, **averaged(RIGHT)}), "--complete")
    first_site = {(o, "", t, s): v for (o, i, t, s), v in RIGHT.items() if i == 0}
    for words, values in ("half the beta", averaged(evolve(beta=BETA / 2))), ("site 0", first_site):
        assert words in compare(flags, long_form(values), status=1)["notes"]["slip"]
    assert "too few digits" in compare(f"{flags} --digits 3", long_form(averaged(RIGHT)))["warnings"][0]
    assert "--average-sites" in compare(f"{flags} --observables X", "t,s,X\n2,1,1\n", status=2)


def test_the_site_average_of_the_connected_correlation(compare):
    def connected(values):
        return {("Cc", i, t, s): v - values["m", i, t, t] * values["m", i, s, s]
                for (o, i, t, s), v in values.items() if o == "C"}
    flags = f"{SAMPLE} --ring --observables m,C,Cc"
    compare(flags, long_form(averaged(connected(RIGHT))))
    report = compare(flags, long_form(connected(averaged(RIGHT))), status=1)
    assert "each site's Cc" in report["notes"]["slip"]


def test_a_slip_is_found_through_noise(compare):
    text = counted([math.tanh(0.5) ** t / 2 for t in range(7)], 10000, np.random.default_rng(1))
    assert "half the beta" in compare(CHAIN, text, status=1)["notes"]["slip"]


@pytest.mark.parametrize("command", ["solve", "simulate --replicas 20000"])
@pytest.mark.parametrize("form", ["csv", "json", "table"])
def test_our_own_output(compare, command, form):
    flags = f"{SAMPLE} --ring --distances -1,0"
    report = compare(flags, run(f"{command} {flags} --threads 1 --format {form}").stdout)
    assert re.search(r"cover (\d+) of the certificate's \1 rows", report["notes"]["read as"])


def compare_array(certificate, array, *options, cut=0):
    file = io.BytesIO()
    np.save(file, array)
    return subprocess.run([SPINREF, "compare", certificate, "-", "--format", "json", *options],
                          input=file.getvalue()[:-cut or None], capture_output=True, timeout=600)


@pytest.mark.parametrize("dtype, least, most", [("<f2", 3, 4), (">f4", 7, 8), ("<f8", 14, 17), ("g", 14, 17)])
def test_arrays_of_each_precision(compare, dtype, least, most):
    done = compare_array(compare.certificate(CHAIN), np.array(DECAY, dtype))
    assert done.returncode == (least < 9)
    assert least <= json.loads(done.stdout)["rows"][0]["digits"] <= most


def test_arrays_of_each_shape(compare):
    chain, ring = compare.certificate(CHAIN), compare.certificate(f"{SAMPLE} --ring")
    by_site = np.array([[RIGHT["m", i, t, t] for i in range(3)] for t in range(TMAX + 1)])
    records = np.array([(*key, value) for key, value in RIGHT.items()],
                       [("observable", "U2"), ("site", "u1"), ("t", ">i4"), ("s", "i8"), ("value", "f8")])
    lone = compare.certificate("--bonds 0 --fields 1/2 --beta 1 --m0 1/2 --tmax 3")
    m = np.array([0.5] + 3 * [math.tanh(0.5)])
    correlation = np.outer(m, m) + np.diag(1 - m * m)
    for certificate, array, options, rows in [
            (chain, np.column_stack([range(7), DECAY]), ["--columns", "t,m"], 7),
            (ring, by_site, ["--matrix", "m"], 15), (ring, np.asfortranarray(by_site), ["--matrix", "m"], 15),
            (ring, records, [], len(RIGHT)),
            (lone, correlation, [], 16), (lone, np.tril(correlation), [], 10)]:
        done = compare_array(certificate, array, *options)
        assert done.returncode == 0, done.stdout + done.stderr
        assert sum(row["rows"] for row in json.loads(done.stdout)["rows"]) == rows
    for array, cut, words in [
            (np.zeros((2, 2, 2)), 0, b"it has three axes"), (np.zeros(3), 1, b"cut short"),
            (np.full(3, 1j), 0, b"imaginary part"), (np.zeros((7, 2)), 0, b"--columns")]:
        done = compare_array(chain, array, cut=cut)
        assert done.returncode == 2 and words in done.stderr

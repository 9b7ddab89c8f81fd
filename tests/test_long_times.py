"""The compressed engine through the command, against values that come from elsewhere."""
import shlex
from fractions import Fraction

import pytest

from command import SANITIZED, TESTS, parse_csv, rows, run, some


def by_key(table):
    return {(row["observable"], row["site"], row["r"], row["t"], row["s"]): row for row in table}


def assert_within(found, expected, slack=0):
    for key, row in some(list(expected.items())):
        gap = abs(Fraction(found[key]["value"]) - Fraction(row["value"]))
        assert gap <= Fraction(found[key]["radius"]) + Fraction(slack), key


@pytest.mark.skipif(SANITIZED, reason="the same paths run at shorter times")
def test_the_uncertified_values_at_t_100_lie_in_the_balls():
    expected = by_key(parse_csv((TESTS / "reference" / "ageing-100.csv").read_text()))
    found = by_key(rows("solve --fields 1/2,-1/2 --temperature 0.1 --times 50..100 --observables m,C",
                        "--sublattice", "same", "--tolerance", "1e-6"))
    assert_within(found, {key: row for key, row in expected.items() if key in found}, "3e-7")


@pytest.mark.parametrize("model, is_gauge", [
    ("--bonds 1:1/4,-1:3/4 --fields 1/2,-1/2", True),
    ("--joint=-1@1:1/4,-1@-1:1/4,1/2@0:1/4,1@1/2:1/8,1@-1/2:1/8", True),
    ("--bonds 1,-1 --fields 1/2,-1/2 --m0 1/2", False),
    ("--bonds 1,-1 --fields 1/2", False),
    ("--bonds 1:1/4,-1:3/4 --fields 1/2,-1/2 --distances 0,1", False)])
def test_the_signs_of_bonds_are_dropped_only_where_they_are_gauge(model, is_gauge):
    job = f"solve {model} --temperature 1 --tmax 4 --observables m,C,TG"
    exact = by_key(rows(job))
    assert_within(by_key(rows(job, "--engine", "compressed", "--tolerance", "1e-8")), exact, "1e-29")
    positive = by_key(rows(job.replace(",-1:3/4", ",1:3/4").replace("1,-1 ", "1 ").replace("-1@", "1@")))
    assert (positive == exact) == is_gauge


def test_too_little_memory_ends_with_a_tolerance_that_works():
    job = "solve --fields 1/2,-1/2 --temperature 0.3 --m0 1/2 --times 34 --observables m --max-memory 30M"
    advice = run(job, "--tolerance", "1e-9", status=2).stderr
    assert "the memory" in advice
    tolerance = advice.split("--tolerance ")[1].split()[0]
    assert 1e-9 < float(tolerance) < 1
    (row,) = rows(job, "--tolerance", tolerance)
    assert float(row["radius"]) == float(tolerance)


@pytest.mark.parametrize("name", ["one-way-bonds", "driven"])
def test_one_way_bonds_and_drives_agree_with_the_reference(name):
    text = (TESTS / "reference" / f"{name}.csv").read_text()
    words = shlex.split(text.splitlines()[0].removeprefix("# spinref"))
    digits = words.index("--digits") if "--digits" in words else len(words)
    job = shlex.join(word for word in words[:digits] + words[digits + 2:] if word != "--exact")
    assert_within(by_key(rows(job, "--engine", "compressed", "--tolerance", "1e-7")), by_key(parse_csv(text)))


@pytest.mark.parametrize("job, tolerance", [
    ("--fields 1/2,-1/2 --m0 1 --temperature 0 --times 29,40", "1e-3"),
    ("--fields 1/2,-1/2 --m0 -1 --temperature 0.04 --times 23,26", "1e-6")])
def test_a_frozen_chain_is_served(job, tolerance):
    """A spin that agrees with both neighbours turns with a chance below exp(-3/T)."""
    found = rows(f"solve {job} --observables C --tolerance {tolerance}")
    assert all(abs(Fraction(row["value"]) - 1) <= Fraction(tolerance) for row in found)


OWN_PAST = ["--update-probability 1/2", "--rule metropolis", "--self-coupling -1/2"]


@pytest.mark.parametrize("rule", OWN_PAST)
def test_a_spin_that_sees_its_own_past_has_every_observable(rule):
    job = f"solve --fields 1/2,-1/4 --beta 1/2 --m0 1/2 --tmax 4 --observables m,C,G,TG,Cc,X {rule}"
    exact = {key: row for key, row in by_key(rows(job, "--engine", "transfer")).items() if row["radius"]}
    assert {key[0] for key in exact} == {"m", "C", "G", "TG", "Cc", "X"}
    assert_within(by_key(rows(job, "--engine", "compressed", "--tolerance", "1e-7")), exact, "1e-25")


@pytest.mark.parametrize("rule", OWN_PAST)
@pytest.mark.parametrize("chain, ring", [
    ("--fields 1/4", "--fields 1/4 --sites 14"),
    ("--periodic --sample-bonds 1,-1/2~1 --sample-fields 1/2,-1",
     f"--ring --sample-bonds {','.join(['1,-1/2~1'] * 7)} --sample-fields {','.join(['1/2,-1'] * 7)}")],
    ids=["infinite", "periodic"])
def test_a_checkerboard_with_an_own_past_agrees_with_a_long_ring(rule, chain, ring):
    job = f"--update checkerboard {rule} --beta 1/2 --m0 1/3 --drive 0,1/2 --tmax 2 --distances -1..1"
    found = by_key(rows(f"solve {chain} {job} --tolerance 1e-9"))
    exact = by_key(rows(f"solve {ring} {job} --digits 12 --engine master"))
    assert_within(found, {key: exact[key] for key in found}, "1e-12")


def test_a_second_opinion_verifies_a_long_time(tmp_path):
    path = tmp_path / "late.json"
    run("solve --fields 1/2,-1/2 --temperature 0.1 --times 0,60 --observables C --tolerance 1e-3 -o", path)
    assert "other weights, depths and sketches" in run("verify", path).stdout


def test_the_response_at_the_kink_is_served_from_one_start():
    """The norm counts the starts that never occur too, so the weights must expect a response from them."""
    job = "solve --bonds -3/2 --m0 1 --temperature 0.3 --rule metropolis --tmax 3 --observables TG"
    found = by_key(rows(job, "--engine", "compressed", "--tolerance", "1e-8"))
    assert_within(found, by_key(rows(job)), "1e-25")

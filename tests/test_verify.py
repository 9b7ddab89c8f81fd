"""`verify`: right certificates pass, and any change to one is found."""
import copy
import json
import random
import resource

import pytest

from command import TESTS, run

STORED = TESTS / "data" / "certificate-v1.json"
ORIGINAL = json.loads(STORED.read_text())


def solve(flags):
    return json.loads(run(f"solve {flags} --threads 1 --format json").stdout)


def verify(certificate, options="", status=0, **more):
    text = certificate if isinstance(certificate, str) else json.dumps(certificate)
    done = run(f"verify - --format json --threads 1 {options}", input=text, status=status, **more)
    return done.stderr if status == 2 else json.loads(done.stdout)


def key(row):
    return [row[name] for name in ("observable", "site", "r", "t", "s")]


def faults(certificate):
    return [(key(row), row["field"], row["stored"]) for row in verify(certificate, status=1)["rows"]]


def test_version_1_is_still_read_however_it_is_laid_out(tmp_path):
    assert "verified" in run("verify", STORED).stdout
    reordered = {**ORIGINAL, "rows": ORIGINAL["rows"][::-1], "remark": [{"by": "a user"}]}
    (tmp_path / "wide.json").write_text(json.dumps(reordered, indent=1, sort_keys=True), encoding="utf-16")
    run("verify", tmp_path / "wide.json")


@pytest.mark.parametrize("flags, words", [
    ("--fields 1/2,-1/2 --temperature 0.1 --tmax 2", "another engine, master"),
    ("--beta 0.7 --m0 1/3 --tmax 3 --observables m,C,Cc,X,xi", "another engine"),
    ("--sample-bonds 1,-2 --sample-fields 0,1,1/2 --beta log(2) --tmax 3 --exact", "another engine"),
    ("--fields 1/2 --beta 1 --m0 1/2 --tmax 0", "start and symmetries"),
    ("--bonds 1,-2 --tmax 2 --symbolic", "another engine"),
    ("--fields 1,-1 --tmax 2 --series 4", "another engine"),
    ("--sample-fields 1,1,-1 --ring --temperature 0 --m0 1/2 --tmax 4", "again in the word arithmetic"),
    ("--fields 1/2,-1/2 --temperature 0.5 --tmax 12 --sublattice same", "the same engine, transfer"),
    ("--temperature 0.5 --times 100,200", "the same engine, linear, in FLINT's plain arithmetic and again"),
])
def test_it_says_how_it_recomputed(flags, words):
    certificate = solve(flags)
    assert words in verify(certificate)["notes"]["recomputed by"]
    row = certificate["rows"][-1]
    field = "value" if row["value"] else "exact"
    row[field] = "7" if row["radius"] or field == "exact" else "unresolved"
    assert faults(certificate) == [(key(row), field, row[field])]


def test_the_user_may_choose_the_way():
    notes = verify(ORIGINAL, "--engine transfer --kernel plain")["notes"]
    assert "transfer, in FLINT's plain arithmetic" in notes["recomputed by"]
    assert "does not apply" in verify(ORIGINAL, "--engine linear", status=2)


@pytest.mark.parametrize("field", ["value", "radius", "exact", "double", "below", "above"])
def test_one_changed_digit(field):
    rng = random.Random(field)
    for _ in range(6):
        certificate = copy.deepcopy(ORIGINAL)
        row = rng.choice(certificate["rows"])
        at = rng.choice([i for i, c in enumerate(row[field]) if c.isdigit()])
        digit = rng.choice("123456789".replace(row[field][at], ""))
        row[field] = row[field][:at] + digit + row[field][at + 1:]
        assert faults(certificate) == [(key(row), field, row[field])]


@pytest.mark.parametrize("change", [
    {"radius": "0"}, {"radius": "1"}, {"flag": "underflow"}, {"flag": "undecided"}, {"exact": "1/2"},
    {"value": "unresolved", "radius": ""}, {"value": "undefined", "radius": ""}, {"value": "", "radius": ""}])
def test_no_claim_gets_a_row_skipped(change):
    certificate = solve("--fields 1/2,-1/2 --temperature 0.5 --m0 1/2 --tmax 2")
    row = next(row for row in certificate["rows"] if row["radius"] != "0")
    row.update(change)
    assert [fault[0] for fault in faults(certificate)] == [key(row)]


def test_missing_extra_and_repeated_rows():
    rows = ORIGINAL["rows"]
    beyond = {**rows[0], "t": 99}
    assert faults({**ORIGINAL, "rows": rows[:3] + rows[4:]}) == [(key(rows[3]), "row", "missing")]
    assert faults({**ORIGINAL, "rows": rows + [rows[3]]}) == [(key(rows[3]), "row", "repeated")]
    assert faults({**ORIGINAL, "rows": rows + [beyond]}) == [(key(beyond), "row", "extra")]
    assert len(faults({**ORIGINAL, "rows": []})) == len(rows)
    assert "missing" in faults({**ORIGINAL, "request": {"tmax": "1000000"}})[0][2]


def test_a_changed_model_or_note():
    assert faults({**ORIGINAL, "model": {**ORIGINAL["model"], "beta": "log(3)"}})[0][0][3] == 1
    assert faults({**ORIGINAL, "passed": False})[0][1] == "passed"
    certificate = solve("--fields 1/2 --tmax 1 --symbolic")
    certificate["notes"]["u"] = "1"
    assert faults(certificate)[0][1:] == ("u", "1")


def test_ways_may_differ_in_what_they_prove_exact():
    """In the first, only the transfer engine can afford fractions. In the second, Arb finds an exact 0."""
    certificate = solve("--fields 1,-1 --temperature 0 --m0 1/2 --tmax 5 --observables m")
    assert "differ in width" in verify(certificate, "--engine master")["notes"]["recomputed by"]
    assert verify(solve("--sample-bonds 0 --sample-fields 0 --ring --beta 0.7 --m0 1 --tmax 1"))["passed"]


@pytest.mark.parametrize("flags", [
    "--fields 2,0 --temperature 0 --tmax 5",
    "--temperature 0 --times 21,22",
    "--beta 17000*log(2) --m0 0.35 --digits 1 --times 2 --observables m"])
def test_ways_may_differ_in_doubles_and_ties(flags):
    assert "differ in width" in verify(solve(flags))["notes"]["recomputed by"]


def test_sharper_rows_of_version_1_pass_and_no_row_that_merely_fits():
    certificate = json.loads((TESTS / "data" / "certificate-v1-dyadic.json").read_text())
    assert "differ in width" in verify(certificate)["notes"]["recomputed by"]
    row = next(row for row in certificate["rows"] if (row["t"], row["s"]) == (5, 4))
    row["below"] = "0x1.7b842edfddffep-1"
    assert faults(certificate) == [(key(row), "below", row["below"])]


def test_either_true_form_of_a_row_passes_whatever_the_price():
    """Only fractions show that m(3) = 61/128 ends, and only a cheap job takes them."""
    flags = "--fields 1,-1 --temperature 0 --m0 1/2 --observables m --digits 12"
    wide, sharp = solve(f"{flags} --times 3,21"), solve(f"{flags} --times 3")
    assert [float(c["rows"][0]["radius"]) for c in (wide, sharp)] == [5e-13, 0]
    quickly = "--engine transfer --kernel scalar"
    assert verify({**sharp, "rows": wide["rows"][:1]})["passed"]
    assert verify({**wide, "rows": sharp["rows"] + wide["rows"][1:]}, quickly)["passed"]
    false = {**wide["rows"][1], "radius": "0"}
    report = verify({**wide, "rows": [wide["rows"][0], false]}, quickly, status=1)
    assert [(key(row), row["field"]) for row in report["rows"]] == [(key(false), "radius")]


def limit_cpu():
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


@pytest.mark.parametrize("flags", [
    "--beta log(10) --m0 1/2 --times 19 --observables m",
    "--sample-fields 1,0,1,1,0,-1,1,0,0,1,1,-1,0 --ring --start equilibrium --beta log(10) --times 2",
    "--beta 17000*log(2) --m0 0.35 --digits 1 --times 16 --observables m"])
def test_no_way_runs_far_beyond_its_estimate(flags):
    """Plain fractions, or a cheap first pass that is repeated at 65,000 bits, would take many minutes."""
    assert verify(solve(flags), preexec_fn=limit_cpu)["passed"]


@pytest.mark.parametrize("name, note", [("u", "7"), ("series", "x"), ("engine", "abacus"), ("kernel", "7")])
def test_an_added_note(name, note):
    assert faults({**ORIGINAL, "notes": {**ORIGINAL["notes"], name: note}})[0][1:] == (name, note)


@pytest.mark.parametrize("group", ["model", "request"])
@pytest.mark.parametrize("name", ["output", "checkpoint", "engine"])
def test_a_certificate_has_no_say_in_the_run(tmp_path, group, name):
    certificate = {**ORIGINAL, group: {**ORIGINAL[group], name: "written"}}
    assert f'"{name}" is no part of a {group}' in verify(certificate, status=2, cwd=tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("old, new, words", [
    ('"version": 1', '"version": 2', "has version 2, and this spinref reads version 1"),
    ('"version": 1,', "", 'it has no "version"'),
    ("spinref-solve", "spinref-simulate", "a certificate is the JSON of spinref solve"),
    ('"rows": [', '"rows": [], "rows": [', "given twice"),
    ('"value": ', '"value": "0", "value": ', "same name twice"),
    ('"value": ', '"weight": 1, "value": ', "a member that a certificate does not have"),
    ('"flag": ""', '"flag": "\\"; #"', '"flag" is missing or malformed'),
    ('"radius": "5', '"radius": "-5', "not a value and its radius"),
    ('"t": 0', '"t": 4294967296', "do not fit together"),
    ('"s": null', '"s": 0', "do not fit together"),
    ("\n  ]\n}", "", "cut short"),
])
def test_malformed_certificates(old, new, words):
    assert words in verify(STORED.read_text().replace(old, new, 1), status=2)


def test_a_version_1_row_at_the_precision_limit_is_verified():
    """Its doubles come straight from a ball, so they hold the plain sweep to its order of operations."""
    assert "verified" in run("verify", TESTS / "data" / "certificate-v1-at-limit.json").stdout

"""--tolerance: the rows, the choice of an engine, the refusals, and the commands that read such rows."""
import json
import math
import re
import resource
import subprocess
from fractions import Fraction

import pytest
from command import IN_CONDA, SANITIZED, SPINREF, TESTS, parse_csv, rows, run, some
from test_header import compiled_rows
from test_plot import series
from test_verify import faults, key, solve, verify

STORED = TESTS / "data" / "certificate-v1-tolerance.json"
COLD = "--fields 1/2,-1/2 --temperature 0.1"
# m(t) = tanh(2 log 2)^t / 2.
CHAIN = "--beta log(2) --m0 1/2 --observables m"


def chain_m(t):
    return Fraction(15, 17) ** t / 2


def assert_holds(found, finer):
    """Each row's ball holds that of the same row with many digits."""
    assert len(found) == len(finer)
    for row, fine in zip(found, finer):
        if "undefined" in (row["value"], fine["value"]):
            assert row["value"] == fine["value"], row
        else:
            gap = abs(Fraction(row["value"]) - Fraction(fine["value"]))
            assert gap + Fraction(fine["radius"]) <= Fraction(row["radius"]), row


def refusal(flags):
    return run(f"solve --threads 1 {flags}", status=2).stderr


@pytest.mark.parametrize("given, value, radius", [
    ("1e-6", "3.892734e-1", "1e-6"), ("0.00025", "3.8927e-1", "2.5e-4"), ("2/3", "3.9e-1", "6.66e-1"),
    ("9.999e-3", "3.893e-1", "9.99e-3"), ("100", "0", "1e2")])
def test_a_value_has_one_place_more_than_its_radius(given, value, radius):
    row, = rows(f"solve {CHAIN} --times 2 --tolerance {given}")
    assert (row["value"], row["radius"]) == (value, radius)


def test_known_decimals_keep_radius_zero():
    def start(m0):
        row, = rows(f"solve --beta 1 --m0 {m0} --tmax 0 --observables m --tolerance 1e-2")
        return row["value"], row["radius"]
    assert [start("1/2"), start("-0.1234567"), start("0"), start("2/3")] == [
        ("5.00e-1", "0"), ("-1.234567e-1", "0"), ("0", "0"), ("6.67e-1", "1e-2")]


@pytest.mark.parametrize("flags, words", [
    ("--tolerance 0", "not positive"), ("--tolerance -1e-3", "not positive"),
    ("--tolerance x", "--tolerance"),
    ("--tolerance 1e-3 --digits 5", "one form"), ("--tolerance 1e-3 --exact", "one form"),
    ("--tolerance 1e-3 --checkpoint unused", "needs --exact"),
    ("--engine compressed", "needs the --tolerance"),
    ("--engine compressed --exact", "needs the --tolerance"),
    ("--engine compressed --tolerance 1e-3 --observables xi", "does not give xi"),
    ("--engine compressed --tolerance 1e-3 --sites 4", "a ring must"),
    ("--tolerance 1e-3 --tmax 50 --observables C,xi", "may reach it without xi")])
def test_refusals_name_their_cause(flags, words):
    assert words in refusal(f"--fields 1,-1 --beta log(2) {flags}")


@pytest.mark.parametrize("form", ["--symbolic", "--series 2"])
def test_formulas_have_no_tolerance(form):
    assert "one form" in refusal(f"--tolerance 1e-3 {form}")


def test_too_many_digits_lead_to_a_tolerance_only_where_that_would_help():
    assert "--tolerance" in refusal(f"{COLD} --tmax 60")
    assert "--tolerance" not in refusal(f"{COLD} --tmax 60 --sites 60")
    assert "--tolerance" not in refusal(f"{COLD} --tmax 60 --engine transfer")


def test_the_cheapest_engine_that_can_deliver_is_taken():
    def notes(flags):
        return solve(f"{flags} --observables C --sublattice same")["notes"]
    assert notes(f"{COLD} --tmax 4 --tolerance 1e-6") == {"engine": "transfer"}
    assert notes("--beta 1 --times 0,200 --tolerance 1e-6") == {"engine": "linear"}
    long = notes(f"{COLD} --times 0,40 --tolerance 1e-3")
    assert long["engine"] == "compressed" and int(long["greatest rank"]) > 1


@pytest.mark.skipif(SANITIZED, reason="ASan needs a vast address space")
def test_an_exact_engine_takes_over_where_the_compressed_one_is_unable():
    def leave_no_room_for_blas():
        resource.setrlimit(resource.RLIMIT_AS, (180 << 20, 180 << 20))
    job = f"solve {COLD} --times 0,20 --observables C --kernel plain --threads 1 --tolerance 1e-2"
    first = run(job, "--format=csv").stdout
    second = run(job, "--format=csv", preexec_fn=leave_no_room_for_blas).stdout
    assert "# engine: compressed" in first and "# engine: transfer" in second and "rank" not in second
    assert [float(row["value"]) for row in parse_csv(first)] == pytest.approx(
        [float(row["value"]) for row in parse_csv(second)], abs=1e-2)
    run(f"{job} --engine compressed", status=2, preexec_fn=leave_no_room_for_blas)


def test_the_threads_change_neither_what_fits_nor_the_rows():
    job = f"solve {COLD} --times 0,30 --observables C --tolerance 1e-3 --engine compressed --max-memory 60M"
    assert rows(job, "--threads", 12) == rows(job, "--threads", 1)


@pytest.mark.skipif(SANITIZED, reason="ASan needs a vast address space")
@pytest.mark.parametrize("threads", [1, 12])
def test_blas_needs_address_space_for_one_thread_only(threads):
    job = f"solve {COLD} --times 0,30 --observables C --tolerance 1e-3 --engine compressed"
    least = 500 if IN_CONDA else 320  # conda-forge's libraries are larger
    limit = (least if threads == 1 else 1500) << 20
    assert rows(job) == rows(job, "--threads", threads,
                             preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (limit, limit)))


@pytest.mark.parametrize("job, tolerance, cause", [
    ("--temperature 0.05 --m0 1 --times 3,12 --observables m,C", "1e-20", "in doubles"),
    ("--temperature 1 --m0 1/2 --times 2,8 --observables C,X", "1e-20", "in doubles"),
    ("--temperature 0.1 --times 1,12 --observables G", "1e-30", "in doubles"),
    ("--beta 0.001 --times 1,4 --observables X", "1e-8", "X(t = 4, s = 1) cannot be had")])
def test_the_tolerance_that_a_refusal_names_can_be_had(job, tolerance, cause):
    job = f"--fields 1/2,-1/2 {job}"
    message = refusal(f"{job} --engine compressed --tolerance {tolerance}")
    assert cause in message
    named = re.search(r"can reach (--tolerance \de-\d+)", message)[1]
    assert_holds(rows(f"solve {job} --engine compressed {named}"), rows(f"solve {job}"))


def test_too_little_memory_is_a_refusal():
    assert "memory" in refusal("--fields 1/2,-1/2 --beta 2 --times 0,40 --tolerance 1e-6 --max-memory 20M")


def test_a_denominator_that_is_zero_is_told_only_where_that_is_affordable():
    job = "--fields 1,-1 --beta 0 --observables X"
    found = rows(f"solve {job} --tmax 4 --tolerance 1e-3 --engine compressed")
    assert "undefined" in [row["value"] for row in found]
    assert_holds(found, rows(f"solve {job} --tmax 4"))
    assert "cannot be told from zero" in refusal(f"{job} --times 2,41 --tolerance 1e-3")


def test_the_precision_limit_is_a_refusal_and_not_an_unresolved_row():
    job = "--fields 1/2,-1/2 --beta 1e-60 --times 1,4 --observables X --tolerance 1e-3"
    assert "X(t = 4, s = 1) cannot be had" in refusal(f"{job} --max-precision 150")
    assert_holds(rows(f"solve {job}"), rows(f"solve {job.replace('--tolerance 1e-3', '')}"))


def test_the_command_does_not_link_blas():
    linked = subprocess.run(["ldd", SPINREF], capture_output=True, text=True, check=True).stdout
    assert "flint" in linked and not re.search("blas|lapack", linked)


def test_doubles_enclose_the_truth_and_claim_no_more(tmp_path):
    flags = f"{CHAIN} --tmax 12 --tolerance 1e-5 --engine compressed"
    header = compiled_rows(tmp_path, flags)
    for row in some(solve(flags)["rows"]):
        nearest, below, above = (float.fromhex(row[name]) for name in ("double", "below", "above"))
        assert header[f"m,-1,0,{row['t']},{row['t']}"][:4] == (nearest, below, above, row["flag"])
        value, radius = Fraction(row["value"]), Fraction(row["radius"])
        assert below <= value - radius <= chain_m(row["t"]) <= value + radius <= above
        assert nearest == float(value) and row["flag"] == ("undecided" if row["t"] else "")


def test_a_stored_certificate_verifies_and_serves_as_a_model():
    assert "verified" in run("verify", STORED).stdout
    stored = json.loads(STORED.read_text())
    assert stored["notes"]["engine"] == "compressed"
    request = [f"--{name}={value}" for name, value in stored["request"].items() if name != "tolerance"]
    assert_holds(stored["rows"], rows("solve --model", STORED, *request))


def moved(certificate, index, value):
    """With the doubles that go with the value, so that only recomputing can find fault."""
    row = dict(certificate["rows"][index], value=value)
    for name, side in (("double", 0), ("below", -1), ("above", 1)):
        end = Fraction(value) + side * Fraction(row["radius"])
        near = float(end)
        falls_short = side * (end - Fraction(near)) > 0
        row[name] = (math.nextafter(near, side * math.inf) if falls_short else near).hex()
    return {**certificate, "rows": [*certificate["rows"][:index], row, *certificate["rows"][index + 1:]]}


@pytest.mark.parametrize("way", ["", "--engine compressed"])
def test_verify_accepts_a_row_exactly_if_it_is_true(way):
    """m(2) = 0.38927335..."""
    certificate = solve(f"{CHAIN} --tmax 3 --tolerance 1e-4 --engine compressed")
    assert "finely" not in verify(certificate, way)["notes"]["recomputed by"]
    for value in ("3.8918e-1", "3.8937e-1"):
        assert "1 rows, whose balls only overlap" in verify(moved(certificate, 2, value), way)["notes"][
            "recomputed by"]
    for value in ("3.8917e-1", "3.8938e-1", "4.8927e-1"):
        fault, = verify(moved(certificate, 2, value), way, status=1)["rows"]
        assert fault["stored"] == value


def test_verify_fails_a_row_that_it_cannot_prove():
    """m(1) = 3/10 lies on the very edge."""
    certificate = solve("--beta log(2)/2 --m0 1/2 --observables m --times 1 --tolerance 1e-4")
    report = verify(moved(certificate, 0, "3.0010e-1"), status=1)
    assert [row["recomputed"] for row in report["rows"]] == ["no ball that could be had lies inside"]


@pytest.mark.parametrize("index, field, wrong", [
    (2, "radius", "1e-5"), (2, "radius", "0"), (2, "radius", "1e-3"), (2, "flag", ""), (2, "exact", "1/3"),
    (2, "below", "0x1.8ep-2"), (0, "value", "5.0001e-1"), (0, "radius", "1e-4")])
def test_verify_finds_any_other_change(index, field, wrong):
    certificate = solve(f"{CHAIN} --tmax 3 --tolerance 1e-4")
    certificate["rows"][index][field] = wrong
    assert faults(certificate) == [(key(certificate["rows"][index]), field, wrong)]


def test_verify_recomputes_a_long_time_and_ignores_the_rank():
    certificate = solve(f"{COLD} --times 0,36 --observables C --tolerance 1e-3")
    certificate["notes"]["greatest rank"] = "999"
    assert "the same engine, compressed" in verify(certificate)["notes"]["recomputed by"]
    digits = solve(f"{COLD} --tmax 2")
    digits["notes"].update(certificate["notes"])
    assert [field for _, field, _ in faults(digits)] == ["engine", "greatest rank"]


def solver_file(folder, value_at):
    (folder / "mine.csv").write_text("t,m\n" + "".join(f"{t},{float(value_at(t))!r}\n" for t in range(1, 7)))
    return folder / "mine.csv"


def test_compare_and_plot_allow_for_the_radius(tmp_path):
    path = tmp_path / "reference.json"
    run(f"solve {CHAIN} --tmax 6 --tolerance 1e-4 -o", path)
    printed = [Fraction(row["value"]) for row in json.loads(path.read_text())["rows"]]
    edge = run("compare", path, solver_file(tmp_path, lambda t: printed[t] + Fraction("0.9999e-4")))
    assert "smaller --tolerance" in edge.stderr
    run("compare", path, solver_file(tmp_path, lambda t: printed[t] + Fraction("1.001e-4")), status=1)
    halved = run("compare", path, solver_file(tmp_path, lambda t: Fraction(3, 5) ** t / 2), status=1)
    assert "it would agree at half the beta" in halved.stdout

    same = solver_file(tmp_path, lambda t: printed[t])
    summary, = parse_csv(run("compare", path, same, "--format", "csv").stdout)
    assert (summary["digits"], summary["ulps"]) == ("3.3", "")
    curve, = series(tmp_path, path, same, "--panels", "digits", "-o", tmp_path / "digits.svg")
    supported = [math.log10(m * 10**4) for m in printed[1:]]
    assert [point[1] for point in curve] == pytest.approx(supported, abs=0.01)

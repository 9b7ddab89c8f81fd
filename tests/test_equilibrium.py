"""The infinite disordered chain in equilibrium, as users see it."""
import json
from fractions import Fraction

import pytest
from command import SANITIZED, TESTS, needed_and_peak, parse_csv, rows, run, some

CHAIN = "--fields 1/2,-1/2 --beta 1"
SOLVE = f"solve {CHAIN} --start equilibrium"


def by_key(found):
    return {(row["observable"], row["r"], row["t"], row["s"]): row for row in found}


def report(line, status=0):
    return json.loads(run(line, "--format", "json", status=status).stdout)


@pytest.mark.parametrize("name", ["infinite-equilibrium", "infinite-quench"])
def test_the_reference_values_are_reproduced(name):
    text = (TESTS / "reference" / f"{name}.csv").read_text()
    found = by_key(rows(text.splitlines()[0].removeprefix("# spinref ")))
    for key, expected in by_key(parse_csv(text)).items():
        value, radius = (Fraction(found[key][column]) for column in ("value", "radius"))
        assert abs(value - Fraction(expected["value"])) <= radius + Fraction(1, 10**23), key
        assert radius * 10**19 <= abs(value), key


def test_what_the_symmetry_of_equilibrium_gives_is_what_a_sweep_gives():
    """A start at log(4) under 2*log(2) counts as a quench, so that all is computed."""
    flags = ("solve --joint 1/2@1/2,-1/4@-1 --beta 2*log(2) --start equilibrium --tmax 2 --distances -3..2 "
             "--observables C --digits 6")
    assert rows(flags) == rows(f"{flags} --start-beta log(4)")


def test_x_is_one_in_the_light_cone_and_else_undefined():
    for row in rows(f"{SOLVE} --tmax 4 --distances 0..4 --observables X --digits 10"):
        slack = int(row["t"]) - int(row["s"]) - 1 - int(row["r"])
        assert row["value"] == ("1.000000000e0" if slack >= 0 and slack % 2 == 0 else "undefined")


@pytest.mark.parametrize("flags", [
    "--fields 1/2,-1/2 --beta 1 --start gibbs --observables m",
    "--fields 1/2,-1/2 --bonds 1,-1 --beta 1 --start gibbs --observables C,TG --distances 1,2",
    "--fields 1/2,1 --beta 1 --start gibbs --observables TG --times 1,3",
    "--fields 1/2,-1/2 --temperature 0 --start equilibrium --start-beta 1 --observables TG --tmax 3",
    "--fields 1/2,1 --beta 0 --start gibbs --start-beta 1 --times 1,2 --observables m,C,Cc,TG --distances 1",
    "--fields 1/2,1 --beta 1 --start equilibrium --start-beta 0 --times 0 --observables m,C --distances 1"])
def test_zeros_by_symmetry_are_exact(flags):
    assert {(row["value"], row["radius"]) for row in rows(f"solve {flags}")} == {("0", "0")}


def test_another_zero_is_unresolved_and_verifies(tmp_path):
    """Without bonds the sites are independent, which no symmetry tells."""
    flags = "solve --bonds 0 --fields 1,2 --beta 1 --start gibbs --tmax 1 --distances 1 --observables Cc"
    assert {row["value"] for row in rows(flags)} == {"unresolved"}
    assert "--max-precision" in run(flags, "-o", tmp_path / "free.json").stderr
    assert "verified" in run("verify", tmp_path / "free.json").stdout
    assert {Fraction(row["value"]) for row in rows(f"{flags} --tolerance 1e-20")} == {0}


def test_a_value_next_to_a_double_is_not_pursued():
    """The spin is pinned, so C falls short of 1 by about 1e-300."""
    done = run("solve --fields 5,6 --temperature 0.02 --start gibbs --tmax 1 --observables C --format json")
    row = json.loads(done.stdout)["rows"][1]
    assert not done.stderr and (row["t"], row["s"]) == (1, 0)
    assert [float.fromhex(row[name]) for name in ("below", "double", "above")] == [1 - 2**-53, 1, 1 + 2**-52]


@pytest.mark.parametrize("form", ["--digits 12", "--tolerance 1e-12"])
def test_verify_notices_a_wrong_digit(tmp_path, form):
    path = tmp_path / "quench.json"
    run(f"{SOLVE} --start-beta 1/2 --tmax 2 --observables C,X {form} -o {path}")
    assert "verified" in run("verify", path).stdout
    value = next(row["value"] for row in json.loads(path.read_text())["rows"] if row["observable"] == "X")
    path.write_text(path.read_text().replace(value, value[:9] + str((int(value[9]) + 1) % 10) + value[10:]))
    assert "fails" in run("verify", path, status=1).stdout


def test_verify_does_not_claim_a_value_to_be_unresolved(tmp_path):
    path = tmp_path / "kept.json"
    run(f"{SOLVE} --tmax 1 --observables C --digits 8 -o {path}")
    kept = json.loads(path.read_text())
    kept["rows"][1].update(value="0", radius="1e-8")
    path.write_text(json.dumps(kept))
    assert "fails" in run("verify", path, status=1).stdout


def test_the_fdt_holds_on_the_infinite_chain():
    done = report(f"check fdt {CHAIN} --tmax 4 --distances -1,0,3 --digits 10")
    assert done["notes"]["fdt"] == "from equilibrium, on the infinite chain"
    assert {row["verdict"] for row in some(done["rows"])} == {"holds"}
    solved = by_key(rows(f"{SOLVE} --tmax 2 --observables TG --digits 10"))
    assert solved["TG", "0", "2", "1"]["value"] in {row["left"] for row in done["rows"]}


def test_the_fdt_fails_on_the_infinite_chain_after_a_quench():
    done = report(f"check fdt {CHAIN} --start equilibrium --start-beta 1/2 --tmax 2 --digits 8", status=1)
    assert "on the infinite chain" in done["notes"]["fdt"]


def test_independent_spins_are_the_equilibrium_at_infinite_temperature():
    line = "check fdt --fields 1/2,-1/2 --beta 0 --tmax 2 --start"
    assert report(f"{line} equilibrium")["notes"]["fdt"].startswith("from equilibrium")
    assert report(f"{line} product")["notes"]["fdt"].startswith("from independent spins")


@pytest.mark.parametrize("line, reason", [
    ("simulate --fields 1/2,-1/2", "not offered in simulate"),
    ("check fdt --fields 1/2,-1/2", "not in balance"),
    ("solve --sample-bonds 1,2 --periodic", "not offered on a periodic sample")])
def test_where_a_quench_to_another_rule_is_refused(line, reason):
    flags = "--start equilibrium --start-beta 2 --beta 1 --rule metropolis --tmax 2"
    assert reason in run(f"{line} {flags}", status=2).stderr


@pytest.mark.parametrize("flags", ["--fields 1/2,-1/2 --temperature 0.001 --tmax 2",
                                   "--fields 1/2,-1/2 --beta log(4) --exact --tmax 2",
                                   "--fields 1/2,-1/2 --temperature 0 --tmax 2",
                                   "--fields 1/2,-1/2 --beta 1 --tmax 24",
                                   "--fields 1/2,-1/2 --temperature 0.1 --tmax 2 --max-memory 60M",
                                   "--bonds 0 --fields 1,2 --beta 1 --tmax 4"])
def test_out_of_reach_the_fdt_takes_the_ring(flags):
    done = report(f"check fdt {flags}")
    assert "ring of 6 sites" in done["notes"]["fdt"]
    assert done["rows"] == report(f"check fdt {flags} --sites 6")["rows"]


@pytest.mark.skipif(SANITIZED, reason="the sanitizers take memory of their own")
def test_the_memory_is_foreseen():
    needed, peak = needed_and_peak(f"{SOLVE} --times 0,12 --observables C --digits 3 --threads 2")
    assert needed / 3 < peak <= needed

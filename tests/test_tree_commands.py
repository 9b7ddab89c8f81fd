"""Infinite trees against finite ones, chains, closed forms and other programs; their checks and refusals."""
import itertools
import json
from decimal import Decimal, getcontext
from fractions import Fraction

import pytest
from command import TESTS, assert_close, parse_csv, rows, run

getcontext().prec = 80


def by_key(found):
    return {(row["observable"], row["r"], row["t"], row["s"]): row for row in found}


def values(line, column="value"):
    return {key: row[column] for key, row in by_key(rows(line)).items()}


@pytest.mark.parametrize("name", ["degrees", "random"])
@pytest.mark.parametrize("kernel", ["plain", "scalar"])
def test_the_stored_fractions(name, kernel):
    stored = (TESTS / "reference" / "trees" / f"{name}.csv").read_text()
    found = values(stored.splitlines()[0].removeprefix("# spinref ") + f" --kernel {kernel}", "exact")
    for key, row in by_key(parse_csv(stored)).items():
        assert found[key] == row["value"], key


def test_the_values_of_local_approximation():
    found = rows("solve --degree 3 --beta 1 --m0 -1/5 --update-probability 9/10 --times 1..3 --observables m")
    expected = [-0.2548260929162116, -0.2977850621297834, -0.33702307025794]
    assert [float(row["value"]) for row in found] == pytest.approx(expected, abs=1e-14)


def finite_tree(degree, depths, bond):
    """A path of len(depths) sites from site 0, with branches of these depths."""
    edges = [(i, i + 1) for i in range(len(depths) - 1)]
    leaves = list(enumerate(depths))
    for site, depth in leaves:
        while depth and sum(site in edge for edge in edges) < degree:
            edges.append((site, len(edges) + 1))
            leaves.append((len(edges), depth - 1))
    return "--graph " + ",".join(f"{i}-{j}:{bond}" for i, j in edges), len(edges) + 1


@pytest.mark.parametrize("degree, depths, bond, field, more", [
    (3, [2], "1", "1/2", "--beta 'log(4)' --m0 1/3 --rule metropolis --drive 1,-1/2"),
    (3, [2, 1], "-1", "1", "--beta 'log(2)' --m0 1/2 --update-probability 2/3 --self-coupling 1"),
    (4, [1, 1, 1], "1", "0", "--temperature 0 --m0 1/5"),
    (3, [2, 1], "1", "0", "--beta 'log(3/2)' --start equilibrium"),
    (3, [2, 1], "-1", "0", "--beta 'log(2)' --start equilibrium --start-beta 'log(3)'"),
    (1, [0, 0], "1", "-1", "--beta 'log(2)' --start equilibrium")])
def test_short_times_are_those_of_a_finite_tree(degree, depths, bond, field, more):
    """The later spin is at site 0, and sees as deep as its time."""
    graph, sites = finite_tree(degree, depths, bond)
    r, tmax = len(depths) - 1, depths[0] or 4
    common = f"{more} --tmax {tmax} --observables m,C,TG --exact"
    finite = rows(f"solve {graph} --sample-fields {','.join([field] * sites)} --distances {-r} {common}")
    expected = {(row["observable"], row["t"], row["s"]): row["exact"] for row in finite
                if int(row["site"]) == (r if row["r"] else 0)}
    infinite = rows(f"solve --degree {degree} --bonds {bond} --fields {field} --distances {r} {common}")
    for row in infinite:
        key = row["observable"], row["t"], row["s"]
        if not row["s"] or int(row["s"]) <= depths[-1] or degree == 1:
            assert row["exact"] == expected[key], key


CHAINS = ["--bonds 1:3/4,-1:1/4 --fields 1/2,-1 --m0 1/3 --tmax 11 --sublattice same",
          "--bonds 1,1/2 --fields 1,-1 --tmax 6",
          "--fields 1/2,0 --m0 1/2 --rule metropolis --drive 0,1 --tmax 6"]


@pytest.mark.parametrize("flags", CHAINS)
def test_the_degree_two_is_the_chain(flags):
    line = f"solve {flags} --temperature 1 --distances -1..1"
    assert rows(line + " --degree 2") == rows(line + " --degree 2:1,3:0") == rows(line)


@pytest.mark.parametrize("flags", CHAINS)
def test_paths_avoid_lone_sites(flags):
    """So the sums of pulls and the wide gates must give the chain's rows."""
    line = f"solve {flags} --temperature 1 --distances 1..3 --observables C,TG"
    assert values(line + " --degree 0:1/3,2:2/3") == values(line)


def tanh(x):
    return 1 - 2 / ((2 * x).exp() + 1)


@pytest.mark.parametrize("degree, bond, field, beta", [
    (3, "1", "0", "1"), (3, "1", "0.01", "1"), (4, "1", "-0.25", "0.3"), (5, "-1", "1.5", "0.7"),
    (3, "1", "0", "0.55"), (3, "1", "2", "20"), (0, "1", "1", "0.5")])
def test_bethes_state_is_the_one_along_the_field(degree, bond, field, beta):
    t, h = tanh(Decimal(beta) * Decimal(bond)), abs(Decimal(beta) * Decimal(field))

    def pull(u):
        return ((1 + t * tanh(u)) / (1 - t * tanh(u))).ln() / 2

    low, high = Decimal(0), Decimal(100)
    for _ in range(200):
        u = (low + high) / 2
        low, high = (u, high) if h + (degree - 1) * pull(u) > u else (low, u)
    expected = tanh(h + degree * pull(low)) * (-1 if field.startswith("-") else 1)
    line = f"solve --degree {degree} --bonds {bond} --fields {field} --beta {beta} --tmax 4"
    line += " --start equilibrium"
    for row in rows(line + " --observables m"):
        assert_close(row, expected)
    assert "# start: Bethe's state" in run(line).stdout


def test_the_transition_is_found_exactly():
    """At degree 3 it is where tanh(beta) = 1/2."""
    line = "solve --degree 3 --start equilibrium --times 2 --observables m "
    (critical,) = rows(line + "--beta 'log(3)/2' --exact")
    (colder,) = rows(line + f"--beta 'log(3.{'0' * 39}1)/2'")
    (frozen,) = rows(line + "--temperature 0 --exact")
    assert critical["exact"] == "0" and 1e-21 < float(colder["value"]) < 1e-19 and frozen["exact"] == "1"


@pytest.mark.parametrize("flags", ["--degree 3 --fields 1/3 --temperature 2 --tmax 10 --distances 0,1",
                                   "--degree 4 --temperature 2 --tmax 6 --distances 0..3",
                                   "--degree 6 --bonds -1 --drive 1 --temperature 1 --tmax 5 --distances 0,2",
                                   "--degree 3 --bonds -1 --symbolic --tmax 3 --distances 0,1"])
def test_the_fdt_holds_in_equilibrium_alone(flags):
    assert {row["verdict"] for row in rows(f"check fdt {flags}")} == {"holds"}
    model = flags.split(" --tmax")[0]
    assert "fails" in run(f"check fdt {model} --tmax 3 --start product --m0 1/2", status=1).stdout


def test_gamma_holds_and_the_others_say_why_not():
    model = "--degree 0:1/4,1:1/4,3:1/2 --bonds 1,-1,1~0,0~1 --fields 1,0 --beta 'log(2)' --m0 1/3"
    done = run(f"check {model} --tmax 2 --exact --format csv")
    assert [(row["identity"], row["digits"]) for row in parse_csv(done.stdout)] == [("gamma", "exact")] * 4
    for name in "trace", "spectrum":
        assert "no linear operator" in run(f"check {name} {model}", status=2).stderr


def test_cavity_messages_give_the_correlation_across_an_edge():
    """Two messages make the joint law of an edge's paths, with the bond's probability twice."""
    model = "--degree 1:1/3,3:2/3 --bonds 1:3/4,-1:1/4 --fields 1,0 --beta 'log(2)' --m0 1/3"
    model += " --tmax 2 --exact"
    phi = {(row["bond"], row["sender"], row["receiver"]): Fraction(row["exact"])
           for row in rows(f"cavity {model}")}
    chance = {"1": Fraction(3, 4), "-1": Fraction(1, 4)}
    expected = values(f"solve {model} --distances 1 --observables C", "exact")
    for s, t in itertools.combinations_with_replacement(range(3), 2):
        found = sum(value * phi[J, b, a] / chance[J] * (1 if a[t] == b[s] else -1)
                    for (J, a, b), value in phi.items())
        assert found == Fraction(expected["C", "1", str(t), str(s)])


@pytest.mark.parametrize("temperature", ["0.05", "0.001"])
def test_cold_values_are_those_of_plain_balls(temperature):
    line = f"solve --degree 3:1/2,4:1/2 --fields 1/2,-1/2 --m0 1/2 --temperature {temperature} --tmax 3"
    assert values(line) == values(line + " --kernel plain")


def test_responses_change_no_other_row():
    """Without them, the rows of the time before the last are read from an edge."""
    line = "solve --degree 3 --bonds 1:3/4,-1:1/4 --fields 1/2,-1 --m0 1/2 --temperature 1"
    line += " --tmax 12 --sublattice same"
    assert values(line + " --observables m,C").items() < values(line).items()


def test_threads_change_no_row():
    line = "solve --degree 3 --bonds 1,-1/2 --fields 1/2,-1/2 --temperature 1 --tmax 9"
    line += " --sublattice same --distances 0,2"
    assert rows(line + " --threads 1") == rows(line + " --threads 3")


def test_a_certificate_is_verified_and_names_its_degrees(tmp_path):
    path = tmp_path / "tree.json"
    run("solve --degree 3:1/2,4:1/2 --fields 1/2 --temperature 1 --tmax 3 --distances 0,1 -o", path)
    run("verify", path)
    assert "paths of r edges" in json.loads(path.read_text())["conventions"]["disorder"]
    path.write_text(path.read_text().replace("3:1/2,4:1/2", "3:1/3,4:2/3"))
    run("verify", path, status=1)


def test_a_checkpoint_tells_two_degrees_apart(tmp_path):
    line = "solve --beta 'log(2)' --m0 1/2 --tmax 2 --exact --degree "
    for degree in "3", "4", "3:1/2,4:1/2", "3:1/3,4:2/3":
        assert rows(line + degree, "--checkpoint", tmp_path) == rows(line + degree)


@pytest.mark.parametrize("flags, words", [
    ("--degree -1", "--degree"), ("--degree 2.5", "--degree"), ("--degree 1001", "1000"),
    ("--degree 3:1/2,4:1/3", "sum to 5/6"), ("--joint 1@0", "no left bond"), ("--sites 4", "no ring"),
    ("--sample-fields 0,1", "--graph"), ("--graph 0-1", "conflicts with --degree"), ("--periodic", "no cell"),
    ("--observe 0@1:+", "finite sample"), ("--distances -1..1", "not negative"),
    ("--distances all", "no end"),
    ("--degree 1 --distances 2", "no path"), ("--degree 0 --distances 1", "no path"),
    ("--observables xi", "along a chain"), ("--bonds 1~0", "as likely as K~J"),
    ("--update checkerboard", "parallel steps"), ("--update continuous", "parallel steps"),
    ("--start gibbs", "finite system"), ("--start equilibrium --fields 0,1", "one degree, one bond"),
    ("--start equilibrium --degree 3,4", "one degree, one bond"),
    ("--start equilibrium --self-coupling 1", "self-coupling"),
    ("--start equilibrium --bonds -1 --fields 1 --start-temperature 0", "T > 0"),
    ("--start equilibrium --exact", "root of an equation"), ("--engine master", "geometry"),
    ("--engine linear", "geometry"), ("--engine compressed --tolerance 1e-3", "geometry"),
    ("--exact --format coq", "tree"), ("--degree 30 --bonds 1,2,3,5,7,11,13,17", "surroundings"),
    ("--fields 1,-1 --m0 1/2 --tmax 20", "--sublattice same, or with --tmax"),
    ("--tmax 70 --sublattice same", "It would fit with --tmax"),
    ("--degree 8 --tmax 9 --exact --m0 1/2", "limit")])
def test_refusals_give_the_reason(flags, words):
    usual = [flag for flag in ("--degree 3", "--tmax 2") if flag.split()[0] not in flags]
    assert words in run(f"solve --beta 'log(2)' {' '.join(usual)} {flags}", status=2).stderr

"""Trees in simulate, compare and plot, against a cavity solver that can be made to slip."""
import collections
import functools
import itertools
import math
import random
import re

import pytest
from command import rounds, rows, run
from test_continuous_users import agreed, report
from test_plot import series

FLAGS = "--fields 1/4 --beta 1/2 --m0 1/2 --tmax 3"
REGULAR, MIXED = {3: 1}, {1: 0.25, 2: 0.25, 4: 0.5}


def cavity(inputs, neighbours, beta=0.5):
    """m(0..3), for the laws of a message's inputs and of the site's own neighbours."""
    def chance(path, pushes, law):
        total = 0
        for count, weight in law.items():
            for pulls, p in pulled(path[:-2], len(path) - 1, count).items():
                total += weight * p * math.prod((1 + spin * math.tanh(beta * (pull + push + 0.25))) / 2
                                                for spin, pull, push in zip(path[1:], pulls, pushes))
        return total * (1 + path[0] / 2) / 2

    @functools.cache
    def pulled(receiver, length, count):
        if not count or not length:
            return {(0,) * length: 1}
        sums = collections.Counter()
        for path in itertools.product((1, -1), repeat=length):
            p = chance(path, receiver, inputs)
            for pulls, q in pulled(receiver, length, count - 1).items():
                sums[tuple(map(sum, zip(path, pulls)))] += p * q
        return sums

    return [sum(path[-1] * chance(path, (0,) * t, neighbours)
                for path in itertools.product((1, -1), repeat=t + 1)) for t in range(4)]


def weighted(law, power=1):
    total = sum(p * k ** power for k, p in law.items())
    return {k: p * k ** power / total for k, p in law.items()}


def less_one(law):
    return {k - 1: p for k, p in law.items()}


def judged(folder, law, values, status):
    degrees = ",".join(f"{k}:{p}" for k, p in law.items())
    run(f"solve --degree {degrees} {FLAGS} --observables m -o", folder / "tree.json")
    return report(folder / "tree.json", "m\n" + "\n".join(map(repr, values)), status=status)


@pytest.mark.parametrize("law", [REGULAR, MIXED])
def test_a_right_solver_passes(tmp_path, law):
    assert agreed(judged(tmp_path, law, cavity(less_one(weighted(law)), law), 0)) == 4


@pytest.mark.parametrize("law, inputs, neighbours, words", [
    (REGULAR, {3: 1}, {4: 1}, "with the degree higher by one"),
    (REGULAR, {1: 1}, {2: 1}, "with the degree lower by one"),
    (REGULAR, {3: 1}, {3: 1}, "each message had all K neighbours"),
    (REGULAR, {2: 1}, {2: 1}, "the site itself had K - 1 neighbours"),
    (MIXED, MIXED, MIXED, "each message had all K neighbours"),
    (MIXED, less_one(MIXED), MIXED, "not weighted by the edge"),
    (MIXED, less_one(MIXED), weighted(MIXED, -1), "weighted by the edge already"),
    (MIXED, less_one(weighted(MIXED)), weighted(MIXED), "sites were weighted by the edge too"),
])
def test_slips_of_the_degree(tmp_path, law, inputs, neighbours, words):
    slip = judged(tmp_path, law, cavity(inputs, neighbours), 1)["slip"]
    assert slip.startswith("it would agree") and words in slip and "; or " not in slip


def test_other_slips_are_found_on_a_tree(tmp_path):
    assert "at half the beta" in judged(tmp_path, REGULAR, cavity({2: 1}, REGULAR, 0.25), 1)["slip"]


def test_a_slip_keeps_bonds_and_fields_apart(tmp_path):
    flags = "--bonds 1:3/4,-1/2:1/4 --fields 1/2:1/3,-1:1/2,0:1/6 --beta 1/2 --m0 1/2 --tmax 2"
    run(f"solve --degree 3 {flags} -o", tmp_path / "tree.json")
    text = run(f"solve --degree 4 {flags} --format csv").stdout
    assert "degree higher by one" in report(tmp_path / "tree.json", text, status=1)["slip"]


def test_a_plot(tmp_path):
    run(f"solve --degree 3 {FLAGS} -o", tmp_path / "tree.json")
    (points,) = series(tmp_path, tmp_path / "tree.json", "--panels", "m", columns=2)
    assert [y for _, y in points] == pytest.approx(cavity({2: 1}, REGULAR))


def test_a_simulation_meets_the_cavity_solver_and_owns_its_bias():
    line = f"simulate --degree 1:1/4,2:1/4,4:1/2 {FLAGS} --observables m --spins 300000"
    assert re.search("# biased: .*random graph.* loops", run(line).stdout)
    for row, expected in zip(rows(line), cavity(less_one(weighted(MIXED)), MIXED)):
        assert abs(float(row["value"]) - expected) < 5 * float(row["stderr"]) < 0.02
    assert rows(line, "--threads", 1) == rows(line, "--threads", 3)


def test_simulations_of_random_models_pass(tmp_path):
    pick = random.Random(22).choice
    for seed in range(rounds(10)):
        flags = " ".join([
            "--degree", pick(["3", "4", "0:1/8,1:1/8,2:1/4,4:1/2", "1:1/2,2:1/4,5:1/4"]),
            pick(["", "--bonds 1:3/4,-1/2:1/4", "--bonds 1~0,0~1"]), pick(["", "--fields 1/2:1/4,-1:3/4"]),
            pick(["--beta 1/2", "--beta 1", "--temperature 0"]), pick(["", "--drive 1,-1/2"]),
            pick(["--observables m,C,TG", "--update-probability 2/3 --observables m,C,TG",
                  "--self-coupling -1/2 --observables m,C,TG", "--rule metropolis --observables m,C"]),
            "--m0 1/2 --tmax 2 --distances", pick(["0,1", "0,2", "1,3"])])
        run(f"solve {flags} --digits 10 -o", tmp_path / "tree.json")
        text = run(f"simulate {flags} --spins 200000 --seed {seed} --threads 1 --format csv").stdout
        assert "missing" not in report(tmp_path / "tree.json", text), flags


@pytest.mark.parametrize("flags, words", [
    ("--degree 3 --start equilibrium", "cannot be drawn exactly"),
    ("--degree 3 --rule metropolis", "give --observables m,C"),
    ("--degree 1:0.9,2:0.1 --distances 9", "too few paths of the length 9"),
    ("--degree 1000 --spins 1e9 --replicas 64", "too many edges")])
def test_what_a_random_graph_cannot_give_is_refused(flags, words):
    assert words in run(f"simulate --beta 1 {flags}", status=2).stderr

"""The simulation against values from other methods, and its standard errors against its scatter."""
import itertools
import math
import re
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from command import TESTS, parse_csv, rows, run
from wider import Ring, in_balance, listed, random_ring


def key(row):
    return tuple(row[column] for column in ("observable", "site", "r", "t", "s"))


def scores(simulated, expected):
    """How many standard errors each row is off."""
    off = [(float(row["value"]) - expected[key(row)], float(row["stderr"]))
           for row in simulated if key(row) in expected]
    assert len(off) == len(expected)
    return np.array([error / (stderr or 1e-9) for error, stderr in off])


def reference(name):
    """The command that simulates a file of tests/reference, and the file's values."""
    content = (TESTS / "reference" / name).read_text()
    flags = re.sub(r"# spinref solve|,X| --exact| --(digits|tolerance) \S+", "", content.splitlines()[0])
    line = "simulate" + flags
    return line, {key(row): float(Fraction(row["value"])) for row in parse_csv(content)
                  if row["observable"] != "X"}


@pytest.mark.parametrize("name", sorted(path.name for path in (TESTS / "reference").glob("*.csv")))
def test_reference_values(name):
    line, expected = reference(name)
    assert abs(scores(rows(line, "--spins", 200000), expected)).max() < 5


def test_a_wrong_model_is_noticed():
    line, expected = reference("binary-bonds.csv")
    assert abs(scores(rows(line.replace("0.8", "0.85"), "--spins", 200000), expected)).max() > 6


def ring_values(bonds, fields, beta, m0, tmax, distances):
    """Every row of a ring by its master equation, from Peretto's state if m0 is None."""
    spins = np.array(list(itertools.product((-1.0, 1.0), repeat=len(fields))))
    h = beta * (np.roll(spins * bonds, 1, axis=1) + np.roll(spins, -1, axis=1) * bonds + fields)
    log_cosh = np.logaddexp(h, -h).sum(axis=1)
    step = np.exp(h @ spins.T - log_cosh[:, None])
    peretto = log_cosh + beta * spins @ fields
    p = np.exp(peretto - peretto.max()) if m0 is None else (1 + spins * m0).prod(axis=1)
    p /= p.sum()
    values = {}
    for s in range(tmax + 1):
        marked = {"C": p * spins.T}
        values.update({("m", i, "", s, ""): m for i, m in enumerate(p @ spins)})
        kicked = (p @ step) * spins.T - (p * np.tanh(h).T) @ step
        for t in range(s, tmax + 1):
            for (name, weights), r, i in itertools.product(marked.items(), distances, range(len(fields))):
                values[name, i, r, t, s] = weights[i] @ spins[:, (i + r) % len(fields)]
            marked = {"C": marked["C"] @ step, "TG": marked["TG"] @ step if t > s else kicked}
        p = p @ step
    return values


def as_rows(values, sites):
    return {tuple(map(str, k)): value for k, value in values.items() if k[1] < sites}


ROWS = "--tmax 3 --distances -1,0,2 --observables m,C,TG --spins 100000"


@pytest.mark.parametrize("seed", range(24))
def test_random_samples(seed):
    rng = np.random.default_rng(seed)
    sites = 1 + seed % 6
    bonds, fields = rng.integers(-2, 3, (2, sites)).astype(float)
    m0 = rng.integers(-2, 3, sites) / 2 if seed < 12 else None
    cold = seed // 6 % 2
    start = "--start equilibrium" if m0 is None else f"--m0 {listed(m0)}"
    simulated = rows(f"simulate --ring --sample-bonds {listed(bonds)} --sample-fields {listed(fields)} "
                     f"--temperature {0 if cold else 2} {start} {ROWS}")
    expected = ring_values(bonds, fields, 30 if cold else 0.5, m0, 3, (-1, 0, 2))
    assert abs(scores(simulated, as_rows(expected, sites))).max() < 5


@pytest.mark.parametrize("m0", [None, [0.5, -1, 0]])
def test_periodic_chain(m0):
    """Three cells in a ring are long enough for these times and this weak a bond."""
    bonds, fields = [1, -0.25, 2], [0.5, -1, 0.25]
    start = f"--m0 {listed(m0)}" if m0 else "--start equilibrium"
    simulated = rows(f"simulate --periodic --sample-bonds {listed(bonds)} --sample-fields {listed(fields)} "
                     f"--beta 0.7 {start} {ROWS}")
    expected = ring_values(np.tile(bonds, 3), np.tile(fields, 3), 0.7, m0 and np.tile(m0, 3), 3, (-1, 0, 2))
    assert abs(scores(simulated, as_rows(expected, 3))).max() < 5


@pytest.mark.parametrize("sites, flag", [(3, "--sites 3"), (6, "")])
def test_random_fields_in_equilibrium(sites, flag):
    """Most rings of six are cut by a bond of 0, and then stand for the infinite chain."""
    draws = [(0.0, 1.0), (1.0, -0.5)]
    expected = {}
    for ring in itertools.product(draws, repeat=sites):
        left_bonds, fields = np.array(ring).T
        values = ring_values(np.roll(left_bonds, -1), fields, 0.8, None, 2, (-1, 0, 1))
        for (name, _, *rest), value in as_rows(values, 1).items():
            expected[(name, "", *rest)] = expected.get((name, "", *rest), 0) + value / 2 ** sites
    simulated = rows(f"simulate --joint 0@1,1@-1/2 --beta 0.8 --start equilibrium {flag} --tmax 2 "
                     "--distances -1..1 --spins 100000")
    assert abs(scores(simulated, expected)).max() < 5


def assert_simulates(ring, shape="--ring", copies=1):
    sites, tmax = len(ring.fields), 3 if copies == 1 else 2
    simulated = rows(f"simulate {shape} {ring.flags()} --tmax {tmax} --distances -1,0,2 --spins 200000")
    expected = ring.repeated(copies).values(tmax, (-1, 0, 2), sites)
    assert abs(scores(simulated, as_rows(expected, sites))).max() < 5


@pytest.mark.parametrize("seed", range(18))
def test_wider_samples(seed):
    order = ["parallel", "parallel", "ordered", "random"][seed % 4]
    assert_simulates(random_ring(seed, 1 + seed % 5, update=order))


@pytest.mark.parametrize("rule", ["heat-bath", "metropolis"])
def test_wider_periodic_chains(rule):
    assert_simulates(random_ring(4, 2, rule=rule, probability=0.75), "--periodic", 4)


@pytest.mark.parametrize("seed", range(6))
def test_equilibrium_with_a_self_coupling_or_a_constant_drive(seed):
    assert_simulates(in_balance(random_ring(seed, 1 + seed), seed % 3 - 1))


def test_the_ladder_of_a_periodic_chain():
    """The weak bond makes three cells as good as infinitely many."""
    bonds = 1, -0.125, 2
    assert_simulates(Ring(bonds, bonds, (0.5, -1, 0.25), None, self_coupling=0.75), "--periodic", 3)


@pytest.mark.parametrize("sites, flag, settings", [
    (3, "--sites 3", dict(update="ordered", drive=(1, 0))),
    (3, "--sites 3", dict(update="random", rule="metropolis")),
    (5, "", dict(rule="metropolis", drive=(0, 0.5, -1))),
    (5, "", dict(self_coupling=-0.5, probability=0.5)),
    (3, "--sites 3", dict(m0=None, self_coupling=1)),
    (6, "", dict(m0=None, self_coupling=1)),
])
def test_wider_disorder(sites, flag, settings):
    """A bond of 0 cuts most rings, so that in equilibrium too they stand for the infinite chain."""
    balanced = "m0" in settings
    draws = [(0, 0, 1), (1, 1 if balanced else -0.5, -0.5)]
    expected = {}
    for drawn in itertools.product(draws, repeat=sites):
        bonds, backs, fields = zip(*drawn)
        ring = replace(Ring(bonds, backs, fields[-1:] + fields[:-1], (0.5,) * sites), **settings)
        for (name, _, *rest), value in as_rows(ring.values(2, sites=3), 3).items():
            expected[(name, "", *rest)] = expected.get((name, "", *rest), 0) + value / 3 / 2 ** sites
    joint = listed("%s~%s@%s" % draw for draw in draws)
    simulated = rows(f"simulate --joint {joint} {ring.dynamics_flags()} {flag} "
                     f"{'--start equilibrium' if balanced else '--m0 0.5'} --tmax 2 --spins 100000")
    assert abs(scores(simulated, expected)).max() < 5


def test_updates_in_turn_on_a_long_ring():
    """A spin's mean is g times the sum of its neighbours', so an update multiplies m by 1 - (1 - 2g)/N."""
    simulated = rows("simulate --sites 100 --update random --beta 1/2 --m0 1 --tmax 3 --observables m")
    expected = {("m", "", "", str(t), ""): (1 - (1 - math.tanh(1)) / 100) ** (100 * t) for t in range(4)}
    assert abs(scores(simulated, expected)).max() < 5


def test_a_drive_with_too_many_rules_to_keep():
    fields = np.arange(-50, 150) / 100
    simulated = rows(f"simulate --bonds 0 --fields {listed(fields)} --drive 1,-1 --beta 1 --times 1,2",
                     "--spins", 100000)
    expected = {("m", "", "", t, ""): np.tanh(fields + d).mean() for t, d in (("1", 1), ("2", -1))}
    assert abs(scores(simulated, expected)).max() < 5


def test_equilibrium_with_long_correlations():
    """The Ising chain has m = sinh(b h) / sqrt(sinh(b h)^2 + exp(-4 b J)), and here xi is 10^8 sites."""
    sinh = math.sinh(10 * 2e-10)
    m = sinh / math.sqrt(sinh ** 2 + math.exp(-40))
    simulated = rows("simulate --fields 2e-10 --beta 10 --start equilibrium --tmax 1 --observables m")
    assert abs(scores(simulated, {("m", "", "", t, ""): m for t in "01"})).max() < 5


def test_degenerate_ground_states():
    """Both ordered states are equally likely, and both sublattices choose on their own."""
    simulated = rows("simulate --periodic --sample-fields 1/3,-1/3 --temperature 0 --start equilibrium "
                     "--tmax 0 --distances 1,2 --spins 100000")
    expected = {("m", "0", "", "0", ""): 0, ("C", "0", "1", "0", "0"): 0, ("C", "0", "2", "0", "0"): 1}
    assert abs(scores(simulated, expected)).max() < 5


def test_many_values_of_the_disorder():
    fields = np.arange(-50, 150) / 100
    m = np.mean([np.tanh(fields + 2)])
    simulated = rows(f"simulate --fields {listed(fields)} --beta 1 --m0 1 --times 1 --spins 100000")
    assert abs(scores(simulated, {("m", "", "", "1", ""): m})).max() < 5


def test_distances_beyond_the_light_cone():
    simulated = rows("simulate --beta 1/2 --m0 1/2 --times 1,2 --distances -5000,777 --observables C")
    expected = {("C", "", str(r), str(t), str(s)): math.tanh(1) ** (t + s) / 4
                for r in (-5000, 777) for t, s in ((1, 1), (2, 1), (2, 2))}
    assert abs(scores(simulated, expected)).max() < 5


def test_beta_beyond_the_range_of_a_double():
    """Half of all spins meet a tie, where TG = 1."""
    (row,) = rows("simulate --beta 1e400 --tmax 1 --observables G")
    assert abs(Fraction(row["value"]) - 10 ** 400 // 2) < 5 * Fraction(row["stderr"]) < 10 ** 398


@pytest.mark.parametrize("model", ["--fields 1/2,-1/2 --start equilibrium", "--sample-bonds 1,-2,1",
                                   "--bonds 1,1~0 --drive 0,1 --update-probability 1/2"])
def test_only_the_seed_changes_the_result(model):
    line = f"simulate {model} --beta 1 --tmax 4 --spins 20000"
    first = run(line, "--threads", 1).stdout
    assert "not certified" in first
    assert run(line, "--threads", 3).stdout == first
    assert rows(line, "--seed", 2) != rows(line)
    assert rows(line, "--observables", "m") == [row for row in rows(line) if row["observable"] == "m"]


def test_too_few_replicas_are_raised_with_a_warning():
    assert "64 replicas" in run("simulate --beta 1 --replicas 2 --tmax 1").stderr
    assert run("simulate --beta 1 --replicas 100 --tmax 1").stderr == ""


@pytest.mark.parametrize("flags, words", [
    ("--observables X", "not X"),
    ("--update ordered", "needs a finite chain"),
    ("--update random --sites 4 --observables TG", "not TG"),
    ("--seed -1", "--seed"),
    ("--spins 0", "--spins"),
    ("--sites 4 --spins 1000 --replicas 10", "give one"),
    ("--spins 1e15 --tmax 1000", "days"),
    ("--spins 1e15 --replicas 64", "beyond the limit"),
    ("--tmax 1000 --max-memory 10M", "memory"),
    ("--format c", "not one of table, csv, json"),
    ("--bonds -100,-200 --fields 1 --start equilibrium", "--sites N"),
])
def test_refusals(flags, words):
    assert words in run("simulate --beta 1 " + flags, status=2).stderr

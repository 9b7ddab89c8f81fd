"""The simulation of graphs, checkerboards, Gibbs' state and quenches, against `solve` and closed forms."""
import itertools
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from command import SANITIZED, needed_and_peak, rounds, rows, run
from test_simulate import key, reference, scores
from wider import listed

ORDERS = "parallel", "ordered", "random", "checkerboard"


def solved(line):
    return {key(row): float(row["value"]) for row in rows(f"solve {line} --tolerance 1e-6 --threads 1")}


def assert_simulates(line, expected=None, size="--replicas 16384"):
    simulated = rows(f"simulate {line} {size} --threads 1")
    assert abs(scores(simulated, expected or solved(line))).max() < 5, line


def random_dynamics(rng, order, start):
    """Flags that allow this start, and whether self-couplings may be added."""
    in_balance = start == "equilibrium"
    peretto = in_balance and order == "parallel"
    flags = f"--update {order} --temperature {rng.choice([0, 1, 2, 3])} --start {start}"
    period = rng.randint(1, 3) if start == "product" else 1
    flags += f" --drive {listed(rng.randint(-1, 1) for _ in range(period))}"
    if not peretto:
        flags += f" --rule {rng.choice(['heat-bath', 'metropolis'])}"
        flags += f" --update-probability {rng.choice([1, 0.75])}"
    if start != "product" and rng.random() < 0.6:
        flags += f" --start-temperature {rng.choice([0, 1.5, 4])}"
    own = (peretto or not in_balance) and rng.random() < 0.5
    flags += f" --self-coupling {rng.randint(-1, 1) * own} --tmax 2"
    return flags + (" --observables m,C,TG" if order == "parallel" else " --observables m,C"), own


def random_case(seed):
    """Every twelve seeds have each order with each start."""
    return random.Random(seed), ORDERS[seed % 4], ("product", "gibbs", "equilibrium")[seed % 3]


def random_bond(rng, start):
    """Whole numbers, so that many local fields are 0 and many ground states degenerate."""
    return f"{rng.randint(-2, 2)}" + (f"~{rng.randint(-2, 2)}" if start == "product" else "")


@pytest.mark.parametrize("seed", range(rounds(60)))
def test_random_graphs(seed):
    rng, order, start = random_case(seed)
    dynamics, own = random_dynamics(rng, order, start)
    sites = rng.randint(3, 7)
    colours = [0, 1] + [rng.randint(0, 1) for _ in range(sites - 2)]
    edges = [(i, j) for i, j in itertools.combinations(range(sites), 2)
             if j == 1 or rng.random() < 0.7 and (order != "checkerboard" or colours[i] != colours[j])]
    graph = [f"{i}-{j}:{random_bond(rng, start)}" for i, j in edges]
    graph += [f"{i}-{i}:{rng.choice([-1, 2])}" for i in range(sites) if own and rng.random() < 0.5]
    line = f"--graph {listed(graph)} --sample-fields {listed(rng.randint(-1, 1) for _ in range(sites))}"
    if start == "product":
        line += f" --m0 {listed(rng.randint(-2, 2) / 2 for _ in range(sites))}"
    assert_simulates(f"{line} {dynamics} --distances {rng.choice(['all', 'edges', 'all --average-sites'])}")


@pytest.mark.parametrize("seed", range(rounds(48)))
def test_random_finite_chains(seed):
    rng, order, start = random_case(seed)
    dynamics, _ = random_dynamics(rng, order, start)
    shape = ("--ring", "", "--sites")[seed // 12 % 3]
    sites = rng.choice([2, 4]) if shape and order == "checkerboard" else rng.randint(2, 5)
    line = (f"--sample-bonds {listed(random_bond(rng, start) for _ in range(sites - (not shape)))} "
            f"--sample-fields {listed(rng.randint(-1, 1) for _ in range(sites))} {shape}")
    if shape == "--sites":
        line = f"--sites {sites} --joint {random_bond(rng, start)}@1,1@-1/2"
    assert_simulates(f"{line} {dynamics} --distances all" + " --m0 1/2" * (start == "product"),
                     size="--replicas 4096")


@pytest.mark.parametrize("model", [
    "--update checkerboard --joint 1~-1/2@1/2,2@-1 --drive 0,1 --m0 1/2",
    "--update checkerboard --bonds 1,-1/2 --start gibbs",
    "--update checkerboard --fields 1/4 --start equilibrium",
    "--update checkerboard --periodic --sample-bonds 1,-1/2 --sample-fields 1/2,-1 --m0 1,-1/2",
    "--update checkerboard --periodic --sample-bonds 1,-1/2 --sample-fields 1/2,-1 --start gibbs",
    "--fields 1/4 --start equilibrium --start-temperature 4",
    "--fields 1/4 --self-coupling 1/2 --start equilibrium --start-temperature 4",
])
def test_infinite_chains(model):
    line = f"{model} --beta 0.7 --tmax 2 --distances -1..2 --observables m,C"
    assert_simulates(line, size="--spins 200000")


@pytest.mark.parametrize("dynamics", ["--start gibbs --start-beta 1/2", "--update checkerboard --m0 1/2",
                                      "--update checkerboard --start equilibrium --start-beta 1/2"])
def test_infinite_chains_that_solve_refuses(dynamics):
    """The weak bond makes three cells as good as infinitely many."""
    rest = f"{dynamics} --rule metropolis --beta 1 --tmax 2 --distances -1..1 --observables m,C"
    bonds, fields = [1, -0.125, 2, 0.5], [0.5, -1, 0.25, 0]
    ring = solved(f"--ring --sample-bonds {listed(bonds * 3)} --sample-fields {listed(fields * 3)} {rest}")
    assert_simulates(f"--periodic --sample-bonds {listed(bonds)} --sample-fields {listed(fields)} {rest}",
                     {k: value for k, value in ring.items() if int(k[1]) < 4}, "--spins 200000")


def test_gibbs_state_in_random_fields():
    """A bond of 0 cuts most rings of six, which then stand for the infinite chain."""
    line = "--joint 0@1,1@-1/2 --start gibbs --start-beta 1/2 --beta 1 --tmax 1 --distances 0,1"
    assert_simulates(line, solved(line + " --sites 6"), "--spins 100000")


def test_a_checkerboard_has_a_light_cone_of_two_sites_a_step():
    """Each site copies its left neighbour, which for the second colour is new already."""
    line = "--update checkerboard --bonds 1~0 --temperature 0 --times 0,100 --distances 198..201"
    expected = {("C", "", str(r), "100", "0"): (r in (199, 200)) / 2 for r in range(198, 202)}
    assert_simulates(line, expected, "--spins 4096")
    assert "of 640 spins" in run("simulate --update checkerboard --beta 1 --times 128 --spins 4096").stdout


@pytest.mark.parametrize("name", ["checkerboard.csv", "directed.csv", "quench.csv"])
def test_reference_values(name):
    line, expected = reference("graphs/" + name)
    assert abs(scores(rows(line, "--spins", 200000), expected)).max() < 5


@pytest.mark.parametrize("rule", ["heat-bath", "metropolis"])
def test_a_long_chain_as_a_graph(rule):
    """Sites 0, 2, 4, ... and 1, 3, 5, ... are two chains, and distant sites share a branch."""
    bonds, fields = [1, 1, 2] * 5, [-1.5, -1, -2, -1] * 4
    rest = f"--rule {rule} --beta 1/2 --m0 1 --tmax 2 --observables m,C,G"
    chain = solved(f"--sample-bonds {listed(bonds)} --sample-fields {listed(fields)} {rest} "
                   "--distances -2..2")
    graph = listed(f"{i}-{i + 2}:{bonds[i // 2]}" for i in range(30))
    expected = {(name, str(2 * int(site) + copy), r and str(2 * int(r)), t, s): value
                for (name, site, r, t, s), value in chain.items() for copy in (0, 1)}
    line = f"--graph {graph} --sample-fields {listed(np.repeat(fields, 2))} {rest} --distances -4..4:2"
    assert_simulates(line, expected)


@pytest.mark.parametrize("start", ["gibbs", "equilibrium"])
def test_a_large_tree(start):
    """Without fields, an edge has the correlation tanh(beta J). In Peretto's state that takes one step."""
    rng = random.Random(1)
    labels = rng.sample(range(600), 600)
    edges = {(labels[i], labels[rng.choice([0, i - 1, i // 2])]): rng.randint(-3, 3) for i in range(1, 600)}
    t = str(int(start == "equilibrium"))
    expected = {("C", str(i), str(j - i), t, "0"): math.tanh(bond / 2) for (i, j), bond in edges.items()}
    graph = listed(f"{i}-{j}:{bond}" for (i, j), bond in edges.items())
    assert_simulates(f"--graph {graph} --start {start} --beta 1/2 --tmax {t} --distances edges "
                     "--observables C", expected, "--replicas 2048")


def complete(sites):
    return listed(f"{i}-{j}" for i, j in itertools.combinations(range(sites), 2))


def lattice(width, length):
    return listed([f"{i}-{i + 1}" for i in range(width * length) if (i + 1) % width]
                  + [f"{i}-{i + width}" for i in range(width * (length - 1))])


def test_a_lattice():
    """By the transfer matrix from row to row."""
    width, length, beta, field = 8, 12, 0.35, 0.125
    spins = np.array(list(itertools.product((1, -1), repeat=width)))
    within = np.exp(beta * ((spins[:, 1:] * spins[:, :-1]).sum(axis=1) + field * spins.sum(axis=1)))
    sides = [np.ones(len(spins))]
    for _ in range(length - 1):
        sides.append(np.exp(beta * spins @ spins.T) @ (within * sides[-1]))
    p = np.array(sides) * within * np.array(sides[::-1])
    m = (p @ spins / p.sum(axis=1, keepdims=True)).ravel()
    assert_simulates(f"--graph {lattice(width, length)} --drive {field} --beta {beta} --start equilibrium "
                     "--update checkerboard --tmax 1 --observables m",
                     {("m", str(i), "", t, ""): m[i] for i in range(len(m)) for t in "01"})


def test_perettos_state_of_a_complete_graph():
    """Its two copies have 28 spins, and the weight depends only on the sum of the spins."""
    sites, beta = 14, 1 / 16
    weights = {total: math.comb(sites, down) * math.exp(beta * total)
               * math.cosh(beta * total) ** (sites - down) * math.cosh(beta * (total + 2)) ** down
               for down, total in enumerate(range(sites, -sites - 1, -2))}
    m = sum(total * weight for total, weight in weights.items()) / sum(weights.values()) / sites
    assert_simulates(f"--graph {complete(sites)} --drive 1 --beta {beta} --start equilibrium --tmax 1 "
                     "--observables m --average-sites", {("m", "", "", t, ""): m for t in "01"})


def test_high_degree():
    """After one step from independent spins, the field is a binomial sum."""
    sites = 101
    m = sum(math.comb(100, k) * 0.55 ** k * 0.45 ** (100 - k) * math.tanh((2 * k - 100) / 20)
            for k in range(101))
    assert_simulates(f"--graph {complete(sites)} --beta 1/20 --m0 1/10 --times 1 --observables m",
                     {("m", str(i), "", "1", ""): m for i in range(sites)}, "--replicas 4096")


@pytest.mark.parametrize("order", ["parallel", "random"])
@pytest.mark.parametrize("tiny", ["1e-30", "1e-400"])
def test_a_tie_is_broken_beyond_the_digits_of_a_double(tiny, order):
    """At T = 0 only the signs of the fields matter, so a quarter does the same."""
    line = (f"--graph 0-1,0-2,0-3:%s,1-2:-1,1-1:1/2 --self-coupling 1 --sample-fields 1,1/2,-1,0 --drive 0,2 "
            f"--temperature 0 --update {order} --tmax 2 --distances all --observables m,C")
    assert_simulates(line % tiny, solved(line % Fraction(1, 4)))


@pytest.mark.parametrize("start", ["gibbs", "equilibrium"])
@pytest.mark.parametrize("digits", [17, 18, 19, 40])
def test_a_start_from_numbers_of_many_digits(start, digits):
    """Energies then fill a word, or need several."""
    rng = random.Random(digits)
    graph = listed(f"{edge}:{rng.randrange(-10 ** digits, 10 ** digits)}e-{digits}"
                   for edge in complete(6).split(","))
    assert_simulates(f"--graph {graph} --drive 1/4 --start {start} --beta 1 --tmax 1 --distances all")


def test_a_ground_state_is_chosen_beyond_the_digits_of_a_double():
    assert_simulates(f"--graph {complete(4)} --sample-fields 1,-1,1e-30,0 --start gibbs --temperature 0 "
                     "--tmax 0", {("m", str(i), "", "0", ""): 1 for i in range(4)})


@pytest.mark.parametrize("model", ["--start equilibrium", "--rule metropolis", "--update random"])
def test_only_the_seed_changes_the_result(model):
    line = f"simulate --graph {lattice(3, 3)} {model} --beta 1 --tmax 3 --replicas 1000"
    assert rows(line, "--threads", 1) == rows(line, "--threads", 3) != rows(line, "--seed", 2)


@pytest.mark.skipif(SANITIZED, reason="the sanitizers have memory of their own")
def test_the_tables_of_a_start_are_sized():
    line = f"simulate --graph {complete(21)} --start gibbs --beta 0.1 --tmax 0 --replicas 64 --threads 1"
    needed, peak = needed_and_peak(line, "10M")
    assert needed / 2 < peak < needed + 20


@pytest.mark.parametrize("flags, words", [
    (f"--graph {complete(26)} --start gibbs", "Gibbs' state of this graph cannot be drawn exactly"),
    (f"--graph {lattice(30, 30)} --start equilibrium", "Peretto's state of this graph cannot be drawn"),
    (f"--graph {complete(3)} --update checkerboard", "odd cycle"),
    ("--graph 0-1 --update checkerboard --observables G", "not G"),
    ("--graph 0-1 --observe 0@1:+", "--observe"),
    (f"--graph {complete(24)} --start gibbs --max-memory 100M", "most of it to draw the start"),
], ids=range(6))
def test_refusals(flags, words):
    assert words in run("simulate --beta 1 " + flags, status=2).stderr

"""Continuous time in simulate, compare, plot and Python, against the exponential of a generator in NumPy."""
import io
import itertools
import json
import math
import random
import re

import numpy as np
import pytest
from command import rounds, rows, run
from test_plot import series, texts

BONDS, FIELDS, BETA = (1, -0.5, 0.75), (0.25, -0.5, 0.125), 0.75
RING = "--ring --sample-bonds 1,-1/2,3/4 --sample-fields 1/4,-1/2,1/8 --beta 3/4 --m0 1/2 --update continuous"
SPINS = np.array(list(itertools.product((1, -1), repeat=3)))
START = np.prod((1 + SPINS / 2) / 2, axis=1)
UP = 1 / (1 + np.exp(-2 * BETA * (np.roll(SPINS * BONDS, 1, 1) + np.roll(SPINS, -1, 1) * BONDS + FIELDS)))


def move(site, up):
    """The matrix that sets a spin to +1 with the weight `up`, and to -1 with -`up`."""
    matrix = np.zeros((8, 8))
    for state in range(8):
        matrix[state, [state & ~(4 >> site), state | 4 >> site]] = up[state], -up[state]
    return matrix


GENERATOR = sum(move(i, UP[:, i] - (SPINS[:, i] > 0)) for i in range(3))


def evolution(time):
    values, vectors = np.linalg.eig(GENERATOR)
    return (vectors * np.exp(values * time) @ np.linalg.inv(vectors)).real


def m(time):
    return float((START @ evolution(time) @ SPINS).mean())


def C(time, earlier):
    return (START @ evolution(earlier) @ (SPINS * (evolution(time - earlier) @ SPINS))).mean()


def TG(time, earlier):
    return np.mean([START @ evolution(earlier) @ move(i, 2 * UP[:, i] * (1 - UP[:, i]))
                    @ evolution(time - earlier) @ SPINS[:, i] for i in range(3)])


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    folder = tmp_path_factory.mktemp("continuous")

    def certificate(step="1/2", tmax=4):
        path = folder / f"{step.replace('/', '_')}-{tmax}.json"
        if not path.exists():
            run(f"solve {RING} --time-step {step} --tmax {tmax} --digits 17 -o", path)
        return path
    return certificate


def report(certificate, text, *flags, status=0):
    done = run("compare --format json", certificate, "-", *flags, input=text, status=status)
    found = json.loads(done.stdout)
    return {**found["notes"], "warnings": " ".join(found["warnings"])}


def agreed(notes):
    return int(re.match(r"agrees in (?:all )?(\d+) rows", notes["verdict"])[1])


def table(name, labels, length=1, form="{!r}", separator=","):
    """Each label stands for `length` times as much real time."""
    return "".join([f"{name}{separator}m\n" if name else "",
                    *(f"{form.format(t)}{separator}{m(t * length)!r}\n" for t in labels)])


HALVES = [0, 0.5, 1, 1.5, 2]


@pytest.mark.parametrize("step, text, flags, count", [
    ("1/2", table("t", HALVES), "", 5),
    ("1/2", table("", HALVES, separator=" "), "", 5),
    ("1/2", table("t", HALVES, separator=";").replace(".", ","), "", 5),
    ("1/2", table("time", [0, 1, 2]), "", 3),
    ("1/2", table("step", range(5), 0.5), "", 5),
    ("1/2", table("time (steps)", range(3), 0.5), "", 3),
    ("1/2", table("t", range(4), 0.5), "--time-unit steps", 4),
    ("1/2", table("t", range(2)), "--time-unit real", 2),
    ("1/2", "".join(f"{m(t)!r}\n" for t in HALVES), "", 5),
    ("1", table("t", range(5)), "", 5),
    ("1/10", table("t", itertools.accumulate([0] + [0.1] * 4)), "", 5),
    ("1/10", table("t", [k / 10 for k in range(5)], form="{:.3e}"), "", 5),
    ("1/3", table("t", [k / 3 for k in range(5)], form="{:.3f}"), "", 5),
    ("1/3", table("t", [k / 3 for k in range(5)], form="{:g}"), "", 5),
])
def test_times_are_matched_without_doubt(certificates, step, text, flags, count):
    found = report(certificates(step), text, *flags.split())
    assert agreed(found) == count
    assert "time" not in found["warnings"]


@pytest.mark.parametrize("step, labels, length, reading", [
    ("1/2", range(5), 0.5, "steps"), ("1/2", range(3), 1, "real times"),
    ("2", range(5), 2, "steps"), ("2", range(0, 9, 2), 1, "real times")])
def test_a_guess_is_never_silent(certificates, step, labels, length, reading):
    assert f"were read as {reading}" in report(certificates(step), table("t", labels, length))["warnings"]


@pytest.mark.parametrize("text, words", [
    (table("t", range(4), 0.5), "may be real times or count steps of 0.5: name the column time or step"),
    (table("step", HALVES), "said to count steps"),
    (table("t", [0, 0.3, 0.6]), "after the start is no multiple of the certificate's --time-step, 0.5"),
    (table("t", [0, 0.501, 1.002]), "the first is 0.501"),
    ("t,m\n0,0.5\n-0.5,0.4\n", "line 3: a time should be a number from 0 on"),
    ("# spinref solve --time-step 1/2\n" + table("t", range(4)), "may be real times"),
])
def test_refusals(certificates, text, words):
    assert words in run("compare", certificates(), "-", input=text, status=2).stderr


def test_times_between_steps_go_untested_with_a_warning(certificates):
    found = report(certificates(), table("t", [k / 8 for k in range(17)]))
    assert agreed(found) == 5
    assert re.search("some values went untested.*the first is 0.125", found["warnings"])


def test_a_slow_solver_does_not_pass_for_one_that_counts_steps(certificates):
    assert "at half the rate" in report(certificates(), table("time", range(5), 0.5), status=1)["slip"]


@pytest.mark.parametrize("form", ["csv", "json", "table"])
@pytest.mark.parametrize("step, count", [("1/2", 12), ("1", 9)])
def test_own_results_carry_their_step(certificates, form, step, count):
    text = run(f"solve {RING} --time-step {step} --tmax 3 --observables m --format {form}").stdout
    found = report(certificates(), text)
    assert agreed(found) == count and "whole numbers" not in found["warnings"]


def test_own_results_outlive_a_spreadsheet(certificates):
    text = run(f"solve {RING} --time-step 1/2 --tmax 3 --observables m --format csv").stdout
    lines = [x if x[0] == "#" else ",".join(x.split(",")[::-1]) for x in text.splitlines()]
    assert agreed(report(certificates(), "\r\n".join(lines).replace("observable\r", "Observable\r"))) == 12


def matrix(function, times):
    return np.array([[function(t, s) if s <= t else 0 for s in times] for t in times])


def test_matrices_and_arrays(certificates, tmp_path):
    times = [0.5, 1, 2]
    values = matrix(C, times)
    lines = [["", *times], *([t, *row] for t, row in zip(times, values))]
    assert agreed(report(certificates(), "".join(",".join(map(str, x)) + "\n" for x in lines))) == 6
    for array, name, count in [(matrix(C, [0, 1, 2]), "C", 6),
                               ([START @ evolution(t) @ SPINS for t in range(3)], "m", 9)]:
        text = io.StringIO()
        np.savetxt(text, np.column_stack([range(3), array]))
        assert agreed(report(certificates(), text.getvalue(), "--matrix", name)) == count
    found = report(certificates(), json.dumps({"time": [0, 1, 2], "TG": matrix(TG, [0, 1, 2]).tolist()}))
    assert agreed(found) == 3 and "at s = t went untested" in found["warnings"]


def at_rate(rate, times=HALVES):
    return "observable,t,s,value\n" + "".join(
        f"m,{t},,{m(rate * t)!r}\n" + "".join(f"TG,{t},{s},{rate * TG(rate * t, rate * s)}\n"
                                              for s in times if s < t) for t in times)


def euler_steps():
    chances = SPINS[:, None] == SPINS[None]
    step = np.prod(chances / 2 + np.where(SPINS[None] > 0, UP[:, None], 1 - UP[:, None]) / 2, axis=2)
    return "t,m\n" + "".join(f"{k / 2},{(START @ np.linalg.matrix_power(step, k) @ SPINS).mean()}\n"
                             for k in range(5))


@pytest.mark.parametrize("step, text, words", [
    ("1/2", at_rate(2), "at twice the rate"),
    ("1/2", at_rate(1 / 2), "at half the rate"),
    ("1/2", at_rate(3), "at N times the rate"),
    ("1/2", at_rate(1 / 3), "at the rate 1/N"),
    ("1/2", at_rate(0.7), "with the rate multiplied by 0.7"),
    ("1/2", euler_steps(), "in discrete steps"),
    ("1/5", table("step", range(5)), "if each step lasted the time 1"),
    ("1/4", table("time", range(5), 1 / 4), "read as real counted steps"),
], ids=lambda value: value[:20])
def test_slips_of_the_rate(certificates, step, text, words):
    slip = report(certificates(step, 16 if step == "1/4" else 4), text, status=1)["slip"]
    assert slip.startswith("it would agree") and words in slip
    assert not re.search("two steps|lazy|one update of|not tried", slip)


def test_times_that_were_read_as_steps_are_not_blamed_as_real(certificates):
    assert "read as real" not in report(certificates(), table("step", range(5), 1 / 4), status=1)["slip"]


def test_a_vast_ring_is_simulated_as_the_infinite_chain():
    line = "simulate --beta 1 --m0 1/2 --update continuous --tmax 2 --spins 70000"
    assert rows(line, "--sites", 1000000) == rows(line)


def test_continuous_time_is_told_from_random_updates(tmp_path):
    run(f"solve {RING.replace('continuous', 'random')} --tmax 4 -o", tmp_path / "random.json")
    assert "in continuous time" in report(tmp_path / "random.json", table("t", range(5)), status=1)["slip"]


def test_plots_show_real_time(certificates, tmp_path):
    (tmp_path / "mine.csv").write_text(table("step", range(5), 0.5))
    certified, mine, error = series(tmp_path, certificates(), tmp_path / "mine.csv", "--panels", "m,error",
                                    columns=2)
    for points in certified, mine:
        assert np.allclose(points, [(t, m(t)) for t in HALVES])
    assert [x for x, _ in error] == HALVES
    assert "real time t" in texts(run("plot", certificates()).stdout)


def test_the_plotted_response_is_an_integral(tmp_path):
    flags = RING.replace("--m0 1/2", "--start equilibrium")
    run(f"solve {flags} --time-step 1/20 --tmax 12 --digits 10 -o", tmp_path / "balanced.json")
    (points,) = series(tmp_path, tmp_path / "balanced.json", "--panels", "response", columns=2)
    assert max(y for _, y in points) > 0.2 and all(abs(x + y - 1) < 1e-3 for x, y in points)


def test_a_simulation_meets_the_generator():
    simulated = rows(f"simulate {RING} --time-step 3/4 --tmax 2 --observables m,C,TG --average-sites "
                     "--replicas 100000")
    for row in simulated:
        expected = globals()[row["observable"]](*(0.75 * int(row[k]) for k in "ts" if row[k]))
        assert abs(float(row["value"]) - expected) < 5 * float(row["stderr"]) + 1e-12 < 0.02


@pytest.mark.parametrize("start", ["--m0 1/2", "--start equilibrium"])
def test_a_simulation_of_the_infinite_chain_meets_glauber(start):
    """TG(t, 0) is 1 - tanh^2 of the field, times the chance that a walk is back."""
    gamma = math.tanh(1)
    alike = 5 / 8 if "m0" in start else (1 + math.tanh(0.5) ** 2) / 2
    for row in rows(f"simulate --beta 1/2 {start} --update continuous --time-step 3/2 --tmax 2 "
                    "--spins 200000 --observables m,TG"):
        t = 1.5 * int(row["t"])
        expected = (("m0" in start) / 2 * math.exp((gamma - 1) * t) if row["observable"] == "m"
                    else (1 - alike * gamma ** 2) * math.exp(-t) * np.i0(gamma * t))
        if row["s"] in ("", "0"):
            assert abs(float(row["value"]) - expected) < 5 * float(row["stderr"]) < 0.04


def random_model(draw):
    pick = draw.choice
    sites = pick([1, 2, 3, 4])
    bonds = [pick(["1", "-1/2", "1~0", "3/4~-1"]) for _ in range(sites)]
    fields = "--sample-fields " + ",".join(pick(["0", "1/2", "-1"]) for _ in range(sites))
    return " ".join([
        pick([f"--ring --sample-bonds {','.join(bonds)} {fields} --distances 0,1",
              "--sites 3 --bonds 1,-1/2 --fields 0:1/4,1/2:3/4 --distances 0,1",
              "--sample-fields 0,1/2,-1 --distances -1,0 --average-sites",
              "--graph 0-1,1-2:-1/2,0-2,2-3:3/4,3-3:1/2 --distances edges"]),
        pick(["--beta 1/2", "--beta 1", "--temperature 0"]), pick(["", "--rule metropolis"]),
        pick(["", "--update-probability 2/3"]), pick(["", "--self-coupling 1/2"]),
        pick(["", "--drive 1,-1/2"]),
        pick(["--m0 1/2", "--start gibbs --start-beta 1/2"]), "--update continuous --time-step",
        pick(["1/3", "3/2"]), pick(["--tmax 2", "--times 1,3"]), "--observables m,C,TG"])


def test_simulations_of_random_models_pass(tmp_path):
    draw = random.Random(21)
    for seed in range(rounds(12)):
        flags = random_model(draw)
        if "~" in flags or "--drive" in flags:
            flags = flags.replace("--start gibbs --start-beta 1/2", "--m0 -1/4")
        run(f"solve {flags} --digits 10 -o", tmp_path / "reference.json")
        text = run(f"simulate {flags} --replicas 30000 --seed {seed} --threads 1 --format csv").stdout
        assert "missing" not in report(tmp_path / "reference.json", text), flags


def test_branches_that_share_a_long_ring_do_not_meet(tmp_path):
    """More branches than a word holds, several sites to each, and a cell that tells the sites apart."""
    flags = f"{RING} --time-step 1/4 --tmax 3 --distances -1,0 --observables C,TG"
    ring = re.sub(r"(--sample-\w+) (\S+)", r"\1 \2,\2,\2", flags)
    run(f"solve {ring} --digits 10 -o", tmp_path / "ring.json")
    text = run(f"simulate {flags.replace('--ring', '--periodic')} --spins 400000 --format csv").stdout
    assert agreed(report(tmp_path / "ring.json", text)) == 96


def test_threads_do_not_change_a_simulation():
    line = "simulate --fields 1,-1 --beta 1 --update continuous --tmax 2 --spins 20000 --threads"
    assert rows(line, 1) == rows(line, 3)

"""`compare` names a solver that runs another dynamics."""
import itertools
import json
import math
from dataclasses import replace

import pytest
from command import run
from wider import Ring

PLAIN = Ring((1, -0.5, 0.75), (1, -0.5, 0.75), (0.25, -0.5, 0.125), (0.5,) * 3, beta=0.75)
ONE_WAY = replace(PLAIN, backs=(0, 1, -0.5))
DRIVEN = replace(PLAIN, drive=(1, 0, -0.5))
CHAIN = "--beta 1/2 --m0 1/2 --tmax 6"


def slip(folder, flags, text):
    run(f"solve {flags} -o", folder / "reference.json")
    done = run("compare --format json", folder / "reference.json", "-", input=text, status=1)
    return json.loads(done.stdout)["notes"]["slip"]


def as_text(values):
    lines = (",".join(map(str, (*key, value))) + "\n" for key, value in values.items())
    return "observable,site,r,t,s,value\n" + "".join(lines)


@pytest.mark.parametrize("ring, change, words", [
    (PLAIN, dict(update="ordered"), "in place, in order"),
    (PLAIN, dict(update="random"), "in place, at random"),
    (PLAIN, dict(rule="metropolis"), "under Metropolis"),
    (replace(PLAIN, update="ordered"), dict(update="parallel"), "at once"),
    (replace(PLAIN, update="ordered"), dict(update="random"), "at random"),
    (replace(PLAIN, rule="metropolis"), dict(rule="heat-bath"), "under the heat bath"),
    (ONE_WAY, dict(bonds=ONE_WAY.backs, backs=ONE_WAY.bonds), "two directions"),
    (DRIVEN, dict(drive=(0, -0.5, 1)), "to d(t + 1)"),
    (DRIVEN, dict(drive=(-0.5, 1, 0)), "to d(t - 1)"),
    (DRIVEN, dict(beta=0.375), "half the beta"),
    (DRIVEN, dict(probability=0.9), "none of the usual"),
])
def test_slips_on_a_ring(tmp_path, ring, change, words):
    values = {key: value for key, value in replace(ring, **change).values(3).items() if key[0] != "TG"}
    assert words in slip(tmp_path, f"--ring {ring.flags()} --tmax 3", as_text(values))


def test_a_response_does_not_hide_updates_in_place(tmp_path):
    values = replace(PLAIN, update="ordered").values(3)
    values.update({("TG", i, 0, t, s): 0.3 for i in range(3) for s, t in itertools.combinations(range(4), 2)})
    assert "in order" in slip(tmp_path, f"--ring {PLAIN.flags()} --tmax 3", as_text(values))


def test_swapped_directions_in_a_disorder_average(tmp_path):
    """After one step from m0 = 1 a spin has felt its own J and theta, and the next site's K."""
    m = sum(math.tanh(j + theta + k) for j, theta in ((0, 1), (-1, 0)) for k in (1, 3)) / 4
    flags = "--joint 1~0@1,3~-1@0 --beta 1 --m0 1 --tmax 1"
    assert "two directions" in slip(tmp_path, flags, f"t,m\n0,1\n1,{m}\n")


G = math.tanh(1) / 2


@pytest.mark.parametrize("shape", ["", "--periodic --sample-bonds 1,1"])
@pytest.mark.parametrize("rate, words", [
    (G / (1 - G), "in place, in order"), (math.exp(2 * G - 1), "in place, at random"),
    (2 * G * 1.001, "none of the usual"), (0.7, "none of the usual")])
def test_a_ring_stands_in_for_the_infinite_chain(tmp_path, shape, rate, words):
    """A spin's mean is G times the sum of its neighbours', so m falls at a fixed rate in any order."""
    text = "t,m\n" + "".join(f"{t},{rate ** t / 2}\n" for t in range(7))
    assert words in slip(tmp_path, f"{CHAIN} {shape}", text)


def test_a_simulation_of_random_updates_in_random_fields(tmp_path):
    flags = "--fields 1/2,-1/2 --beta 1 --m0 1/2 --tmax 4"
    simulated = run(f"simulate {flags} --update random --sites 200 --format csv").stdout
    assert "at random" in slip(tmp_path, flags, simulated)

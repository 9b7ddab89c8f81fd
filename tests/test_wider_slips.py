"""`compare` names a solver that runs another dynamics."""
import itertools
import json
import math
import re
from dataclasses import replace

import numpy as np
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
    (DRIVEN, dict(probability=0.9), "--update-probability 0.9"),
    (replace(PLAIN, probability=0.75), dict(probability=1), "without lazy"),
    (DRIVEN, dict(drive=(0,)), "without the drive"),
    (replace(PLAIN, self_coupling=0.5), dict(self_coupling=0), "without the self-coupling"),
    (PLAIN, dict(backs=(0, 0, 0)), "only its left"),
    (PLAIN, dict(backs=(0.75, 1, -0.5)), "through its left bond"),
    (PLAIN, dict(rule="metropolis", update="ordered"), "heat bath, and also if spins were updated in place"),
    (PLAIN, dict(self_coupling=0.5), "none of the usual"),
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


def test_a_sweep_from_the_wrong_end(tmp_path):
    mirrored = Ring((-0.5, 1, 0.75), (-0.5, 1, 0.75), PLAIN.fields[::-1], PLAIN.m0, 0.75, update="ordered")
    values = {(o, 2 - i, *rest): value for (o, i, *rest), value in mirrored.values(3).items()}
    assert "from the last site" in slip(tmp_path, f"--ring {PLAIN.flags()} --tmax 3", as_text(values))


def test_time_counted_in_single_updates(tmp_path):
    """The update of one random site of three is the mean of the three sites' updates."""
    spins = PLAIN.spins()
    flips = 1 / (1 + np.exp(2 * PLAIN.beta * spins * PLAIN.local_fields(0))) / 3
    update = np.diag(1 - flips.sum(axis=1))
    for state, i in np.ndindex(8, 3):
        update[state, state ^ 4 >> i] = flips[state, i]
    values = {("m", i, "", t, ""): PLAIN.start() @ np.linalg.matrix_power(update, t) @ spins[:, i]
              for t, i in np.ndindex(8, 3)}
    said = slip(tmp_path, f"--ring {PLAIN.flags()} --tmax 7", as_text(values))
    assert said.startswith("it would agree if one update") and "; or" not in said


def test_annealed_bonds_and_fields(tmp_path):
    """Up to t = 3 a ring of 8 is as good as the chain. Rows that join the sublattices are left out."""
    draws, beta = [(1, 0.5, 0.75), (-0.5, -1, 0.25)], 0.8
    spins = np.array(list(itertools.product((1, -1), repeat=8)))

    def step(kick):
        left, right = np.roll(spins, 1, 1), np.roll(spins, -1, 1)
        mean = sum(v * w * np.tanh(beta * (j * left + k * right + theta + kick))
                   for j, theta, v in draws for k, _, w in draws)
        return np.prod((1 + mean[:, None] * spins) / 2, axis=2)

    power = [np.linalg.matrix_power(step(0), t) for t in range(4)]
    p = [np.prod((1 + spins / 2) / 2, axis=1) @ matrix for matrix in power]
    kicked = step(np.eye(8)[0] * 1e-20j).imag * 1e20
    values = {("m", "", "", t, ""): p[t] @ spins[:, 0] for t in range(4)}
    for (s, t), r in itertools.product(itertools.combinations(range(4), 2), (-1, 0, 1)):
        values["G", "", r, t, s] = p[s] @ kicked @ power[t - s - 1] @ spins[:, r]
        if (r + t - s) % 2 == 0:
            values["C", "", r, t, s] = p[s] * spins[:, 0] @ power[t - s] @ spins[:, r]
    flags = "--joint 1@1/2:3/4,-1/2@-1:1/4 --beta 0.8 --m0 1/2 --tmax 3 --distances -1..1"
    said = slip(tmp_path, flags, as_text(values))
    assert said.startswith("it would agree with annealed") and "tried" not in said


@pytest.mark.parametrize("beta", [0.3, 0.75])
@pytest.mark.parametrize("error", [0, 0.002])
def test_the_kinds_of_update_on_a_long_chain(tmp_path, beta, error):
    """A spin's mean is k/2 times the sum of its neighbours', so each kind has a closed form."""
    k, t = math.tanh(2 * beta), np.arange(7)
    for words, decay in [("in order|kind of sweep", (k / (2 - k)) ** t), ("at random", np.exp((k - 1) * t)),
                         ("checkerboard|kind of sweep", (k ** np.maximum(2 * t - 1, 0) + k ** (2 * t)) / 2),
                         ("lazy", ((1 + k) / 2) ** t), ("lazy", (0.3 + 0.7 * k) ** t)]:
        if error and abs(decay - k ** t).max() < 20 * error:
            continue
        text = "t,m,stderr\n" + "".join(f"{time},{m / 2},{error or ''}\n" for time, m in enumerate(decay))
        said = slip(tmp_path, f"--beta {beta} --m0 1/2 --tmax 6", text)
        assert re.search(words, said) and ("in order" in words or "in order" not in said)


def test_a_ring_stands_in_for_a_periodic_chain(tmp_path):
    text = "t,m\n" + "".join(f"{t},{math.exp((math.tanh(1) - 1) * t) / 2}\n" for t in range(7))
    assert "at random" in slip(tmp_path, f"{CHAIN} --periodic --sample-bonds 1,1", text)


def test_a_simulation_of_random_updates_in_random_fields(tmp_path):
    flags = "--fields 1/2,-1/2 --beta 1 --m0 1/2 --tmax 4"
    simulated = run(f"simulate {flags} --update random --sites 200 --format csv").stdout
    assert "at random" in slip(tmp_path, flags, simulated)

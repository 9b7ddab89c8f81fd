"""`check` and `cavity` under the wider dynamics."""
import itertools
import math

import pytest
from command import rows, run
from wider import in_balance, random_ring

MODELS = ["--bonds 1~-2,1~0 --fields 1,-1", "--drive 1,0,-2", "--update-probability 1/3",
          "--self-coupling -1", "--rule metropolis",
          "--sample-bonds 1~2,0~-1 --periodic --rule metropolis --update-probability 1/2 --self-coupling 1 "
          "--drive 1,-1"]


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("name", ["trace", "spectrum", "gamma"])
def test_the_operator_identities_hold(name, model):
    found = rows(f"check {name} {model} --beta log(2) --m0 1/3 --tmax 2 --exact")
    assert {row["verdict"] for row in found} - {""} == {"holds"}


@pytest.mark.parametrize("form", ["--symbolic", "--temperature 0", "--beta 0", "--beta 0.7"])
def test_every_form(form):
    assert "every identity that applies holds" in run(f"check {MODELS[-1]} {form} --tmax 1").stdout


@pytest.mark.parametrize("model, reason", [
    ("--bonds 1~1/2", "two directions"), ("--drive 1,0", "drive changes"),
    ("--rule metropolis", "Metropolis"), ("--update-probability 1/2", "skip")])
def test_fdt_without_balance(model, reason):
    assert reason in run(f"check fdt {model} --beta 1", status=2).stderr
    done = run(f"check {model} --beta 1 --tmax 1")
    assert "fdt: does not apply" in done.stdout and reason in done.stdout and "gamma" in done.stdout


def test_fdt_reports_the_violation():
    found = run("check fdt --bonds 1~1/2 --beta 1 --start product --tmax 3", status=1).stdout
    assert "fails" in found


@pytest.mark.parametrize("self_coupling", [0, -1])
def test_fdt_holds_under_a_constant_drive(self_coupling):
    ring = in_balance(random_ring(3, 3, drive=(1,)), self_coupling)
    assert {row["verdict"] for row in rows(f"check fdt --ring {ring.flags()} --tmax 3")} == {"holds"}


@pytest.mark.parametrize("command", ["check", "check trace", "check fdt --start product", "cavity"])
def test_updates_in_turn_have_no_operator(command):
    assert "one at a time" in run(command + " --sample-bonds 1,1 --beta 1 --update ordered", status=2).stderr


@pytest.mark.parametrize("seed", range(8))
def test_cavity_messages_of_two_sites(seed):
    """The sender's only neighbour is the receiver, so its path is a Markov chain in a known field."""
    ring = random_ring(seed, 2)
    flags = ring.flags().replace(f",{ring.bonds[1]}~{ring.backs[1]} ", " ")
    for row in rows(f"cavity {flags} --tmax 2"):
        site = int(row["site"])
        own, other = ([int(sign + "1") for sign in row[name]] for name in ("sender", "receiver"))
        expected = (1 + own[0] * ring.m0[site]) / 2
        for t, (old, new) in enumerate(itertools.pairwise(own)):
            h = ((ring.bonds if site else ring.backs)[0] * other[t] + ring.self_coupling * old
                 + ring.fields[site] + ring.drive[t % len(ring.drive)])
            odds = math.exp(-2 * ring.beta * old * h)
            flip = ring.probability * (min(1, odds) if ring.rule == "metropolis" else odds / (1 + odds))
            expected *= 1 - flip if new == old else flip
        assert float(row["value"]) == pytest.approx(expected, abs=1e-14)


def test_cavity_tells_bonds_apart_by_both_directions():
    found = rows("cavity --bonds 1~0,1,1~2 --beta 1 --tmax 0")
    expected = itertools.product(["left", "right"], ["1~0", "1", "1~2"])
    assert {(row["to"], row["bond"]) for row in found} == set(expected)

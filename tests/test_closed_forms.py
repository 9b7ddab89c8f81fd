"""The paper's closed forms, and others worked out by hand."""
from fractions import Fraction
from itertools import product

import mpmath
import pytest

from command import assert_close, rows


def exact(line):
    return {
        (row["observable"], row["r"], row["t"], row["s"]): Fraction(row["exact"])
        for row in rows("solve --exact " + line)
    }


def cavity(line):
    return rows("cavity --exact " + line)


def spins(path):
    return [1 if sign == "+" else -1 for sign in path]


def path_probability(own, fields, base):
    """From m0 = 0, at beta = log(base), for fields that are multiples of 1/2."""
    probability = Fraction(1, 2)
    for spin, field in zip(own[1:], fields):
        probability /= 1 + Fraction(base) ** int(-2 * spin * field)
    return probability


@pytest.mark.parametrize("bonds", ["1:3/4,-1:1/4", "1,-1", "-1"])
def test_binary_bonds_with_symmetric_fields_are_a_gauge(bonds):
    common = "--fields 1/2,-1/2 --beta log(3) --tmax 5"
    assert exact(f"{common} --bonds {bonds}") == exact(common)
    assert exact(f"{common} --bonds {bonds} --m0 1/2") != exact(f"{common} --m0 1/2")


def test_phi_solves_the_reduced_equation_and_gives_c():
    common = "--fields 1/2,-1/2 --beta log(3) --tmax 3"
    phi = {(row["sender"], row["receiver"]): Fraction(row["exact"]) for row in cavity(common)}
    paths = ["".join(signs) for signs in product("+-", repeat=4)]
    assert len(phi) == len(paths) ** 2
    for own, right in phi:
        assert phi[own, right] == sum(
            phi[left, own]
            / 2
            * path_probability(spins(own), [field + a + b for a, b in zip(spins(left), spins(right))], 3)
            for left in paths
            for field in (Fraction(1, 2), Fraction(-1, 2))
        )
    solved = exact(common)
    for t, s in [(3, 0), (3, 1), (3, 2), (2, 1)]:
        assert solved["C", "0", str(t), str(s)] == sum(
            spins(a)[t] * spins(a)[s] * phi[a, b] * phi[b, a] for a, b in phi
        )


def test_strong_fields_freeze_phi_at_zero_temperature():
    for row in cavity("--fields 5/2,-5/2 --temperature 0 --tmax 3"):
        assert Fraction(row["exact"]) == (Fraction(1, 4) if row["sender"][1:] in ("+++", "---") else 0)


def test_infinite_temperature_forgets_everything():
    assert {row["exact"] for row in cavity("--bonds 1,-2 --fields 1,3 --beta 0 --tmax 2")} == {"1/16"}
    for (name, r, t, s), value in exact("--bonds 1,-2 --fields 1,3 --beta 0 --m0 1/3 --tmax 4").items():
        expected = {"m": Fraction(t == "0", 3), "C": t == s, "G": 0, "TG": s != "" and int(s) + 1 == int(t)}
        assert value == expected[name]


def test_joint_disorder_sends_other_messages_to_the_left():
    """At T = 0 a field of 9 fixes a spin, and tells the site's left bond but not its right one."""
    found = {
        (row["to"], row["bond"], row["sender"], row["receiver"]): Fraction(row["exact"])
        for row in cavity("--joint 1@9:1/3,2@-9:2/3 --temperature 0 --m0 1 --tmax 1")
    }
    assert found["left", "1", "++", "++"] == Fraction(1, 3) and found["left", "1", "+-", "++"] == 0
    assert found["right", "1", "++", "++"] == Fraction(1, 9) and found["right", "1", "+-", "++"] == Fraction(
        2, 9
    )


def test_a_sample_sends_messages_across_each_bond():
    found = cavity("--sample-fields 9,-9,9 --sample-bonds 1,2 --temperature 0 --m0 1 --tmax 1")
    assert {(row["site"], row["to"], row["bond"], row["sender"]) for row in found if row["exact"] == "1"} == {
        ("0", "right", "1", "++"),
        ("1", "left", "1", "+-"),
        ("1", "right", "2", "+-"),
        ("2", "left", "2", "++"),
    }


@pytest.mark.parametrize("field", ["1/2", "-3"])
def test_a_uniform_chain_in_equilibrium_is_the_ising_chain(field):
    mpmath.mp.dps = 80
    h, weight = mpmath.mpf(float(Fraction(field))), mpmath.exp(-4)
    root = mpmath.sqrt(mpmath.sinh(h) ** 2 + weight)
    m, ratio = mpmath.sinh(h) / root, (mpmath.cosh(h) - root) / (mpmath.cosh(h) + root)
    decay = ratio**2
    expected = {"m": m, "Cc": (1 - m * m) * ratio**4, "xi": mpmath.sqrt(4 * decay) / (1 - decay)}
    for geometry in (f"--fields {field}", f"--sample-fields {field},{field},{field} --periodic"):
        for row in rows(
            f"solve {geometry} --beta 1 --start equilibrium --times 3 --distances 4 " "--observables m,Cc,xi"
        ):
            assert_close(row, expected[row["observable"]])


def test_a_periodic_chain_in_equilibrium_is_the_middle_of_a_long_sample():
    common = "solve --beta 1/2 --start equilibrium --tmax 3 --distances 0,1 --digits 20"
    cell = rows(f"{common} --sample-fields 1,-1/2,0.3 --sample-bonds 1,-1/2,2 --periodic")
    sample = rows(
        common, "--sample-fields", "1,-1/2,0.3," * 40 + "0", "--sample-bonds", ",".join(["1,-1/2,2"] * 40)
    )
    middle = [row for row in sample if row["site"] in ("60", "61", "62")]
    assert [row["value"] for row in cell] == [row["value"] for row in middle]


def test_the_length_after_one_step():
    """Cc(2) = tanh(2 beta)^2 / 4 is all that is new at t = 1, and X is 1 in equilibrium."""
    mpmath.mp.dps = 80
    near = mpmath.tanh(2) ** 2 / 4
    start, later = rows("solve --beta 1 --tmax 1 --observables xi")
    assert (start["value"], start["radius"]) == ("0", "0")
    assert_close(later, mpmath.sqrt(4 * near / (1 + 2 * near)))
    assert rows("solve --beta 1 --m0 1 --tmax 0 --observables xi")[0]["value"] == "undefined"
    for row in rows(
        "solve --fields 1,-1 --sites 4 --beta 1 --start equilibrium --tmax 4 --observables X --digits 3"
    ):
        assert row["value"] == ("1.00e0" if (int(row["t"]) - int(row["s"])) % 2 else "undefined")


def test_ground_states_are_weighed_as_the_limit_of_low_temperatures():
    common = "solve --sample-bonds -1,-1,-1 --sample-fields 1,0,2 --ring --start equilibrium --tmax 2"
    common += " --observables m,C"
    pairs = zip(rows(common + " --temperature 0 --exact"), rows(common + " --temperature 0.01"), strict=True)
    for frozen, cold in pairs:
        assert abs(Fraction(frozen["exact"]) - Fraction(cold["value"])) < Fraction(1, 10**29)


def test_the_magnetisation_decays_for_ten_thousand_steps():
    mpmath.mp.dps = 80
    for line in ("", "--sample-fields 0,0,0 --ring"):
        for row in rows(f"solve --beta 1/2 --m0 1/2 --times 1,10000 --observables m {line}"):
            assert_close(row, mpmath.tanh(1) ** int(row["t"]) / 2)


@pytest.mark.parametrize("value,radius", [("0", "1"), ("3.3e-1", "5e-3"), ("3.4e-1", "5e-31")])
def test_a_wide_or_a_wrong_ball_is_not_close(value, radius):
    assert_close({"value": "0." + "3" * 30, "radius": "5e-31"}, Fraction(1, 3))
    with pytest.raises(AssertionError):
        assert_close({"value": value, "radius": radius}, Fraction(1, 3))

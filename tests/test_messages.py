"""A solver's own messages and identities. The values come from brute force over a small chain or ring."""
import itertools
import json
import math
import random
from fractions import Fraction

import numpy as np
import pytest

from command import TESTS, rounds, run

BONDS, FIELDS, BETA, M0 = (1, -0.5), (0.3, -0.6, 0.2), 0.7, 0.4
SAMPLE = "--sample-bonds 1,-1/2 --sample-fields 0.3,-0.6,0.2 --m0 0.4 --beta 0.7"
PATHS = [path[::-1] for path in itertools.product((1, -1), repeat=3)]


def chance(path, fields, beta=BETA):
    steps = (1 / (1 + math.exp(-2 * beta * spin * h)) for spin, h in zip(path[1:], fields))
    return (1 + M0 * path[0]) / 2 * math.prod(steps)


def message(site, step, own, receiver, beta=BETA):
    """From the site to site + step, summed over the path of the site behind it."""
    ahead = [FIELDS[site] + BONDS[min(site, site + step)] * spin for spin in receiver]
    if not 0 <= site - step < 3:
        return chance(own, ahead, beta)
    return sum(message(site - step, step, behind, own, beta) *
               chance(own, [h + BONDS[min(site, site - step)] * spin for h, spin in zip(ahead, behind)], beta)
               for behind in PATHS)


def messages(beta=BETA):
    return {(site, step, a, b): message(site, step, a, b, beta)
            for site, step in ((0, 1), (1, -1), (1, 1), (2, -1)) for a in PATHS for b in PATHS}


RIGHT = messages()


def signs(path):
    return "".join("+" if spin > 0 else "-" for spin in path)


def as_rows(values, form="{!r}", path=signs, origin=0, separator=","):
    rows = [(site + origin, "right" if step > 0 else "left", path(a), path(b), form.format(value))
            for (site, step, a, b), value in values.items()]
    return "\n".join(separator.join(map(str, row)) for row in [("site", "to", "sender", "receiver", "value"),
                                                               *rows])


def report(line, content, status):
    return json.loads(run(line, "--format", "json", input=content, status=status).stdout)


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    path = tmp_path_factory.mktemp("messages") / "cavity.json"
    run(f"cavity {SAMPLE} --tmax 2 -o {path}")
    return path


def flipped(path):
    return tuple(-spin for spin in path)


SLIPS = {"sender and receiver exchanged": lambda a, b: (b, a),
         "time reversed": lambda a, b: (a[::-1], b[::-1]),
         "up and down exchanged": lambda a, b: (flipped(a), flipped(b))}


def with_slips(names, factor=1):
    values = {key: factor * value for key, value in RIGHT.items()}
    for name in names:
        values = {(site, step, *SLIPS[name](a, b)): value for (site, step, a, b), value in values.items()}
    return values


@pytest.mark.parametrize("content, flags", [
    (as_rows(RIGHT), ""), (as_rows(RIGHT, separator=" "), ""), (as_rows(RIGHT, origin=1), "--first-site 1"),
    (as_rows(RIGHT, path=lambda path: f'"{path}"'), ""),
    (as_rows(RIGHT, path=lambda path: signs(path).replace("+", "u").replace("-", "d")), ""),
    (as_rows(RIGHT).partition("\n")[2], "--columns site,to,sender,receiver,value"),
    (as_rows({(i, step, a, b[:2]): value for (i, step, a, b), value in RIGHT.items()}), ""),
    (json.dumps(np.reshape(list(RIGHT.values()), (4, 8, 8)).tolist()), "")], ids=range(8))
def test_right_messages_pass(certificate, content, flags):
    found = report(f"compare {certificate} - --complete {flags}", content, 0)
    assert found["notes"]["verdict"].startswith("agrees in all 256 rows, to 1")
    assert report(f"check gamma {SAMPLE} --results - {flags}", content, 0)["passed"]


@pytest.mark.parametrize("names", [names for n in range(4) for names in itertools.combinations(SLIPS, n)])
@pytest.mark.parametrize("factor", [1, 4])
def test_each_set_of_slips_is_named_alone(certificate, names, factor):
    notes = report(f"compare {certificate} -", as_rows(with_slips(names, factor)),
                   int(bool(names) or factor != 1))["notes"]
    slip = notes.get("slip", "")
    assert {name for name in SLIPS if name in slip} == set(names)
    assert ("phi times 4" in slip) == (factor == 4)


@pytest.mark.parametrize("corner, separator", [("", ","), ("sender", ";"), ("", " ")])
def test_one_message_as_a_labelled_matrix_or_without_a_header(tmp_path, corner, separator):
    """In a chain without bonds, the sender is on its own."""
    path = tmp_path / "cavity.json"
    run(f"cavity --bonds 0 --fields 0.3 --m0 0.4 --beta 0.7 --tmax 1 -o {path}")
    paths = list(itertools.product((-1, 1), repeat=2))
    values = {signs(a): repr(chance(a, [0.3])) for a in paths}
    matrix = [[corner, *values], *([a, *[value] * 4] for a, value in values.items())]
    rows = [[a, b, value] for a, value in values.items() for b in values]
    for table, flags in (matrix, ""), (rows, "--columns sender,receiver,value"):
        run(f"compare {path} - --complete {flags}", input="\n".join(map(separator.join, table)))


def test_other_failures(certificate):
    def notes(content, flags="", status=1):
        return report(f"compare {certificate} - {flags}", content, status)["notes"]

    totals = {key[:3]: sum(RIGHT[(*key[:3], b)] for b in PATHS) for key in RIGHT}
    over_receivers = {key: value / totals[key[:3]] for key, value in RIGHT.items()}
    assert "each path of the sender" in notes(as_rows(over_receivers))["slip"]
    assert notes(as_rows(messages(0.35)))["slip"].startswith("none of")
    assert notes(as_rows(dict.fromkeys(RIGHT, 0)))["slip"].startswith("none of")
    assert "--rtol 1e-5 fits" in notes(as_rows(RIGHT, "{:g}"))["slip"]
    assert notes(as_rows(RIGHT, "{!r} +/- 0.5"))["verdict"].startswith("undecided")
    short = as_rows(RIGHT).rpartition("\n")[0]
    assert "only 255 of" in notes(short, status=0)["verdict"]
    assert "rows are missing" in notes(short, "--complete")["verdict"]


@pytest.mark.parametrize("content, cause", [
    (as_rows(RIGHT, origin=1), "--first-site 1"), ("sender,receiver,value\n+++,+++,1", "column site"),
    ("site,sender,receiver,value\n1,+++,+++,1", "column to"), ("sender,receiver,value\n++,++,1", "--tmax 1"),
    ("sender,receiver,value\n010,011,1", "is no path"), ("1 2 3\n4 5 6\n7 8 9\n1 1 1", "label"),
    ("sender,value\n+++,1", "no column is the receiver")], ids=range(7))
def test_refusals(certificate, content, cause):
    assert cause in run(f"compare {certificate} -", input=content, status=2).stderr


def test_verify_finds_each_change(certificate):
    assert "all 256 rows" in run(f"verify {certificate}").stdout
    assert "all 32 rows" in run("verify", TESTS / "data" / "cavity-1.0.0.json").stdout
    stored = json.loads(certificate.read_text())
    rows = stored["rows"]
    assert report("verify -", json.dumps({"rows": None} | stored | {"rows": rows[::-1]}), 0)["passed"]
    cells = dict(value="0.5", radius="0", exact="1/2", bond="2", to="both")
    for change in ({"rows": rows[1:]}, {"rows": rows + rows[:1]}, {"notes": {}}, {"request": {"tmax": "9"}},
                   {"model": {**stored["model"], "beta": "0.71"}},
                   *({"rows": [{**rows[0], name: cell}, *rows[1:]]}
                     for name, cell in cells.items())):
        assert not report("verify -", json.dumps({**stored, **change}), 1)["passed"]


# check gamma

def gamma(values, status, flags="", form="{!r}"):
    found = report(f"check gamma --results - {flags}", as_rows(values, form), status)
    return [row["verdict"] for row in found["rows"]], found["notes"]


def test_gamma_sees_any_shift_of_weight_that_depends_on_the_future():
    draw = random.Random(1)
    for _ in range(rounds(12)):
        site, step, a, b = draw.choice(list(RIGHT))
        other = draw.choice([path for path in PATHS if path != a])
        values = dict(RIGHT)
        values[site, step, a, b] += 1e-7
        values[site, step, other, b] -= 1e-7
        assert gamma(values, 1)[0] == ["holds", "fails"]


def test_gamma_names_slips_and_knows_its_limits():
    assert "exchanged" in gamma(with_slips(["sender and receiver exchanged"]), 1)[1]["slip"]
    assert "time reversed" in gamma(with_slips(["time reversed"]), 1)[1]["slip"]
    verdicts, notes = gamma(with_slips([], 4), 1)
    assert verdicts == ["fails", "holds"] and "normalisation" in notes["slip"]
    assert gamma(RIGHT, 1, form="{:.6f}")[0] == ["undecided", "undecided"]
    assert gamma(RIGHT, 0, "--atol 1e-4", "{:.6f}")[0] == ["holds", "holds"]
    cold = messages(40)
    assert gamma(cold, 0)[0] == ["holds", "holds"]
    tiny = min((key for key in cold if key[3] == PATHS[-1]), key=cold.get)
    assert gamma({**cold, tiny: 2 * cold[tiny]}, 1)[0] == ["holds", "undecided"]
    assert gamma({**cold, tiny: 2 * cold[tiny]}, 1, "--atol 0")[0] == ["holds", "fails"]
    assert gamma({**RIGHT, tiny: math.nan}, 1)[0] == ["fails", "fails"]
    assert "fails" in run("check gamma --results -", input="1.5 1.5\n-0.5 -0.5", status=1).stdout


def test_gamma_beyond_the_range_of_doubles():
    own = run("cavity --fields 1/2 --temperature 0.001 --format csv").stdout
    assert "e-435" in own and report("check gamma --results -", own, 0)["passed"]
    assert "goes with --results" in run("check gamma --beta 1 --tmax 1 --rtol 1").stderr


# check fdt

def equilibrium(weight, steps=5):
    """C and TG of site 0 on a ring of three sites, where exp(2 beta) is `weight`, from Peretto's state."""
    states = list(itertools.product((1, -1), repeat=3))

    def up(state, i):
        odds = weight ** (state[i - 1] + state[i - 2] + 1)
        return odds / (1 + odds)

    step = np.array([[math.prod(up(a, i) if b[i] > 0 else 1 - up(a, i) for i in range(3)) for b in states]
                     for a in states])
    p = step[0] / step[:, 0]  # by detailed balance
    p, spin = p / p.sum(), np.array([state[0] for state in states])
    kick = step * (spin[None, :] - np.array([2 * up(a, 0) - 1 for a in states])[:, None])
    later = [spin]
    for _ in range(steps):
        later.append(step @ later[-1])
    return {(name, t, s): (p * spin) @ later[t - s] if name == "C" else p @ kick @ later[t - s - 1]
            for t in range(steps + 1) for s in range(t + 1) for name in ("C", "TG") if name == "C" or s < t}


WARM, COLD = equilibrium(Fraction(2)), equilibrium(Fraction(10**8))


def fdt(values, status, flags="", write=lambda value: repr(float(value))):
    lines = (f"{o},{t},{s},{write(value)}" for (o, t, s), value in values.items())
    return report(f"check fdt --results - {flags}", "\n".join(["observable,t,s,value", *lines]), status)


def scaled(values, factor, name="TG"):
    return {(name, *key[1:]) if key[0] == "TG" else key: value * factor if key[0] == "TG" else value
            for key, value in values.items()}


def test_fdt_holds_and_fails():
    assert fdt(WARM, 0)["notes"]["verdict"].startswith("holds in all 10 equations, to 1")
    responses = scaled(WARM, math.log(2) / 2, "G")
    assert fdt(responses, 0, "--beta '1/2*log(2)'")["passed"]
    assert fdt(responses, 1, "--beta 0.35")["notes"]["verdict"].startswith("FAILED")
    for key in (key for key in WARM if key[0] == "TG" and key[2]):
        found = fdt({**WARM, key: WARM[key] + Fraction(1, 10**8)}, 1)
        assert [row["statement"][:9] for row in found["rows"] if row["verdict"] != "holds"] == [
            f"TG(0;{key[1]},{key[2]})"]
    assert "TG(0;2,2) = 0" in fdt({**WARM, ("TG", 2, 2): 0.1}, 1)["notes"]["verdict"]


@pytest.mark.parametrize("factor", [1, 2, 0])
@pytest.mark.parametrize("form", [repr, float.hex, "{:g}".format, "{:.6f}".format])
def test_few_digits_decide_nothing_at_low_temperature(factor, form):
    notes = fdt(scaled(COLD, factor), 1, "--atol 0", lambda value: form(float(value)))["notes"]
    assert notes["verdict"].startswith("undecided") and "the file's digits cannot decide" in notes


def test_fractions_decide_at_low_temperature():
    assert fdt(COLD, 0, write=str)["passed"]
    assert "the tolerance cannot decide" in fdt(scaled(COLD, 2), 1, write=str)["notes"]
    assert fdt(scaled(COLD, 2), 1, "--atol 0", str)["notes"]["verdict"].startswith("FAILED")


def test_a_given_atol_forgives_small_sides_only_beside_evidence():
    late = {("C", 8, 0): 0.25, ("C", 8, 2): 0.25, ("TG", 8, 1): 1e-20}
    assert fdt(WARM | late, 1, "--sites 3")["notes"]["verdict"].startswith("undecided in 1 of 11")
    assert fdt(WARM, 0, "--graph 0-1,1-2,0-2")["passed"]
    assert fdt(WARM, 1, "--self-coupling 1")["notes"]["verdict"].startswith("undecided in 3 of 10")
    assert "in 1 only thanks to" in fdt(WARM | late, 0, "--atol 1e-12")["notes"]["verdict"]
    assert fdt(late, 1, "--atol 1e-12")["notes"]["verdict"].startswith("undecided")


def test_fdt_with_standard_errors():
    draw = random.Random(2)

    def noisy(sigma):
        return lambda value: f"{float(value) + draw.gauss(0, sigma):.9f} +/- {sigma}"

    for _ in range(rounds(3)):
        assert "would show an error of" in fdt(WARM, 0, write=noisy(1e-4))["notes"]["verdict"]
    assert fdt(scaled(WARM, 1.1), 1, write=noisy(1e-4))["notes"]["verdict"].startswith("FAILED")
    assert "the standard errors cannot decide" in fdt(WARM, 1, write=noisy(0.1))["notes"]


@pytest.mark.parametrize("line, content, cause", [
    ("check fdt", "t,s,C,G\n2,1,1,1", "give --beta"), ("check fdt", "t,m\n0,1", "nothing to test"),
    ("check fdt --update continuous", "t,m\n0,1", "only by differences"), ("check", "", "goes with"),
    ("check fdt --tmax 3", "", "conflicts"), ("check fdt", "t,s,C\n2,1,1\n2,1,0.5", "two values"),
    ("check gamma", "sender,receiver,value\n++,++,1\n++,++,1", "twice")])
def test_check_refuses(line, content, cause):
    assert cause in run(line, "--results", "-", input=content, status=2).stderr


# Files that count from 1, and put the site first

def test_the_named_flags_make_a_file_agree(tmp_path):
    reference = tmp_path / "reference.json"
    run(f"solve {SAMPLE} --tmax 2 --observables m,C -o {reference}")
    m, C = np.zeros((3, 3)), np.zeros((3, 3, 3))
    for paths in itertools.product(PATHS, repeat=3):
        a, b, c = spins = np.array(paths)
        fields = np.array([b * BONDS[0], a * BONDS[0] + c * BONDS[1], b * BONDS[1]]) + np.c_[list(FIELDS)]
        weight = math.prod(map(chance, paths, fields))
        m += weight * spins
        C += weight * spins[:, :, None] * spins[:, None, :]

    def long_form(time, site):
        lines = (f"{i + site},{t + time},{float(m[i, t])!r}" for i, t in np.ndindex(3, 3))
        return "\n".join(["site,t,m", *lines])

    for content, flags in ((long_form(1, 0), "--first-time 1"), (long_form(0, 1), "--first-site 1"),
                           (long_form(1, 1), "--first-time 1 --first-site 1"),
                           (json.dumps({"m": m.tolist()}), "--site-axis first")):
        assert f"({flags})" in report(f"compare {reference} -", content, 1)["notes"]["slip"]
        assert report(f"compare {reference} - --complete {flags}", content, 0)["passed"]
    labelled = json.dumps({"t": [1, 2, 3], "site": [1, 2, 3], "m": m.tolist(), "C": C.tolist()})
    flags = "--first-time 1 --first-site 1 --site-axis first"
    assert not report(f"compare {reference} - --complete {flags}", labelled, 0)["warnings"]
    refused = run(f"compare {reference} - {flags}", input=long_form(0, 1), status=2)
    assert "--first-time is 1" in refused.stderr

"""What `compare` says of a failure: all causes that fit and no other, or else what fails and by how much."""
import json
import math
import re
import subprocess
import sys

import pytest

from command import SOURCE, TESTS, rows, run

CHAIN = "--beta 1/2 --m0 1/2 --tmax 6"
TRIANGLE = f"{CHAIN} --ring --sample-bonds 1,-1/2,2 --sample-fields 0,1/2,1"
RING = ("--ring --sample-bonds 1,-0.5,0.75,1.25,-1,0.25 --sample-fields 0.25,-0.5,0.125,0,0.5,-0.25 "
        "--beta 0.75 --m0 0.5 --tmax 6")
FILES = TESTS / "data" / "slips"
DECAY = [math.tanh(1) ** t / 2 for t in range(7)]


def finding(certificate, text, options=""):
    done = run(f"compare --format json --threads 1 {options}", certificate, "-", input=text, status=1)
    return json.loads(done.stdout)["notes"]["slip"]


@pytest.fixture
def say(tmp_path):
    def against(flags, text, options=""):
        run(f"solve {flags} --threads 1 -o", tmp_path / "reference.json")
        return finding(tmp_path / "reference.json", text, options)
    return against


def column(values):
    return "t,m\n" + "".join(f"{t},{m}\n" for t, m in enumerate(values))


@pytest.mark.parametrize("name, flags, words", [
    ("double-J.csv", RING, "it would agree with each bond counted twice"),
    ("half-field.csv", RING, "it would agree with the fields halved"),
    ("textbook.csv", RING, "Metropolis' rule (--rule metropolis), not the heat bath, and also if spins were "
                           "updated in place, at random"),
    ("one-flip.csv", f"{RING} --rule metropolis --update random --observables m", "as a whole time step"),
    ("same-seed.csv", RING, "no bias shows, but the standard errors are about sqrt(8) times too small"),
    ("unnormalised.txt", "--fields 0.5,-0.5 --beta 1 --m0 0.5 --tmax 6", "factor (the file holds 0.998 m)"),
    ("total-not-mean.csv", CHAIN, "constant factor (the file holds 100 m)"),
    ("p-down.txt", CHAIN, "the probability of -1 in place of m"),
    ("ring-p-up-by-site.txt", TRIANGLE, "transposed (--site-axis first), and also with 0/1 spins"),
    ("single-literal.dat", CHAIN, "the errors have the size of single precision"),
    ("integer-division.csv", CHAIN, "every value is 0"),
])
def test_files_with_one_cause(say, name, flags, words):
    said = say(flags, (FILES / name).read_text(), "--matrix m" * ("by-site" in name))
    assert words in said and "; or" not in said


def test_a_sweep_is_said_to_be_in_order_only_if_a_checkerboard_does_not_fit(say):
    assert "in place, in order" in say(CHAIN, (FILES / "sequential.csv").read_text())
    said = say("--beta 0.75 --m0 0.5 --tmax 6", (FILES / "checker-big.csv").read_text())
    assert "--update checkerboard" in said and "order" not in said


def test_all_slips_that_fit_are_listed(say):
    said = say(CHAIN, column(math.tanh(0.5) ** t / 2 for t in range(7)))
    for words in "half the beta", "bonds halved", "only its left", "only its right", "not tell these apart":
        assert words in said


def test_a_file_that_any_rate_fits_gets_no_cause(say):
    said = say(CHAIN, column(0.7 ** t / 2 for t in range(7)))
    assert said.startswith("none of the usual") and "would agree" not in said
    assert f"beta multiplied by {math.atanh(0.7):.3f}" in said


@pytest.mark.parametrize("name, size", [
    ("cancellation", "cancellation"), ("nearly-free-spins", "cancellation"), ("underflow", "underflow")])
def test_a_solver_in_doubles_on_tiny_values(name, size):
    certificate = SOURCE / "examples" / "golden" / f"{name}.json"
    solver = subprocess.run([sys.executable, SOURCE / "examples" / "cavity.py", certificate],
                            capture_output=True, text=True, check=True)
    said = finding(certificate, solver.stdout, "--atol 0")
    assert said.startswith(f"the errors have the size of {size}") and "agree" not in said


def test_rounding_in_doubles(say):
    said = say(CHAIN, column(m * (1 + 1e-14) for m in DECAY), "--rtol 1e-20 --atol 0")
    assert said.startswith("the errors have the size of rounding in double precision")


@pytest.mark.parametrize("spoils, words", [
    (lambda o, site, r, t, s: t == 0, "only the start fails"),
    (lambda o, site, r, t, s: t == 6, "only the last time fails"),
    (lambda o, site, r, t, s: o == "G" and t >= 3, "only G fails; all agrees before t = 3"),
    (lambda o, site, r, t, s: o == "C" and s == t, "only C fails; only rows with s = t fail"),
    (lambda o, site, r, t, s: r, "only C and G fail; only rows with r other than 0 fail"),
    (lambda o, site, r, t, s: o == "C" and (r + t - s) % 2, "only rows with r + t - s odd fail"),
    (lambda o, site, r, t, s: t > 1 or (t, site) == (1, 2), "the first step fails, at first only at site 2"),
])
def test_a_failure_without_a_cause_is_described(say, spoils, words):
    flags = f"{TRIANGLE} --observables m,C,G --distances 0,1"
    text = "observable,site,r,t,s,value\n"
    for row in rows(f"solve {flags}"):
        key = [row[name] for name in ("observable", "site", "r", "t", "s")]
        error = 0.01 * math.sin(len(text)) if spoils(key[0], *(int(n or 0) for n in key[1:])) else 0
        text += f"{','.join(key)},{float(row['value']) - abs(error)}\n"
    said = say(flags, text)
    assert said.startswith("none of the usual slips explains it") and words in said


def test_zeros_are_blamed_on_nothing(say):
    text = "observable,t,s,value\n" + "".join(f"m,{t},,{m}\n" for t, m in enumerate(DECAY))
    text += "".join(f"G,{t},{s},0\n" for t in range(7) for s in range(t))
    assert say(CHAIN, text).startswith("only G fails; every value of G is 0")
    assert say(CHAIN, column([0.5] + 6 * [0])).startswith("every value that fails is 0")


def test_a_solver_that_stands_still(say):
    assert "m does not change with time" in say(TRIANGLE, column(7 * [0.5]))


def test_errors_that_are_too_small_in_means_of_many_signs(say):
    """A tiny jitter hides that the values are means of 5000 signs, whose errors are 2.8 times those given."""
    header, *lines = (FILES / "same-seed.csv").read_text().splitlines()
    cells = [line.split(",") for line in lines]
    text = "".join(f"{t},{i},{float(m) + 1e-5 * math.sin(float(m))},{error}\n" for t, i, m, error in cells)
    factor = re.search(r"the standard errors may be (\S+) times too small", say(RING, f"{header}\n{text}"))
    assert 2 < float(factor[1]) < 4


def test_a_failure_near_the_noise_gets_no_cause(say):
    """The file is that of beta = 0.47."""
    text = "t,m,stderr\n" + "".join(f"{t},{math.tanh(0.94) ** t / 2},0.004\n" for t in range(7))
    said = say(CHAIN, text)
    assert said.startswith("the file is too coarse to show a cause") and not re.search("beta|small", said)


def test_slips_that_cost_too_much_are_counted(say):
    flags = f"--ring --sample-bonds {','.join(15 * ['1', '-1/2'])} --beta 1 --m0 1/2 --tmax 2 --observables m"
    assert "could not be tried" in say(flags + " --drive 1/4", column([0.5, 0.3, 0.4]))
    # No engine reaches this time under Metropolis' rule.
    assert "could not be tried" in say("--beta 1 --m0 1/2 --times 60 --observables m", "t,m\n60,0.3\n")

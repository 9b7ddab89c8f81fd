"""--average-sites: formulas, balls at an irrational x, and the commands and formats around it."""
import json
import math
import re
from collections import defaultdict
from fractions import Fraction

import pytest

from command import rows, run

SAMPLE = "--sample-bonds 1,-2,1 --sample-fields 1,0,-1,2 --m0 1/2,0,1,-1/4 --tmax 3 --distances -2,0,1"
WARM = f"{SAMPLE} --beta 0.7"


def key(row):
    return row["observable"], row["r"], row["t"], row["s"]


def at(formula, x):
    in_python = re.sub(r"\d+", r"Fraction(\g<0>)", formula).replace("^", "**")
    return eval(in_python, {"Fraction": Fraction, "x": x})


def means(line, number):
    groups = defaultdict(list)
    for row in rows(line):
        groups[key(row)].append(number(row))
    return {name: sum(values) / len(values) for name, values in groups.items()}


@pytest.mark.parametrize("form", ["--symbolic", "--series 5"])
def test_formulas_are_the_means_of_those_of_the_sites(form):
    def number(row):
        return at(row["exact"], Fraction(2, 7))
    line = f"solve {SAMPLE} {form} --observables m,C,TG,Cc"
    assert {key(row): number(row) for row in rows(line, "--average-sites")} == means(line, number)


@pytest.mark.parametrize("form, radius", [("--digits 20", 1e-19), ("--digits 20 --kernel plain", 1e-19),
                                          ("--tolerance 1e-7", 1e-7),
                                          ("--tolerance 1e-5 --engine compressed", 1e-5)])
def test_balls_hold_the_means(form, radius):
    line = f"solve {WARM} --observables m,C,G,Cc"
    expected = means(f"{line} --digits 60", lambda row: Fraction(row["value"]))
    found = rows(f"{line} {form} --average-sites")
    assert sorted(map(key, found)) == sorted(expected)
    for row in found:
        error = abs(Fraction(row["value"]) - expected[key(row)])
        assert error <= Fraction(row["radius"]) + Fraction(1, 10**59)
        assert float(row["radius"]) <= radius


def test_sites_that_cancel():
    found = rows("solve --sample-fields 1,-1 --beta 0.7 --tmax 3 --observables m --average-sites")
    assert all(Fraction(row["value"]) == 0 and float(row["radius"]) <= 1e-30 for row in found)


def test_the_length_of_a_periodic_chain_in_equilibrium():
    """Without fields, Cc at an even distance is the product of tanh(beta J) over the bonds between."""
    bonds = [math.tanh(0.7 * bond) for bond in (1, 2, 0.5)]
    pairs = [(r, math.prod(bonds[k % 3] for k in range(i, i + r)))
             for i in range(3) for r in range(2, 200, 2)]
    row, = rows("solve --sample-bonds 1,2,0.5 --periodic --beta 0.7 --start equilibrium --tmax 0 "
                "--observables xi --average-sites")
    expected = sum(r * r * c for r, c in pairs) / (3 + 2 * sum(c for _, c in pairs))
    assert float(row["value"]) ** 2 == pytest.approx(expected, rel=1e-12)


def test_a_disorder_average_is_its_own():
    line = "solve --fields 1,-1/2 --beta 1 --tmax 2"
    assert rows(line, "--average-sites") == rows(line)


@pytest.mark.parametrize("form", ["--digits 20", "--tolerance 1e-9"])
def test_verify(tmp_path, form):
    path = tmp_path / "c.json"
    run(f"solve {WARM} {form} --observables m,C,G,Cc,X,xi --average-sites -o", path)
    run("verify", path)
    certificate = json.loads(path.read_text())
    del certificate["request"]["average-sites"]
    run("verify -", input=json.dumps(certificate), status=1)
    run("verify -", input=path.read_text().replace('"0.7"', '"0.71"'), status=1)


def test_a_simulation_against_either_certificate(tmp_path):
    run(f"simulate {WARM} --average-sites --replicas 20000 -o", tmp_path / "s.csv")
    run(f"simulate {SAMPLE} --beta 0.6 --average-sites --replicas 20000 -o", tmp_path / "wrong.csv")
    for flag in "", "--average-sites":
        run(f"solve {WARM} {flag} -o c.json", cwd=tmp_path)
        run("compare c.json s.csv --complete", cwd=tmp_path)
        run("compare c.json wrong.csv", status=1, cwd=tmp_path)
    run(f"simulate {WARM} --replicas 64 -o sites.csv", cwd=tmp_path)
    assert "without --average-sites" in run("compare c.json sites.csv", status=2, cwd=tmp_path).stderr


@pytest.mark.parametrize("form", ["--beta 0.7", "--beta log(2) --exact"])
def test_compare_averages_as_solve_does(tmp_path, form):
    line = f"solve {SAMPLE} {form} --observables m,C,TG,Cc"
    run(f"{line} -o c.json", cwd=tmp_path)
    run(f"{line} --average-sites --digits 50 -o a.csv", cwd=tmp_path)
    run("compare c.json a.csv --complete --rtol 1e-45 --atol 0", cwd=tmp_path)


def test_a_model_file_and_a_header(tmp_path):
    run(f"solve {WARM} -o c.json", cwd=tmp_path)
    line = "solve --model c.json --tmax 0 --observables m --average-sites --format c"
    header = run(line, cwd=tmp_path).stdout
    assert "averages over the sites" in header and re.search(r'"m", -1, 0, 0, 0, 0x1\.40*p-2', header)


def test_refusals():
    line = f"solve {SAMPLE} --beta log(2) --exact --average-sites --format coq"
    assert "single sites" in run(line, status=2).stderr
    line = f"solve --sample-fields {','.join(1000 * '1')} --beta 1 --tmax 40 --max-memory 50M --average-sites"
    assert "behind the averages" in run(line, status=2).stderr

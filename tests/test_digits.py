"""Printed digits against formulas evaluated by SymPy, PARI/GP and mpmath."""
import json
import math
import subprocess
from fractions import Fraction

import mpmath
import pytest
import sympy

from command import assert_close, rows, run

X = sympy.Symbol("x")
MODEL = "--fields 1/2,-1/2 --m0 1/2 --tmax 3 --observables m,C,TG"


@pytest.fixture(scope="module")
def formulas():
    return [sympy.sympify(row["exact"]) for row in rows(f"solve {MODEL} --symbolic")]


def test_sympy_reads_reduced_formulas(formulas):
    for formula, row in zip(
        formulas, rows(f"solve {MODEL} --beta log(3) --exact --kernel plain"), strict=True
    ):
        assert formula.subs(X, sympy.Rational(1, 3)) == sympy.Rational(row["exact"])
    numerator, denominator = sympy.fraction(formulas[-2])
    assert sympy.gcd(sympy.Poly(numerator, X), sympy.Poly(denominator, X)).degree() == 0
    assert all(sympy.Poly(factor.as_base_exp()[0], X).is_irreducible for factor in denominator.args[1:])
    assert "u = 1/2" in run(f"solve {MODEL} --symbolic").stdout


@pytest.mark.parametrize(
    "model",
    [
        "--fields 1/2,-1/2 --m0 1/2 --tmax 9 --sublattice same --observables m,C,TG",
        "--sample-fields 1,-1/2,0 --ring --start equilibrium --tmax 3",
        "--bonds 1:1/3,-1:2/3 --fields 1/2,0 --tmax 2 --distances 0,1",
    ],
)
def test_pari_reads_formulas_and_expands_them_to_the_series(model):
    script = "".join(
        f"f = {formula['exact']}; "
        f"print(subst(f, x, 1/2) == {value['exact']} && f - ({series['exact']}) + O(x^8) == 0)\n"
        for formula, value, series in zip(
            rows(f"solve {model} --symbolic"),
            rows(f"solve {model} --beta log(2) --exact"),
            rows(f"solve {model} --series 7"),
            strict=True,
        )
    )
    answers = subprocess.run(["gp", "-q", "-f"], input=script, capture_output=True, text=True).stdout.split()
    assert answers == ["1"] * script.count("\n")


def test_a_series_does_not_need_the_full_degree():
    """The field 1e-12 is u, and the first-order term is the same as for any field far below the bond."""
    tiny, small = (rows(f"solve --fields {u},1 --series 1 --tmax 4") for u in ("1e-12", "1/4"))
    assert tiny == small and any("x" in row["exact"] for row in tiny)


@pytest.mark.parametrize(
    "temperature,digits", [("0.1", 30), ("0.002", 30), ("1e12", 30), ("0.01", 2), ("3", 1200)]
)
def test_digits_and_doubles_are_correctly_rounded(formulas, temperature, digits):
    mpmath.mp.dps = 2500
    x = mpmath.exp(-1 / mpmath.mpf(temperature))
    found = json.loads(
        run(f"solve {MODEL} --temperature {temperature} --digits {digits} --format json").stdout
    )
    assert found["warnings"] == []
    for formula, row in zip(formulas, found["rows"], strict=True):
        if formula.is_Rational:
            assert_close(row, Fraction(formula.p, formula.q), digits)
            continue
        true = sympy.lambdify(X, formula, "mpmath")(x)
        mantissa, exponent = row["value"].lstrip("-").split("e")
        assert len(mantissa) == digits + 1 and row["radius"] == f"5e{int(exponent) - digits}"
        assert abs(mpmath.mpf(row["value"]) - true) < mpmath.mpf(row["radius"])
        below, nearest, above = (float.fromhex(row[name]) for name in ("below", "double", "above"))
        assert below < true < above and math.nextafter(below, 2) == above
        assert nearest == (below if true - below < above - true else above)


def test_a_response_far_beyond_fixed_point():
    """A free spin in a field has TG(1, 0) = 1/cosh(beta)^2."""
    mpmath.mp.dps = 80
    [row] = rows("solve --bonds 0 --fields 1,-1 --temperature 1e-20 --tmax 1 --observables TG")
    assert_close(row, mpmath.sech(10**20) ** 2)


def test_a_zero_without_a_known_symmetry_gets_an_honest_ball():
    """With bonds of either sign, a spin remembers the start only at even times."""
    done = run("solve --bonds 1,-1 --fields 1,-1 --m0 1/2 --beta 1 --tmax 6 --observables m --format csv")
    assert done.stdout.count(",0,1e-30,") == 3 and done.stderr == ""


def test_a_tie_without_a_known_symmetry_rounds_to_even():
    """A free spin has G(1, 0) = beta. C(1; 0, 0) = m0^2 is a tie too, but a known one."""
    for beta, even in (("0.35", "4e-1"), ("0.45", "4e-1")):
        [row] = rows(f"solve --bonds 0 --beta {beta} --tmax 1 --observables G --digits 1")
        assert (row["value"], row["radius"]) == (even, "1e-1")
    [row] = rows("solve --m0 1/2 --beta 1 --tmax 0 --distances 1 --observables C --digits 1")
    assert (row["value"], row["radius"]) == ("2e-1", "5e-2")


def test_past_the_precision_limit_a_warning_says_so():
    """C(2, 0) of a nearly free spin is tanh(2 beta)^2 / 2, which is a difference of two masses near 1/2."""
    line = "solve --fields 1e-300,-1e-300 --temperature 1e100 --times 0,2 --observables C --format csv"
    assert "C,,0,2,0,2.00000000000000000000000000000e-200,5e-230" in run(line).stdout
    done = run(line + " --max-precision 400")
    assert "C,,0,2,0,0,1e-30" in done.stdout and "precision limit of 400 bits" in done.stderr


def test_the_suggested_beta_works_and_is_near():
    for temperature in ("0.1", "7", "1e-3", "1e6"):
        common = "solve --fields 1/2,-0.3 --tmax 1 --observables m"
        message = run(f"{common} --temperature {temperature} --exact", status=2).stderr
        beta = message.split("'")[1]
        assert rows(common, "--exact", "--beta", beta)[1]["exact"]
        assert float(sympy.sympify(beta)) * float(temperature) == pytest.approx(1, rel=0.03)


def test_tight_memory_changes_no_row():
    line = "solve --fields 3 --temperature 0 --times 20 --observables m --digits 5"
    assert rows(line + " --max-memory 30M") == rows(line) and rows(line)[0]["radius"] == "0"


def test_one_vast_field_among_many_is_priced():
    for fields in ("-1e9,0,1", "1e9,0,-1"):
        done = run(f"solve --fields {fields} --sites 2 --beta log(2) --exact", status=2)
        assert "size limit" in done.stderr


def test_long_denominators_are_factored_into_irreducibles():
    [row] = rows("solve --fields 0.01 --m0 1/2 --times 1 --observables m --symbolic")
    script = (f"f = {row['exact']}; g = 9/16*tanh(201/2*y) + 6/16*tanh(y/2) - 1/16*tanh(199/2*y) + O(y^9);"
              "print(subst(f, x, exp(-y + O(y^12))) == g); print(vecsum(factor(denominator(f))[, 2]))")
    answers = subprocess.run(["gp", "-q", "-f"], input=script, capture_output=True, text=True).stdout.split()
    assert answers == ["1", str(row["exact"].split("/")[1].count(")*(") + 1)]

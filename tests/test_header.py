"""--format c, as compilers read it."""
import math
import os
import shutil
import subprocess
from fractions import Fraction

import pytest
from command import TESTS, run

CC = os.environ.get("CC", "cc")
STRICT = ["-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Wconversion", "-Werror"]
PRINTER = r"""
#include <stdio.h>
#include "golden.h"
#include "golden.h"
int main(void)
{
    for (size_t i = 0; i < SPINREF_GOLDEN_COUNT(spinref_golden); i++) {
        const spinref_golden_row *r = spinref_golden + i;
        if (spinref_golden_find(spinref_golden, i + 1, r->observable, r->site, r->r, r->t, r->s) != r)
            return 1;
        printf("%s,%d,%d,%d,%d|%a|%a|%a|%s|%s|%s\n", r->observable, r->site, r->r, r->t, r->s, r->value,
               r->below, r->above, r->flag, r->decimal, r->exact);
    }
    return spinref_golden_find(spinref_golden, 1, "none", 0, 0, 0, 0) != NULL;
}
"""


def build_and_run(folder, source):
    (folder / "main.c").write_text(source)
    subprocess.run([CC, "-std=c99", *STRICT, "main.c", "-o", "main"], cwd=folder, check=True)
    return subprocess.run([folder / "main"], check=True, capture_output=True, text=True).stdout


def compiled_rows(folder, flags, *more):
    run("solve " + flags, *more, "-o", folder / "golden.h")
    lines = [line.split("|") for line in build_and_run(folder, PRINTER).splitlines()]
    return {key: (*map(float.fromhex, cells[:3]), *cells[3:]) for key, *cells in lines}


def test_doubles_are_the_nearest_and_its_neighbours(tmp_path):
    """m(t) = tanh(2 beta)^t m0, and tanh(2 log 2) = 15/17."""
    rows = compiled_rows(tmp_path, "--beta log(2) --m0 -1/2 --tmax 12 --observables m --digits 5 --exact")
    for t in range(13):
        true = -Fraction(15, 17) ** t / 2
        value, below, above, flag, decimal, exact = rows[f"m,-1,0,{t},{t}"]
        assert value == float(true) and below <= true <= above
        assert above == (math.nextafter(below, 1) if t else below)
        assert (flag, Fraction(exact)) == ("", true) and float(decimal) == pytest.approx(value, rel=1e-4)


def test_underflow_overflow_and_undefined(tmp_path):
    rows = compiled_rows(tmp_path, "--beta 1e-160 --m0 1 --tmax 3 --observables m")
    assert rows["m,-1,0,2,2"][0] == 4e-320
    assert rows["m,-1,0,3,3"][:4] == (0, 0, 5e-324, "underflow")
    rows = compiled_rows(tmp_path, "--beta 1e400 --tmax 1 --observables G")
    value, below, above, flag, *_ = rows["G,-1,0,1,0"]
    assert (value, math.nextafter(below, above), above, flag) == (math.inf, math.inf, math.inf, "overflow")
    rows = compiled_rows(tmp_path, "--beta 0 --tmax 3 --observables X")
    assert math.isnan(rows["X,-1,0,3,1"][0]) and rows["X,-1,0,3,1"][4] == "undefined"


def test_sites_long_strings_and_odd_spacing(tmp_path):
    rows = compiled_rows(tmp_path, "--sample-bonds 1 --m0 1/3,1/2 --tmax 0 --distances -1 --digits 5000",
                         "--beta", " 2*log(3)/2\t")
    assert set(rows) == {"m,0,0,0,0", "m,1,0,0,0", "C,1,-1,0,0"}
    assert rows["m,0,0,0,0"][4] == "3." + "3" * 4999 + "e-1"


@pytest.mark.parametrize("compiler, language", [("gcc", "c99"), ("clang", "c11"), ("g++", "c++17"),
                                                ("clang++", "c++17")])
def test_it_compiles_alone(tmp_path, compiler, language):
    if not shutil.which(compiler):
        pytest.skip(f"{compiler} is not installed")
    run("solve --beta 1e400 --tmax 3 --observables m,G,X -o", tmp_path / "golden.h")
    subprocess.run([compiler, f"-std={language}", "-x", "c++" if "+" in language else "c", *STRICT, "-c",
                    "golden.h", "-o", "golden.o"], cwd=tmp_path, check=True)


def test_a_new_header_works_beside_one_of_version_1(tmp_path):
    run("solve --beta 1 --m0 1/4 --tmax 0 -o", tmp_path / "golden.h")
    assert build_and_run(tmp_path, f"""
#include <stdio.h>
#define SPINREF_GOLDEN_NAME old
#include "{TESTS / 'data' / 'golden-1.h'}"
#include "golden.h"
int main(void) {{ printf("%g %g", old[0].value, spinref_golden[0].value); }}
""") == "0.5 0.25"

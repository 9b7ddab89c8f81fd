"""Runs everything in examples/ but the figures, which test_figures.py draws."""
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from command import SANITIZED, SOURCE, SPINREF, TESTS, parse_csv, run

EXAMPLES = SOURCE / "examples"
GOLDEN = EXAMPLES / "golden"
MODELS = {name: flags for name, *flags in map(str.split, (GOLDEN / "models.txt").read_text().splitlines())
          if name != "#"}


def call(*words, status=0, **options):
    done = subprocess.run(list(map(str, words)), capture_output=True, text=True,
                          env={**os.environ, "SPINREF": SPINREF}, **options)
    assert done.returncode == status, done.stdout[-2000:] + done.stderr[-2000:]
    return done


def compile_example(name, folder, *flags):
    call(os.environ.get("CC", "cc"), "-Wall", "-Wextra", "-Wpedantic", "-Werror", EXAMPLES / f"{name}.c",
         *flags, "-o", folder / name)
    return folder / name


def test_the_golden_suite_has_not_changed(tmp_path):
    call(EXAMPLES / "make-golden.sh", "--short", tmp_path)
    stored = {path.name: path.read_text() for path in GOLDEN.iterdir()
              if path.name != "models.txt" and not path.name.startswith("long-")}
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == stored


@pytest.mark.parametrize("name", MODELS)
def test_a_golden_certificate_holds(name, tmp_path):
    if SANITIZED and name.startswith("long-"):
        pytest.skip("the same paths run at shorter times")
    certificate = GOLDEN / f"{name}.json"
    run("verify", certificate)
    assert f"`{name}`" in (SOURCE / "docs" / "golden.md").read_text()
    if "--observe" in MODELS[name]:
        return  # simulate takes none; test_graph_users.py holds it against an enumeration
    flags = [flag for flag in MODELS[name] if flag != "--exact"]
    flags = flags[:flags.index("--tolerance")] if "--tolerance" in flags else flags
    run("simulate --spins 100000", *flags, "-o", tmp_path / "simulated.csv")
    run("compare", certificate, tmp_path / "simulated.csv")


def test_the_library_example(tmp_path):
    build = Path(SPINREF).parent
    program = compile_example("library", tmp_path, f"-I{SOURCE}/include", f"-L{build}", f"-Wl,-rpath,{build}",
                              "-lspinref", *(["-fsanitize=address,undefined"] if SANITIZED else []))
    rows = parse_csv((TESTS / "reference" / "random-field.csv").read_text())
    (true,) = [row["value"] for row in rows if (row["observable"], row["t"], row["s"]) == ("C", "10", "0")]
    assert f"C(10, 0) = {true[:38]}" in call(program).stdout
    assert "negative" in call(program, "-1", status=2).stderr


def test_the_header_example(tmp_path):
    program = compile_example("header_test", tmp_path, "-lm")
    assert call(program).stdout.count("ok ") == 6
    assert call(program, "0.50000000001", status=1).stdout.count("FAILED") == 5
    assert call(program, "nan", status=1).stdout.count("FAILED") == 5


def test_the_cavity_solver():
    done = call(sys.executable, "-B", "-m", "pytest", "-q", "-p", "no:cacheprovider", "test_cavity.py",
                cwd=EXAMPLES)
    assert "19 passed, 1 xfailed" in done.stdout


@pytest.mark.parametrize("name, flags, status", [("asymmetric-fields", "", 0), ("decimal-ties", "", 1),
                                                 ("cancellation", "", 0), ("cancellation", "--atol 0", 1)])
def test_the_cavity_solver_through_compare(name, flags, status):
    certificate = GOLDEN / f"{name}.json"
    values = call(sys.executable, "-B", EXAMPLES / "cavity.py", certificate).stdout
    run("compare " + flags, certificate, "-", input=values, status=status)


@pytest.mark.parametrize("language, tool, name, frame", [
    ("c", "cc", "mine.c", "#include <math.h>\n#include <stdio.h>\nint main(void)\n{\n%s}\n"),
    ("fortran", "gfortran", "mine.f90", "implicit none\ninteger :: t\n%send\n"),
], ids=["c", "fortran"])
def test_the_tutorial_in_other_languages(tmp_path, language, tool, name, frame):
    if not shutil.which(tool):
        pytest.skip(f"{tool} is not installed")
    block = (SOURCE / "docs/tutorial.md").read_text().split(f"```{language}\n")[1].split("```")[0]
    (tmp_path / name).write_text(frame % block)
    call(tool, name, "-lm", cwd=tmp_path)
    values = call("./a.out", cwd=tmp_path).stdout
    run("compare", GOLDEN / "biased-start.json", "-", input=values)

"""The Julia package's own tests, and the Julia of the manual. SPINREF_JULIA may name the program."""
import os
import re
import shutil
import subprocess

import pytest

from command import SOURCE, SPINREF, run
from test_docs import blocks, is_shown_by

JULIA = os.environ.get("SPINREF_JULIA") or shutil.which("julia")
pytestmark = pytest.mark.skipif(not JULIA, reason="there is no julia")


@pytest.fixture(scope="module")
def julia(tmp_path_factory):
    """It has a depot of its own, and does not optimise what runs only once."""
    folder = tmp_path_factory.mktemp("julia")

    def call(*words, status=0):
        done = subprocess.run([JULIA, "--startup-file=no", "-O0", f"--project={SOURCE}/julia", *words],
                              env=dict(os.environ, SPINREF=SPINREF, JULIA_DEPOT_PATH=f"{folder}:"),
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8", cwd=folder,
                              timeout=900)
        assert done.returncode == status, done.stdout[:6000]
        return done.stdout
    return call


def page(name):
    return blocks((SOURCE / "docs" / name).read_text(encoding="utf-8"))


def test_the_package(julia):
    assert re.search(r"Pass +Total +Time\nSpinref", julia(SOURCE / "julia/test/runtests.jl"))


def test_the_package_has_the_version_of_the_command():
    version = run("--version").stdout.split()[1]
    assert f'version = "{version}"' in (SOURCE / "julia/Project.toml").read_text()


def test_the_page_prints_what_it_shows(julia):
    found = page("julia.md")
    program = "".join(block.text for block in found if block.language == "julia")
    shown = "".join(block.text for block in found if block.language == "text")
    output = julia("-e", program)
    assert is_shown_by(output, shown), output


def test_a_failed_test_shows_the_verdict_and_the_slip(julia):
    output = julia("-e", "using Spinref, Test; reference = Spinref.solve(beta=1//2, m0=1//2, tmax=6);"
                   "@test agrees(reference; m=tanh(1 / 2) .^ (0:6) / 2)", status=1)
    assert re.search("disagrees in 6 of 7 rows.*half the beta.*Test Failed", output, re.DOTALL)


def test_the_tutorial(julia):
    (block,) = [block for block in page("tutorial.md") if block.language == "julia"]
    report = run("compare", SOURCE / "examples/golden/biased-start.json", "-", input=julia("-e", block.text))
    assert "verdict: agrees" in report.stdout

"""What a slip of the fingers gets, and what a terminal shows."""
import os
import pty
import subprocess

import pytest

from command import SPINREF, run


@pytest.mark.parametrize("line, meant", [
    ("slove", "solve"), ("comapre a b", "compare"), ("sim", "simulate"), ("Plot", "plot"),
    ("solve --temprature 1", "--temperature"), ("solve --temp=1", "--temperature"),
    ("solve -beta 1", "--beta"), ("--verison", "--version"),
    ("solve --t_max 3", "--tmax"), ("solve --field 1", "--fields"), ("solve --hlep", "--help"),
    ("compare a b --sample_size 3", "--sample-size"), ("solve --beta 1 --start equilbrium", "equilibrium"),
    ("solve --beta 1 --engine tranfser", "transfer"), ("solve --beta 1 --format CSV", "csv"),
    ("solve --beta 1 --format jsno", "json"), ("solve --beta 1 --kernel avx", "avx2"),
    ("check spectra --beta 1", "spectrum")])
def test_the_nearest_name(line, meant):
    assert f"did you mean {meant}?" in run(line, status=2).stderr


@pytest.mark.parametrize("line", ["frobnicate", "solve --rtol 1", "solve --" + 100 * "x",
                                  "solve --beta 1 --start ''", "solve --beta 1 --observables E"])
def test_no_name_is_near(line):
    assert "did you mean" not in run(line, status=2).stderr


@pytest.mark.parametrize("given, advice", [
    ("--beta inf", "--temperature 0"), ("--beta Infinity", "--temperature 0"),
    ("--temperature +inf", "--beta 0")])
def test_infinity_points_to_zero(given, advice):
    assert advice in run(f"solve {given}", status=2).stderr
    run(f"solve --tmax 1 {advice}")


@pytest.mark.parametrize("command", ["solve", "simulate --spins 100"])
@pytest.mark.parametrize("name", ["x.npy", "x.H5", "x.csv.gz", "x.png"])
def test_text_does_not_pose_as_another_format(tmp_path, command, name):
    line = f"{command} --beta 1 --tmax 1 -o {tmp_path / name}"
    assert "writes text" in run(line).stderr
    assert "writes text" not in run(line, "--format", "csv").stderr
    assert (tmp_path / name).read_text().startswith("# spinref")


def on_terminal(*arguments):
    ours, theirs = pty.openpty()
    with os.fdopen(ours, "rb", 0) as screen:
        subprocess.run([SPINREF, *map(str, arguments)], stdout=theirs, check=True, timeout=600)
        shown = screen.read(4096).decode()
    os.close(theirs)
    return shown


def test_a_long_sample_is_shortened_on_a_terminal_alone(tmp_path):
    fields = ",".join(f"0.{10**15 + 7 * i}" for i in range(100))
    run(f"solve --sample-fields {fields} --beta 1 --m0 1/2 --tmax 0 --observables m -o", tmp_path / "c.json")
    (tmp_path / "m.csv").write_text("t,m\n0,0.5\n")
    line = ("compare", tmp_path / "c.json", tmp_path / "m.csv")
    stated, = (text for text in on_terminal(*line).splitlines() if "--sample-fields" in text)
    assert len(stated) < 140 and "0.1000000000000000,...(100 values) --beta 1" in stated
    assert fields in run(*line).stdout

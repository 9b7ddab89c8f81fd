"""Where the output goes, and that users' text stays text in it."""
import csv
import json
import os
import random
import re
import shlex
import socket
import subprocess

import pytest

from command import SPINREF, rounds, rows, run

JOB = "solve --beta 1 --m0 -1/2 --tmax 1 --observables m"


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", "link", "/proc/$$/fd/1"])
def test_an_open_descriptor_is_appended_to(tmp_path, name):
    (tmp_path / "log").write_text("before\n")
    (tmp_path / "link").symlink_to("/dev/stdout")
    subprocess.run(f"{{ {SPINREF} {JOB} -o {name}; echo after; }} >>log", shell=True, cwd=tmp_path,
                   check=True)
    assert (tmp_path / "log").read_text() == "before\n" + run(JOB).stdout + "after\n"


def test_a_descriptor_keeps_its_place_and_may_be_a_socket(tmp_path):
    subprocess.run(f"{{ echo before; {SPINREF} {JOB} -o /dev/stdout; echo after; }} >log", shell=True,
                   cwd=tmp_path, check=True)
    assert (tmp_path / "log").read_text() == "before\n" + run(JOB).stdout + "after\n"
    mine, theirs = socket.socketpair()
    with mine, theirs:
        run(JOB, "-o", f"/dev/fd/{theirs.fileno()}", pass_fds=[theirs.fileno()])
        assert mine.recv(4096).decode() == run(JOB).stdout


def test_a_descriptor_for_reading_or_a_closed_one_is_refused(tmp_path):
    (tmp_path / "input").write_text("precious")
    with open(tmp_path / "input") as source:
        for name in ("/dev/stdin", "/dev/fd/77"):
            assert "cannot write" in run(JOB, "-o", name, stdin=source, status=2).stderr
    assert (tmp_path / "input").read_text() == "precious"


def test_a_named_pipe_is_opened_once(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with subprocess.Popen([SPINREF, *JOB.split(), "-o", tmp_path / "pipe"]) as child:
        assert (tmp_path / "pipe").read_text() == run(JOB).stdout
    assert child.returncode == 0


def test_links_to_a_file_that_is_not_there_yet_stay(tmp_path):
    (tmp_path / "inner").mkdir()
    (tmp_path / "first").symlink_to("inner/second")
    (tmp_path / "inner/second").symlink_to("real")
    run(JOB, "-o", "first", cwd=tmp_path)
    assert (tmp_path / "first").is_symlink() and (tmp_path / "inner/second").is_symlink()
    assert (tmp_path / "inner/real").read_text() == run(JOB).stdout
    for name, target in ("circle", "circle"), ("astray", "no/folder"):
        (tmp_path / name).symlink_to(target)
        assert "cannot write" in run(JOB, "-o", tmp_path / name, status=2).stderr
        assert (tmp_path / name).is_symlink()


def in_shell(command, folder):
    return subprocess.run(f'spinref() {{ {SPINREF} "$@"; }}; {command}', shell=True, cwd=folder,
                          capture_output=True, text=True).stdout


@pytest.mark.parametrize("form", ["table", "csv"])
@pytest.mark.parametrize("line", [
    "solve --fields '1/2, -1/2' --beta 'log(2)' --tmax 2",
    "check gamma --beta 1 --tmax 2",
    "cavity --beta 1 --tmax 1",
    "simulate --beta 1 --tmax 1 --spins 1000 --seed 5",
    "verify \"it's,=1.json\" --engine transfer",
    "compare \"it's,=1.json\" --columns t,-,m --rtol 0.01 -- -mine"])
def test_the_first_line_is_a_command_that_gives_the_same_output(tmp_path, line, form):
    run(JOB, "-o", tmp_path / "it's,=1.json")
    (tmp_path / "-mine").write_text("0 7 -0.501\n")
    command, rest = line.split(" ", 1)
    output = run(f"{command} --format {form} {rest}", cwd=tmp_path).stdout
    assert in_shell(f"{output.splitlines()[0][2:]} --format {form}", tmp_path) == output


def formula_cells(text):
    cells = (cell.strip() for mark in ",;" for row in csv.reader(text.splitlines(True), delimiter=mark)
             for cell in row)
    return [cell for cell in cells if re.match(r"[=@]|[-+]+[A-Za-z=@]", cell) and not cell.startswith("--")]


def test_no_text_in_a_certificate_becomes_a_command_or_a_formula(tmp_path):
    rng = random.Random(10)
    pieces = ["'", '"', ",", ";", " ", "\n", "\t", "\u2028", "\\", "$(echo a)", "`echo a`", "=A1", "+A1",
              "-A1", "@A1", "#", "*"]
    certificate = json.loads(run("solve --fields 1 --symbolic --tmax 1 --format json").stdout)
    count = rounds(40)
    for words in ["';touch x;'", "=1+1", *("".join(rng.choices(pieces, k=5)) for _ in range(count))]:
        certificate["request"]["seed"] = certificate["notes"]["u"] = words
        output = run("verify - --format csv", input=json.dumps(certificate), status=1).stdout
        assert formula_cells(output) == []
        command = output.splitlines()[1].removeprefix("# certificate: spinref")
        assert shlex.split(command)[-1] == re.sub("[\n\t\u2028]", " ", words)
        assert in_shell(f"printf '%s\\n' {command}", tmp_path).splitlines() == shlex.split(command)
    assert os.listdir(tmp_path) == []


def test_the_title_of_a_column_becomes_no_formula(tmp_path):
    assert formula_cells("# x,=1+1,y\n") == ["=1+1"]
    run(JOB, "-o", tmp_path / "c.json")
    output = run("compare --format csv", tmp_path / "c.json", "-", input='t,m,"x,=1+1,y"\n0,-0.5,7\n').stdout
    assert "=1+1" in output and formula_cells(output) == []


@pytest.mark.parametrize("form", ["--beta 1", "--beta 'log(2)' --exact", "--symbolic", "--series 3"])
def test_negative_values_are_the_same_in_csv_and_json(form):
    line = f"solve --bonds -1 --fields 1/2 --m0 -1/2 --tmax 2 {form}"
    certificate = json.loads(run(line + " --format json").stdout)
    in_json = [(row["value"], row["exact"]) for row in certificate["rows"]]
    assert [(row["value"], row["exact"]) for row in rows(line)] == in_json
    assert any("".join(cells).startswith("-") for cells in in_json)

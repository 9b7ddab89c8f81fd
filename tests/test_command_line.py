"""Each word of a command line means what it says, no input is replaced, and no text steers the terminal."""
import json
import os
import random
import subprocess
import unicodedata

import pytest

from command import SPINREF, rows, run

JOB = "solve --beta 1 --m0 1/2 --tmax 1 --observables m"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


# Words

def test_a_value_is_taken_as_it_is(tmp_path):
    (tmp_path / "other.csv").write_text("precious")
    assert "unexpected" in run(JOB, "-o", "!#:+", "other.csv", cwd=tmp_path, status=2).stderr
    assert "unexpected" in run("solve --beta '1!#:+' 5", status=2).stderr
    run(JOB, "-o", "a!#:+b", cwd=tmp_path)
    assert (tmp_path / "other.csv").read_text() == "precious" and (tmp_path / "a!#:+b").exists()


@pytest.mark.parametrize("words, cause", [
    ("-o --exact", "not a path"), ("--output --digits=5", "not a path"), ("-o --exat", "not a path"),
    ("-o -h", "not a path"), ("-o --", "not a path"), ("--checkpoint --exact", "not a path"),
    ("-output=z.csv", "did you mean --output?"), ("-out=z.csv", "did you mean --output?"),
    ("-observables=m", "did you mean --observables?"), ("--out z.csv", "did you mean --output?"),
    ("--exact=false", "does not take"), ("-o", "missing argument"), ("-x", "unknown option")])
def test_a_slip_writes_no_file(tmp_path, words, cause):
    assert cause in run(f"{JOB} {words}", cwd=tmp_path, status=2).stderr
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("words, name", [
    ("-oz", "z"), ("-o=z", "z"), ("-o =z", "=z"), ("--output z", "z"), ("--output=--exact", "--exact"),
    ("-o -z.txt", "-z.txt"), ("-o --z.txt", "--z.txt"), ("-oout", "out"), ("-o z --output=z --", "z")])
def test_ways_to_name_the_output(tmp_path, words, name):
    run(f"{JOB} {words}", cwd=tmp_path)
    assert contents(tmp_path) == {tmp_path / name: run(JOB).stdout.encode()}


@pytest.mark.parametrize("variable", ["POSIXLY_CORRECT", "POSIX_ME_HARDER"])
def test_flags_may_follow_arguments_in_any_environment(variable):
    found = rows("check gamma --beta 1 --tmax 1 --m0 -1/2", env={**os.environ, variable: "1"})
    assert {row["identity"] for row in found} == {"gamma"}


# Inputs

@pytest.fixture
def folder(tmp_path):
    run(JOB, "-o", tmp_path / "r.json")
    for name, text in dict(m="0.5\n0.48\n", e="0.01\n0.01\n", s="bond,field\n1,0\n,1\n").items():
        (tmp_path / f"{name}.csv").write_text(text)
    return tmp_path


@pytest.mark.parametrize("line, name", [
    ("verify r.json", "r.json"), ("verify -", "r.json"), ("verify /dev/stdin", "r.json"),
    ("compare r.json m.csv", "r.json"), ("compare r.json m.csv", "m.csv"), ("compare r.json -", "m.csv"),
    ("compare r.json m.csv --stderr-file e.csv", "e.csv"), ("plot --format svg r.json e.csv m.csv", "m.csv"),
    ("plot --format svg r.json", "r.json"), ("solve --model r.json", "r.json"), ("solve --model -", "r.json"),
    ("simulate --beta 1 --sample-file s.csv", "s.csv"), ("cavity --beta 1 --sample-bonds @m.csv", "m.csv"),
    ("check --beta 1 --sample-fields=@-", "m.csv"),
    ("solve --beta 1 --sample-fields 0,0 --m0 @m.csv", "m.csv")])
def test_no_input_is_replaced(folder, line, name):
    (folder / "soft").symlink_to(name)
    os.link(folder / name, folder / "hard")
    before = contents(folder)
    with open(folder / name) as source, open(folder / name, "a") as end:
        for alias in (name, f"../{folder.name}/./{name}", "soft", "hard", f"/dev/fd/{end.fileno()}"):
            done = run(line, "-o", alias, cwd=folder, stdin=source, pass_fds=[end.fileno()], status=2)
            assert "which this command reads" in done.stderr
    assert contents(folder) == before


def test_no_checkpoint_is_replaced(tmp_path):
    line = "solve --fields 1,-1 --beta 'log(2)' --m0 1/2 --tmax 8 --observables m --exact --checkpoint . -o"
    for _ in range(2):
        run(line, "rows.csv", cwd=tmp_path)
    before = contents(tmp_path)
    assert "a checkpoint in" in run(line, next(tmp_path.glob("*.residues")), cwd=tmp_path, status=2).stderr
    assert contents(tmp_path) == before


def test_what_is_not_read_may_be_replaced(folder):
    (folder / "gamma").touch()
    run("check gamma --beta 1 --tmax 1 -o gamma", cwd=folder)
    with open(folder / "m.csv") as unread:
        run("verify r.json -o m.csv", cwd=folder, stdin=unread)
    assert "verified" in (folder / "m.csv").read_text() and "holds" in (folder / "gamma").read_text()


# Text

HOSTILE = [b"\x1b[2J", b"\xc2\x9b2J", b"\x9b2J", b"\x07", b"\x7f", b"\r", b"\xff", b"\xc0\x9b", b"\xe2\x82",
           b"\xed\xa0\x80", "\u202e".encode(), "\u2028".encode()]


def shown(*words, **options):
    """All that a command prints, which must be UTF-8 without controls."""
    done = subprocess.run([SPINREF, *words], capture_output=True, timeout=600, **options)
    text = (done.stdout + done.stderr).decode()
    assert not [c for c in text.replace("\n", "") if unicodedata.category(c) in ("Cc", "Cf", "Zl")], text
    return text


@pytest.mark.parametrize("bad", HOSTILE)
def test_no_word_steers_the_terminal(folder, bad):
    word = "θ→".encode() + bad + b"end"
    (folder / os.fsdecode(word)).write_text("t,m\n0,0.5\n")
    for words in [(word,), ("solve", b"--" + word), ("solve", word), ("solve", "--beta", word),
                  ("solve", "--format", word), ("check", word, "--beta", "1"), ("verify", word),
                  ("compare", "r.json", word), ("compare", "r.json", word, "-o", word),
                  ("solve", "--beta", "1", "-o", b"no/" + word)]:
        text = shown(*words, cwd=folder)
        assert "θ→" in text and "end" in text


@pytest.mark.parametrize("form", ["table", "csv", "json"])
def test_no_file_steers_the_terminal(folder, form):
    draw, certificate = random.Random(9), json.loads((folder / "r.json").read_text())
    for bad in HOSTILE:
        word = b"<" + bad + draw.choice(HOSTILE) + b">"
        for text in (b"t,m,x" + word + b"\n0,0.5,1\n", b"t,m\n0," + word + b"\n"):
            assert shown("compare", "r.json", "-", "--format", form, input=text, cwd=folder)
        forged = "<" + bad.decode("latin-1") + "\x9b>"
        certificate["request"]["seed"] = certificate["notes"]["u"] = forged
        assert "fails" in shown("verify", "-", "--format", form, input=json.dumps(certificate).encode())

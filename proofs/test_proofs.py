"""Coq accepts the program's values, and rejects wrong values and unfinished proofs."""
import os
import random
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from command import rows, run

PROOFS = Path(__file__).resolve().parent
COQC, CMAKE, LIBRARY = (os.environ[name] for name in ("COQC", "CMAKE", "SPINREF_COQ_LIBRARY"))
CLAIM = re.compile(r"Equals \(([^)]*)\) \((-?\d+) # (\d+)\)")

# No model is its own mirror image, so a distance of the wrong sign would show.
JOINT = "--joint 1@1:1/2,1@0:1/6,-1@-1:1/3"
CELL = "--sample-bonds 1,-2,1 --sample-fields 1,0,-1"
MODELS = {
    "open": "--sample-bonds 1,-1/2 --sample-fields 0,1/2,1 --beta log(2) --m0 1,-1/2,1/3 --tmax 3",
    "ring": f"{CELL} --ring --beta log(3/2) --m0 1/2 --tmax 3",
    "ring of one": "--sample-bonds 1 --sample-fields -1 --ring --beta log(2) --m0 1/3 --tmax 3",
    "ring of two": "--sample-bonds 1,-2 --sample-fields 1,0 --ring --beta log(2) --m0 1/3 --tmax 3",
    "ring in equilibrium": f"{CELL} --ring --beta log(2) --start equilibrium --tmax 3",
    "periodic": f"{CELL} --periodic --beta log(2)/2 --m0 1,0,-1/2 --tmax 1",
    "periodic in equilibrium":
        "--sample-bonds 1,-2 --sample-fields 0,0 --periodic --beta log(2)/2 --start equilibrium --tmax 1",
    "averaged ring": f"{JOINT} --sites 3 --beta log(2)/2 --m0 1/3 --tmax 2",
    "averaged ring in equilibrium": f"{JOINT} --sites 2 --beta log(2)/2 --start equilibrium --tmax 2",
    "chain": f"{JOINT} --beta log(2)/2 --m0 1/3 --tmax 2",
    "chain in equilibrium": "--bonds 1:2/3,-2:1/3 --beta log(2)/2 --start equilibrium --tmax 1",
    "T = 0 with ties": "--joint 1@0:1/2,1@2:1/4,-1@-2:1/4 --temperature 0 --m0 1/2 --tmax 2",
    "T = 0 with long decimals":
        "--sample-bonds 0.123456789012,-0.7 --sample-fields 0.3,0,-0.7 --temperature 0 --m0 1/2 --tmax 3",
    "ground states": f"{CELL} --ring --temperature 0 --start equilibrium --tmax 3",
    "averaged ground states": f"{JOINT} --sites 3 --temperature 0 --start equilibrium --tmax 2",
    "ground states of the chain": "--bonds 1:1/2,0:1/6,-2:1/3 --temperature 0 --start equilibrium --times 1",
    "beta = 0": f"{JOINT} --beta 0 --m0 1/3 --tmax 2",
}


def solve(model):
    return f"solve {model} --distances -1,0,1 --exact"


def coq(path, library=LIBRARY):
    return subprocess.run([COQC, "-q", "-noglob", "-Q", library, "Spinref", path],
                          capture_output=True, text=True, timeout=600)


def assert_accepted(line, folder):
    path = folder / "values.v"
    run(line, "-o", path)
    done = coq(path)
    assert done.returncode == 0, done.stderr
    assert set(done.stdout.splitlines()) == {"Closed under the global context"}
    stated = [f"{p}/{q}".removesuffix("/1") for _, p, q in CLAIM.findall(path.read_text())]
    assert sorted(stated) == sorted(row["exact"] for row in rows(line) if row["observable"] != "G")


@pytest.mark.parametrize("name", MODELS)
def test_values_are_accepted(name, tmp_path):
    assert_accepted(solve(MODELS[name]), tmp_path)


@pytest.mark.parametrize("seed", range(6))
def test_random_models_are_accepted(seed, tmp_path):
    draw = random.Random(seed)

    def values(count):
        return ",".join(map(str, draw.sample(range(-2, 3), count)))

    model = [f"--sample-bonds {values(3)} --sample-fields {values(4)} --tmax 3",
             f"--sample-bonds {values(4)} --sample-fields {values(4)} --ring --tmax 3",
             f"--bonds {values(2)} --fields {values(1)} --tmax 2"][seed % 3]
    temperature = draw.choice(["--beta log(2)/2", "--beta log(3)/2", "--temperature 0"])
    assert_accepted(solve(f"{model} {temperature} --m0 {draw.randint(-3, 3)}/3"), tmp_path)


@pytest.mark.parametrize("name, observable", [
    ("open", "m"), ("ring", "C"), ("ring in equilibrium", "TG"), ("averaged ring", "TG"),
    ("chain in equilibrium", "C"), ("T = 0 with ties", "C")])
def test_a_changed_numerator_is_rejected(name, observable, tmp_path):
    text = run(solve(MODELS[name]), "--format", "coq").stdout
    claim = [found for found in CLAIM.finditer(text) if found[1].split()[0] == observable][-1]
    path = tmp_path / "changed.v"
    path.write_text(text[:claim.start(2)] + str(int(claim[2]) + 1) + text[claim.end(2):])
    done = coq(path)
    message = " ".join(done.stderr.split())
    assert done.returncode != 0 and "these claims are rejected" in message
    assert re.findall(r"subject := ([^;]*);", message) == [claim[1]]


@pytest.mark.parametrize("ending, sound", [
    ("Lemma l : True. Proof. exact I. Qed.", True),
    ("Lemma l : False. Admitted.", False),
    ("Axiom a : False. Theorem theorem_1 : False. Proof. exact a. Qed.", False),
    ("Unset Guard Checking. Fixpoint f (n : nat) : False := f n. Lemma l : False. exact (f 0). Qed.", False)])
def test_the_build_notices_assumptions(ending, sound, tmp_path):
    source = tmp_path / "Trial.v"
    source.write_text(f"Lemma first : True. Proof. exact I. Qed.\n{ending}\n")
    assert coq(source, tmp_path).returncode == 0
    done = subprocess.run([CMAKE, f"-DCOQC={COQC}", f"-DLIBRARY={tmp_path}", f"-DSOURCES={source}",
                           "-P", PROOFS / "assumptions.cmake"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode == 0) == sound
    assert ("Axioms:" in done.stderr) != sound


def test_format_1_is_still_accepted(tmp_path):
    done = coq(shutil.copy(PROOFS / "formats" / "version_1.v", tmp_path))
    assert done.returncode == 0, done.stderr

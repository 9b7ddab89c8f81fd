"""What is stored keeps every setting of the wider dynamics."""
import json
import os
import re
import shutil
import subprocess

import pytest
from command import rows, run

SAMPLE = "--ring --sample-fields 1,0,-1 --m0 1/2 --beta log(2)"
CHANGES = [("sample-bonds", "1~2,1,1", "2~1,1,1"), ("drive", "1,0", "0,1"), ("self-coupling", "1", "-1"),
           ("rule", "metropolis", "heat-bath"), ("update-probability", "1/2", "1/3"),
           ("update", "ordered", "random")]
each_setting = pytest.mark.parametrize("name, value, other", CHANGES)


def solve(name, value):
    return f"solve {SAMPLE} --{name} {value} --tmax 2 --exact"


def test_a_model_file(tmp_path):
    (tmp_path / "model.json").write_text(json.dumps({
        "bonds": [["1~-1/2", 0.25], [1, 0.75]], "drive": [0.5, -1], "self_coupling": 0.25,
        "rule": "metropolis", "update-probability": "2/3", "update": "random", "sites": 3, "beta": 1}))
    assert rows("simulate --replicas 4096 --tmax 2 --model", tmp_path / "model.json") == rows(
        "simulate --replicas 4096 --tmax 2 --bonds 1~-1/2:1/4,1:3/4 --drive 1/2,-1 --self-coupling 1/4 "
        "--rule metropolis --update-probability 2/3 --update random --sites 3 --beta 1")


@each_setting
def test_a_certificate(tmp_path, name, value, other):
    path = tmp_path / "certificate.json"
    run(solve(name, value), "-o", path)
    stored = path.read_text()
    assert json.loads(stored)["model"][name] == value
    assert "K_(i+1)" in json.loads(stored)["conventions"]["local_field"]
    run("verify", path)
    assert rows("solve --tmax 2 --exact --model", path) == rows(solve(name, value))
    run("verify -", input=stored.replace(f'"{name}": "{value}"', f'"{name}": "{other}"'), status=1)


@each_setting
def test_a_checkpoint_of_another_dynamics_is_not_resumed(tmp_path, name, value, other):
    mine, theirs = tmp_path / "mine", tmp_path / "theirs"
    line, changed = (solve(name, given) + " --kernel scalar" for given in (value, other))
    run(changed, "--checkpoint", theirs)
    shutil.copytree(theirs, mine)
    kept = set(os.listdir(theirs))
    expected = rows(solve(name, value) + " --kernel plain")
    assert kept and rows(line, "--checkpoint", mine) == expected != rows(changed)
    assert set(os.listdir(mine)) > kept


@each_setting
def test_a_c_header(tmp_path, name, value, other):
    run(solve(name, value), "-o", tmp_path / "golden.h")
    assert re.search(f"{name}\\W+{value}", (tmp_path / "golden.h").read_text())
    (tmp_path / "use.c").write_text("""#include "golden.h"
#include <stdio.h>
int main(void)
{
    puts(spinref_golden_find(spinref_golden, SPINREF_GOLDEN_COUNT(spinref_golden), "m", 0, 0, 2, 2)->exact);
}
""")
    subprocess.run([os.environ.get("CC", "cc"), "use.c", "-o", "use"], cwd=tmp_path, check=True)
    (row,) = [row for row in rows(solve(name, value))
              if (row["observable"], row["site"], row["t"]) == ("m", "0", "2")]
    assert subprocess.check_output([tmp_path / "use"], text=True).strip() == row["exact"]


@each_setting
def test_no_coq_file_is_written(name, value, other):
    assert "only the paper's dynamics" in run(solve(name, value), "--format", "coq", status=2).stderr

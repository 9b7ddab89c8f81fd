"""The source keeps its layout, and the checks of the layout, the ABI and the rounds catch their faults."""
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from command import SOURCE, SPINREF, rounds

CC = os.environ.get("CC", "cc")


def outcome(*words):
    done = subprocess.run(words, capture_output=True, text=True, timeout=120)
    return done.returncode, done.stdout + done.stderr


def check_layout(build, root):
    return outcome(sys.executable, SOURCE / "scripts/check_layout.py", build, "--root", root)


def test_the_source_keeps_its_layout():
    status, report = check_layout(Path(SPINREF).parent, SOURCE)
    assert status == 0, report


PROJECT = {
    "docs/internals/method.md": "\n## Source layout\n\n| `base` | |\n| `engine/*` | |\n",
    "src/base/low.c": "int low;",
    "src/base/high.c": "extern int low; int *high = &low;",
    "src/engine/one/one.h": "extern int one;",
    "src/engine/one/one.c": '#include "one.h"\nint one;',
    "src/engine/two/two.c": "extern int low; int *two = &low;",
}


@pytest.mark.parametrize("change, fault", [
    ({}, None),
    ({"src/base/low.h": '#include "engine/one/one.h"'}, "engine/one is not above base"),
    ({"src/base/low.h": '#include "../engine/one/one.h"'}, "engine/one is not above base"),
    ({"src/base/high.c": "extern int one; int *high = &one;"}, "base/high needs one"),
    ({"src/engine/two/two.c": "extern int one; int *two = &one;"}, "engine/one is not above engine/two"),
    ({"src/base/low.c": "extern int *high; int low, **back = &high;"}, "a circle"),
    ({"src/base/a.h": '#include "base/b.h"', "src/base/b.h": '#include "base/a.h"'}, "a circle"),
    ({"src/extra/extra.c": "int extra;"}, "src/extra is not in the table"),
    ({"docs/internals/method.md": PROJECT["docs/internals/method.md"] + "| `gone` | |\n"},
     "gone is not in src"),
])
def test_a_wrong_layout_is_caught(tmp_path, change, fault):
    commands = []
    for name, content in {**PROJECT, **change}.items():
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content + "\n")
        if path.suffix == ".c":
            words = [CC, "-o", f"{path.stem}.o", "-c", name]
            subprocess.run(words, cwd=tmp_path, check=True)
            commands.append({"directory": str(tmp_path), "file": str(path), "command": " ".join(words)})
    (tmp_path / "compile_commands.json").write_text(json.dumps(commands))
    status, report = check_layout(tmp_path, tmp_path)
    assert status == 1 and fault in report if fault else status == 0, report


@pytest.mark.skipif(not shutil.which("abidiff"), reason="abidiff is missing: scripts/test.sh installs it")
@pytest.mark.parametrize("old, new, expected", [
    ("/* Jobs */", "\nSPINREF_API int spinref_new(void);", 0),
    ("SPINREF_API void spinref_release_thread(void);", "", 1),
    ("SPINREF_FAULT = 3", "SPINREF_FAULT = 7", 1),
    ("size_t row,", "int row,", 1),
    ("double fraction", "float fraction", 1),
    ("spinref_solve(spinref_job *job,", "spinref_solve(spinref_job *job, int more,", 1),
    ("spinref_result_rows(const spinref_result", "spinref_result_rows(const spinref_job", 1),
])
def test_a_changed_interface_is_caught(tmp_path, old, new, expected):
    """On a library of empty functions, made from the changed header."""
    header = (SOURCE / "include/spinref/spinref.h").read_text()
    assert old in header
    header = header.replace(old, new)
    (tmp_path / "include").mkdir()
    (tmp_path / "include/spinref.h").write_text(header)
    bodies = [f"{head} {{}}\n" for head in re.findall(r"^SPINREF_API ([^;]+);", header, re.MULTILINE)]
    (tmp_path / "empty.c").write_text('#include "include/spinref.h"\n' + "".join(bodies))
    subprocess.run([CC, "-w", "-g", "-shared", "-fPIC", "-Wl,-soname,libspinref.so.1", "empty.c",
                    "-o", "empty.so"], cwd=tmp_path, check=True)
    status, report = outcome(SOURCE / "scripts/check-abi.sh", tmp_path / "empty.so", tmp_path / "include")
    assert status == expected, report


@pytest.mark.parametrize("multiplier, expected", [("100", 4000), ("0.2", 8), ("1/3", 14), ("1e-9", 1)])
def test_rounds_are_scaled_and_rounded_up(monkeypatch, multiplier, expected):
    monkeypatch.setenv("SPINREF_TEST_MULTIPLIER", multiplier)
    assert rounds(40) == expected


@pytest.mark.parametrize("multiplier", ["", "0", "-1", "-0.001", "2x", "0,2", "1/0", "nan", "inf", "1e30"])
def test_a_bad_multiplier_fails_the_test(monkeypatch, multiplier):
    monkeypatch.setenv("SPINREF_TEST_MULTIPLIER", multiplier)
    with pytest.raises(AssertionError, match="SPINREF_TEST_MULTIPLIER"):
        rounds(40)

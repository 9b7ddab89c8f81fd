"""The manual's commands run and print what it shows, and its links lead somewhere.

See "The manual" in docs/internals/changing.md for the kinds of block.
"""
import os
import re
import shlex
import subprocess
import sys
from typing import NamedTuple
from urllib.parse import unquote

import pytest

from command import SOURCE, SPINREF

PAGES = sorted(page for pattern in ("README.md", "docs/**/*.md", "examples/**/*.md", "proofs/**/*.md")
               for page in SOURCE.glob(pattern))
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(SOURCE)))

# Any failure ends the page, in a pipeline too. Status 141 is only a writer whose `| head` has had enough.
PRELUDE = ("set -Eu -o pipefail; "
           """judge() { case $1 in 0 | 141) ;; *) echo "line $2: exit $1" >&2; exit "$1" ;; esac; }; """
           "trap 'judge $? $LINENO' ERR; ")


def classified_lines(text):
    """Yields (kind, line), where kind is "prose", "open", "close" or the language of a fenced block."""
    fence = None
    for line in text.splitlines():
        if not fence:
            fence = re.match(r"( *)(`{3,}|~{3,}) *([^`\s]*)[^`]*$", line)
            yield "open" if fence else "prose", line
        elif re.fullmatch(rf" *{fence[2]}+ *", line):
            fence = None
            yield "close", line
        else:
            yield fence[3], line.removeprefix(fence[1])
    assert not fence, "a fenced block is never closed"


class Block(NamedTuple):
    language: str
    line: int  # of its opening fence
    text: str
    adjoins: bool  # only blank lines lie between it and the block before


def blocks(text):
    found, adjoins = [], False
    for number, (kind, line) in enumerate(classified_lines(text), 1):
        if kind == "open":
            language, start, body = "", number, ""
        elif kind == "close":
            found.append(Block(language, start, body, adjoins))
            adjoins = True
        elif kind == "prose":
            adjoins = adjoins and not line.strip()
        else:
            language, body = kind, body + line + "\n"
    return found


def shown_outputs(text):
    """Pairs of an `sh` block and the `text` block that directly follows it."""
    found = blocks(text)
    return [(command, shown) for command, shown in zip(found, found[1:])
            if (command.language, shown.language) == ("sh", "text") and shown.adjoins]


def is_shown_by(output, shown):
    """A line `...` stands for any lines, and `...` within a line for any part of that line."""
    pattern = "".join(r"(?:.*\n)*" if line == "..." else ".*".join(map(re.escape, line.split("..."))) + r"\n"
                      for line in shown.splitlines())
    return re.fullmatch(pattern, output) is not None


def run_as_reader(command, folder):
    tools, scratch = folder / "bin", folder / "scratch"
    if not tools.exists():
        tools.mkdir()
        scratch.mkdir()
        (tools / "spinref").symlink_to(os.path.abspath(SPINREF))
        (tools / "python3").symlink_to(sys.executable)  # the one that has NumPy and pytest
    environment = dict(os.environ, PATH=f"{tools}{os.pathsep}{os.environ['PATH']}",
                       SPINREF_SOURCE=str(SOURCE),
                       PYTHONDONTWRITEBYTECODE="1", PYTEST_ADDOPTS="-p no:cacheprovider",
                       OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
                       OMPI_MCA_rmaps_base_oversubscribe="1",
                       PRTE_MCA_rmaps_default_mapping_policy=":oversubscribe")
    return subprocess.run(command, cwd=scratch, env=environment, stdin=subprocess.DEVNULL,
                          capture_output=True, encoding="utf-8", errors="replace", timeout=600)


def shell_faults(text, folder):
    """Runs a page's `sh` blocks in one shell, as a reader would. The script keeps the page's line numbers."""
    script = [{"sh": line, "close": "judge $? $LINENO"}.get(kind, "")
              for kind, line in classified_lines(text)]
    for block in blocks(text):
        script[block.line - 1] = f"exec &>{shlex.quote(str(folder / str(block.line)))}"
    (folder / "page").write_text(PRELUDE + "\n".join(script) + "\n", encoding="utf-8")
    done = run_as_reader(["bash", folder / "page"], folder)
    outputs = {block.line: (folder / str(block.line)).read_text(encoding="utf-8", errors="replace")
               for block in blocks(text) if (folder / str(block.line)).exists()}
    if done.returncode:
        return [done.stderr + "".join(outputs.values())[-2000:]]
    return [f"line {shown.line}: the output is\n{outputs[command.line]}"
            for command, shown in shown_outputs(text) if not is_shown_by(outputs[command.line], shown.text)]


def python_faults(text, folder):
    """Runs a page's `pycon` blocks as one doctest, and its `python` blocks as one file for pytest."""
    no_tests = pytest.ExitCode.NO_TESTS_COLLECTED
    faults = []
    for language, name, runner, passes in [("pycon", "page.txt", ["doctest", "-o", "ELLIPSIS"], {0}),
                                           ("python", "test_page.py", ["pytest", "-q"], {0, no_tests})]:
        lines = [line if kind == language else "" for kind, line in classified_lines(text)]
        if any(lines):
            (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
            done = run_as_reader([sys.executable, "-m", *runner, folder / name], folder)
            if done.returncode not in passes:
                faults.append(done.stdout[-2000:] + done.stderr[-2000:])
    return faults


def prose(page):
    lines = classified_lines(page.read_text(encoding="utf-8"))
    return "\n".join(line for kind, line in lines if kind == "prose")


def anchors(page):
    headings = re.findall(r"^#+ +(.*?) *$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    text = re.sub(r"`[^`]*`|^ {4}.*", "", prose(page), flags=re.MULTILINE)
    broken = []
    for forms in re.findall(r"""\]\(([^)\s]+)(?: "[^"]*")?\)|^\[[^]^]+\]: +(\S+)|(?:src|href)="([^"]+)\"""",
                            text, re.MULTILINE):
        link = "".join(forms)
        if re.match(r"[a-z]+:", link):
            continue
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and target.suffix == ".md" and anchor not in anchors(target)):
            broken.append(link)
    return broken


@every_page
def test_blocks_run_and_print_what_is_shown(page, tmp_path):
    text = page.read_text(encoding="utf-8")
    faults = shell_faults(text, tmp_path) + python_faults(text, tmp_path)
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("name", ["README.md", "docs/tutorial.md"])
def test_a_newcomer_sees_only_checked_outputs(name):
    text = (SOURCE / name).read_text(encoding="utf-8")
    outputs = [block for block in blocks(text) if block.language == "text"]
    assert outputs and outputs == [shown for _, shown in shown_outputs(text)]


@every_page
def test_links_resolve(page):
    assert broken_links(page) == []


@pytest.mark.parametrize("index, heading, folder", [
    ("README.md", "## Manual", "docs"), ("docs/internals/README.md", "# Internals", "docs/internals"),
])
def test_the_readme_lists_every_page(index, heading, folder):
    index = SOURCE / index
    contents = prose(index).split(heading)[1]
    pages = {*SOURCE.glob(f"{folder}/*.md"), *SOURCE.glob(f"{folder}/*/README.md")} - {index}
    assert pages and [page for page in pages if f"({page.relative_to(index.parent)})" not in contents] == []


@pytest.mark.parametrize("command", ["spinref solve --no-such-flag", "false | cat", "false && true"])
def test_a_failing_block_is_caught(command, tmp_path):
    (fault,) = shell_faults(f"# Title\n```sh\n{command}\n```\n```sh\ntrue\n```\n", tmp_path)
    assert re.search("line [34]: exit", fault)


def test_blocks_share_a_shell_and_other_languages_are_left_alone(tmp_path):
    text = ("1. Step\n   ```sh\n   word=kept\n   ```\n```console\nfalse\n```\n"
            "```sh\nyes $word | head -1\n```\n```text\nkept\n```\n")
    assert len(shown_outputs(text)) == 1 and shell_faults(text, tmp_path) == []


def test_one_wrong_digit_in_the_readme_is_caught(tmp_path):
    text = (SOURCE / "README.md").read_text(encoding="utf-8")
    (fault,) = shell_faults(text.replace("4.98740989", "4.98740988"), tmp_path)
    assert "4.98740989" in fault


@pytest.mark.parametrize("shown, fits", [
    ("a 1\nb 2\n", True), ("...\nb 2\n", True), ("a ...\n...\nb 2\n", True),
    ("a 1\n", False), ("b 2\n", False), ("b 2\na 1\n", False), ("a ... 2\n", False), ("a .\nb 2\n", False),
])
def test_only_dots_leave_output_out(shown, fits):
    assert is_shown_by("a 1\nb 2\n", shown) == fits


@pytest.mark.parametrize("block", ["pycon\n>>> 6 * 7\n41", "python\nassert 6 * 7 == 41"])
def test_wrong_python_is_caught(block, tmp_path):
    (fault,) = python_faults(f"```{block}\n```\n", tmp_path)
    assert "41" in fault


def test_a_broken_link_is_caught(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# The `--exact` flag\n[a](page.md#the---exact-flag) `f[x](y)` [b](#none) ![c](no.svg)\n")
    assert broken_links(page) == ["#none", "no.svg"]

"""The manual's `sh` blocks run, and its links lead somewhere."""
import os
import re
import subprocess
import sys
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


def run_blocks(text, folder):
    """Runs a page's blocks in one shell, as a reader would. The script keeps the page's line numbers."""
    script = [{"sh": line, "close": "judge $? $LINENO"}.get(kind, "")
              for kind, line in classified_lines(text)]
    tools, scratch = folder / "bin", folder / "scratch"
    tools.mkdir()
    scratch.mkdir()
    (tools / "spinref").symlink_to(os.path.abspath(SPINREF))
    (tools / "python3").symlink_to(sys.executable)  # the one that has NumPy and pytest
    (folder / "page").write_text(PRELUDE + "\n".join(script) + "\n", encoding="utf-8")
    environment = dict(os.environ, PATH=f"{tools}{os.pathsep}{os.environ['PATH']}",
                       SPINREF_SOURCE=str(SOURCE),
                       PYTHONDONTWRITEBYTECODE="1", PYTEST_ADDOPTS="-p no:cacheprovider",
                       OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
                       OMPI_MCA_rmaps_base_oversubscribe="1",
                       PRTE_MCA_rmaps_default_mapping_policy=":oversubscribe")
    return subprocess.run(["bash", folder / "page"], cwd=scratch, env=environment, stdin=subprocess.DEVNULL,
                          capture_output=True, encoding="utf-8", errors="replace", timeout=600)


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
def test_blocks_run(page, tmp_path):
    done = run_blocks(page.read_text(encoding="utf-8"), tmp_path)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]


@every_page
def test_links_resolve(page):
    assert broken_links(page) == []


@pytest.mark.parametrize("command", ["spinref solve --no-such-flag", "false | cat", "false && true"])
def test_a_failing_block_is_caught(command, tmp_path):
    done = run_blocks(f"# Title\n```sh\n{command}\n```\n```sh\ntrue\n```\n", tmp_path)
    assert done.returncode != 0 and re.search("line [34]: exit", done.stderr)


def test_blocks_share_a_shell_and_other_languages_are_left_alone(tmp_path):
    text = "1. Step\n   ```sh\n   word=kept\n   ```\n```text\nfalse\n```\n```sh\nyes $word | head -1\n```\n"
    done = run_blocks(text, tmp_path)
    assert (done.returncode, done.stdout) == (0, "kept\n")


def test_a_broken_link_is_caught(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# The `--exact` flag\n[a](page.md#the---exact-flag) `f[x](y)` [b](#none) ![c](no.svg)\n")
    assert broken_links(page) == ["#none", "no.svg"]

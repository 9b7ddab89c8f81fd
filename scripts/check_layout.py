#!/usr/bin/python3
"""Holds src/ to the order of folders in docs/internals/method.md, and finds circles among its files.

A file uses another if it includes it, or if its object needs a symbol that the other's defines.
A source and the header of the same name count as one file.
"""
import argparse
import json
import re
import shlex
import subprocess
import sys
from collections.abc import Iterator
from fnmatch import fnmatchcase
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

# From a file, such as "base/job", to each file that it uses and one reason why.
Uses = dict[str, dict[str, str]]


def file_name(path: Path, src: Path) -> str:
    return path.resolve().relative_to(src).with_suffix("").as_posix()


def folder_of(file: str) -> str:
    return file.rpartition("/")[0]


def read_order(page: Path) -> list[list[str]]:
    """The patterns in the first cell of each row of the table under "Source layout"."""
    section = page.read_text(encoding="utf-8").partition("\n## Source layout\n")[2].partition("\n## ")[0]
    return [re.findall(r"`([^`]+)`", cell) for cell in re.findall(r"^\| (`[^|]+)\|", section, re.MULTILINE)]


def read_includes(src: Path) -> Uses:
    uses: Uses = {}
    for path in sorted(src.rglob("*.[ch]")):
        used = uses.setdefault(file_name(path, src), {})
        for name in re.findall(r'^\s*#\s*include\s*["<]([^">]+)', path.read_text("utf-8"), re.MULTILINE):
            for header in (path.parent / name, src / name):
                if header.is_file():
                    used[file_name(header, src)] = f"includes {name}"
                    break
    return uses


def objects(build: Path, src: Path) -> Iterator[tuple[str, Path]]:
    for entry in json.loads((build / "compile_commands.json").read_text(encoding="utf-8")):
        source, words = Path(entry["file"]).resolve(), shlex.split(entry["command"])
        if src in source.parents:
            yield file_name(source, src), Path(entry["directory"], words[words.index("-o") + 1])


def add_symbols(uses: Uses, built: dict[str, Path]) -> None:
    home: dict[str, str] = {}
    needs: list[tuple[str, str]] = []
    file_of = {str(path): file for file, path in built.items()}
    command = ["nm", "--extern-only", "--portability", "--print-file-name", *file_of]
    for line in subprocess.check_output(command, text=True).splitlines():
        path, _, entry = line.rpartition(": ")
        symbol, kind = entry.split()[:2]
        if kind == "U":
            needs.append((file_of[path], symbol))
        else:
            home[symbol] = file_of[path]
    for file, symbol in needs:
        if symbol in home:
            uses[file].setdefault(home[symbol], f"needs {symbol}")


def faults_of_order(uses: Uses, order: list[list[str]]) -> Iterator[str]:
    row_of: dict[str, int] = {}
    for folder in sorted({folder_of(file) for file in uses}):
        rows = [i for i, patterns in enumerate(order) if any(fnmatchcase(folder, p) for p in patterns)]
        if rows:
            row_of[folder] = rows[0]
        else:
            yield f"src/{folder} is not in the table"
    for pattern in sum(order, []):
        if not any(fnmatchcase(folder, pattern) for folder in row_of):
            yield f"the table's {pattern} is not in src"
    for file, used in uses.items():
        for other, reason in used.items():
            own, theirs = folder_of(file), folder_of(other)
            if own != theirs and own in row_of and theirs in row_of and row_of[theirs] >= row_of[own]:
                yield f"{file} {reason}, but {theirs} is not above {own}"


def circles(uses: Uses) -> Iterator[str]:
    graph = {file: [other for other in used if other != file] for file, used in uses.items()}
    while True:
        try:
            TopologicalSorter(graph).prepare()
            return
        except CycleError as error:
            circle = error.args[1][::-1]
            yield "a circle: " + "; ".join(f"{a} {uses[a][b]}" for a, b in zip(circle, circle[1:]))
            graph[circle[0]].remove(circle[1])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a build folder that is up to date")
    parser.add_argument("--root", type=Path, default=Path(__file__).resolve().parent.parent)
    arguments = parser.parse_args()
    src = (arguments.root / "src").resolve()
    uses, built = read_includes(src), dict(objects(arguments.build, src))
    unbuilt = sorted({file_name(path, src) for path in src.rglob("*.c")} ^ built.keys())
    if unbuilt or not built:
        sys.exit(f"{arguments.build} is not a current build of {src}: {' '.join(unbuilt[:5])}")
    add_symbols(uses, built)
    order = read_order(arguments.root / "docs/internals/method.md")
    faults = [*faults_of_order(uses, order), *circles(uses)]
    print("\n".join(faults) or f"{len(uses)} files keep the order of folders, and form no circle.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())

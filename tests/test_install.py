"""What a user gets from `cmake --install` and from the Debian package, once the checkout is gone."""
import os
import re
import shlex
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest

from command import TESTS, parse_csv
from installing import cached_builds, needs, output, snapshot

OUTSIDE = TESTS / "outside"
CC = os.environ.get("CC", "cc")


@pytest.fixture(scope="module")
def products(tmp_path_factory):
    """A folder with an installed prefix and a package, both made from a clone that no longer exists."""
    folder = tmp_path_factory.mktemp("products")
    origin, clone = folder / "origin.git", folder / "clone"
    snapshot(origin)
    output("git", "clone", "--quiet", origin.as_uri(), clone)

    build, cache = clone / "build/release", cached_builds(folder)
    output("cmake", "-S", clone, "-B", build, "-DSPINREF_TESTS=OFF", **cache)
    output("cmake", "--build", build, "--parallel", "2", **cache)
    output("cmake", "--install", build, "--prefix", folder / "fresh prefix")
    if shutil.which("dpkg-shlibdeps"):
        output("cpack", "-B", folder, cwd=build, **cache)
    shutil.rmtree(clone)
    return folder


@pytest.fixture(scope="module")
def package(products):
    needs("dpkg-shlibdeps")
    (path,) = products.glob("spinref_*.deb")
    return path


@pytest.fixture(scope="module", params=["clone", "deb"])
def prefix(request, products):
    if request.param == "clone":
        return products / "fresh prefix"
    # Unpacked aside, so that the machine's own packages stay as they are.
    output("dpkg-deb", "--extract", request.getfixturevalue("package"), products / "root")
    return products / "root" / "usr"


def library_folder(prefix):
    return next(prefix.rglob("libspinref.a")).parent


def dynamic_section(path):
    return output("readelf", "--dynamic", path)


def assert_decay_of_uniform_chain(values):
    """At zero field m(t) = m0 tanh(2 beta)^t, and tanh(2 log 2) = 15/17."""
    assert len(values) == 4
    for t, value in enumerate(values):
        assert abs(Fraction(value) - Fraction(15, 17) ** t / 2) < Fraction(1, 10 ** 30)


def assert_program_works(path, shared, **variables):
    assert ("[libspinref.so.1]" in dynamic_section(path)) == shared
    assert_decay_of_uniform_chain(output(path, **variables).split())


def test_command_solves(prefix):
    flags = "solve --beta log(2) --m0 1/2 --tmax 3 --observables m --format csv".split()
    rows = parse_csv(output(prefix / "bin/spinref", *flags, cwd="/"))
    assert_decay_of_uniform_chain([row["value"] for row in rows])


def test_project_links_through_find_package(prefix, tmp_path):
    output("cmake", "-S", OUTSIDE, "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    assert f"spinref_DIR:PATH={prefix}/" in (tmp_path / "CMakeCache.txt").read_text()
    output("cmake", "--build", tmp_path)
    assert_program_works(tmp_path / "with_shared", shared=True)
    assert_program_works(tmp_path / "with_static", shared=False)


@pytest.mark.parametrize("compiler, shared", [([CC], True), ([CC], False), (["c++", "-xc++"], True)],
                         ids=["shared", "static", "c++"])
def test_program_links_through_pkg_config(prefix, tmp_path, compiler, shared):
    needs(compiler[0])
    libraries = library_folder(prefix)
    query = ["pkg-config", "--cflags", "--libs", *([] if shared else ["--static"]), "spinref"]
    flags = shlex.split(output(*query, PKG_CONFIG_LIBDIR=libraries / "pkgconfig", PKG_CONFIG_PATH=""))
    if not shared:
        flags[flags.index("-lspinref")] = "-l:libspinref.a"
    output(*compiler, "-Wall", "-Wextra", "-Werror", OUTSIDE / "main.c", *flags, "-o", tmp_path / "program")
    assert_program_works(tmp_path / "program", shared, LD_LIBRARY_PATH=libraries)


@pytest.mark.parametrize("library, table",
                         [("libspinref.so", "--dynamic"), ("libspinref.a", "--extern-only")])
def test_libraries_show_only_what_the_headers_declare(prefix, library, table):
    headers = "".join(path.read_text() for path in (prefix / "include/spinref").glob("*.h"))
    declared = set(re.findall(r"^SPINREF_API [^(]*?(\w+)\(", headers, re.MULTILINE))
    symbols = output("nm", table, "--defined-only", library_folder(prefix) / library)
    shown = set(re.findall(r"^[0-9a-f]+ \w (\S+)$", symbols, re.MULTILINE))
    assert "spinref_solve" in shown and shown <= declared


def test_package_depends_on_what_it_loads(package, tmp_path):
    depends = {item.split()[0] for item in output("dpkg-deb", "--field", package, "Depends").split(",")}
    owned = {Path(path).name for path in output("dpkg-query", "--listfiles", *depends).splitlines()}
    output("dpkg-deb", "--extract", package, tmp_path)
    for binary in (tmp_path / "usr/bin/spinref", library_folder(tmp_path) / "libspinref.so"):
        needed = set(re.findall(r"Shared library: \[(.*)\]", dynamic_section(binary)))
        assert any("flint" in name for name in needed) and needed <= owned
    assert "Inst spinref " in output("apt-get", "--simulate", "--reinstall", "install", package)


def flags_by_command(prefix):
    spinref = prefix / "bin/spinref"
    listing = output(spinref, "--help").split("\n\n")[2]
    helps = {line.split()[0]: output(spinref, line.split()[0], "--help") for line in listing.splitlines()}
    assert "--fields" in helps["solve"]
    return {name: set(re.findall(r"^ {2}(?:-\w, | {4})(--[\w-]+)", text, re.MULTILINE))
            for name, text in helps.items()}


def test_manual_page_has_every_command_and_flag(prefix):
    needs("groff")
    page = prefix / "share/man/man1/spinref.1"
    done = subprocess.run(["groff", "-man", "-ww", "-Tascii", "-P-cbou", page],
                          capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    entries = set(re.findall(r"^ +(?:-\w, )?(--[\w-]+)", done.stdout, re.MULTILINE))
    for name, flags in flags_by_command(prefix).items():
        assert f"\nSPINREF {name.upper()}\n" in done.stdout
        assert flags - {"--help"} <= entries


def completions(prefix, *words):
    """What bash offers for the last of the words."""
    script = ('source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); '
              '_spinref "$1" "${!#}"; echo "${COMPREPLY[@]}"')
    return set(output("bash", "-c", script, prefix / "share/bash-completion/completions/spinref",
                      prefix / "bin/spinref", *words).split())


def test_completion_offers_every_command_and_flag(prefix):
    commands = flags_by_command(prefix)
    assert completions(prefix, "") == {*commands, "--help", "--version"}
    for name, flags in commands.items():
        assert completions(prefix, name, "--") == flags
    assert completions(prefix, "solve", "--temp") == {"--temperature"}
    assert completions(prefix, "check", "") == {"trace", "spectrum", "gamma", "fdt"}
    assert completions(prefix, "solve", "--start", "=", "e") == {"equilibrium"}
    assert completions(prefix, "solve", "-o", "") == set()  # bash then offers files


def test_completion_offers_the_choices_of_each_command(prefix):
    assert completions(prefix, "solve", "--format", "") == {"table", "csv", "json", "c", "coq"}
    assert completions(prefix, "verify", "--format", "") == {"table", "csv", "json"}
    assert completions(prefix, "plot", "--format", "") == {"svg", "png", "pdf"}
    assert completions(prefix, "solve", "--kernel", "") == {"auto", "plain", "scalar", "avx2", "ifma"}
    assert completions(prefix, "check", "--engine", "") >= {"auto", "transfer", "master", "linear"}
    assert completions(prefix, "solve", "--digits", "") == set()

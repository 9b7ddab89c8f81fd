"""The points that reach gnuplot, the pictures that come back, and what happens when gnuplot fails."""
import math
import os
import re
import shutil
import struct
from xml.etree import ElementTree

import pytest
from command import run


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    """Here m(t) = tanh(1)^t / 2."""
    path = tmp_path_factory.mktemp("plot") / "chain.json"
    run("solve --beta 1/2 --m0 1/2 --tmax 6 -o", path)
    return path


def texts(svg):
    root = ElementTree.fromstring(svg)
    return ["".join(element.itertext()).strip().replace("\u2060", "")
            for element in root.iter("{http://www.w3.org/2000/svg}text")]


def with_gnuplot(folder, body):
    """An environment in which gnuplot is this shell script."""
    (folder / "gnuplot").write_text(f"#!/bin/sh\n{body}\n")
    (folder / "gnuplot").chmod(0o755)
    return {**os.environ, "PATH": f"{folder}:{os.environ['PATH']}"}


def series(folder, *arguments, columns=3):
    """The points of each curve, as the real gnuplot receives them."""
    env = with_gnuplot(folder, f"tee '{folder}/script' | '{shutil.which('gnuplot')}' \"$@\"")
    run("plot", *arguments, env=env)
    blocks = re.findall(r"<< END\n(.*?)END", (folder / "script").read_text(), re.DOTALL)
    return [[tuple(map(float, line.split()))[:columns] for line in block.splitlines() if line]
            for block in blocks if block]


def test_default_panels(certificate, tmp_path):
    labels = texts(run("plot", certificate).stdout)
    assert {"m(t)", "C(t, 0)", "t / s", "equilibrium", "certified"} <= set(labels)
    assert not any("digits" in label for label in labels)
    run("plot", certificate, "--panels", "m,ageing", "-o", tmp_path / "two.PNG")
    picture = (tmp_path / "two.PNG").read_bytes()
    assert picture[1:4] == b"PNG" and struct.unpack(">I", picture[16:20]) == (2 * 520,)


def test_values_and_digits_of_a_solver(certificate, tmp_path):
    mine = tmp_path / "mine.csv"
    drifting = [math.tanh(1) ** t / 2 * (1 + 10.0 ** (2 * t - 12)) for t in range(5)] + [1e300, math.nan]
    mine.write_text("t,m\n" + "".join(f"{t},{m}\n" for t, m in enumerate(drifting)))
    certified, values, digits = series(tmp_path, certificate, mine, "--panels", "m,digits")
    assert [y for _, y, _ in certified] == pytest.approx([math.tanh(1) ** t / 2 for t in range(7)])
    assert [t for t, _, _ in values] == [0, 1, 2, 3, 4]
    assert [y for _, y, _ in digits] == pytest.approx([12, 10, 8, 6, 4, 0, 0], abs=0.01)


def test_pdf(certificate, tmp_path):
    run("plot", certificate, "-o", tmp_path / "p.pdf")
    assert (tmp_path / "p.pdf").read_bytes().startswith(b"%PDF")


def test_errors_and_their_tolerance(certificate, tmp_path):
    """No error at all lies on the lower edge, and NaN on the upper."""
    m = [math.tanh(1) ** t / 2 for t in range(4)]
    (tmp_path / "m.csv").write_text(f"t,m\n0,0.5\n1,{m[1] + 1e-8}\n2,{m[2] - 1e-4}\n3,nan\n")
    (points,) = series(tmp_path, certificate, tmp_path / "m.csv", "--panels", "error", "--rtol", "1e-6")
    errors = [y for _, y, _ in points]
    assert errors[0] < errors[1] == pytest.approx(1e-8) and errors[3] > errors[2] == pytest.approx(1e-4)
    assert [band for _, _, band in points[:3]] == pytest.approx([1e-6 * value + 1e-12 for value in m[:3]])


@pytest.mark.parametrize("text, flags", [
    ("t,m,stderr\n0,%r,0.001\n", ""), ("t,m\n0,%r\n", "--sample-size 1000")])
def test_the_error_band_ends_where_compare_fails(certificate, tmp_path, text, flags):
    mine = tmp_path / "m.csv"
    mine.write_text(text % 0.5)
    ((_, _, band),), = series(tmp_path, certificate, mine, "--panels", "error", *flags.split())
    for factor, status in (0.99, 0), (1.01, 1):
        mine.write_text(text % (0.5 + factor * band))
        run(f"compare {flags}", certificate, mine, status=status)


def test_each_waiting_time_has_its_curve(certificate, tmp_path):
    (points,) = series(tmp_path, certificate, "--panels", "ageing", columns=4)
    assert sorted((round(x * s), s) for x, _, _, s in points) == [
        (t, s) for t in range(1, 7) for s in range(1, t + 1)]


@pytest.mark.parametrize("flag", ["", "--average-sites"])
def test_site_averages(tmp_path, flag):
    run(f"solve --sample-bonds 1,1 --beta 0 --m0 1/2,1/4,-1/2 --tmax 1 {flag} -o", tmp_path / "c.json")
    (tmp_path / "m.csv").write_text("t,m\n0,0.08\n1,0\n")
    line = (tmp_path / "c.json", tmp_path / "m.csv", "--panels", "m,error")
    certified, mine, errors = series(tmp_path, *line)
    assert [certified[0][1], mine[0][1], errors[0][1]] == pytest.approx([1 / 12, 0.08, 1 / 300])
    assert "m(t),  site average" in texts(run("plot", *line).stdout)


@pytest.mark.parametrize("response", ["G", "TG"])
def test_the_response_in_equilibrium_lies_on_its_line(tmp_path, response):
    run(f"solve --beta 1/2 --start equilibrium --tmax 6 --observables C,{response} -o", tmp_path / "c.json")
    (points,) = series(tmp_path, tmp_path / "c.json", "--panels", "response")
    assert len(points) == 9
    assert all(y == pytest.approx(1 - x) and 0 < x < 1 for x, y, _ in points)


def test_site_distance_and_error_bars(tmp_path):
    """Free spins at beta = 0 forget their start."""
    model = "--sample-bonds 1,1 --beta 0 --m0 1/2,1/4,-1 --tmax 1 --distances -1,1 -o"
    run("solve " + model, tmp_path / "c.json")
    run("simulate --replicas 10000 " + model, tmp_path / "s.csv")
    certified, simulated = series(tmp_path, tmp_path / "c.json", tmp_path / "s.csv",
                                  "--panels", "overlap", "--site", 2, "--distance", -1)
    assert certified == [(0, -0.25, 0), (1, 0, 0)]
    assert simulated[1][2] == pytest.approx(0.01, rel=0.05)


@pytest.mark.parametrize("words", [
    "it's \"x\" `touch ran` @macro $x; system('touch ran')", "<b>&amp; &#x0; ]]> a_b^{c} %s",
    "β \\U+221E \\n \\"])
def test_text_stays_text(certificate, tmp_path, words):
    (tmp_path / words).write_text("t,m\n0,0.5\n")
    line = ("plot", certificate, words, "--panels", "m", "--title", words)
    assert texts(run(*line, cwd=tmp_path).stdout).count(words) == 2
    run(*line, "-o", "picture.png", cwd=tmp_path)
    assert not (tmp_path / "ran").exists()


def test_line_breaks_and_stray_bytes_are_replaced(certificate):
    title = os.fsdecode(b"a\nb\xff\xed\xa0\x80c")
    assert "a?b????c" in texts(run("plot", certificate, "--title", title).stdout)


@pytest.mark.parametrize("flags", ["--beta 0 --tmax 0", "--beta 1e-320 --m0 1e-320 --tmax 3",
                                   "--temperature 0 --m0 1 --tmax 3 --exact", "--beta 1 --times 1,10,1000"])
def test_flat_and_sparse_values(tmp_path, flags):
    run(f"solve {flags} -o", tmp_path / "c.json")
    assert "m(t)" in texts(run("plot", tmp_path / "c.json").stdout)


def test_without_gnuplot(certificate, tmp_path):
    env = {**os.environ, "PATH": str(tmp_path)}
    done = run("plot", certificate, "-o", tmp_path / "p.svg", status=2, env=env)
    assert "needs gnuplot" in done.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("body, words", [("echo '</svg>'; echo no fonts >&2; exit 1", "no fonts"),
                                         ("echo '<svg>'", "gnuplot failed")])
def test_a_failure_keeps_the_old_picture(certificate, tmp_path, body, words):
    picture = tmp_path / "p.svg"
    picture.write_text("old")
    assert words in run("plot", certificate, "-o", picture, status=3, env=with_gnuplot(tmp_path, body)).stderr
    assert picture.read_text() == "old"


@pytest.mark.parametrize("flags, words", [
    ("-o p.eps", ".svg"), ("--panels error", "FILE"), ("--panels aging", "did you mean ageing?"),
    ("--format gif", "--format"), ("--panels m,pie", "pie"),
    ("--panels digits", "FILE"), ("--site 1", "averages"), ("--distance 3", "r = 3"),
    ("absent.csv", "absent.csv"), ("-o no/p.svg", "no/p.svg"),
])
def test_refusals(certificate, tmp_path, flags, words):
    assert words in run("plot", certificate, *flags.split(), status=2, cwd=tmp_path).stderr

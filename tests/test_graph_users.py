"""The commands beside `solve`, on graphs, observations and quenches."""
import json
import random
from dataclasses import replace

import numpy as np
import pytest
from command import SOURCE, TESTS, rounds, rows, run
from small_graph import Graph
from test_header import build_and_run
from test_plot import series
from test_verify import faults, key, solve, verify
from test_wider_slips import as_text

J = np.array([[0, -0.5, 0.25, 0], [1, 0, 0, 0.75], [-1.5, 0.5, 0.5, 0], [0, 1.25, 0.25, 0]])
DIRECTED = Graph(J, (0.25, -0.5, 0.125, 0.75), (0.5, -0.25, 0.75, 0))
SEEN = replace(DIRECTED, observed=(((2,), 1, (0.9, 0.2)), ((3, 1), 2, (3, 1, 2, 0.5)), ((0,), 3, (0, 1))))
MUTUAL = np.tril(J, -1) + np.tril(J, -1).T
GIBBS = replace(DIRECTED, couplings=MUTUAL, start="gibbs")
QUENCH = replace(GIBBS, start_beta=0.25)
SQUARE = replace(DIRECTED, couplings=np.kron([[0, 1], [1, 0]], [[1, -0.5], [0.25, 0.75]]))
ROWS = "--tmax 3 --observables m,C,Z --threads 1"
EVIDENCE = "observable,t,value\nZ,0,1\nZ,1,%r\n"


def compare(folder, flags, text, options="", status=1):
    run(f"solve {flags} -o", folder / "reference.json")
    done = run(f"compare --format json {options}", folder / "reference.json", "-", input=text, status=status)
    return json.loads(done.stdout)


def slip(folder, graph, **change):
    text = as_text(replace(graph, **change).values(3))
    return compare(folder, f"{graph.flags()} {ROWS}", text)["notes"]["slip"]


@pytest.mark.parametrize("graph", [SEEN, QUENCH, replace(QUENCH, start="equilibrium")])
def test_a_right_solver_passes(tmp_path, graph):
    report = compare(tmp_path, f"{graph.flags()} {ROWS}", as_text(graph.values(3)), status=0)
    assert "all 4 rows of Z" in report["notes"]["verdict"]
    assert "averages" not in report["notes"]["read as"] and "60 rows" in report["notes"]["read as"]


@pytest.mark.parametrize("graph, change, words", [
    (DIRECTED, dict(couplings=J.T), "couplings were transposed"),
    (DIRECTED, dict(couplings=np.tril(J)), "only lower sites"),
    (DIRECTED, dict(couplings=np.triu(J)), "only higher sites"),
    (DIRECTED, dict(couplings=np.trunc(J)), "bonds cut to whole"),
    (DIRECTED, dict(couplings=J - np.diag(np.diag(J))), "without the self-coupling"),
    (DIRECTED, dict(couplings=J / 2, fields=tuple(DIRECTED.fields + J.sum(1) / 2)), "as 0 or 1"),
    (replace(DIRECTED, probability=0.75), dict(probability=0.25), "were a damping"),
    (SQUARE, dict(blocks=((0, 1), (2, 3))), "--update checkerboard"),
    (SEEN, dict(filtered=True), "filtered means"),
    (SEEN, dict(observed=()), "without the observations"),
    (SEEN, dict(couplings=2 * J), "counted twice"),
    (SEEN, dict(beta=0.9), "beta multiplied by 1.2"),
    (SEEN, dict(blocks=((0,), (1,), (2,), (3,))), "in order"),
    (SEEN, dict(blocks=((3,), (2,), (1,), (0,))), "from the last site"),
    (SEEN, dict(filtered=True, couplings=J.T), "transposed, and also with filtered"),
    (GIBBS, dict(start="equilibrium"), "from Peretto's state"),
    (replace(QUENCH, start="equilibrium"), dict(start="gibbs"), "from Gibbs' state"),
    (QUENCH, dict(start_beta=None), "without the quench"),
    (QUENCH, dict(start=(1,) * 4), "started at +1"),
    (QUENCH, dict(beta=0.375), "half the beta"),
])
def test_slips(tmp_path, graph, change, words):
    said = slip(tmp_path, graph, **change)
    assert said.startswith("it would agree") and words in said


@pytest.mark.parametrize("seed", range(rounds(2)))
def test_one_wrong_coupling_is_no_usual_slip(tmp_path, seed):
    draw, wrong = random.Random(seed), J.copy()
    wrong[draw.randrange(4), draw.randrange(4)] += draw.uniform(0.1, 1) * draw.choice((1, -1))
    assert slip(tmp_path, SEEN, couplings=wrong).startswith("none of the usual")


def test_slips_of_labels_and_spins_leave_the_evidence_alone(tmp_path):
    values, flags = SEEN.values(3), f"{SEEN.flags()} {ROWS}"
    shifted = {(o, i if o == "Z" else i + 1, r, t + 1, s): v
               for (o, i, r, t, s), v in values.items() if o != "C"}
    assert compare(tmp_path, flags, as_text(shifted))["notes"]["slip"].endswith(
        "counts both from 1 (--first-time 1 --first-site 1)")
    counted = {k: v if k[0] == "Z" else (1 + v) / 2 for k, v in values.items() if k[0] != "C"}
    assert compare(tmp_path, flags, as_text(counted))["notes"]["slip"].endswith("+1 in place of m")


def test_tiny_evidence_is_not_forgiven(tmp_path):
    flags = "--graph 0-1 --beta 1 --observe 0@1:3e-30:1e-30 --tmax 1 --observables Z"
    compare(tmp_path, flags, EVIDENCE % 2e-30, status=0)
    assert "cancellation" not in compare(tmp_path, flags, EVIDENCE % 3e-30)["notes"]["slip"]
    compare(tmp_path, flags, EVIDENCE % 3e-30, "--atol 1e-20", status=0)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_the_error_of_the_evidence_follows_its_weights(tmp_path, scale):
    """A sample is 0 or `scale`, with equal chances, so 10000 of them have the error scale / 200."""
    flags = f"--graph 0-1 --beta 1 --observe 0@1:{scale}:0 --tmax 1 --observables Z"
    for errors, status in (3, 0), (6, 1):
        text = EVIDENCE % (scale * (0.5 + errors / 200))
        report = compare(tmp_path, flags, text, "--sample-size 10000", status)
        assert not any("test nothing" in warning for warning in report["warnings"])


def test_weighted_samples_may_have_large_errors(tmp_path):
    means = [(i, t, v) for (o, i, _, t, _), v in SEEN.values(3).items() if o == "m"]
    text = "site,t,m,stderr\n" + "".join(f"{i},{t},{0.98 * v},0.02\n" for i, t, v in means)
    compare(tmp_path, f"{SEEN.flags()} {ROWS}", text, "--sample-size 100000000", status=0)


def test_the_golden_observations_against_an_enumeration():
    tree = np.array([[0, 1, 0, 0], [1, 0, -0.5, 1.5], [0, -0.5, 0, 0], [0, 1.5, 0, 0]])
    observed = (((2,), 1, (0.9, 0.2)), ((1, 3), 2, (3, 1, 2, 0.5)), ((0,), 3, (0, 1)))
    text = as_text(Graph(tree, (0,) * 4, (0.5,) * 4, 1, observed=observed).values(3))
    run("compare", SOURCE / "examples/golden/observed-tree.json", "-", input=text)


BALANCED = "--graph 0-1,1-2:-1/2,0-2:3/4,2-3,1-1:1/4 --sample-fields 1/4,0,-1/2,1 --tmax 3 --threads 1"


@pytest.mark.parametrize("flags", ["--beta 1", "--temperature 0.01", "--temperature 0",
                                   "--beta 4*log(2) --exact"])
def test_fdt_holds_for_every_pair_of_a_graph(flags):
    found = rows(f"check fdt {BALANCED} --distances all {flags}")
    assert len(found) == 3 * 16 and {row["verdict"] for row in found} == {"holds"}


@pytest.mark.parametrize("model", [BALANCED, "--sample-bonds 1,-1/2,1 --ring --tmax 3"])
@pytest.mark.parametrize("flags, words", [("--start product", "from independent spins"),
                                          ("--start gibbs", "from Gibbs' state"),
                                          ("--start equilibrium --start-beta 1/4", "after a quench")])
def test_fdt_fails_from_other_starts(model, flags, words):
    report = json.loads(run(f"check {model} --beta 1 {flags} --format json", status=1).stdout)
    assert f"{words}, where the theorem does not apply" in report["notes"]["fdt"]
    assert {row["identity"] for row in report["rows"] if row["verdict"] == "fails"} == {"fdt"}


def test_check_says_what_a_graph_lacks():
    notes = json.loads(run(f"check {BALANCED} --beta 1 --format json").stdout)["notes"]
    assert notes["verdict"] == "every identity that applies holds"
    for name in "trace", "spectrum", "gamma":
        assert "is a graph" in notes[name]
    for line in "check trace", "check spectrum", "check gamma", "cavity", "solve --exact --format coq":
        assert "is a graph" in run(f"{line} {BALANCED} --beta 4*log(2)", status=2).stderr
    assert "two directions" in run(f"check {DIRECTED.flags()}", status=2).stderr


@pytest.mark.parametrize("form", ["", "--tolerance 1e-9"])
def test_verify_finds_wrong_evidence(form):
    certificate = solve(f"{SEEN.flags()} --tmax 3 --observables m,Z {form}")
    assert verify(certificate)["passed"]
    first, *_, last = (row for row in certificate["rows"] if row["observable"] == "Z")
    last["value"] = first["value"]
    assert faults(certificate)[0][:2] == (key(last), "value")


def test_a_stored_graph_is_verified():
    assert "verified" in run("verify", TESTS / "data" / "certificate-v1-graph.json").stdout


@pytest.mark.parametrize("field, false", [("below", "0x1.0000000000001p+0"),
                                          ("above", "0x1.fffffffffffffp-1"),
                                          ("double", "0x1.1000000000000p+0"), ("radius", "0"),
                                          ("radius", "6e-10")])
def test_rows_that_another_order_of_operations_left_at_the_limit(field, false):
    """In equilibrium X is 1."""
    certificate = json.loads((TESTS / "data" / "certificate-v1-ring-at-limit.json").read_text())
    assert verify(certificate)["passed"]
    row = next(row for row in certificate["rows"] if key(row) == ["X", 1, 0, 3, 2])
    row[field] = false
    assert [fault[0] for fault in faults(certificate)] == [key(row)]


def test_conventions():
    seen = solve(f"{SEEN.flags()} --tmax 1")["conventions"]
    assert "later ones too" in seen["observations"] and "no site" in seen["Z"]
    assert "J_ij" in seen["local_field"]
    assert not {"disorder", "G", "xi"} & set(seen)
    ring = "--sites 4 --beta 1 --tmax 1 --start"
    for flags in "gibbs", "equilibrium --update ordered":
        assert "Gibbs" in solve(f"{ring} {flags}")["conventions"]["start"]
    quenched = solve(f"{ring} equilibrium --start-beta 2")["conventions"]
    assert "Peretto's equilibrium at start-beta" in quenched["start"]


def test_a_header_with_the_evidence(tmp_path):
    run(f"solve {SEEN.flags()} {ROWS} -o", tmp_path / "seen.h")
    assert "site = -1" in (tmp_path / "seen.h").read_text()
    printed = build_and_run(tmp_path, """#include <stdio.h>
#include "seen.h"
int main(void)
{
    size_t count = SPINREF_GOLDEN_COUNT(spinref_golden);
    printf("%.17g", spinref_golden_find(spinref_golden, count, "Z", -1, 0, 3, 3)->value);
}
""")
    assert float(printed) == pytest.approx(SEEN.values(3)["Z", "", "", 3, ""], rel=1e-13)


def test_plot_takes_a_pair_that_is_joined_and_the_lags_at_which_it_responds(tmp_path):
    """By the FDT the summed response and C add up to a constant. Sites 1 and 3 differ in colour."""
    run("solve --graph 0-3,1-3:1/2,2-3 --beta 1 --start equilibrium --tmax 5 --distances edges -o",
        tmp_path / "c.json")
    points, = series(tmp_path, tmp_path / "c.json", "--distance", 2, "--panels", "response")
    assert all(y > 1e-3 for _, y, _ in points)
    assert np.ptp([x + y for x, y, _ in points]) < 1e-9


def test_plot_draws_the_error_of_the_evidence_and_warns_as_compare_does(tmp_path):
    run(f"solve {SEEN.flags()} {ROWS} -o", tmp_path / "c.json")
    assert "Z: standard input" in run("plot", tmp_path / "c.json", "-", input=as_text(SEEN.values(3))).stdout
    run("solve --beta 1 --tmax 1 -o", tmp_path / "c.json")
    for command in "compare", "plot":
        done = run(command, tmp_path / "c.json", "-", input="m_0,m_1\n0,0\n0,0\n")
        assert "warning: " in done.stderr and "each row was read as one time" in done.stderr

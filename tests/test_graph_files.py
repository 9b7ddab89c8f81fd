"""Graphs from edge lists and matrices, and result files with Z and pairs of sites."""
import json
from fractions import Fraction

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io

from command import rounds, run

STAR = "0-1:1,0-2:-2,0-3:3"


def solved(flags, *more, **options):
    """The model and the warnings."""
    done = run(f"solve --tmax 0 --observables m --beta 1 --threads 1 --format json {flags}", *more, **options)
    result = json.loads(done.stdout)
    return result["model"], " ".join(result.get("warnings", []))


def matrix_of(model):
    """By the definition of i-j:J~K, where j feels i with J."""
    edges = [(*map(int, ends.split("-")), weights.split("~"))
             for ends, weights in (item.split(":") for item in model["graph"].split(","))]
    matrix = np.zeros([max(max(i, j) for i, j, _ in edges) + 1] * 2)
    for i, j, weights in edges:
        matrix[j, i], matrix[i, j] = Fraction(weights[0]), Fraction(weights[-1])
    return matrix


def write_hdf5(path, J, h):
    with h5py.File(path, "w") as file:
        file.update(J=J, h=h)


def write_edges(path, J, header, row):
    path.write_text(header + "".join(row(i, j) + "\n" for i, j in np.ndindex(*J.shape) if row(i, j)))


@pytest.mark.parametrize("seed", range(rounds(4)))
def test_a_random_graph_is_the_same_in_every_format(tmp_path, seed):
    rng = np.random.default_rng(seed)
    sites = rng.integers(5, 8)
    J = rng.integers(-8, 9, (sites, sites)) * (rng.random((sites, sites)) < 0.5) / 4
    J[0, 2], J[2, 0], J[-1], J[:, -1] = 1.5, -0.25, 0, 0
    h = rng.integers(-4, 5, sites) / 4
    np.save(tmp_path / "c.npy", J)
    np.save(tmp_path / "f.npy", np.asfortranarray(J))
    np.savetxt(tmp_path / "txt", J)
    pd.DataFrame(J).to_csv(tmp_path / "frame")
    pd.DataFrame(J).to_csv(tmp_path / "header", index=False)
    np.savez(tmp_path / "h.npz", J=J, H=h)
    scipy.io.savemat(tmp_path / "h.mat", dict(J=J, h=h))
    write_hdf5(tmp_path / "h.h5", J, h)
    (tmp_path / "h.json").write_text(json.dumps(dict(J=J.tolist(), h=h.tolist())))
    rows, columns = np.nonzero(J)
    np.savez(tmp_path / "h-arcs.npz", source=columns, target=rows, one_way=J[rows, columns], h=h)
    write_edges(tmp_path / "both", J, "", lambda i, j: i <= j and f"{i} {j} {J[i, j]} {J[j, i]}")
    write_edges(tmp_path / "from-one", J, "source,target,w\n", lambda i, j: f"{j + 1},{i + 1},{J[i, j]}")
    for path in tmp_path.iterdir():
        has_fields = path.name.startswith(("h.", "h-"))
        for flag in ["--graph @"] + ["--sample-file "] * (path.name != "both"):
            model, warnings = solved(f"{flag}{path}")
            assert np.array_equal(matrix_of(model), J), path.name
            assert "was taken to feel" in warnings and ("from 1" in warnings) == (path.name == "from-one")
            assert not has_fields or list(map(Fraction, model["sample-fields"].split(","))) == list(h)


@pytest.mark.parametrize("flags, text, graph, fields, warning", [
    ("--graph @-", "0 1 1\n2 0 -2\n0 3 3\n3 3 4\n", STAR + ",3-3:4", None, ""),
    ("--graph @-", "0 1\n1 2\n2 3\n", "0-1:1,1-2:1,2-3:1", None, "pandas' header"),
    ("--graph @-", "i,j\n0,1\n1,2\n", "0-1:1,1-2:1", None, ""),
    ("--graph @-", "0 1 1\n1 0 1\n1 1 0\n", "0-1:1,0-2:1,1-2:1", None, ""),
    ("--graph @- --columns matrix", "1,1\n1,0\n", "0-0:1,0-1:1", None, ""),
    ("--graph @-", "3 1 1 1\n1 2 1 1\n1 3 -2 -2\n1 4 3 3\n", STAR, None, "the degrees of 4 sites"),
    ("--graph @-", "1 1 0\n0 1 2 5\n", "0-1:5~2,2-2:0", None, "site i was taken to feel the site j"),
    ("--graph @-", "i j J K\n0 1 2 5\n", "0-1:2~5", None, "site j was taken to feel the site i"),
    ("--graph @- --sample-fields 1,2,3", "i,j,w\n1,2,5\n", "1-2:5", "1,2,3", "count from 0"),
    ("--sample-file -", "source,target,weight\n0,1,1\n0,2,-2\n0,3,3\n", STAR, None, "act both ways"),
    ("--sample-file -", "from,to,w\n0,2,1\n2,0,2\n3,0,4\n0,1,5\n", "0-1:5~0,0-2:1~2,0-3:0~4", None,
     "is one-way"),
    ("--sample-file -", "i,j,w,h\n0,1,1,5\n2,0,-2,7\n3,0,3,8\n1,,,6\n", STAR, "5,6,7,8", ""),
    ("--sample-file -", '{"i": [0, 0, 0], "j": [1, 2, 3], "w": [1, -2, 3], "h": [5, 6, 7, 8]}', STAR,
     "5,6,7,8", ""),
    ("--sample-file -", '{"edges": [[0, 1], [0, 2], [0, 3]], "weights": [1, -2, 3], "h": 2}', STAR,
     "2,2,2,2", ""),
    ("--sample-file -", '{"edges": [[0, 2]], "h": [5, 6, 7, 8]}', "0-2:1,3-3:0", "5,6,7,8", ""),
    ("--sample-file -", "J = [0 0 1 0; 0 0 0 0; 1.0 0 0 0; 0 0 0 0]", "0-2:1.0,3-3:0", None, ""),
    ("--sample-file -", "J = [0 1 2; 0 0 3; 0 0 0]", "0-1:0~1,0-2:0~2,1-2:0~3", None, "one triangle"),
    ("--model -", '{"graph": [[0, 1], [1, 2, 0.5, 2], "0-2:3"]}', "0-1,1-2:0.5~2,0-2:3", None, ""),
])
def test_graphs(flags, text, graph, fields, warning):
    model, warnings = solved(flags, input=text)
    assert set(model["graph"].split(",")) == set(graph.split(",")) and model.get("sample-fields") == fields
    assert warning in warnings and bool(warning) == bool(warnings)


@pytest.mark.parametrize("flags, text, words", [
    ("--graph @-", "i,j,w\n0,2,1\n0,1,1\n0,2,1\n", "line 4: the edge from 0 to 2 is listed twice"),
    ("--graph @-", "0 1 1 2\n1 0 2 1\n", "line 2: the edge from 0 to 1 is listed twice"),
    ("--graph @- --sample-fields 1,2", "i,j,w\n0,1,1\n0,2,1\n", "line 3: site 2 is out of range"),
    ("--graph @-", "i,j,w\n0,1,1\n0,-2,1\n", "line 3: a site of an edge list is a whole number"),
    ("--graph @-", "0 1 1\n1 2 1\n0 2 1\n", "may be a matrix or an edge list"),
    ("--graph @-", "%%MatrixMarket\n3 3 3\n2 1 0.5\n3 1 1\n3 2 1\n", "line 2: this line seems to hold"),
    ("--graph @-", "source,target,strength\n0,1,2\n", "is 'strength' its weight?"),
    ("--graph @-", "bond,field\n1,2\n", "a graph is a square matrix"),
    ("--graph @-", "i j J_ij J_ji\n0 0 1 2\n", "line 2: a self-coupling has no two directions"),
    ("--graph @-", "0 0.5 1\n0.5 0 x\n1 2 0\n", "line 2: 'x' in column 3 is not a number"),
    ("--graph @-", '{"J": [[0, 1], [1, 0]], "h": [1, 2, 3]}', "one value for each of the 2 sites"),
    ("--graph @-", '{"i": [0, 0], "j": [1, 2], "w": [1, 2, 3]}', "w has 3 values"),
    ("--graph @- --sample-fields 1,2,3", "0 0.5\n0.5 0\n", "the matrix has 2 sites"),
    ("--sample-file - --ring", "i,j,w\n0,2,1\n0,3,1\n", "give the file to --graph"),
    ("--model - --sample-bonds 1", '{"graph": "0-1"}', "--sample-bonds conflicts with standard input"),
])
def test_bad_graphs(flags, text, words):
    assert words in run(f"solve --beta 1 {flags}", input=text, status=2).stderr


def test_a_certificate_carries_the_new_settings():
    flags = f"--graph {STAR} --observe 0@0:+ --start gibbs --start-beta 2 --update checkerboard"
    model, _ = solved(flags)
    assert len(model) == 6 and solved("--model -", input=json.dumps({"model": model}))[0] == model


def compared(tmp_path, flags, path, more="", status=0):
    run(f"solve --beta 'log(2)' --tmax 1 {flags} -o {tmp_path}/reference.json")
    done = run(f"compare {tmp_path}/reference.json {path} --format json {more}", status=status)
    report = json.loads(done.stdout)
    return {row["observable"] for row in report["rows"]}, " ".join(report.get("warnings", []))


# Site 1 copies site 0 with tanh(log 2) = 3/5, and site 0 feels nothing. So Z(1) = (1 + 3/5)/2.
PAIR = "--graph 0-1:1~0 --m0 1"
EVIDENCE = f"{PAIR} --observe 1@1:+ --observables m,Z"


@pytest.mark.parametrize("last, status", [(0.8, 0), (0.7, 1)])
def test_the_evidence_is_read(tmp_path, last, status):
    (tmp_path / "wide").write_text(f"t,site,m,Z\n0,0,1,1\n1,1,1,{last}\n")
    (tmp_path / "long").write_text(f"observable,site,t,value\nm,0,1,0\nZ,,1,{last}\n")
    (tmp_path / "alone").write_text(f"t,Z\n0,1\n1,{last}\n")
    np.savez(tmp_path / "z.npz", m=[[1, 1], [0, 1]], Z=[1, last])
    np.savez(tmp_path / "lone.npz", Z=[1, last])
    for name in ("wide", "long", "alone", "z.npz", "lone.npz"):
        found, warnings = compared(tmp_path, EVIDENCE, tmp_path / name, status=status)
        assert "Z" in found and "untested" not in warnings, name


def test_for_a_chain_z_and_j_may_be_anything(tmp_path):
    m = [1, 15 / 17]
    (tmp_path / "table").write_text(f"t,m,Z,j\n0,1,one,x\n1,{m[1]},two,y\n")
    np.savez(tmp_path / "matrix.npz", m=m, Z=np.ones((2, 3)))
    np.savez(tmp_path / "axes.npz", m=m, Z=np.ones((2, 2, 2, 2)))
    scipy.io.savemat(tmp_path / "text.mat", dict(m=m, Z="words"))
    for name in ("table", "matrix.npz", "axes.npz", "text.mat"):
        found, warnings = compared(tmp_path, "--m0 1", tmp_path / name)
        assert found == {"m"} and "also has Z" in warnings, name


@pytest.mark.parametrize("header, status", [("i,j", 0), ("j,i", 1)])
def test_a_pair_of_sites_is_i_at_t_and_j_at_s(tmp_path, header, status):
    (tmp_path / "pairs").write_text(f"{header},t,s,C\n1,0,1,0,0.6\n0,1,1,0,0\n")
    assert compared(tmp_path, f"{PAIR} --distances all", tmp_path / "pairs", status=status)[0] == {"C"}

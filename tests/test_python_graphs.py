"""Graphs and observations in Python, against a sum over histories."""
import itertools
import warnings
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
import xarray

import spinref
from command import rounds

J = np.array([[0, 0.5, -1, 0], [0.25, 0.75, 0, 0], [0, 1.5, 0, 0], [0, 0, 0, 0]])
EDGES = [(0, 1, 0.25, 0.5), (0, 2, 0, -1), (1, 2, 1.5, 0), (1, 1, 0.75), (3, 3, 0)]


def solve(**settings):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", spinref.SpinrefWarning)
        return spinref.solve(**{"beta": 0.5, "m0": 0.5, "tmax": 2, "threads": 1, **settings})


def enumerate_histories(couplings, fields, observations={}, tmax=2):
    """m[t, i], C[t, s, i, j] and Z[t]."""
    states = list(itertools.product([1, -1], repeat=len(fields) * (tmax + 1)))
    spins = np.array(states).reshape(-1, tmax + 1, len(fields))
    means = np.tanh(0.5 * (fields + spins[:, :-1] @ couplings.T))
    p = np.prod((1 + 0.5 * spins[:, 0]) / 2, axis=1) * np.prod((1 + means * spins[:, 1:]) / 2, axis=(1, 2))
    Z = []
    for now in range(tmax + 1):
        for (sites, t), weights in observations.items():
            p = p * (weights[tuple((1 - spins[:, t, i]) // 2 for i in sites)] if t == now else 1)
        Z.append(p.sum())
    m, C = np.einsum("h,hti->ti", p, spins), np.einsum("h,hti,hsj->tsij", p, spins, spins)
    return m / Z[-1], C / Z[-1], np.array(Z)


@pytest.mark.parametrize("graph, doubt", [
    (J, "row was taken to feel its column"), (J.tolist(), "row was"), (scipy.sparse.csr_matrix(J), "row was"),
    (nx.from_numpy_array(J.T, create_using=nx.DiGraph), "target was taken to feel its source"),
    (EDGES, ""), ({edge[:2]: edge[2:] for edge in EDGES}, ""),
    ("0-1:1/4~1/2,0-2:0~-1,1-2:3/2~0,1-1:3/4,3-3:0", "")])
def test_every_form_of_a_graph(graph, doubt):
    reference = solve(graph=graph)
    assert np.allclose(reference.m.array(), enumerate_histories(J, np.zeros(4))[0], rtol=0, atol=1e-13)
    assert np.array_equal(reference.parameters.couplings, J) and reference.sites == 4
    assert doubt in " ".join(reference.warnings) and bool(doubt) == bool(reference.warnings)
    assert solve(**reference.settings).rows == reference.rows


def test_small_and_named_graphs(tmp_path):
    triangle = 1 - np.eye(3)
    np.save(tmp_path / "J.npy", triangle)
    for graph in (nx.cycle_graph(3), nx.cycle_graph("abc"), triangle > 0, triangle.astype(int).tolist(),
                  [(0, 1, 1), (1, 2, 1), (0, 2, 1)], {(0, 1), (1, 2), (0, 2)}, tmp_path / "J.npy"):
        assert np.array_equal(solve(graph=graph).parameters.couplings, triangle)
    with pytest.warns(spinref.SpinrefWarning, match="'a' is site 0"):
        spinref.solve(graph=nx.path_graph("abc"), beta=1, tmax=0)
    assert "also has J" in solve(graph=nx.Graph([(0, 1, {"J": 2})])).warnings[0]
    assert solve(graph=nx.empty_graph(2)).sites == 2


@pytest.mark.parametrize("settings, words", [
    (dict(graph=[[0, 1], [1, 2]]), "may be a matrix or edges"),
    (dict(graph=nx.MultiGraph([(0, 1), (1, 0)])), "given twice"),
    (dict(graph={(0, 1): 1, (1, 0): 2}), "given twice"),
    (dict(graph=[(0, -1)]), "whole numbers from 0"),
    (dict(graph=np.ones((2, 5))), "square matrix"),
    (dict(graph=J, sample_fields=[0] * 5), "has 4 sites"),
    (dict(graph=J, observe=[(0, 1, 0.9)]), "each is"),
])
def test_bad_graphs_and_observations(settings, words):
    with pytest.raises(ValueError, match=words):
        solve(**settings)


@pytest.mark.parametrize("seed", range(rounds(3)))
def test_observations_and_all_pairs(seed):
    rng = np.random.default_rng(seed)
    couplings, fields = rng.integers(-4, 5, (4, 4)) / 4, rng.integers(-4, 5, 4) / 4
    pair = np.array([[1, 2], [3, 0.5]])
    m, C, Z = enumerate_histories(couplings, fields, {((2,), 2): np.array([0, 1]), ((3, 1), 1): pair})
    reference = solve(graph=couplings, sample_fields=fields, observe=[(2, 2, -1), ((3, 1), 1, pair)],
                      observables="m,C,Z", distances="all")
    assert np.allclose(reference.Z.array(), Z) and reference.Z(0) == 1
    assert np.allclose(reference.C.pairs()[2, 1], C[2, 1])
    given = reference.parameters
    assert np.allclose(enumerate_histories(given.couplings, given.fields, given.observations)[0], m)
    assert solve(**reference.settings).rows == reference.rows
    spinref.assert_agrees(reference, m=m, C=C, Z=Z, complete=True)
    spinref.assert_agrees(reference, C={(i, j): C[:, :, i, j] for i, j in np.ndindex(4, 4)}, complete=True)
    spinref.assert_agrees(reference, C=xarray.DataArray(C, dims=["t", "s", "i", "j"]).T, complete=True)
    with pytest.warns(spinref.SpinrefWarning, match="only 48 of 96 rows"):
        spinref.assert_agrees(reference, C=np.einsum("ttij->tij", C))
    assert not spinref.compare(reference, C=C.transpose(0, 1, 3, 2))
    assert not spinref.compare(reference, m=m, Z=Z * 1.001)


def test_pairs_off_the_edges_are_reported():
    C = enumerate_histories(J, np.zeros(4))[1]
    reference = solve(graph=J, distances="edges")
    assert np.isnan(reference.C.pairs()[2, 1, 3, 0]) and reference.C.pairs()[2, 1, 2, 0] == pytest.approx(
        C[2, 1, 2, 0])
    with pytest.warns(spinref.SpinrefWarning, match="untested"):
        spinref.assert_agrees(reference, C=C, complete=True)


def test_the_pairs_of_a_ring():
    ring = np.array([[0, 1, 0.5], [1, 0, -1], [0.5, -1, 0]])
    C = enumerate_histories(ring, np.zeros(3))[1]
    reference = solve(sample_bonds=[1, -1, 0.5], ring=True, distances="all")
    assert np.allclose(reference.C.pairs()[2, 1], C[2, 1])
    spinref.assert_agrees(reference, C=C, complete=True)


def test_a_quench():
    reference = spinref.solve(graph=[(0, 1)], start="gibbs", start_temperature=Fraction(1, 2), beta=1,
                              update="checkerboard", tmax=0, distances="all", observables="C")
    assert reference.parameters.start_beta == 2
    assert reference.C.pairs()[0, 0, 0, 1] == pytest.approx(np.tanh(2))

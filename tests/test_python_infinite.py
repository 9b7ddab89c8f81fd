"""Trees, and the infinite disordered chain from equilibrium, in the Python package."""
import numpy as np
import pytest
import spinref
from test_tree_users import MIXED, cavity, less_one, weighted

QUENCH = dict(fields=[0.5, -0.25], beta=1, start="equilibrium", start_beta=0.5, tmax=2, observables="m,C,TG")


def test_a_solver_on_a_tree():
    reference = spinref.solve(degree=MIXED, fields=0.25, beta=0.5, m0=0.5, tmax=3)
    p = reference.parameters
    law = dict(zip(p.degrees, p.degree_weights))
    assert (p.geometry, law, reference.model["degree"]) == ("tree", MIXED, MIXED)
    spinref.assert_agrees(reference, m=cavity(less_one(weighted(law)), law), complete=True)
    spinref.assert_agrees(reference, spinref.simulate(**reference.settings, spins=100000))
    with pytest.raises(AssertionError, match="not weighted by the edge"):
        spinref.assert_agrees(reference, m=cavity(less_one(law), law))


def test_the_degree_2_is_the_chain():
    p = spinref.solve(degree=2, beta=1, tmax=0).parameters
    assert (p.geometry, p.degrees, p.degree_weights) == ("infinite", (2,), (1,))


@pytest.fixture(scope="module")
def quench():
    return spinref.solve(**QUENCH, digits=15)


def test_a_simulation_meets_the_quench(quench):
    spinref.assert_agrees(quench, spinref.simulate(**QUENCH, spins=200000), complete=True)
    assert (quench.parameters.start_beta, quench.parameters.beta) == (0.5, 1)


@pytest.mark.parametrize("change, words", [(dict(start="gibbs"), "from Gibbs' state"),
                                           (dict(start_beta=None), "without the quench")])
def test_slips_of_the_start(quench, change, words):
    wrong = spinref.solve(**{**QUENCH, **change}, digits=15)
    assert words in spinref.compare(quench, m=np.array(wrong.m), C=np.array(wrong.C)).notes["slip"]

"""Messages, identities of one's own values, and labels from 1, through the Python package."""
import importlib
import math
import pickle
import sys

import numpy as np
import pandas
import pytest

import spinref
from command import SOURCE

sys.dont_write_bytecode = True
sys.path.insert(0, str(SOURCE / "examples"))
cavity = importlib.import_module("cavity")
MODEL = cavity.Model([(1, 0.5, 0.25), (-2, -0.3, 0.75)], beta=0.6, m0=0.2, tmax=2)
FLAGS = dict(joint={(1, 0.5): 0.25, (-2, -0.3): 0.75}, beta=0.6, m0=0.2, tmax=2)


def test_the_papers_recursion_has_the_messages(tmp_path):
    reference = spinref.cavity(**FLAGS, output=tmp_path / "cavity.json")
    mine = cavity.messages(MODEL)
    frame = pandas.DataFrame([(*key, value) for key, value in mine.items()],
                             columns=["to", "bond", "sender", "receiver", "value"])
    spinref.assert_agrees(reference, frame, complete=True)
    assert spinref.check("gamma", results=frame)
    phi = np.array([[[mine[to, bond, a, b] for b in reference.paths] for a in reference.paths]
                    for to in ("right", "left") for bond in (-2, 1)])
    assert reference.array() == pytest.approx(phi)
    for stored in (tmp_path / "cavity.json", spinref.load(tmp_path / "cavity.json"),
                   pickle.loads(pickle.dumps(reference))):
        assert spinref.verify(stored) and spinref.compare(stored, phi=phi)
    with pytest.raises(AssertionError, match="sender and receiver exchanged"):
        spinref.assert_agrees(reference, phi=phi.swapaxes(1, 2))
    assert spinref.compare(reference, phi=phi + 1e-5, phi_err=1e-4)
    assert spinref.check("gamma", phi=phi[:2]) and not spinref.check("gamma", phi=phi[0])


def test_fdt_on_arrays():
    """A lone spin that feels itself with the coupling 1."""
    lag = np.subtract.outer(np.arange(30), np.arange(30))
    k = math.tanh(0.5)
    C, G = k ** abs(lag), np.where(lag > 0, 0.5 * (1 - k * k) * k ** (abs(lag) - 1.0), 0)
    assert spinref.check("fdt", beta=0.5, self_coupling=1, C=C, G=G)
    assert not spinref.check("fdt", beta=0.5, self_coupling=1, C=C, TG=G)


def test_labels_from_one_and_the_site_first():
    """Free spins in their own fields."""
    reference = spinref.solve(sample_bonds=[0], sample_fields=[0.2, 0.7], beta=1, tmax=2, observables="m")
    m = np.outer(np.tanh([0.2, 0.7]), [0, 1, 1])
    frame = pandas.DataFrame(m, index=[1, 2], columns=[1, 2, 3])
    for values in m, frame:
        assert spinref.compare(reference, m=values, site_axis="first", first_time=1, first_site=1,
                               complete=True)
    with pytest.warns(spinref.SpinrefWarning):
        assert not spinref.compare(reference, m=frame, site_axis="first", first_site=1)

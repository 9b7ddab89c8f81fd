"""The wider dynamics of a small ring, in doubles and straight from the definitions."""
import itertools
from dataclasses import dataclass, replace

import numpy as np


def listed(values):
    return ",".join(map(str, values))


@dataclass
class Ring:
    """Site k + 1 feels site k with bonds[k], and is felt with backs[k]. Without m0, Peretto's state."""
    bonds: tuple
    backs: tuple
    fields: tuple
    m0: tuple | None
    beta: float = 0.5
    drive: tuple = (0,)
    self_coupling: float = 0
    rule: str = "heat-bath"
    probability: float = 1
    update: str = "parallel"

    def dynamics_flags(self):
        return (f"--beta {self.beta} --drive {listed(self.drive)} --self-coupling {self.self_coupling} "
                f"--rule {self.rule} --update-probability {self.probability} --update {self.update}")

    def flags(self):
        start = "--start equilibrium" if self.m0 is None else f"--m0 {listed(self.m0)}"
        bonds = listed(f"{j}~{k}" for j, k in zip(self.bonds, self.backs))
        return f"--sample-bonds {bonds} --sample-fields {listed(self.fields)} {start} {self.dynamics_flags()}"

    def repeated(self, copies):
        lists = {name: getattr(self, name) for name in ("bonds", "backs", "fields", "m0")}
        return replace(self, **{name: values and values * copies for name, values in lists.items()})

    def spins(self):
        return np.array(list(itertools.product((1.0, -1.0), repeat=len(self.fields))))

    def local_fields(self, t):
        spins = self.spins()
        return (np.roll(spins * self.bonds, 1, axis=1) + np.roll(spins, -1, axis=1) * self.backs
                + self.self_coupling * spins + self.fields + self.drive[t % len(self.drive)])

    def step(self, t, kick=0):
        """The matrix of the step from t to t + 1, with `kick` added to the fields."""
        spins = self.spins()
        states, sites = spins.shape
        odds = np.exp(-2 * self.beta * spins * (self.local_fields(t) + kick))
        flip = self.probability * (np.minimum(odds, 1) if self.rule == "metropolis" else odds / (1 + odds))
        if self.update == "parallel":
            return np.where(spins[:, None] == spins, 1 - flip[:, None], flip[:, None]).prod(axis=2)
        stay = np.eye(states)
        flipped = [stay[np.arange(states) ^ (states >> (i + 1))] for i in range(sites)]
        singles = [stay + flip[:, [i]] * (flipped[i] - stay) for i in range(sites)]
        if self.update == "random":
            return np.linalg.matrix_power(sum(singles) / sites, sites)
        return np.linalg.multi_dot([stay, *singles])

    def start(self):
        spins = self.spins()
        if self.m0 is None:
            p = np.cosh(self.beta * self.local_fields(0)).prod(axis=1)
            p *= np.exp(self.beta * spins @ np.add(self.fields, self.drive[0]))
        else:
            p = (1 + spins * self.m0).prod(axis=1)
        return p / p.sum()

    def values(self, tmax, distances=(0,), sites=None):
        """By (observable, site, r, t, s). A central difference gives the mean of the two sides of a kink."""
        spins, p, values = self.spins(), self.start(), {}
        n = len(self.fields)
        sites = range(sites or n)
        steps = [self.step(t) for t in range(tmax + 1)]
        for s in range(tmax + 1):
            values.update({("m", i, "", s, ""): p @ spins[:, i] for i in sites})
            marked = {"C": p * spins.T}
            for t in range(s, tmax + 1):
                for (name, weights), r, i in itertools.product(marked.items(), distances, sites):
                    values[name, i, r, t, s] = weights[i] @ spins[:, (i + r) % n]
                marked = {name: weights @ steps[t] for name, weights in marked.items()}
                if s == t < tmax and self.update == "parallel":
                    marked["TG"] = np.array([p @ (self.step(s, kick) - self.step(s, -kick))
                                             for kick in np.eye(n)[sites] * 1e-6]) / (2e-6 * self.beta)
            p = p @ steps[s]
        return values


def random_ring(seed, sites, **settings):
    """Whole numbers, so that many local fields are 0."""
    rng = np.random.default_rng(seed)
    bonds, backs, fields, halves = (tuple(map(int, row)) for row in rng.integers(-2, 3, (4, sites)))
    ring = Ring(bonds, backs, fields, tuple(half / 2 for half in halves),
                drive=tuple(map(int, rng.integers(-1, 2, 1 + seed % 3))),
                self_coupling=int(rng.choice([0, 0, 1, -1])),
                rule=str(rng.choice(["heat-bath", "metropolis"])), probability=float(rng.choice([1, 0.75])))
    return replace(ring, **settings)


def in_balance(ring, self_coupling):
    return Ring(ring.bonds, ring.bonds, ring.fields, None, drive=ring.drive[:1], self_coupling=self_coupling)

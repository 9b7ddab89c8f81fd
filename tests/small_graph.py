"""The dynamics on a small graph, in doubles and straight from the definitions."""
import itertools
from dataclasses import dataclass

import numpy as np
from wider import listed


@dataclass
class Graph:
    """The row of `couplings` feels the column. An observation is (sites, time, weights)."""
    couplings: np.ndarray
    fields: tuple
    start: tuple | str
    beta: float = 0.75
    start_beta: float | None = None
    observed: tuple = ()
    probability: float = 1
    update: str = "parallel"
    blocks: tuple = ()  # the sites that update together, in turn; all at once if there are none
    filtered: bool = False

    def flags(self):
        J = self.couplings
        pairs = itertools.combinations_with_replacement(range(len(J)), 2)
        edges = listed(f"{i}-{j}:{J[j, i]}~{J[i, j]}" for i, j in pairs if J[i, j] or J[j, i])
        seen = listed(f"{'-'.join(map(str, at))}@{t}:{':'.join(map(str, w))}" for at, t, w in self.observed)
        start = f"--start {self.start}" if isinstance(self.start, str) else f"--m0 {listed(self.start)}"
        return (f"--graph {edges} --sample-fields {listed(self.fields)} --beta {self.beta} {start} "
                f"--update {self.update} --update-probability {self.probability}"
                + f" --observe {seen}" * bool(seen)
                + f" --start-beta {self.start_beta}" * (self.start_beta is not None))

    def first_state(self, spins, local):
        beta = self.beta if self.start_beta is None else self.start_beta
        if self.start == "gibbs":
            p = np.exp(beta * (spins * (local + self.fields)).sum(1) / 2)
        elif self.start == "equilibrium":
            p = np.exp(beta * spins @ self.fields) * np.cosh(beta * local).prod(1)
        else:
            p = (1 + spins * self.start).prod(1)
        return p / p.sum()

    def values(self, tmax):
        """m, Z, and C of each site with itself."""
        sites = range(len(self.fields))
        spins = np.array(list(itertools.product((1, -1), repeat=len(sites))))
        local = spins @ self.couplings.T + self.fields
        stays = spins[:, None] == spins
        moves = (self.probability * (1 + spins * np.tanh(self.beta * local)[:, None]) / 2
                 + (1 - self.probability) * stays)
        step = np.eye(len(spins))
        for block in self.blocks or [sites]:
            step = step @ np.where([i in block for i in sites], moves, stays).prod(2)

        def total(until, *factors):
            p = self.first_state(spins, local)
            for t in range(until + 1):
                p = p @ step if t else p
                for at, _, weights in (o for o in self.observed if o[1] == t):
                    p = p * np.reshape(weights, (2,) * len(at))[tuple((1 - spins[:, at].T) // 2)]
                p = p * np.prod([spins[:, i] for i, time in factors if time == t], axis=0)
            return p.sum()

        values = {}
        for t in range(tmax + 1):
            end = t if self.filtered else max([t] + [o[1] for o in self.observed])
            values["Z", "", "", t, ""] = total(t)
            for i in sites:
                values["m", i, "", t, ""] = total(end, (i, t)) / total(end)
                for s in range(t):
                    values["C", i, 0, t, s] = total(end, (i, t), (i, s)) / total(end)
        return values

"""A float64 cavity solver for the infinite chain, written as the formulas stand in the paper.

    python3 cavity.py CERTIFICATE | spinref compare CERTIFICATE -

It takes only the model from the certificate, and prints m, C, G and TG at distance 0. Time and memory grow
as 8^tmax, so it stops at tmax = 6. Its response is a difference of numbers near 1, which loses a digit
for every 2.3 that beta grows by with fields of 1/2.
"""
import itertools
import json
import math
import sys
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Key = tuple[str, int, int]  # observable, t, s; m has s = t
LONGEST_TIME = 6


@dataclass
class Model:
    draws: list[tuple[float, float, float]]  # a site's left bond, its field, and their probability
    beta: float
    m0: float
    tmax: int


def number(word: str) -> float:
    return math.log(Fraction(word[4:-1])) if word.startswith("log(") else float(Fraction(word))


def weighted(values: str) -> list[tuple[str, float]]:
    items = [item.partition(":") for item in values.split(",")]
    return [(value, number(weight) if weight else 1 / len(items)) for value, _, weight in items]


def read_model(certificate: dict[str, Any]) -> Model:
    flags, tmax = certificate["model"], max(row["t"] for row in certificate["rows"])
    if not set(flags) <= {"bonds", "fields", "joint", "beta", "temperature", "m0"} or tmax > LONGEST_TIME:
        raise ValueError(f"only the infinite chain from independent spins is solved, to t = {LONGEST_TIME}")
    if "~" in flags.get("bonds", "") + flags.get("joint", ""):
        raise ValueError("one-way bonds are not solved")
    if "joint" in flags:
        pairs = [(pair.split("@"), weight) for pair, weight in weighted(flags["joint"])]
    else:
        pairs = [([bond, field], p * q) for bond, p in weighted(flags.get("bonds", "1"))
                 for field, q in weighted(flags.get("fields", "0"))]
    if "beta" in flags:
        beta = number(flags["beta"])
    else:
        beta = 1 / number(flags["temperature"]) if number(flags["temperature"]) else math.inf
    draws = [(number(bond), number(field), weight) for (bond, field), weight in pairs]
    return Model(draws, beta, number(flags.get("m0", "0")), tmax)


def solve(model: Model) -> dict[Key, float]:
    """Paths are named a, b and c for a site's left neighbour, the site and its right neighbour."""
    paths = np.array(list(itertools.product((-1.0, 1.0), repeat=model.tmax + 1)))
    bonds, fields, weights = np.array(model.draws).T

    # drift[k, j, a, c, t] = tanh(beta h(t)), where the site has draw k and its right neighbour draw j.
    h = ((bonds[:, None, None] * paths)[:, None, :, None] + (bonds[:, None, None] * paths)[None, :, None, :]
         + fields[:, None, None, None, None])
    drift = np.sign(h) if model.beta == math.inf else np.tanh(model.beta * h)

    # chance[k, j, a, c, b] is the probability of the path b between the paths a and c.
    chance = (1 + model.m0 * paths[:, 0]) / 2 * np.ones((*h.shape[:-1], 1))
    for t in range(model.tmax):
        chance *= (1 + drift[..., t, None] * paths[:, t + 1]) / 2

    # A message [draw that holds the bond, sender, receiver] gains one right time step with each site.
    left = right = np.full((len(weights), len(paths), len(paths)), 1 / len(paths))
    for _ in range(model.tmax + 1):
        left = np.einsum("k,kab,kjacb->jbc", weights, left, chance)
        right = np.einsum("j,jcb,kjacb->kba", weights, right, chance)
    joint = np.einsum("k,j,kab,jcb,kjacb->kjacb", weights, weights, left, right, chance)

    site = joint.sum(axis=(0, 1, 2, 3))
    correlation = (paths.T * site) @ paths
    spin_and_drift = paths.T @ np.einsum("kjacb,kjacs->bs", joint, drift)
    values: dict[Key, float] = {}
    for t in range(model.tmax + 1):
        values["m", t, t] = float(site @ paths[:, t])
        for s in range(t + 1):
            values["C", t, s] = float(correlation[t, s])
        for s in range(t):
            values["TG", t, s] = float(correlation[t, s + 1] - spin_and_drift[t, s])
            if model.beta != math.inf:
                values["G", t, s] = model.beta * values["TG", t, s]
    return values


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        with open(sys.argv[1], encoding="utf-8") as file:
            model = read_model(json.load(file))
    except (OSError, ValueError) as error:
        sys.exit(f"{sys.argv[1]}: {error}")
    print("observable,t,s,value")
    for (observable, t, s), value in solve(model).items():
        print(observable, t, "" if observable == "m" else s, repr(value), sep=",")


if __name__ == "__main__":
    main()

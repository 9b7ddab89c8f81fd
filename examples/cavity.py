"""A float64 cavity solver for the infinite chain, written as the formulas stand in the paper.

    python3 cavity.py CERTIFICATE | spinref compare CERTIFICATE -
    python3 cavity.py MESSAGES | spinref check gamma --results -
    python3 cavity.py CERTIFICATE 3 | spinref check fdt --beta B --results -

It takes only the model from the certificate, and prints m, C, G and TG at distance 0; or, for the JSON of
`spinref cavity`, its messages. A number after the file is a waiting time, from which t then counts: the
theorem of the last line holds as far as the chain has reached equilibrium by then.

Time and memory grow as 8^tmax, so it stops at tmax = 6. Its response is a difference of numbers near 1,
which loses a digit for every 2.3 that beta grows by with fields of 1/2.
"""
import itertools
import json
import math
import sys
from collections import defaultdict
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
    flags = certificate["model"]
    tmax = max(len(row["sender"]) - 1 if "sender" in row else row["t"] for row in certificate["rows"])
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


@dataclass
class Recursion:
    """Paths are named a, b and c for a site's left neighbour, the site and its right neighbour."""
    paths: Array
    drift: Array
    chance: Array
    left: Array
    right: Array


def iterate(model: Model) -> Recursion:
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
    return Recursion(paths, drift, chance, left, right)


def messages(model: Model) -> dict[tuple[str, float, str, str], float]:
    """By direction, bond, sender and receiver. spinref's hold the probability of the bond."""
    found = iterate(model)
    names = ["".join("+" if spin > 0 else "-" for spin in path) for path in found.paths]
    values: dict[tuple[str, float, str, str], float] = defaultdict(float)
    for k, (bond, _, weight) in enumerate(model.draws):
        for (a, sender), (b, receiver) in itertools.product(enumerate(names), repeat=2):
            values["right", bond, sender, receiver] += weight * float(found.left[k, a, b])
            values["left", bond, sender, receiver] += weight * float(found.right[k, a, b])
    return values


def solve(model: Model) -> dict[Key, float]:
    found, weights = iterate(model), np.array(model.draws)[:, 2]
    paths, drift = found.paths, found.drift
    joint = np.einsum("k,j,kab,jcb,kjacb->kjacb", weights, weights, found.left, found.right, found.chance)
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
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    try:
        with open(sys.argv[1], encoding="utf-8") as file:
            certificate = json.load(file)
        model, wait = read_model(certificate), int(sys.argv[2]) if len(sys.argv) == 3 else 0
    except (OSError, ValueError) as error:
        sys.exit(f"{sys.argv[1]}: {error}")
    if certificate["format"] == "spinref-cavity":
        print("to,bond,sender,receiver,value")
        for key, value in messages(model).items():
            print(*key, repr(value), sep=",")
        return
    print("observable,t,s,value")
    for (observable, t, s), value in solve(model).items():
        if s >= wait:
            print(observable, t - wait, "" if observable == "m" else s - wait, repr(value), sep=",")


if __name__ == "__main__":
    main()

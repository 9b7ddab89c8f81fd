"""Forty bugs, each a small edit of a right program. `compare` must name most, and never a false cause."""
import json

import numpy as np

from command import run

RING = dict(J=np.array([1, -0.5, 0.75, 1.25, -1]), theta=np.array([0.25, -0.5, 0.125, 0.75, 0.5]),
            beta=0.8, m0=0.4, T=5)
RING_FLAGS = ("--ring --sample-bonds 1,-0.5,0.75,1.25,-1 --sample-fields 0.25,-0.5,0.125,0.75,0.5 "
              "--beta 0.8 --m0 0.4 --tmax 5 --observables m,C,G")
CHAIN = dict(J=1.0, values=[0.9, -0.6], weights=[0.3, 0.7], beta=0.8, m0=0.6, T=6, N=500, runs=100)
CHAIN_FLAGS = "--fields 0.9:0.3,-0.6:0.7 --beta 0.8 --m0 0.6 --tmax 6 --observables m,C"

# All 2^N states of a ring.
SOLVER = """
N = len(J)
S = 1 - 2 * (np.arange(2 ** N)[:, None] >> np.arange(N) & 1)

def transition(kick):
    left, right = np.roll(S, 1, axis=1), np.roll(S, -1, axis=1)
    h = np.roll(J, 1) * left + J * right + theta + kick
    up = 1 / (1 + np.exp(-2 * beta * h))
    return np.where(S[None, :, :] > 0, up[:, None, :], 1 - up[:, None, :]).prod(axis=2)

W = transition(0)
eps = 1e-5
dW = [(transition(eps * e) - transition(-eps * e)) / (2 * eps) for e in np.eye(N)]
p = np.prod((1 + m0 * S) / 2, axis=1)
history = []
for t in range(T + 1):
    history.append(p)
    p = p @ W
power = [np.linalg.matrix_power(W, k) for k in range(T + 1)]
for t in range(T + 1):
    for i in range(N):
        write("m", i, t, t, history[t] @ S[:, i])
        for s in range(t + 1):
            write("C", i, t, s, (history[s] * S[:, i]) @ power[t - s] @ S[:, i])
        for s in range(t):
            write("G", i, t, s, history[s] @ dW[i] @ power[t - s - 1] @ S[:, i])
"""

# Many runs of a long chain in random fields.
SIMULATION = """
rng = np.random.default_rng(seed)
theta = rng.choice(values, size=(runs, N), p=weights)
spins = np.where(rng.random((runs, N)) < (1 + m0) / 2, 1, -1)

def updated(spins, sites=slice(None)):
    neighbours = np.roll(spins, 1, axis=1)[:, sites] + np.roll(spins, -1, axis=1)[:, sites]
    h = J * neighbours + theta[:, sites]
    return np.where(rng.random(h.shape) < (1 + np.tanh(beta * h)) / 2, 1, -1)

def measure(name, t, s, samples):
    by_run = samples.mean(axis=1)
    write(name, "", t, s, by_run.mean(), by_run.std(ddof=1) / np.sqrt(runs))

history = []
for t in range(T + 1):
    history.append(spins.copy())
    spins = updated(spins)
for t in range(T + 1):
    measure("m", t, t, history[t])
    for s in range(t):
        measure("C", t, s, history[t] * history[s])
"""

IN_PLACE = """for i in {sites}:
        k = np.arange(runs)
        h = J * (spins[k, i - 1] + spins[k, (i + 1) % N]) + theta[k, i]
        spins[k, i] = np.where(rng.random(runs) < (1 + np.tanh(beta * h)) / 2, 1, -1)"""

# What is replaced, by what, and the words of the right cause, or None if `compare` has none.
SOLVER_BUGS = [
    ("-2 * beta * h", "-beta * h", "half the beta"),
    ("-2 * beta * h", "2 * beta * h", "sign of beta"),
    ("-2 * beta * h", "-2 * h / beta", "temperature in place of beta"),
    ("+ theta + kick", "+ theta / beta + kick", "fields were not multiplied by beta"),
    ("+ theta + kick", "- theta + kick", "sign of the fields"),
    ("+ theta + kick", "+ theta[0] + kick", "field of site 0"),
    ("np.roll(J, 1) * left + J * right", "J * (left + right)", "both neighbours through its right bond"),
    ("np.roll(J, 1) * left + J * right", "J * left + np.roll(J, -1) * right", "joined sites k - 1 and k"),
    ("np.roll(J, 1) * left", "np.roll(J, -1) * left", None),
    ("left, right = ", "right, left = ", "through the other one's bond"),
    ("np.roll(S, 1, axis=1)", "np.roll(S, 1)", None),
    ("N = len(J)", "N = len(J); J = J.astype(int)", "bonds cut to whole numbers"),
    ("N = len(J)", "N = len(J); J = np.append(J[:-1], 0)", "open ends"),
    ("np.prod((1 + m0 * S) / 2, axis=1)", "np.where(S > 0, m0, 1 - m0).prod(axis=1)",
     "m0 were the probability"),
    ("np.prod((1 + m0 * S) / 2, axis=1)", "np.prod(1 + m0 * S, axis=1)",
     "constant factor (the file holds 32 m"),
    ("history.append(p)\n    p = p @ W", "p = p @ W\n    history.append(p)", "state after the first step"),
    ("p = p @ W", "p = W @ p", None),
    ("W = transition(0)", "W = transition(0).astype(np.float32)", "size of single precision"),
    ("/ (2 * eps)", "/ eps", "twice the values (in G only)"),
    ("power[t - s - 1]", "power[t - s]", "the spin at t + 1"),
    ('write("G", i, t, s', 'write("G", i, s, t', "t and s exchanged"),
    ("history[t] @ S[:, i])", "history[t] @ (S[:, i] > 0))", "probability of +1"),
]
SIMULATION_BUGS = [
    (", p=weights", "", "equally likely"),
    ("spins = updated(spins)", "spins = updated(spins); theta = rng.choice(values, (runs, N), p=weights)",
     "annealed"),
    ("< (1 + m0) / 2", "> (1 + m0) / 2", "sign of m0"),
    ("np.where(rng.random((runs, N)) < (1 + m0) / 2, 1, -1)", "rng.choice([-1, 1], (runs, N))", "m0 = 0"),
    ("J * neighbours", "2 * J * neighbours", "each bond counted twice"),
    ("J * neighbours", "-J * neighbours", "sign of the bonds"),
    (" + theta[:, sites]", "", "without the fields"),
    ("np.roll(spins, -1, axis=1)", "np.roll(spins, 1, axis=1)", None),
    ("np.tanh(beta * h)", "np.tanh(2 * beta * h)", "twice the beta"),
    ("np.tanh(beta * h)", "np.tanh(h)", "beta = 1"),
    ("< (1 + np.tanh(beta * h)) / 2", "< np.tanh(beta * h)", None),
    ("< (1 + np.tanh(beta * h)) / 2, 1, -1)", "< np.exp(-2 * beta * h * spins), -spins, spins)",
     "Metropolis"),
    ("spins = updated(spins)", IN_PLACE.format(sites="range(N)"), "in place, in order"),
    ("spins = updated(spins)", IN_PLACE.format(sites="rng.integers(N, size=(N, runs))"),
     "in place, at random"),
    ("spins = updated(spins)", "spins = np.where(rng.random(spins.shape) < 0.8, updated(spins), spins)",
     "lazy or damped updates"),
    ("samples.mean(axis=1)", "samples.sum(axis=1)", "constant factor"),
    ("history[t] * history[s]", "history[t] * history[s] - history[t].mean() * history[s].mean()",
     "connected correlation"),
    ("history.append(spins.copy())\n    spins = updated(spins)",
     "history.append(spins)\n    spins[:] = updated(spins)", None),
]
PROGRAMS = [(SOLVER, RING, RING_FLAGS, SOLVER_BUGS), (SIMULATION, CHAIN, CHAIN_FLAGS, SIMULATION_BUGS)]

# With these words a finding blames something. Without them it only says what fails.
BLAME = ("would agree", "it agrees", "too small", "fitted", "the size of")


def output(program, settings, seed):
    lines = ["observable,site,t,s,value" + ",stderr" * ("runs" in settings)]

    def write(name, site, t, s, *numbers):
        lines.append(",".join(map(str, (name, site, t, s, *map(float, numbers)))))

    exec(program, dict(settings, np=np, write=write, seed=seed))
    return "\n".join(lines) + "\n"


def findings(folder, seed):
    """For each bug, its edit, the words of its cause, and what `compare` says."""
    for program, settings, flags, bugs in PROGRAMS:
        run(f"solve {flags} --threads 1 -o", folder / "reference.json")
        # The solver's response is a finite difference.
        line = f"compare --format json --threads 1 --atol 1e-9 {folder / 'reference.json'} -"
        run(line, input=output(program, settings, seed))
        for number, (old, new, words) in enumerate(bugs):
            assert program.count(old) == 1, old
            done = run(line, input=output(program.replace(old, new), settings, (seed, number)), status=1)
            yield new, words, json.loads(done.stdout)["notes"]["slip"]


def test_most_bugs_get_their_cause_and_none_a_false_one(tmp_path):
    found = list(findings(tmp_path, seed=1))
    missed = [(edit, said) for edit, words, said in found if not (words and words in said)]
    assert [(edit, said) for edit, said in missed if any(words in said for words in BLAME)] == []
    assert len(found) == 40 and len(found) - len(missed) >= 32, missed

"""The linear engine against published closed forms, against the other engines, and against itself."""
import random
from fractions import Fraction

import mpmath
import pytest

from command import IN_CONDA, SANITIZED, assert_close, needed_and_peak, parse_csv, rounds, rows, run

GLAUBER = "solve --update continuous "


@pytest.fixture(autouse=True)
def digits():
    with mpmath.workdps(80):
        yield


def table(line):
    """The rows by their keys. Nothing may be left unresolved."""
    done = run(line, "--format", "csv")
    assert done.stderr == "", line
    return {(row["observable"], *(int(row[part] or 0) for part in ("site", "r", "t", "s"))): row
            for row in parse_csv(done.stdout)}


def kernel(d, time, gamma=1):
    return mpmath.exp(-time) * mpmath.besseli(abs(d), gamma * time)


def random_bonds(count):
    draw = random.Random(count)
    return ",".join(f"{draw.choice([-1, 1]) * draw.randint(1, 200)}/100" for _ in range(count))


@pytest.mark.parametrize("bond, p, step", [(1, 1, 1), (-1, 1, 1), (0.5, 0.75, 2.5)])
def test_glaubers_magnetisation(bond, p, step):
    found = table(GLAUBER + f"--bonds {bond} --update-probability {p} --time-step {step} --beta 1 --m0 1/2 "
                  "--times 1,1000 --observables m --digits 50")
    for t in 1, 1000:
        assert_close(found["m", 0, 0, t, 0], mpmath.exp(-(1 - mpmath.tanh(2 * bond)) * p * step * t) / 2, 50)


def test_glaubers_correlation_in_equilibrium():
    found = table(GLAUBER + "--beta 1/2 --start gibbs --times 997,1000 --distances 0,4 --observables C,X")
    for r in 0, 4:
        expected = sum(mpmath.tanh(0.5) ** abs(r - d) * kernel(d, 3, mpmath.tanh(1)) for d in range(-50, 51))
        assert_close(found["C", 0, r, 1000, 997], expected)
        assert_close(found["X", 0, r, 1000, 997], Fraction(1))


def test_ageing_at_zero_temperature():
    """Godrèche and Luck (2000): the response, and X, which tends to (1 + s/t)/2."""
    found = table(GLAUBER + "--temperature 0 --times 300,1000,100000 --distances 0,1 --observables C,TG,X")
    assert_close(found["C", 0, 1, 1000, 1000], 1 - kernel(0, 2000) - kernel(1, 2000))
    assert_close(found["TG", 0, 0, 1000, 300],
                 kernel(0, 700) * (kernel(0, 600) + 2 * kernel(1, 600) + kernel(2, 600)) / 2)
    for t, s in (1000, 300), (100000, 300), (100000, 1000):
        assert abs(float(found["X", 0, 0, t, s]["value"]) - (1 + s / t) / 2) < 0.2 / s


@pytest.mark.parametrize("flags", ["--temperature 0 --m0 1/3", "--bonds -1 --beta 1/2 --m0 1",
                                   "--beta 2 --start gibbs --start-beta 1/4 --update-probability 1/2"])
def test_a_long_ring_has_glaubers_digits(flags):
    """The ring takes steps, and has no Bessel function."""
    line = GLAUBER + flags + " --time-step 3/2 --times 0,1,4 --distances 0..2 --observables m,C,Cc,TG,X"
    ring, chain = table(line + " --sites 1000"), table(line)
    assert [row["value"] for row in ring.values()] == [row["value"] for row in chain.values()]


@pytest.mark.parametrize("start", ["--m0 0", "--m0 3/4", "--start gibbs --start-beta 1/10"])
def test_random_signs_in_continuous_time(start):
    """In these times little goes round a ring of 7, of which the master equation runs every draw."""
    line = GLAUBER + start + (" --bonds 1:3/4,-1:1/4 --beta 1 --time-step 1/10 --tmax 2 --distances 0..2 "
                              "--observables m,C,TG,X --digits 8")
    ring, chain = table(line + " --sites 7 --engine master"), table(line)
    assert ring.keys() == chain.keys()
    for key, row in chain.items():
        assert float(row["value"]) == pytest.approx(float(ring[key]["value"]), rel=3e-3, abs=1e-5), key


def random_model(draw):
    """Flags, and the other engine that serves them."""
    order = draw.choice(3 * ["parallel"] + ["ordered", "random", "checkerboard", "continuous"])
    shape = draw.choice(["open", "ring", "sites"] + (order == "parallel") * ["periodic", "chain", "signs"])
    sites = draw.randint(1, 3 if order == "continuous" else 4) * 2
    sites += (shape == "open") - (order != "checkerboard") * draw.randint(0, 1)
    infinite = shape in ("periodic", "chain", "signs")
    p = draw.choice(["1", "1", "1/2", "9/10", "0"])
    starts = ["product"] * 2 + ["gibbs"] * (not infinite) + ["equilibrium"] * (p == "1" and sites > 1)
    start = draw.choice(starts)
    one_way = start == "product" and draw.random() < 0.3

    def bonds(count):
        return ",".join("~".join(draw.choices(["1", "-1", "2", "1/2", "0"], [3, 3, 1, 1, 1], k=1 + one_way))
                        for _ in range(count))

    flags = {"open": f"--sample-bonds {bonds(sites - 1)}", "ring": f"--ring --sample-bonds {bonds(sites)}",
             "periodic": f"--periodic --sample-bonds {bonds(sites)}", "chain": f"--bonds {bonds(1)}",
             "sites": f"--sites {sites} --bonds {bonds(1)}", "signs": "--bonds 1:1/4,-1:3/4"}[shape]
    if start == "product":
        count = sites if "sample" in flags else 1
        flags += " --m0 " + ",".join(draw.choices(["1", "-1", "0", "1/2"], k=count))
    else:
        flags += draw.choice(["", "", " --start-temperature 0", " --start-beta log(4)"])
    forms = ["--temperature 0 --digits 8", "--beta 0.7", "--temperature 0.1 --digits 8"]
    forms += (order != "continuous") * ["--beta log(2) --exact", "--temperature 0 --exact", "--series 4"]
    form = draw.choice(forms)
    if start != "product" and "--start-" not in flags and "exact" not in form and "series" not in form:
        flags += draw.choice(["", " --start-temperature 2"])
    observables = "m,C,Cc" + (order in ("parallel", "continuous")) * (",TG" + ("series" not in form) * ",X")
    return (f"solve {flags} {form} --update {order} --update-probability {p} --start {start} --threads 1 "
            f"--max-precision {512 if order == 'continuous' else 8192} "
            f"--observables {observables} --times {draw.choice(['0..2', '1,3', '0,4'])} --distances -1..3",
            "transfer" if infinite else "master")


def test_random_models_have_the_digits_of_the_other_engines():
    draw = random.Random(21)
    for _ in range(rounds(60)):
        line, other = random_model(draw)
        ours, theirs = (rows(line, "--engine", engine) for engine in ("linear", other))
        assert [(row["value"], row["exact"]) for row in ours] == [
            (row["value"], row["exact"]) for row in theirs], line


@pytest.mark.parametrize("order", ["parallel", "checkerboard"])
def test_narrow_bands_on_a_long_ring(order):
    """Within the light cone, a sample that repeats is a small ring."""
    line = (f"solve --ring --update {order} --update-probability 2/3 --beta log(2) --m0 1/2 --tmax 2 "
            "--distances -1..1 --observables m,C --exact --sample-bonds ")
    cell = "1,-2,1/2,3,-1,2,1,1,-1/2,2"
    large = table(line + ",".join([cell] * 10) + " --engine linear")
    for key, row in table(line + cell + " --engine master").items():
        assert large[(key[0], key[1] + 50, *key[2:])]["exact"] == row["exact"], key


@pytest.mark.parametrize("flags", ["--temperature 0 --ring --sample-bonds 3,1,-2,2,1,4,-3,1,-2",
                                   "--beta 1 --sample-bonds 1,0,-2,1~0,1,0,0~1,1,2"])
def test_a_sample_that_falls_into_pieces(flags):
    m0 = "1,-1/2,0,1/3,1,1/2,-1,1/5,1/4" + ",1" * ("ring" not in flags)
    line = GLAUBER + flags + f" --m0 {m0} --time-step 2/3 --times 1,2 --observables m,Cc,TG --distances "
    for distances in "0", "-1,1":
        ours, theirs = (table(f"{line}{distances} {engine}")
                        for engine in ("--engine linear", "--engine master --tolerance 1e-12"))
        for key, row in theirs.items():
            assert abs(Fraction(ours[key]["value"]) - Fraction(row["value"])) <= 1e-12, key


@pytest.mark.parametrize("p", [1, 0.5])
@pytest.mark.parametrize("shape", ["--bonds 1", "--sample-bonds 1,1,1,1,1,1"])
def test_a_quench_from_an_irrational_x_to_a_rational_one(shape, p):
    """At T = 0 a spin copies either neighbour, and Gibbs' state has the correlations q^d."""
    found = table(f"solve {shape} --temperature 0 --start gibbs --start-temperature 2 "
                  f"--update-probability {p} --observables C --distances 1 --times 0,1 --engine linear")
    q, site = mpmath.tanh(0.5), 2 * ("sample" in shape)
    assert_close(found["C", site, 1, 0, 0], q)
    assert_close(found["C", site, 1, 1, 0], (1 - p) * q + p * (1 + q**2) / 2)
    assert_close(found["C", site, 1, 1, 1],
                 (1 - p) ** 2 * q + p * (1 - p) * (1 + q**2) + p**2 * (3 * q + q**3) / 4)


def test_lazy_updates_at_long_times():
    """With tanh 2 beta = 15/17, m falls by 16/17 in a step. So does the response to a uniform field."""
    line = "solve --update-probability 1/2 --beta log(2) --m0 1/2 "
    (row,) = rows(line + "--times 1000 --observables m")
    assert_close(row, Fraction(16, 17) ** 1000 / 2)
    found = table(line + "--times 0,300 --observables TG --distances -300..300")
    total = sum(Fraction(found["TG", 0, r, 300, 0]["value"]) for r in range(-300, 301))
    first_step = (1 - Fraction(15, 17) ** 2 * Fraction(5, 8)) / 2
    assert abs(total / (Fraction(16, 17) ** 299 * first_step) - 1) < 1e-28


def test_a_far_wall_is_no_zero():
    """A spin that has 25 aligned ones to either side hardly changes, and the first ball holds 0."""
    spins = ",".join(["1"] * 51 + ["-1"] * 3)
    found = table(GLAUBER + f"--sample-bonds {','.join(['1'] * 54)} --ring --m0 {spins} --temperature 0 "
                  "--times 1,2 --observables TG,X --digits 3 --threads 1 --kernel plain")
    assert 0 < Fraction(found["TG", 25, 0, 2, 1]["value"]) < Fraction(1, 10**25)
    assert Fraction(found["X", 25, 0, 2, 1]["value"]) > 0


@pytest.mark.parametrize("flags", [
    "--temperature 0 --m0 1", "--beta 0 --m0 1/2", "--beta 0 --m0 1/2 --bonds 1:3/4,-1:1/4",
    "--temperature 0 --start gibbs", "--beta 1 --m0 1/2 --update-probability 0",
    "--temperature 0 --m0 1/2 --sample-bonds 3,1,2,1,3", "--beta 0 --m0 1/2 --sites 40"])
def test_zeros_are_seen_at_once(flags):
    """The spins at the distance 2 are independent, or fixed."""
    found = table(GLAUBER + flags + " --times 0,1,20 --distances 2 --observables Cc,TG,X --engine linear")
    assert found["TG", 0, 2, 20, 1]["value"] == "0"
    # At beta = 0 the correlation is a product of two means, which fall.
    assert found["X", 0, 2, 20, 1]["value"] == ("0" if "--beta 0" in flags else "undefined")
    assert "gibbs" in flags or found["Cc", 0, 2, 20, 1]["value"] == "0"


@pytest.mark.parametrize("order", ["parallel", "ordered", "random", "checkerboard", "continuous"])
def test_equilibrium_of_a_thousand_sites_is_that_of_its_bonds(order):
    bonds = random_bonds(999)
    found = table(f"solve --sample-bonds {bonds} --update {order} --start equilibrium --beta 1 --times 0 "
                  "--distances 2 --observables C")
    left, right = (mpmath.mpf(int(bond.split("/")[0])) / 100 for bond in bonds.split(",")[500:502])
    assert_close(found["C", 500, 2, 0, 0], mpmath.tanh(left) * mpmath.tanh(right))


@pytest.mark.parametrize("flags, words", [
    ("--bonds 1,2", "one size"), ("--bonds 1,-1 --sites 4", "random signs"), ("--fields 1", "zero field"),
    ("--bonds 1~2 --update continuous", "one-way"), ("--rule metropolis", "Metropolis")])
def test_refusals_name_their_cause(flags, words):
    assert words in run("solve --beta 1 --tmax 3 --engine linear " + flags, status=2).stderr


@pytest.mark.skipif(SANITIZED, reason="ASan takes memory of its own")
@pytest.mark.parametrize("flags", [f"--sample-bonds {random_bonds(299)} --times 0,10,20 --observables C,G",
                                   "--update continuous --time-step 10000 --times 0..9 --observables X"])
def test_memory_stays_within_its_estimate(flags):
    needed, peak = needed_and_peak(f"solve --beta 1 --m0 1/2 {flags} --threads 2")
    libraries = 3 if IN_CONDA else 0  # MiB that conda-forge's take more
    assert peak - libraries <= needed <= 2.5 * peak

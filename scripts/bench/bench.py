#!/usr/bin/env python3
"""Measures the figures of docs/performance.md, and prints its tables. Run it on an idle machine."""
import argparse
import os
import random
import re
import shlex
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Callable, NamedTuple

FIELDS = "solve --fields 1/2,-1/2"
COLD = FIELDS + " --temperature 0.1"
BIASED = COLD + " --m0 1/2"
SAME = " --sublattice same"
MEANS = SAME + " --observables m,C"
RESPONSES = SAME + " --observables m,C,TG"
EXACT = FIELDS + " --m0 1/2 --beta log(3) --exact"
SYMBOLIC = FIELDS + " --m0 1/2 --symbolic"


class Run(NamedTuple):
    seconds: float
    mebibytes: float
    core_seconds: float


def measure(command: list[str]) -> Run:
    """The fastest of up to nine runs, within about four seconds."""
    runs: list[Run] = []
    while len(runs) < 9 and sum(run.seconds for run in runs) < 4:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        if status:
            raise SystemExit(f"failed: {shlex.join(command)}")
        runs.append(Run(time.perf_counter() - start, usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime))
    return min(runs)


class Bench:
    def __init__(self, build: Path, unit: str) -> None:
        self.build = build
        self.unit = measure(shlex.split(unit) or self.command(f"{BIASED}{MEANS} --tmax 20 --threads 1 "
                                                              "--kernel plain")).seconds
        print(f"The unit is {self.unit:.2f} s.")

    def command(self, flags: str) -> list[str]:
        return [str(self.build / "spinref"), *flags.split()]

    def heading(self, title: str) -> None:
        print(f"\n| {title} | seconds | units | peak MiB | estimate |\n| --- | --- | --- | --- | --- |")

    def estimate(self, flags: str) -> str:
        """The memory that a refusal would name."""
        refusal = subprocess.run(self.command(flags + " --max-memory 1"), capture_output=True, text=True)
        found = re.search(r"needs ([\d.]+) ([MG])iB", refusal.stderr)
        return f"{float(found[1]) * (1024 if found[2] == 'G' else 1):.0f}" if found else ""

    def row(self, label: str, flags: str) -> float:
        run = measure(self.command(flags))
        units = run.seconds / self.unit
        shown = f"1/{1 / units:.0f}" if units < 0.1 else f"{units:.2f}"
        print(f"| {label} | {run.seconds:.3g} | {shown} | {run.mebibytes:.0f} | {self.estimate(flags)} |",
              flush=True)
        return run.seconds


def kernels(b: Bench) -> None:
    b.heading("t = 20, one thread")
    job = f"{BIASED} --tmax 20 --threads 1"
    for kernel in ("plain", "scalar", "avx2", "ifma"):
        if not subprocess.run(b.command(f"{BIASED} --tmax 0 --kernel {kernel}"), capture_output=True).stderr:
            b.row(f"`--kernel {kernel}`", f"{job}{MEANS} --kernel {kernel}")
    means = measure(b.command(job + MEANS)).seconds
    responses = b.row("with G and TG", job + SAME)
    b.heading("t = 24")
    one, two = (b.row(f"`--threads {n}`", f"{BIASED}{MEANS} --tmax 24 --threads {n}") for n in (1, 2))
    b.heading("other jobs")
    b.row("figure 2", COLD + " --tmax 10 --digits 50")
    print(f"\nG and TG take {responses / means:.1f} times as long. Two threads gain {one / two:.2f}.")
    if (b.build / "bench_doubles").exists():
        doubles = measure([str(b.build / "bench_doubles"), "24"]).seconds
        print(f"At t = 24, 30 certified digits take {one / doubles:.1f} times as long as doubles.")


def cold(b: Bench) -> None:
    job = f"{FIELDS} --m0 1/2 --tmax 20{SAME} --threads 1 --format json --temperature "
    usual = measure(b.command(job + "0.1")).seconds
    print("\n| job | seconds | times the first |\n| --- | --- | --- |")
    print(f"| {job}0.1 | {usual:.3g} | 1 |")
    others = [job + more for more in ("0.01", "0.001", "0.0001", "1e-9", "0.1 --bonds 1:3/4,-1:1/4")]
    others.append(job.replace("1/2,-1/2", "0.37,-0.37") + "0.001")
    for flags in others:
        seconds = measure(b.command(flags)).seconds
        print(f"| {flags} | {seconds:.3g} | {seconds / usual:.1f} |", flush=True)
    b.heading("job")
    b.row("fields ±3, T = 0.001, t = 14", f"solve --fields 3,-3 --m0 1/2 --temperature 0.001 --tmax 14{SAME}")
    b.row("`check gamma`, T = 0.001", "check gamma --fields 1/2,-1/2 --temperature 0.001 --digits 2")


def cluster(b: Bench) -> None:
    """Needs a build with MPI."""
    def on_ranks(ranks: int, flags: str) -> list[str]:
        return ["mpirun", "--oversubscribe", "-n", str(ranks), *b.command(flags + " --threads 1")]

    sweep = f"{BIASED}{MEANS} --tmax 26"
    print("\n| job | one rank | two ranks | gain |\n| --- | --- | --- | --- |")
    for label, flags in (("t = 26", sweep), ("open sample of 100 sites, t = 20", sample(100) + " --tmax 20"),
                         ("`--sites 14`, t = 16", BIASED + " --sites 14 --tmax 16"),
                         ("`simulate`, 5 million spins, t = 100",
                          "simulate --fields 1/2,-1/2 --temperature 0.1 --tmax 100 --spins 5e6")):
        # Twice, since a virtual machine can be slow to hand out memory the first time.
        one, two = (min(measure(on_ranks(ranks, flags)).seconds for _ in range(2)) for ranks in (1, 2))
        print(f"| {label} | {one:.3g} | {two:.3g} | {one / two:.2f} |", flush=True)
    for ranks in (1, 2, 3, 4):
        os.environ["SPINREF_TRAFFIC"] = "1"
        peak = measure(on_ranks(ranks, sweep)).mebibytes
        print(f"{ranks} ranks at t = 26: the largest holds {peak:.0f} MiB.", flush=True)
        del os.environ["SPINREF_TRAFFIC"]


def exact(b: Bench) -> None:
    b.heading("exact")
    plain = b.row("fractions, t = 14, `--kernel plain`", f"{EXACT}{SAME} --tmax 14 --kernel plain")
    modular = b.row("fractions, t = 14", f"{EXACT}{SAME} --tmax 14")
    b.row("fractions, t = 22, m and C", f"{EXACT}{MEANS} --tmax 22")
    b.row("formulas, t = 14", f"{SYMBOLIC}{SAME} --tmax 14")
    b.row("formulas, t = 8, both sublattices", f"{SYMBOLIC} --tmax 8")
    for order in (5, 10):
        b.row(f"series to x^{order}, t = 18", f"{FIELDS} --m0 1/2 --series {order}{SAME} --tmax 18")
    print(f"\nResidues are {plain / modular:.0f} times as fast as plain fractions.")


def scaling(b: Bench) -> None:
    b.heading("t = 22")
    for digits in (15, 30, 100, 300):
        b.row(f"{digits} digits", f"{BIASED}{MEANS} --tmax 22 --digits {digits}")
    for label, disorder in (("4 fields", "--fields 1/2,-1/2,1/4,-1/4"),
                            ("8 fields", "--fields 1/2,-1/2,1/4,-1/4,1,-1,3/4,-3/4"),
                            ("2 fields, 2 bonds", "--fields 1/2,-1/2 --bonds 1,1/2"),
                            ("2 fields, 4 bonds", "--fields 1/2,-1/2 --bonds 1,1/2,-1,3/4")):
        b.row(label, f"solve {disorder} --temperature 0.1 --m0 1/2{MEANS} --tmax 22")


def sample(sites: int) -> str:
    fields = ",".join(str((i * i % 11 - 5) / 10) for i in range(sites))
    return f"solve --sample-fields {fields} --temperature 0.5 --m0 1/2"


def geometries(b: Bench) -> None:
    b.heading("job")
    b.row("open sample of 2,000 sites, t = 12", sample(2000) + " --tmax 12")
    b.row("ring of 20, t = 20", sample(20) + " --ring --tmax 20")
    b.row("ring of 17, t = 10", sample(17) + " --ring --tmax 10")
    b.row("ring of 8, m to t = 10,000", sample(8) + " --ring --tmax 10000 --observables m")
    b.row("`--sites 12`, t = 8", BIASED + " --sites 12 --tmax 8")
    b.row("zero field, every 100th time to 10,000",
          "solve --temperature 0.1 --m0 1/2 --times 0..10000:100 --observables m,C,G,X")
    b.row("`check trace`, t_m = 5", "check trace --fields 1/2,-1/2 --temperature 0.1 --tmax 5")


def dynamics(b: Bench) -> None:
    b.heading("job")
    for label, flags in (("the paper's dynamics", ""), ("`--bonds 1~1/2`", " --bonds 1~1/2"),
                         ("`--drive 1/4,0,-1/4`", " --drive 1/4,0,-1/4")):
        b.row(f"{label}, t = 22", f"{BIASED}{MEANS} --tmax 22{flags}")
    b.row("`--update-probability 1/2`, T = 1, t = 14, both sublattices, with G",
          f"{FIELDS} --temperature 1 --m0 1/2 --update-probability 1/2 --observables m,C,G --tmax 14")
    for order, observables in (("ordered", "m"), ("ordered", "m,C"), ("random", "m")):
        b.row(f"`--update {order}`, ring of 20, t = 2, {observables}",
              f"{sample(20)} --ring --update {order} --observables {observables} --tmax 2")


def graphs(b: Bench) -> None:
    draw = random.Random(1)

    def numbers(count: int) -> list[str]:
        return [f"{draw.uniform(-1, 1):.6f}" for _ in range(count)]

    def graph(sites: int, edges: list[tuple[int, int]]) -> str:
        weighted = ",".join(f"{i}-{j}:{J}" for (i, j), J in zip(edges, numbers(len(edges))))
        fields = ",".join(numbers(sites))
        return f"solve --graph {weighted} --sample-fields={fields} --beta 1 --m0 1/2 --observables m"

    ring = [(i, (i + 1) % 20) for i in range(20)]
    chords: list[tuple[int, int]] = []
    while not chords or any((i - j) % 20 in (1, 19) for i, j in chords):
        ends = draw.sample(range(20), 20)
        chords = list(zip(ends[::2], ends[1::2]))
    b.heading("job")
    b.row("all 91 edges on 14 sites, t = 10", graph(14, [(i, j) for j in range(14) for i in range(j)]))
    b.row("20 sites of degree 3, t = 10", graph(20, ring + chords))
    b.row("a ring of 20, `--update random`, t = 2", graph(20, ring) + " --update random --tmax 2")


def trees(b: Bench) -> None:
    b.heading("T = 1")
    for degree, tmax in (3, 22), (4, 18), (8, 12):
        b.row(f"degree {degree}, t = {tmax}",
              f"{FIELDS} --temperature 1 --m0 1/2{MEANS} --degree {degree} --tmax {tmax}")


def continuous(b: Bench) -> None:
    solve = "solve --update continuous --m0 1/2"
    fields = ",".join(f"{i - 9}/16" for i in range(20))
    uniform = f"{solve} --fields 1/4 --temperature 1"
    disordered = f"{solve} --fields 1/2,-1/2 --temperature 0.1 --time-step 1/2 --tmax 4 --tolerance 1e-3"
    b.heading("job")
    b.row("a ring of 20 with distinct fields, T = 1, m to 30 digits, tD = 10",
          f"{solve} --sample-fields={fields} --ring --temperature 1 --observables m")
    b.row("field 1/4, T = 1, m and C within 1e-6, tD = 3",
          f"{uniform} --tmax 3 --observables m,C --tolerance 1e-6")
    b.row("fields ±1/2, T = 0.1, m within 1e-3, tD = 2", f"{disordered} --observables m")
    b.row("the same with C, G and TG", disordered)


def zero_field(b: Bench) -> None:
    draw = random.Random(1)
    bonds = ",".join(str(draw.choice([-1, 1]) * draw.randint(1, 200) / 100) for _ in range(1000))
    ring = f"solve --sample-bonds {bonds} --ring --beta 1 --m0 1/2"
    ageing = "--m0 1/2 --times 0..1000:10 --observables m,C,TG,X"
    b.heading("zero field")
    b.row("continuous, T = 0, `--times 0..1000:10`", f"solve --update continuous --temperature 0 {ageing}")
    b.row("the same in parallel with p = 1/2, T = 1", f"solve --update-probability 1/2 --beta 1 {ageing}")
    for order in ("parallel", "ordered", "random", "continuous"):
        b.row(f"ring of 1,000, {order}, m(1000)", f"{ring} --update {order} --times 1000 --observables m")
    for order, times in (("parallel", "0,50,100"), ("ordered", "0,5,10"), ("continuous", "0,5,10")):
        b.row(f"ring of 1,000, {order}, `--times {times}`", f"{ring} --update {order} --times {times}")


def equilibrium(b: Bench) -> None:
    job = f"{FIELDS} --start equilibrium{RESPONSES}"
    b.heading("job")
    for temperature, t, digits in (("1", 14, 30), ("0.1", 10, 30), ("0.05", 4, 20), ("0.001", 4, 20),
                                   ("0.0001", 2, 20)):
        b.row(f"T = {temperature}, t = {t}, {digits} digits",
              f"{job} --temperature {temperature} --tmax {t} --digits {digits}")
    b.row("`check fdt`, T = 0.1, t = 6", "check fdt --fields 1/2,-1/2 --temperature 0.1 --tmax 6")


def reach(b: Bench) -> None:
    b.heading("job")
    for t in (26, 28):
        b.row(f"t = {t}", f"{BIASED}{MEANS} --tmax {t}")
    b.row("t = 14, both sublattices, m, C and G", f"{BIASED} --tmax 14 --observables m,C,G")


def long_time_rows(b: Bench, jobs: list[tuple[str, str, str]]) -> None:
    print("\n| job | tolerance | rank | seconds | units | core seconds | peak MiB |\n|" + " --- |" * 7)
    for label, flags, tolerance in jobs:
        with tempfile.NamedTemporaryFile("r") as output:
            run = measure(b.command(f"{flags} --tolerance {tolerance} --max-memory 4G -o {output.name}"))
            rank = re.search(r"rank\D*(\d+)", Path(output.name).read_text())
        print(f"| {label} | {tolerance} | {rank[1] if rank else ''} | {run.seconds:.3g} "
              f"| {run.seconds / b.unit:.1f} | {run.core_seconds:.0f} | {run.mebibytes:.0f} |", flush=True)


def random_fields(temperature: str, t: int, tolerance: str, m0: str = "1/2") -> tuple[str, str, str]:
    return (f"T = {temperature}, m0 = {m0}, t = {t}",
            f"{FIELDS} --temperature {temperature} --m0 {m0} --tmax {t}{RESPONSES}", tolerance)


def compressed(b: Bench) -> None:
    uniform = "solve --fields 1/4 --temperature 1 --m0 1/2"
    long_time_rows(b, [
        random_fields("0.1", 100, "1e-8", "0"),
        ("T = 0.1, m0 = 0, m and C on both sublattices, times 50..100",
         f"{COLD} --times 50..100 --observables m,C", "1e-6"),
        ("field 1/4, T = 1, m0 = 1/2, t = 100",
         f"{uniform} --tmax 100{RESPONSES}", "1e-8"),
        random_fields("2", 50, "1e-5"),
        random_fields("0.5", 50, "1e-3"),
        ("T = 0.1, m0 = 1/2, m and C, times 500 and 1,000",
         f"{COLD} --m0 1/2 --times 500,1000{MEANS}", "1e-3"),
        ("field 1/4, T = 1, m0 = 1/2, `--update-probability 1/2`, t = 100",
         f"{uniform} --update-probability 1/2 --tmax 100 --observables m,C,TG", "1e-5"),
        ("field 1/4, T = 1, m0 = 1/2, `--rule metropolis`, m at t = 50",
         f"{uniform} --rule metropolis --times 50 --observables m", "1e-3")])


def further(b: Bench) -> None:
    """Takes a quarter of an hour."""
    long_time_rows(b, [
        random_fields("0", 100, "1e-8"),
        random_fields("0.1", 100, "1e-3", "0"),
        random_fields("0.1", 100, "2e-9", "0"),
        random_fields("0.2", 100, "1e-3"),
        random_fields("0.5", 50, "1e-1"),
        random_fields("1", 50, "1e-2"),
        random_fields("2", 100, "1e-3"),
        random_fields("5", 100, "1e-6"),
        ("open sample of 100 sites, T = 0.5, m0 = 1/2, t = 100",
         f"{sample(100)} --tmax 100{RESPONSES}", "1e-3"),
        ("T = 0.1, m0 = 0, m and C, every 100th time to 300", f"{COLD} --times 0..300:100{MEANS}", "1e-3"),
        ("T = 0.1, m0 = 0, m and C, times 500 and 1,000", f"{COLD} --times 500,1000{MEANS}", "1e-3"),
        ("T = 0.1, m0 = 0, m and C, times 5,000 and 10,000", f"{COLD} --times 5000,10000{MEANS}", "1e-2")])


def limit(b: Bench) -> None:
    """Needs 20 GiB."""
    b.heading("job")
    b.row("t = 30", f"{BIASED}{MEANS} --tmax 30")
    b.row("t = 31, m0 = 0", f"{COLD}{MEANS} --tmax 31")
    b.row("t = 16, m0 = 0, both sublattices", f"{COLD} --observables m,C --tmax 16")


def main() -> None:
    parts: dict[str, Callable[[Bench], None]] = {
        part.__name__: part
        for part in (kernels, cold, exact, scaling, geometries, dynamics, graphs, trees, continuous,
                     equilibrium, zero_field, reach, compressed, cluster, further, limit)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)} (default: all but the last three)")
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--unit", default="", help="a command whose time is the unit (default: plain Arb)")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    bench = Bench(arguments.build, arguments.unit)
    for name in arguments.parts or list(parts)[:-3]:
        parts[name](bench)


if __name__ == "__main__":
    main()

"""hmm-run beside its first release and openfoam: its cost on the paper's droplets, and its time to a given error.

Start it with tests/bench/solver, on an idle machine.
"""

import argparse
import json
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import implicit_steps
from interfoam_peer import InterFoamBubble
from rhocentralfoam_peer import SHAPES, IsothermalTube, SodTube
from rising_bubble import HmmBubble
from shock_tube import HmmTube
from textbook.bench import IMPLICIT, Bench
from time_to_error import race

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("HMM_BUILD", ROOT / "build"))
PARTS = ("bulk", "model", "mesh")
PAPER_SIZE = 0.25
# In a short run from the start, only a droplet that is thrown needs remeshing.
THROWN = "region[2].velocity=[100,0,0]"
# About how long a step of each example is, in seconds.
STEP = {"droplet-3d": 1.15e-5, "droplet-2d": 1.3e-6}
# The shock tube's dimension, its target, and the resolutions between which both programs meet that.
TUBES = ((1, 1e-3, (400, 2000)), (1, 3e-4, (2800, 6000)), (2, 2.5e-3, (140, 340)), (3, 5e-3, (46, 120)))
# Like the peer's, our step in each dimension is the one that reaches those soonest.
TUBE_CFL = {1: 0.6, 2: 0.95, 3: 0.95}


@dataclass
class Leg:
    """A run, or several of the same case."""

    summary: dict
    cell_steps: int
    seconds: dict
    peak_bytes: int

    @property
    def cost(self):
        return sum(self.seconds[part] for part in PARTS) / self.cell_steps

    def __str__(self):
        total = sum(self.seconds[part] for part in PARTS)
        shares = ", ".join(f"{part} {self.seconds[part] / total:.1%}" for part in PARTS)
        return f"{1e9 * self.cost:.0f} ns per cell and step ({shares})"


def run(folder, end, *settings, threads=1, example="droplet-3d", frames=1, history_rows=1, build=BUILD, simd=""):
    """Runs an example to the time `end`."""
    keys = ["time.step=cfl", f"time.end={end}", f"output.frames={frames}", f"output.history_rows={history_rows}"]
    command = [build / "bin/hmm-run", ROOT / f"examples/{example}.toml", "--output", folder, "--threads", str(threads)]
    command += [f"--set={key}" for key in (*keys, *settings)]
    with open(f"{folder}.log", "a") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log, env={**os.environ, "HMM_SIMD": simd})
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise RuntimeError(Path(f"{folder}.log").read_text()[-2000:])
    summary = json.loads((folder / "summary.json").read_text())
    return Leg(summary, summary["cell_steps"], summary["time_split"], 1024 * usage.ru_maxrss)


def joined(legs):
    seconds = {part: sum(leg.seconds[part] for leg in legs) for part in PARTS}
    return Leg(legs[-1].summary, sum(leg.cell_steps for leg in legs), seconds, max(leg.peak_bytes for leg in legs))


def brief(work, steps, order, example="droplet-3d", size=None, keys=(), **options):
    """About `steps` steps from the start."""
    settings = [f"scheme.order={order}", *keys] + ([THROWN] if example == "droplet-3d" else [])
    settings += [f"domain.cell_size={size}"] if size else []
    end = steps * STEP[example] * (size / PAPER_SIZE if size else 1)
    with tempfile.TemporaryDirectory(dir=work) as name:
        return run(Path(name) / "run", end, *settings, example=example, **options)


def whole_example(work, arguments):
    folder = arguments.keep or work / "whole"
    summary = run(folder, 0.2, threads=2, frames=20, history_rows=500).summary
    shares = ", ".join(f"{part} {spent / summary['wall_seconds']:.1%}" for part, spent in summary["time_split"].items())
    print(f"The whole example, first order, two threads: {summary['wall_seconds'] / 60:.1f} minutes ({shares})")
    print(f"  {summary['status']} at t = {summary['time']:.4g} s; {summary['message']}")
    print(f"  {summary['steps']} steps, {summary['remesh_operations']} remesh operations, {summary['cells']} cells")
    print(f"  and {summary['interface_facets']} facets at the end; mass error {max(summary['mass_error']):.1e}")


def against_the_release(work, arguments):
    """The contestants take turns, since the machine's pace drifts."""
    contestants = [(arguments.release, "")]
    contestants += [(build, simd) for build in (BUILD, *arguments.also) for simd in arguments.simd]
    for name in arguments.cases:
        example, order = f"droplet-{name[:2]}", int(name[-1])
        steps = arguments.steps * (1 if example == "droplet-3d" else 3)
        turns = [
            [brief(work, steps, order, example, build=build, simd=simd) for build, simd in contestants]
            for _ in range(arguments.turns)
        ]
        theirs, *ours = (joined(legs) for legs in zip(*turns, strict=True))
        print(f"{example}, order {order}, one thread, {theirs.summary['steps']} steps")
        print(f"  the release: {theirs}, {theirs.peak_bytes / 1e6:.0f} MB")
        for (build, simd), leg in zip(contestants[1:], ours, strict=True):
            print(
                f"  {build}, {simd}: {leg}, {leg.peak_bytes / 1e6:.0f} MB; {theirs.cost / leg.cost:.2f} times as fast"
            )


def against_the_peer(work, arguments):
    """Quotes the peer's fastest turn on either mesh against the mean of ours."""
    peers = [SodTube(work / f"peer-{along}", along, across, arguments.steps // 2) for along, across in SHAPES]
    theirs, ours = [], {(order, simd): [] for order in (1, 2) for simd in arguments.simd}
    for _ in range(arguments.turns):
        for peer in peers:
            theirs.append(peer.seconds_per_cell_step())
            print(f"rhoCentralFoam, {peer.shape} cells: {1e9 * theirs[-1]:.0f} ns per cell and step")
        for (order, simd), legs in ours.items():
            legs.append(brief(work, arguments.steps, order, simd=simd))
    for (order, simd), legs in ours.items():
        print(
            f"Order {order}, {simd}: {joined(legs)}; {min(theirs) / joined(legs).cost:.1f} times the peer's best speed"
        )


def bubble_to_error(work, arguments):
    bench = Bench(BUILD / "bin", work / "hysing", settings=(IMPLICIT, "output.frames=1"))
    race("Hysing's first bubble", HmmBubble(bench), InterFoamBubble(work / "peer"), 0.01, (16, 80), arguments.turns)


def against_explicit_steps(work, arguments):
    contestants = (
        HmmBubble(Bench(BUILD / "bin", work / name, settings=(*keys, "output.frames=1")), f"{name} steps")
        for name, keys in (("implicit", [IMPLICIT]), ("explicit", []))
    )
    race("Hysing's first bubble", *contestants, 0.01, (30, 80), arguments.turns)
    implicit_steps.swing(BUILD / "bin", work, arguments.turns)


def growth_of_implicit_steps(work, arguments):
    implicit_steps.growth(BUILD / "bin", work, arguments.turns)


def tube_to_error(work, arguments):
    for dimension, target, span in TUBES:
        bench = Bench(BUILD / "bin", work / "tube", settings=(f"time.cfl={TUBE_CFL[dimension]}",))
        contestants = HmmTube(bench, dimension), IsothermalTube(work / "peer", dimension)
        race(f"The shock tube in {dimension}D", *contestants, target, span, arguments.turns)


def cost_of_features(work, arguments):
    features = {
        "none": [],
        "viscosity": ["physics.viscosity=1e-4"],
        "real properties": ["physics={properties='real', surface_tension=0}"],
    }
    for name in arguments.cases:
        example, order = f"droplet-{name[:2]}", int(name[-1])
        turns = [
            [brief(work, arguments.steps, order, example, keys=keys) for keys in features.values()]
            for _ in range(arguments.turns)
        ]
        legs = dict(zip(features, map(joined, zip(*turns, strict=True)), strict=True))
        ratios = ", ".join(f"{feature} {leg.cost / legs['none'].cost:.2f}" for feature, leg in legs.items())
        print(f"{example}, order {order}, one thread: {legs['none']}; {ratios}")


def serial_share(_, arguments):
    command = [BUILD / "tests/bin/serial-share", ROOT / "examples/droplet-3d.toml", str(arguments.steps)]
    subprocess.run([*command, "time.step=cfl", "scheme.order=2", THROWN], check=True)


def scaling(work, arguments):
    for order in (1, 2):
        small = brief(work, 4 * arguments.steps, order, size=PAPER_SIZE * 10 ** (1 / 3))
        large = brief(work, arguments.steps, order)
        few, many = small.summary["cells"], large.summary["cells"]
        print(f"Order {order}, from {few} to {many} cells: {large.cost / small.cost:.2f} times the cost per cell")
        print(f"  set-up {small.seconds['setup']:.2f} and {large.seconds['setup']:.2f} s")
        growth = (large.peak_bytes - small.peak_bytes) / (many - few)
        print(f"  {growth:.0f} bytes more for each cell; {large.peak_bytes / many:.0f} per cell with all libraries")
        print(f"  two threads are {large.cost / brief(work, arguments.steps, order, threads=2).cost:.2f} times as fast")
    for threads in ("1", "2"):
        rate = subprocess.check_output([BUILD / "tests/bin/memory-bandwidth", threads], text=True).strip()
        print(f"The memory's bandwidth on {threads} of the threads: {rate} GB/s")


BENCHMARKS = {
    "release": against_the_release,
    "peer": against_the_peer,
    "hysing": bubble_to_error,
    "tube": tube_to_error,
    "implicit": against_explicit_steps,
    "implicit-growth": growth_of_implicit_steps,
    "features": cost_of_features,
    "serial": serial_share,
    "scaling": scaling,
    "whole": whole_example,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    cases = ["3d-2", "3d-1", "2d-2", "2d-1"]
    add("--only", nargs="+", choices=BENCHMARKS, help="default: all that have what they need")
    add("--quick", action="store_true", help="leave out the whole example")
    add("--keep", type=Path, metavar="DIR", help="a new folder for the whole example's output")
    add("--release", type=Path, metavar="BUILD", help="the build folder of an earlier release")
    add("--also", type=Path, nargs="+", default=[], metavar="BUILD", help="further builds to hold against it")
    add("--cases", nargs="+", choices=cases, default=cases, help="dimension and order, against the release")
    add("--simd", nargs="+", choices=["avx512", "avx2", "baseline"], default=["avx512", "avx2"], help="upper limits")
    add("--steps", type=int, default=80, help="of a timed run in 3D; the peer takes half as many")
    add("--turns", type=int, default=2)
    arguments = parser.parse_args()
    no_reference = "HMM_REFERENCE_DIR" not in os.environ
    left_out = {"whole": arguments.quick, "release": not arguments.release, "hysing": no_reference}
    left_out["implicit"] = no_reference
    names = arguments.only or [name for name in BENCHMARKS if not left_out.get(name)]
    if "release" in names and not arguments.release:
        parser.error("`release` needs --release")
    if {"hysing", "implicit"} & set(names) and no_reference:
        parser.error("`hysing` and `implicit` need HMM_REFERENCE_DIR, as docs/textbook.md says")
    with tempfile.TemporaryDirectory() as work:
        for name in names:
            BENCHMARKS[name](Path(work), arguments)


if __name__ == "__main__":
    main()

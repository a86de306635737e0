"""Runs seeded random scenes of droplets and bubbles with changes of topology, and prints how they end.

Each scene's case file, and the folder of one that stops early, land in runs/storm/.
"""

import argparse
import os
import shutil
import subprocess
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from pathlib import Path

import numpy as np
from support.cases import ball, box, case, events_of, half_space, summary_of
from support.commands import settings

ROOT = Path(__file__).resolve().parents[2]
CELL = 1e-7
# Per dimension: the cells along a side, and the bodies' least and largest radius in cells.
SIZES = {1: (60, 2, 8), 2: (24, 2, 6), 3: (10, 1.5, 3)}
TOP_SPEED = 200


def fluid(phase, ratio=1, separator="\n"):
    """Near coexistence. The `ratio` takes the vapor's density and the liquid's pressure away from it."""
    if phase == "vapor":
        return f"liquid_mole_fraction = 0.5{separator}saturation_ratio = {ratio}"
    return f"mole_fraction = 0.5{separator}pressure = {4e5 * ratio}"


def some_velocity(random, dimension, top):
    direction = random.normal(size=dimension)
    return (random.uniform(0, top) * direction / np.linalg.norm(direction)).round(1).tolist()


def some_physics(random):
    text = '[physics]\ntopology = "change"\n'
    if random.random() < 0.75:
        text += 'properties = "real"\n'
    else:
        text += f"diffusivity = 1e-8\nsurface_tension = {random.choice([0, 0.01])}\n"
    return text + ("phase_change = false\n" if random.random() < 0.2 else "")


def some_boundary(random, sticky, phase, ratio):
    """`phase` lies along all of it, unless that is None."""
    kind = random.choice(["wall", "outflow", "pressure", "inflow"], p=[0.5, 0.25, 0.15, 0.1])
    if kind == "wall":
        keys = f", contact_angle = {random.integers(30, 151)}" if sticky else ""
        keys += f", slip_length = {CELL / 2}" if sticky and random.random() < 0.5 else ""
        return f'{{ type = "wall"{keys} }}'
    if kind == "inflow" and phase:
        return f'{{ type = "inflow", phase = "{phase}", {fluid(phase, ratio, ", ")} }}'
    # A bubble may lie on the boundary, and no vapor has a high pressure.
    if kind == "pressure" and phase and ratio < 2:
        return f'{{ type = "pressure", pressure = {4e5 * ratio} }}'
    return '{ type = "outflow" }'


def scene(dimension, seed):
    """Droplets in vapor, bubbles in liquid, or both with a pool. They may overlap each other and the boundary."""
    random = np.random.default_rng([dimension, seed])
    cells, smallest, largest = SIZES[dimension]
    width = cells * CELL
    axisymmetric = dimension == 2 and random.random() < 0.25
    setting = random.choice(["vapor", "liquid", "pool"], p=[0.5, 0.2, 0.3])
    around = "liquid" if setting == "liquid" else "vapor"
    ratio = random.uniform(1, 30) if setting == "liquid" else random.uniform(0.5, 1.3)
    regions = [f'[[region]]\nphase = "{around}"\n{fluid(around, ratio)}\n']
    level = random.uniform(0.3, 0.5) * width if setting == "pool" else 0
    if setting == "pool":
        shape = half_space(np.eye(dimension)[0].tolist(), level)
        regions.append(f'[[region]]\nphase = "liquid"\nshape = {shape}\n{fluid("liquid")}\n')
    for _ in range(random.integers(3, 7)):
        center = random.uniform(0.1, 0.9, dimension) * width
        if axisymmetric and random.random() < 0.6:
            center[1] = 0
        phase = "vapor" if around == "liquid" or center[0] < level else "liquid"
        shape = ball(center.tolist(), random.uniform(smallest, largest) * CELL)
        velocity = some_velocity(random, dimension, TOP_SPEED if phase == "liquid" else TOP_SPEED / 4)
        state = fluid(phase, random.uniform(0.3, 1.3) if phase == "vapor" else 1)
        regions.append(f'[[region]]\nphase = "{phase}"\nshape = {shape}\nvelocity = {velocity}\n{state}\n')

    physics = some_physics(random)
    sides = [f"{axis}_{end}" for axis in "xyz"[:dimension] for end in ("min", "max")]
    sticky = dimension > 1 and "real" in physics
    outside = None if setting == "pool" else around
    boundary = "[boundary]\n" + "".join(
        f"{side} = {some_boundary(random, sticky, outside, ratio)}\n"
        for side in sides
        if not (axisymmetric and side == "y_min")
    )
    domain = box([0] * dimension, [width] * dimension, CELL) + ("axisymmetric = true\n" if axisymmetric else "")
    # A droplet at half of the top speed crosses the box.
    end = 2 * width / TOP_SPEED
    return case(domain, end, physics, *regions, boundary, order=1 if random.random() < 0.2 else 2, frames=12)


def run_scene(programs, runs, dimension, seed, *overrides):
    """Returns the run's folder. However it ends, it must have conserved mass and momentum."""
    runs.mkdir(parents=True, exist_ok=True)
    folder = runs / f"{dimension}d-{seed}"
    folder.with_suffix(".toml").write_text(scene(dimension, seed))
    command = [programs / "hmm-run", folder.with_suffix(".toml"), "--output", folder, "--overwrite", "--threads", "1"]
    done = subprocess.run([*command, *settings("output.history_rows=24", *overrides)], capture_output=True, text=True)
    assert done.returncode in (0, 1), f"{folder}: {done.returncode}: {done.stderr}"
    summary = summary_of(folder)
    assert summary["status"] != "running", f"{folder}: {done.stderr}"
    assert max(*summary["mass_error"], summary["momentum_error"]) < 1e-11, f"{folder}: {summary}"
    return folder


def main():
    parser = argparse.ArgumentParser("storm", description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("dimension", type=int, choices=SIZES)
    parser.add_argument("scenes", type=int)
    parser.add_argument("--first", type=int, default=0, help="seed")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="as for hmm-run")
    arguments = parser.parse_args()
    programs = Path(os.environ.get("HMM_BIN", ROOT / "build" / "bin"))

    def outcome(seed):
        folder = run_scene(programs, ROOT / "runs" / "storm", arguments.dimension, seed, *arguments.set)
        summary, kinds = summary_of(folder), [event["kind"] for event in events_of(folder)]
        figures = f"{summary['steps']} steps, {summary['wall_seconds']:.1f} s, {len(kinds)} events"
        print(
            f"{seed}: {summary['status']}, {figures}, {summary['trimmed_places']} trims. {summary['message']}",
            flush=True,
        )
        if summary["status"] == "finished":
            shutil.rmtree(folder)
        return summary, kinds

    with ThreadPoolExecutor(arguments.jobs) as pool:
        summaries, kinds = zip(
            *pool.map(outcome, range(arguments.first, arguments.first + arguments.scenes)), strict=True
        )
    print(dict(Counter(summary["status"] for summary in summaries)), dict(Counter(chain(*kinds))))
    errors = max(max(*summary["mass_error"], summary["momentum_error"]) for summary in summaries)
    share = sum(s["time_split"]["events"] for s in summaries) / sum(s["wall_seconds"] for s in summaries)
    print(f"mass and momentum hold to {errors:.1e}; events take {share:.1%} of the time")


if __name__ == "__main__":
    main()

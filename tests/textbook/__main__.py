"""Runs flows with known answers at several resolutions, prints their errors, and draws them.

The runs and pictures land in runs/textbook/.
"""

import argparse
import os
import time
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from . import buoyancy, capillarity, channels, droplets, life, molecular, slow, spheres
from .bench import Bench

ROOT = Path(__file__).resolve().parents[2]
PROBLEMS = {
    "couette": (channels.couette, (14, 28, 56)),
    "poiseuille": (channels.poiseuille, (10, 20, 40)),
    "pipe": (channels.pipe, (8, 16, 32)),
    "two-layers": (channels.two_layers, (8, 16, 32)),
    "pool": (buoyancy.pool, (8, 16, 32)),
    "meniscus": (capillarity.meniscus, (4, 8, 16)),
    "capillary-wave": (capillarity.prosperetti, (16, 32, 64)),
    "hysing-1": (buoyancy.hysing, (40, 80, 160)),
    "hysing-2": (partial(buoyancy.hysing, number=2), (40, 80, 160)),
    "swinging-droplet": (capillarity.swinging_droplet, (8, 16, 32)),
    "rayleigh-plesset": (spheres.rayleigh_plesset, (6, 12, 24)),
    "thread": (capillarity.thread, (5, 10, 20)),
    "paper-droplet": (droplets.paper_droplet, (5, 8)),
    "maxwell": (spheres.maxwell, (6, 12, 24)),
    "evaporate": (droplets.evaporating_droplet, (6, 12)),
    "collapse": (life.collapse, (8, 16, 32)),
    "coalescence": (life.coalescence, (20, 40)),
    "pinch-off": (life.pinch_off, (8, 16)),
    "one-sphere": (life.one_sphere, (6, 12, 24)),
    "slow-events": (life.slow_events, (6, 12, 24)),
    "event-times": (life.event_times, (1,)),
    "real-swing": (slow.real_swing, (6, 12, 24)),
    "creeping-droplet": (slow.creeping_droplet, (6, 12, 24)),
    "stefan-tube": (slow.stefan_tube, (10, 20, 40)),
    "d2-law": (slow.d2_law, (8, 16)),
    "md": (molecular.all_problems, (200,)),
}


def draw(name, sizes, outcomes, file):
    curves = outcomes[-1].curves
    panels = len(curves) + (len(sizes) > 1)
    columns = 4 if panels == 4 else min(panels, 3)
    rows = -(-panels // columns)
    figure = Figure(figsize=(3.4 * columns, 2.7 * rows), layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False).ravel()
    for plot, curve in zip(axes, curves, strict=False):
        plot.plot(*curve.found, ".", markersize=4, label="hmm")
        plot.plot(*curve.known, "k", linewidth=0.8, label="reference")
        plot.set(xlabel=curve.x_label, ylabel=curve.y_label)
    if curves:
        axes[0].legend(title=name, fontsize=8, title_fontsize=8)
    if len(sizes) > 1:
        plot = axes[len(curves)]
        for key in outcomes[0].errors:
            plot.loglog(sizes, [abs(outcome.errors[key]) for outcome in outcomes], "o-", label=key)
        plot.set(xlabel="cells", ylabel="error")
        plot.set_xticks(sizes, map(str, sizes))
        plot.set_xticks([], minor=True)
        plot.legend(fontsize=7)
    for plot in axes[panels:]:
        plot.remove()
    figure.savefig(file, dpi=80)


def main():
    parser = argparse.ArgumentParser("textbook", description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*", metavar="NAME", help="by default all of: " + ", ".join(PROBLEMS))
    parser.add_argument("--cells", type=int, nargs="+", help="other resolutions")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--model", default="thermodynamic")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="as for hmm-run")
    parser.add_argument("--output", type=Path, default=ROOT / "runs" / "textbook", metavar="DIR")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(PROBLEMS):
        parser.error(f"there is no problem {unknown.pop()}")
    names = arguments.names or list(PROBLEMS)
    if "HMM_REFERENCE_DIR" not in os.environ and any(name.startswith("hysing") for name in names):
        parser.error("Hysing's bubbles need HMM_REFERENCE_DIR, as docs/textbook.md says")
    programs, runs = Path(os.environ.get("HMM_BIN", ROOT / "build" / "bin")), arguments.output
    for name in names:
        problem, sizes = PROBLEMS[name]
        sizes = arguments.cells or sizes
        outcomes = []
        for cells in sizes:
            began = time.monotonic()
            bench = Bench(programs, runs / name, arguments.threads, arguments.model, tuple(arguments.set))
            outcomes.append(problem(bench, cells))
            errors = "; ".join(f"{key} {error:.3g}" for key, error in outcomes[-1].errors.items())
            print(f"{name}, {cells} cells, {time.monotonic() - began:.0f} s: {errors}", flush=True)
        for note in outcomes[-1].notes:
            print(f"  {note}")
        if len(sizes) > 2 and len(outcomes[0].errors) == 1 and name != "pool":
            errors = np.abs([next(iter(outcome.errors.values())) for outcome in outcomes])
            print(f"{name}: order {-np.polyfit(np.log(sizes), np.log(errors), 1)[0]:.2f}")
        if outcomes[-1].curves or len(sizes) > 1:
            draw(name, sizes, outcomes, runs / f"{name}.png")


if __name__ == "__main__":
    main()

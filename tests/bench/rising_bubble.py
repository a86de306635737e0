"""Hysing's first bubble: the errors of any program's curves, and hmm-run on it."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from support.cases import summary_of, table
from textbook.bench import Bench
from textbook.buoyancy import rising_bubble, running_mean
from time_to_error import GROWTH, Trial, cpu_seconds

END = 3


def bubble_errors(found: dict) -> dict[str, float]:
    """As in buoyancy.hysing, but on the reference's times, so that the mean spans 0.1 with steps of any length."""
    known = table(Path(os.environ["HMM_REFERENCE_DIR"]) / "hysing_case1.csv")
    errors = {}
    for column in ("centre_of_mass", "rise_velocity", "circularity"):
        curves = np.interp(known["t"], found["t"], found[column]), known[column]
        if column == "rise_velocity":
            curves = [running_mean(np.append(0, curve))[1:] for curve in curves]
        errors[column.replace("_", " ")] = np.abs(curves[0] - curves[1]).max() / curves[1].max()
    return errors


@dataclass
class HmmBubble:
    """The resolution is the whole box's width over the cell size at the interface."""

    bench: Bench
    name = "hmm-run"
    growth = GROWTH

    def solve(self, resolution: int) -> dict:
        return rising_bubble(self.bench, resolution, 1, END)

    def trial(self, resolution: int) -> Trial:
        found = self.solve(resolution)
        # It starts at rest, which a one-sided difference only nears.
        found["rise_velocity"][0] = 0
        summary = summary_of(self.bench.folder / str(resolution))
        return Trial(resolution, summary["cells"], summary["steps"], bubble_errors(found))

    def seconds(self, resolution: int) -> float:
        return cpu_seconds(self.solve, resolution)

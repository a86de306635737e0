"""Finds the coarsest mesh on which each of two programs meets an error, and times them there in turns."""

import resource
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from textbook.bench import Bench

GROWTH = 1.2
# In 3D a whole rung doubles the cost, so the last one is narrowed down to this.
PRECISION = 1.05


@dataclass
class Trial:
    resolution: int
    cells: int
    steps: int
    errors: dict[str, float]

    @property
    def error(self) -> float:
        """The largest, or NaN if any is."""
        return float(np.max(list(self.errors.values())))

    def __str__(self) -> str:
        errors = ", ".join(f"{name} {100 * error:.3g}%" for name, error in self.errors.items())
        return f"resolution {self.resolution}, {self.cells} cells, {self.steps} steps; {errors}"


class Contestant(Protocol):
    name: str
    growth: float  # from one resolution to the next

    def trial(self, resolution: int) -> Trial: ...

    def seconds(self, resolution: int) -> float:
        """The solver's CPU time alone."""


def cpu_seconds(start: Callable, *arguments) -> float:
    """User and system time of the processes that `start` runs."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    start(*arguments)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def seconds_without_output(bench: Bench, name: object) -> float:
    """Of a case that the bench has solved. Output changes no step."""
    text = (bench.folder / f"{name}.toml").read_text()
    return cpu_seconds(bench.solve, name, text, "output.frames=1", "output.history_rows=1")


def even(number: float) -> int:
    return 2 * round(number / 2)


def coarsest(contestant: Contestant, target: float, lowest: int, highest: int) -> Trial:
    """The coarsest trial that meets the target, or else the best of all."""
    misses = []
    trial = contestant.trial(lowest)
    while not trial.error <= target:
        misses.append(trial)
        if trial.resolution >= highest:
            return min(misses, key=lambda miss: np.nan_to_num(miss.error, nan=np.inf))
        finer = max(even(contestant.growth * trial.resolution), trial.resolution + 2)
        trial = contestant.trial(min(finer, highest))
    if not misses:
        raise RuntimeError(f"{contestant.name} meets {target} on the lowest rung, so the ladder must start lower")
    return narrowed(contestant, target, misses[-1].resolution, trial)


def narrowed(contestant: Contestant, target: float, missed: int, met: Trial) -> Trial:
    while met.resolution > max(missed + 2, PRECISION * missed):
        trial = contestant.trial(even((missed + met.resolution) / 2))
        if trial.error <= target:
            met = trial
        else:
            missed = trial.resolution
    return met


def race(title: str, ours: Contestant, peer: Contestant, target: float, span: tuple[int, int], turns: int) -> None:
    """The resolutions lie within `span`. The two take turns, since the machine's pace drifts."""
    print(f"{title}, to {100 * target:g}%, one thread")
    entries = [(contestant, coarsest(contestant, target, *span), []) for contestant in (ours, peer)]
    for _ in range(turns):
        for contestant, trial, seconds in entries:
            seconds.append(contestant.seconds(trial.resolution))
    for contestant, trial, seconds in entries:
        verdict = "" if trial.error <= target else f" MISSES it up to resolution {span[1]}; its best"
        print(f"  {contestant.name}{verdict}: {trial}; {min(seconds):.2f} to {max(seconds):.2f} CPU seconds")
    if all(trial.error <= target for _, trial, _ in entries):
        our_seconds, their_seconds = (seconds for *_, seconds in entries)
        speed = min(their_seconds) / max(our_seconds)
        print(f"  our slowest turn has {speed:.3g} times the speed of the peer's fastest")

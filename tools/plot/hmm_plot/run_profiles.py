"""Profiles of a 1D run, alone or over an MD profile."""

from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import FigureBase

from .errors import InputError
from .figures import SPECIES_COLORS, LengthUnit
from .run_folder import LIQUID, VAPOR, Array, Frame, Grid, Run
from .run_history import time_label
from .table import Table


class Profile:
    """A frame's cells from left to right."""

    def __init__(self, frame: Frame) -> None:
        self.time = frame.time
        self._grid = Grid(frame.path)
        ends = self._grid.corners()[:, :, 0]
        self._order = np.argsort(ends.mean(axis=1))
        self.x: Array = ends.mean(axis=1)[self._order]
        self.interfaces: Array = ends.max(axis=1)[self._order][:-1][np.diff(self["phase"]) != 0]

    def __getitem__(self, name: str) -> Array:
        values = self._grid[name][self._order]
        return values[:, 0] if values.ndim == 2 else values

    def in_vapor(self, name: str) -> Array:
        return np.where(self["phase"] == VAPOR, self[name], np.nan)


class ProfilePanels:
    """Densities, velocities and pressure. The vapor has panels of its own, since its densities are so much lower."""

    def __init__(self, figure: FigureBase, run: Run) -> None:
        self._species = run.species
        self._axes = figure.subplots(2, 4, sharex=True)
        titles = ("{} (kg/m³)", "{} in the vapor (kg/m³)", "velocity of {} (m/s)")
        for row, name, last in zip(self._axes, run.species, ("pressure", "pressure in the vapor"), strict=True):
            for axes, title in zip(row, [*(title.format(name) for title in titles), f"{last} (MPa)"], strict=True):
                axes.set_title(title, fontsize="medium")
                axes.grid(alpha=0.3)

    def _curves(self, profile: Profile) -> list[Array]:
        pressures = (profile["pressure"] / 1e6, profile.in_vapor("pressure") / 1e6)
        return [
            values
            for name, pressure in zip(self._species, pressures, strict=True)
            for values in (
                profile[f"rho_{name}"],
                profile.in_vapor(f"rho_{name}"),
                profile[f"velocity_{name}"],
                pressure,
            )
        ]

    def add(self, profile: Profile, color: object) -> None:
        for axes, values in zip(self._axes.flat, self._curves(profile), strict=True):
            axes.plot(profile.x, values, color=color, linewidth=1.3, label=time_label(profile.time))
        unit = LengthUnit.of(profile.x)
        for axes in self._axes[-1]:
            unit.format(axes.xaxis)
            axes.set_xlabel(f"x ({unit.name})")

    def add_legend(self) -> None:
        self._axes[0, 0].legend(fontsize="small")

    def show_only(self, index: int) -> None:
        """Hides all profiles but one. The axes keep the range of all."""
        for axes in self._axes.flat:
            for k, line in enumerate(axes.lines):
                line.set_visible(k == index)


def draw_profiles(figure: FigureBase, run: Run) -> None:
    panels = ProfilePanels(figure, run)
    frames = run.spread_frames(4)
    for frame, shade in zip(frames, np.linspace(1, 0.35, len(frames))[::-1], strict=True):
        panels.add(Profile(frame), colormaps["Blues"](shade))
    panels.add_legend()


def draw_md_overlay(figure: FigureBase, run: Run, md_path: Path) -> None:
    """A Riemann problem's solution depends on x/t alone, so picoseconds of MD compare with milliseconds of flow."""
    md = Table(md_path)
    if not (np.all(md["time"] > 0) and np.all(np.isfinite(md["x"]))):
        raise InputError(f"{md_path}: every row needs a positive time and an x")
    first, last = Profile(run.frames[0]), Profile(run.frames[-1])
    if len(first.interfaces) != 1 or last.time <= 0:
        raise InputError(f"{run.folder}: --md-profile needs a run that starts with one interface and has advanced")
    # MD has the liquid on the left.
    direction = 1 if first["phase"][0] == LIQUID else -1
    speeds = direction * (last.x - first.interfaces[0]) / last.time
    interface_speed = direction * (last.interfaces[0] - first.interfaces[0]) / last.time
    md_speeds = md["x"] / md["time"]

    grid = figure.subplots(2, 3, sharex="col")
    for row, name, color in zip(grid, run.species, SPECIES_COLORS, strict=True):
        rho, velocity = f"rho_{name}", f"velocity_{name}"
        panels = (
            (f"{name} (kg/m³)", md[rho], last[rho]),
            (f"{name} in the vapor (kg/m³)", md[rho], last.in_vapor(rho)),
            (f"velocity of {name} (m/s)", md[velocity], direction * last[velocity]),
        )
        for axes, (title, measured, computed) in zip(row, panels, strict=True):
            axes.plot(md_speeds, measured, "o", color="0.55", markersize=2.5, label="molecular dynamics")
            axes.plot(speeds, computed, color=color, linewidth=1.8, label="multiscale")
            axes.axvline(interface_speed, color="0.2", linestyle=":", linewidth=1, label="interface")
            axes.set_title(title, fontsize="medium")
            axes.grid(alpha=0.3)
        row[1].set_ylim(0, 2.5 * np.nanmax(last.in_vapor(rho)) or None)
    grid[0, 0].legend(fontsize="small")
    low, high = md_speeds.min(), md_speeds.max()
    if low < interface_speed < high:
        for axes, start in zip(grid[0], (low, interface_speed - 0.15 * (high - interface_speed), low), strict=True):
            axes.set_xlim(start, high)
    for axes in grid[-1]:
        axes.set_xlabel("x / t (m/s)")

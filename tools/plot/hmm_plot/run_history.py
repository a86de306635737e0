"""A run's averages over time."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.ticker import EngFormatter, MaxNLocator

from .figures import SPECIES_COLORS
from .run_folder import Array, Run

VOLUME_UNITS = ("m", "m²", "m³")
ENERGY_UNITS = ("J/m²", "J/m", "J")


def time_label(time: float) -> str:
    return "t = " + str(EngFormatter(unit="s")(float(f"{time:.3g}")))


def curve(axes: Axes, run: Run, title: str, values: Array, **style: str) -> None:
    axes.plot(run.history["time"], values, **{"color": "0.2", **style})
    axes.set_title(title, fontsize="medium")
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.xaxis.set_major_formatter(EngFormatter(unit="s"))
    axes.grid(alpha=0.3)


def draw_history(figure: FigureBase, run: Run) -> None:
    history = run.history
    grid = figure.subplots(2, 4, sharex=True)

    def in_liquid(column: str) -> Array:
        return np.where(history["liquid_volume"] > 0, history[column], np.nan)

    for axes, name, color in zip(grid[0], run.species, SPECIES_COLORS, strict=False):
        curve(axes, run, f"liquid: {name} (kg/m³)", in_liquid(f"liquid_rho_{name}"), color=color)
        velocity = in_liquid(f"liquid_velocity_{name}_x")
        curve(grid[0, 2], run, "liquid: velocity in x (m/s)", velocity, color=color, label=name)
    grid[0, 2].legend(fontsize="small")
    curve(grid[0, 3], run, f"liquid: mole fraction of {run.species[0]}", in_liquid("liquid_mole_fraction"))
    curve(
        grid[1, 0],
        run,
        f"liquid: volume ({VOLUME_UNITS[run.dimension + run.axisymmetric - 1]})",
        history["liquid_volume"],
    )
    curve(grid[1, 1], run, "liquid: pressure (MPa)", in_liquid("liquid_pressure") / 1e6)
    curve(grid[1, 2], run, "liquid: centroid in x (m)", in_liquid("liquid_centroid_x"))
    energy = history["free_energy"] - history["free_energy"][0]
    curve(grid[1, 3], run, f"change of free energy ({ENERGY_UNITS[run.dimension + run.axisymmetric - 1]})", energy)


def draw_mesh_history(figure: FigureBase, run: Run) -> None:
    titles = {"cells": "cells", "worst_cell_quality": "worst cell's quality", "stable_step": "stable time step (s)"}
    for axes, (column, title) in zip(figure.subplots(1, 3), titles.items(), strict=True):
        # Nothing limits an implicit step in a fluid at rest.
        values = np.where(np.isfinite(run.history[column]), run.history[column], np.nan)
        curve(axes, run, title, values)
        finite = values[np.isfinite(values)]
        if finite.size and finite.max() > 100 * finite.min() > 0:
            axes.set_yscale("log")
        elif finite.size:
            axes.set_ylim(0, 1.1 * finite.max())

"""What becomes of a run's droplets and bubbles: their shapes, their sizes and their events."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import FigureBase
from matplotlib.ticker import EngFormatter

from .figures import LengthUnit
from .run_folder import LIQUID, VAPOR, Array, Frame, Run
from .run_history import time_label
from .section import Section
from .table import Table

PHASE_SHADES = ("#7db8e3", "#f4f4f4")
BODY_COLORS = {LIQUID: "#1f6fb4", VAPOR: "#d9601a"}
MOST_BODIES = 200
MOST_LABELS = 12


def telling_frames(run: Run, count: int) -> list[Frame]:
    """Spread evenly over the time for one part, and for two over how much the interface's area changes."""
    times = np.array([frame.time for frame in run.frames])
    areas = np.interp(times, run.history["time"], run.history["interface_area"])
    if len(times) <= count or np.ptp(areas) == 0:
        return run.spread_frames(count)
    changes = np.cumsum(np.abs(np.diff(np.log(areas + 0.02 * areas.max()))))
    progress = times / times[-1] + 2 * np.r_[0, changes / changes[-1]]
    chosen = [np.argmin(np.abs(progress - mark)) for mark in np.linspace(0, progress[-1], count)]
    return [run.frames[k] for k in np.unique(chosen)]


def draw_shapes(figure: FigureBase, sections: list[Section], rows: int) -> None:
    """Liquid is blue. The panels show where the interface has been."""
    grid = figure.subplots(rows, -(-len(sections) // rows), sharex=True, sharey=True, squeeze=False).ravel()
    unit = LengthUnit.of(np.reshape(sections[0].view, (2, 2)).T)
    for axes, section in zip(grid, sections, strict=False):
        shades = np.where(section.liquid_outlines, *PHASE_SHADES)
        axes.add_collection(PolyCollection(section.outlines, facecolors=shades, antialiaseds=False, rasterized=True))
        axes.set_aspect("equal")
        axes.add_collection(LineCollection(section.interface, colors="black", linewidths=0.7))
        axes.set_title(time_label(section.time), fontsize="medium")
        axes.tick_params(labelsize="small")
        unit.format(axes.xaxis, axes.yaxis)
    for axes in grid[len(sections) :]:
        axes.remove()
    grid[0].axis(sections[0].view)
    figure.supxlabel(f"x and y in {unit.name}", fontsize="small")


def diameter(volume: Array, dimension: int) -> Array:
    """Of the layer, disc or ball with that volume."""
    return np.asarray((volume / (1, np.pi / 4, np.pi / 6)[dimension - 1]) ** (1 / dimension))


def mark_events(axes: Axes, run: Run) -> None:
    """Each has a line, and those that are far enough apart their kind."""
    events = Table(run.folder / "events.csv", may_be_empty=True)
    last = -np.inf
    for time, kind in zip(events["time"], events.texts("kind"), strict=True):
        axes.axvline(time, color="0.5", linewidth=0.5, zorder=0)
        if time - last >= run.history["time"][-1] / (2 * MOST_LABELS):
            axes.text(time, 1.02, kind, transform=axes.get_xaxis_transform(), ha="center", fontsize="small")
            last = time


def draw_bodies(figure: FigureBase, run: Run) -> None:
    """Leaves out a body that surrounds the others all along."""
    bodies = Table(run.folder / "bodies.csv")
    times, numbers, phases, volumes = (bodies[name] for name in ("time", "body", "phase", "volume"))
    sizes = diameter(volumes, run.dimension + run.axisymmetric)
    small = volumes < 0.5 * volumes[times == times[0]].sum()
    axes = figure.subplots()
    for number in np.unique(numbers[small])[:MOST_BODIES]:
        own = numbers == number
        axes.plot(times[own], sizes[own], color=BODY_COLORS[int(phases[own][0])], marker="." if own.sum() < 3 else "")
    unit = LengthUnit.of(np.array([0, sizes[small].max(initial=0)]))
    unit.format(axes.yaxis)
    axes.xaxis.set_major_formatter(EngFormatter(unit="s"))
    axes.set_ylabel(f"diameter ({unit.name})")
    axes.set_xlabel("each droplet (blue) and bubble (orange), as a ball of its volume", fontsize="small")
    axes.set_xlim(0, times[-1] or None)
    axes.set_ylim(0, 1.1 * sizes[small].max(initial=0) or None)
    axes.grid(alpha=0.3)
    if run.has_events():
        mark_events(axes, run)

"""Fields, mesh and interface of a 2D or 3D run."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import FigureBase
from mpl_toolkits.mplot3d.art3d import Poly3DCollection

from .figures import LengthUnit
from .run_folder import LIQUID, VAPOR, Array, Frame, Run
from .run_history import time_label
from .section import PIXELS, Section

ARROWS_ACROSS = 15
PHASE_COLORS = {LIQUID: ("liquid", "GnBu"), VAPOR: ("vapor", "OrRd")}


def scale_of(samples: list[Array], colors: str) -> ScalarMappable | None:
    """Leaves out the few most extreme values, which would take all the contrast."""
    values = np.concatenate([sample[np.isfinite(sample)][:: 1 + sample.size // 30_000] for sample in samples])
    if values.size == 0:
        return None
    low, high = np.percentile(values, [0.05, 99.95])
    # Round-off in a uniform field is not worth a colour scale.
    margin = max(1e-4 * max(abs(low), abs(high)) - (high - low), 0) / 2 if low or high else 1
    return ScalarMappable(Normalize(low - margin, high + margin), colors)


@dataclass
class Quantity:
    """One colour scale per phase, the same at all times, since the phases' values lie far apart."""

    title: str
    field: str
    velocity: str | None
    scales: dict[int, ScalarMappable]


class FieldPainter:
    def __init__(self, run: Run, frames: list[Frame]) -> None:
        rows = [(f"{name} (kg/m³)", f"rho_{name}", f"velocity_{name}") for name in run.species]
        fields = [*(field for row in rows for field in row[1:]), "mole_fraction"]
        self.sections = [
            Section(frame, run.dimension, fields, run.dimension == 3, run.axisymmetric) for frame in frames
        ]
        self.unit = LengthUnit.of(self.sections[0].bounds)
        self.quantities = [self._quantity(*row) for row in rows]
        self.quantities.append(self._quantity(f"mole fraction of {run.species[0]}", "mole_fraction", None))
        speeds = [
            np.linalg.norm(self._arrows(section, row[2])[2], axis=-1) for section in self.sections for row in rows
        ]
        self._fastest = max(float(np.nan_to_num(speed).max()) for speed in speeds)

    def _quantity(self, title: str, field: str, velocity: str | None) -> Quantity:
        scales = {
            phase: scale_of([section.image(field, phase) for section in self.sections], colors)
            for phase, (_, colors) in PHASE_COLORS.items()
        }
        return Quantity(title, field, velocity, {phase: scale for phase, scale in scales.items() if scale})

    @staticmethod
    def _arrows(section: Section, name: str) -> tuple[Array, Array, Array]:
        image = section.image(name)
        stride = PIXELS // ARROWS_ACROSS
        rows, columns = (np.arange((count - 1) % stride // 2, count, stride) for count in image.shape[:2])
        left, right, bottom, top = section.extent()
        x = left + (columns + 0.5) / image.shape[1] * (right - left)
        y = bottom + (rows + 0.5) / image.shape[0] * (top - bottom)
        return x, y, image[np.ix_(rows, columns)][..., :2]

    def aspect(self) -> float:
        left, right, bottom, top = self.sections[0].extent()
        return float(np.clip((top - bottom) / (right - left), 0.55, 1.5))

    def caption(self) -> str:
        return f"x and y in {self.unit.name}; longest arrow: {self._fastest:.3g} m/s"

    def paint(self, axes: Axes, section: Section, quantity: Quantity) -> None:
        for phase, scale in quantity.scales.items():
            image = section.image(quantity.field, phase)
            axes.imshow(
                image,
                cmap=scale.cmap,
                norm=scale.norm,
                extent=section.extent(),
                origin="lower",
                interpolation="nearest",
            )
        if section.outlines is not None:
            axes.add_collection(PolyCollection(section.outlines, facecolors="none", edgecolors="0.2", linewidths=0.08))
        axes.add_collection(LineCollection(section.interface, colors="black", linewidths=0.9))
        if quantity.velocity and self._fastest > 0:
            x, y, arrows = self._arrows(section, quantity.velocity)
            axes.quiver(
                x,
                y,
                arrows[..., 0],
                arrows[..., 1],
                scale=1.1 * ARROWS_ACROSS * self._fastest,
                pivot="middle",
                width=0.004,
                color="0.15",
            )
        axes.tick_params(labelsize="small")
        self.unit.format(axes.xaxis, axes.yaxis)

    @staticmethod
    def add_color_bars(figure: FigureBase, axes: list[Axes], quantity: Quantity, location: str) -> None:
        for phase, scale in quantity.scales.items():
            bar = figure.colorbar(scale, ax=axes, location=location, pad=0.01, shrink=0.9, aspect=25, format="%.5g")
            bar.set_label(PHASE_COLORS[phase][0], fontsize="small", labelpad=1)
            bar.ax.tick_params(labelsize="x-small")


def draw_fields(figure: FigureBase, painter: FieldPainter) -> None:
    """A row per quantity and a column per time."""
    grid = figure.subplots(len(painter.quantities), len(painter.sections), sharex=True, sharey=True, squeeze=False)
    for row, quantity in zip(grid, painter.quantities, strict=True):
        for axes, section in zip(row, painter.sections, strict=True):
            painter.paint(axes, section, quantity)
        row[0].set_ylabel(quantity.title)
        painter.add_color_bars(figure, list(row), quantity, "right")
    for axes, section in zip(grid[0], painter.sections, strict=True):
        axes.set_title(time_label(section.time), fontsize="medium")
    figure.supxlabel(painter.caption(), fontsize="small")


def draw_surfaces(figure: FigureBase, sections: list[Section]) -> None:
    """The interface of a 3D run, coloured by its speed."""
    surfaces = [(section.time, section.surface) for section in sections if section.surface]
    scale = scale_of([surface["speed"] for _, surface in surfaces], "coolwarm") if surfaces else None
    if scale is None:
        return
    fastest = max(np.abs(scale.get_clim()))
    scale.set_clim(-fastest, fastest)
    points = np.concatenate([surface.points for _, surface in surfaces])
    center, reach = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0).max() / 2
    row = figure.subplots(1, len(surfaces), subplot_kw={"projection": "3d"}, squeeze=False)[0]
    unit = LengthUnit.of(np.array([0, 2 * reach]))
    for axes, (time, surface) in zip(row, surfaces, strict=True):
        colors = scale.to_rgba(surface["speed"])
        axes.add_collection3d(Poly3DCollection(surface.corners(), facecolors=colors, edgecolors="0.2", linewidths=0.15))
        for name, middle in zip("xyz", center, strict=True):
            axes.set(**{f"{name}lim": (middle - reach, middle + reach)})
        unit.format(axes.xaxis, axes.yaxis, axes.zaxis)
        axes.set_box_aspect((1, 1, 1))
        axes.view_init(elev=20, azim=-110)
        axes.tick_params(labelsize="x-small", pad=-2)
        axes.set_title(time_label(time), fontsize="medium")
    figure.colorbar(scale, ax=list(row), shrink=0.8, label=f"interface speed (m/s); axes in {unit.name}")


def draw_mesh(figure: FigureBase, run: Run) -> None:
    """The first and the last mesh."""
    frames = run.spread_frames(2)
    for axes, frame in zip(figure.subplots(1, len(frames), squeeze=False)[0], frames, strict=True):
        section = Section(frame, run.dimension, [], keep_outlines=True, axisymmetric=run.axisymmetric)
        colors = np.where(section.liquid_outlines, "#a8d4ee", "white")
        width = min(0.5, 25 / np.sqrt(len(colors)))
        axes.add_collection(PolyCollection(section.outlines, facecolors=colors, edgecolors="0.25", linewidths=width))
        axes.add_collection(LineCollection(section.interface, colors="black", linewidths=1.2))
        axes.axis(section.extent())
        unit = LengthUnit.of(section.bounds)
        unit.format(axes.xaxis, axes.yaxis)
        axes.set(aspect="equal", xlabel=f"x ({unit.name})", ylabel=f"y ({unit.name})", title=time_label(frame.time))

"""A frame as a flat picture: all of a 2D run, both halves of an axisymmetric one, or the slice of a 3D run at z = 0."""

from itertools import combinations

import numpy as np
from PIL import Image, ImageDraw

from .run_folder import LIQUID, Array, Frame, Grid

PIXELS = 480
MIRROR = np.array([1, -1])


def cut(corners: Array, height: float) -> tuple[Array, Array]:
    """The simplices that cross z = height, and their outlines there in x and y; short outlines repeat a corner."""
    above = corners[:, :, 2] > height
    crossing = np.flatnonzero(above.any(axis=1) & ~above.all(axis=1))
    first, second = np.array(list(combinations(range(corners.shape[1]), 2))).T
    start, end = corners[crossing][:, first], corners[crossing][:, second]
    crossed = above[crossing][:, first] != above[crossing][:, second]
    fraction = (height - start[..., 2]) / np.where(crossed, end[..., 2] - start[..., 2], 1)
    points = (start + fraction[..., None] * (end - start))[..., :2]

    rows = np.arange(len(crossing))[:, None]
    points = np.where(crossed[..., None], points, points[rows, crossed.argmax(axis=1)[:, None]])
    arms = points - points.mean(axis=1, keepdims=True)
    return crossing, points[rows, np.argsort(np.arctan2(arms[..., 1], arms[..., 0]), axis=1)]


def slice_height(points: Array) -> float:
    """Just off z = 0, where vertices may lie; the middle of a domain that does not span it."""
    low, high = points[:, 2].min(), points[:, 2].max()
    return float((0 if low < 0 < high else (low + high) / 2) + 1e-6 * (high - low))


def close_in(sections: list["Section"]) -> None:
    """Sets the sections' view to where their interfaces lie, with a margin."""
    points = np.concatenate([section.interface.reshape(-1, 2) for section in sections])
    if len(points) == 0:
        return
    margin = 0.3 * np.ptp(points, axis=0).max()
    low, high = np.clip([points.min(axis=0) - margin, points.max(axis=0) + margin], *sections[0].bounds[:, :2])
    for section in sections:
        section.view = low[0], high[0], low[1], high[1]


class Section:
    """Holds pixels rather than cells, which keeps an animation of a large mesh small and quick."""

    def __init__(
        self, frame: Frame, dimension: int, fields: list[str], keep_outlines: bool, axisymmetric: bool = False
    ) -> None:
        grid = Grid(frame.path)
        self.time = frame.time
        two_phases = np.ptp(grid["phase"]) > 0
        self.surface = Grid(frame.interface_path()) if two_phases else None
        self.interface = self.surface.corners() if self.surface else np.empty((0, dimension, 3))
        self.bounds: Array = np.array([grid.points.min(axis=0), grid.points.max(axis=0)])
        if dimension == 3:
            height = slice_height(grid.points)
            cells, outlines = cut(grid.corners(), height)
            self.interface = cut(self.interface, height)[1]
        else:
            cells, outlines = np.arange(len(grid.cells)), grid.corners()[..., :2]
            self.interface = self.interface[..., :2]
        if axisymmetric:
            cells, outlines = np.tile(cells, 2), np.concatenate([outlines, MIRROR * outlines])
            self.interface = np.concatenate([self.interface, MIRROR * self.interface])
            self.bounds[0, 1] = -self.bounds[1, 1]
        self.view = self.extent()
        self.outlines = outlines if keep_outlines else None
        self.liquid_outlines = grid["phase"][cells] == LIQUID

        index = self._rasterize(outlines)
        self._outside = index < 0
        self._pixels = {name: grid[name][cells[index]].astype(np.float32) for name in ("phase", *fields)}
        for pixels in self._pixels.values():
            if axisymmetric and pixels.ndim == 3:
                pixels[index >= len(grid.cells), 1] *= -1

    def _rasterize(self, outlines: Array) -> Array:
        """Per pixel, the number of the outline that covers it, or -1."""
        low, high = self.bounds[:, :2]
        size = np.maximum((PIXELS * (high - low) / (high - low).max()).round(), 8)
        image = Image.new("I", (int(size[0]), int(size[1])), -1)
        draw = ImageDraw.Draw(image)
        for k, outline in enumerate(((outlines - low) / (high - low) * size).reshape(len(outlines), -1).tolist()):
            draw.polygon(outline, fill=k)
        return np.asarray(image)

    def extent(self) -> tuple[float, float, float, float]:
        return self.bounds[0, 0], self.bounds[1, 0], self.bounds[0, 1], self.bounds[1, 1]

    def image(self, name: str, phase: int | None = None) -> Array:
        """NaN outside the domain, and outside `phase` if one is given."""
        hidden = self._outside if phase is None else self._outside | (self._pixels["phase"] != phase)
        values: Array = self._pixels[name].copy()
        values[hidden] = np.nan
        return values

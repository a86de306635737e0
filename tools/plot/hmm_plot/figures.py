"""The look that all pictures share, and how they are saved."""

import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter
from numpy.typing import NDArray

from .whole_file import write_whole

SPECIES_COLORS = ("#1f6fb4", "#d9601a")
DOTS_PER_INCH = 110
LENGTH_UNITS = (("m", 1.0), ("mm", 1e-3), ("µm", 1e-6), ("nm", 1e-9))


@dataclass(frozen=True)
class LengthUnit:
    name: str
    metres: float

    @staticmethod
    def of(bounds: NDArray[np.float64]) -> "LengthUnit":
        """The largest unit of which at least a half lies between the first and the last of `bounds`."""
        width = np.max(bounds[-1] - bounds[0])
        return LengthUnit(*next((unit for unit in LENGTH_UNITS if width >= 0.5 * unit[1]), LENGTH_UNITS[-1]))

    def format(self, *axes: Axis) -> None:
        """The data stay in metres."""
        for axis in axes:
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value / self.metres, 9) + 0:g}"))


def new_figure(width: float, height: float) -> Figure:
    """Sizes are in inches. The figure needs neither a display nor pyplot."""
    return Figure(figsize=(width, height), dpi=DOTS_PER_INCH, layout="constrained")


def save_figure(figure: Figure, output: Path) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=output.suffix[1:].lower())
    write_whole(output, picture.getvalue())

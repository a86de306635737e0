"""The look that all pictures share, and how they are saved."""

import io
from pathlib import Path

from matplotlib.figure import Figure

from .whole_file import write_whole

SPECIES_COLORS = ("#1f6fb4", "#d9601a")
DOTS_PER_INCH = 110


def new_figure(width: float, height: float) -> Figure:
    """Sizes are in inches. The figure needs neither a display nor pyplot."""
    return Figure(figsize=(width, height), dpi=DOTS_PER_INCH, layout="constrained")


def save_figure(figure: Figure, output: Path) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, format=output.suffix[1:].lower())
    write_whole(output, picture.getvalue())

"""A run as an animated GIF."""

import io
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from .figures import SPECIES_COLORS, new_figure
from .run_fields import FieldPainter
from .run_folder import Frame, Run
from .run_history import time_label
from .run_profiles import Profile, ProfilePanels
from .whole_file import write_whole

MOST_FRAMES = 120
MILLISECONDS_PER_FRAME = 120

Scene = tuple[Figure, Callable[[int], None]]


def profile_scene(run: Run, frames: list[Frame]) -> Scene:
    figure = new_figure(12, 5)
    panels = ProfilePanels(figure, run)
    for frame in frames:
        panels.add(Profile(frame), SPECIES_COLORS[0])
    return figure, panels.show_only


def field_scene(run: Run, frames: list[Frame]) -> Scene:
    painter = FieldPainter(run, frames)
    figure = new_figure(10.5, 1.9 + 3 * painter.aspect())
    row = figure.subplots(1, len(painter.quantities), sharey=True)
    for axes, quantity in zip(row, painter.quantities, strict=True):
        painter.add_color_bars(figure, [axes], quantity, "bottom")
    figure.supxlabel(painter.caption(), fontsize="small")

    def show(index: int) -> None:
        for axes, quantity in zip(row, painter.quantities, strict=True):
            axes.clear()
            axes.set_title(quantity.title, fontsize="medium")
            painter.paint(axes, painter.sections[index], quantity)

    return figure, show


def animate_run(run: Run, output: Path) -> None:
    frames = run.spread_frames(MOST_FRAMES)
    figure, show = (profile_scene if run.dimension == 1 else field_scene)(run, frames)
    canvas = FigureCanvasAgg(figure)
    title = figure.suptitle(run.title())

    def pictures() -> Iterator[Image.Image]:
        for index, frame in enumerate(frames):
            show(index)
            title.set_text(f"{run.title()}, {time_label(frame.time)}")
            canvas.draw()
            # The first frame's layout is kept, or the panels would jitter.
            figure.set_layout_engine("none")
            yield (
                Image.fromarray(np.asarray(canvas.buffer_rgba()))
                .convert("RGB")
                .quantize(method=Image.Quantize.FASTOCTREE)
            )

    first, *others = pictures()
    film = io.BytesIO()
    first.save(film, format="GIF", save_all=True, append_images=others, duration=MILLISECONDS_PER_FRAME, loop=0)
    write_whole(output, film.getvalue())

"""Puts the picture of a run together from its parts."""

from collections.abc import Callable
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import FigureBase

from .errors import InputError
from .figures import new_figure, save_figure
from .run_animation import animate_run
from .run_fields import FieldPainter, draw_fields, draw_mesh, draw_surfaces
from .run_folder import Run
from .run_history import draw_history, draw_mesh_history
from .run_profiles import draw_md_overlay, draw_profiles
from .run_story import draw_bodies, draw_shapes, telling_frames
from .section import Section, close_in

WIDTH = 13
TIMES = 4
SHAPES = 6

# A height in inches, and what to draw there.
Part = tuple[float, Callable[[FigureBase], None]]


def field_parts(run: Run) -> list[Part]:
    if run.dimension == 1:
        return [(5.2, lambda figure: draw_profiles(figure, run))]
    painter = FieldPainter(run, run.spread_frames(TIMES))
    parts: list[Part] = [(0.9 + 7.8 * painter.aspect(), lambda figure: draw_fields(figure, painter))]
    if run.dimension == 3 and any(section.surface for section in painter.sections):
        parts.append((3.2, lambda figure: draw_surfaces(figure, painter.sections)))
    return parts


def story_parts(run: Run) -> list[Part]:
    if not (run.folder / "bodies.csv").is_file():
        raise InputError(
            f"{run.folder}: it has no bodies.csv, since the run has no interface or is of an older release"
        )
    parts: list[Part] = []
    if run.dimension > 1:
        sections = [Section(frame, run.dimension, [], True, run.axisymmetric) for frame in telling_frames(run, SHAPES)]
        close_in(sections)
        left, right, bottom, top = sections[0].view
        aspect = min((top - bottom) / (right - left), 1.6)
        rows = 1 if aspect > 0.7 or len(sections) < 4 else 2
        if run.dimension == 3 and any(section.surface for section in sections):
            parts.append((2.6, lambda figure: draw_surfaces(figure, sections)))
        else:
            parts.append((0.6 + rows * (0.4 + rows * aspect * 2), lambda figure: draw_shapes(figure, sections, rows)))
    return [*parts, (2.3, lambda figure: draw_bodies(figure, run))]


def parts_of(run: Run, kind: str, md_profile: Path | None) -> list[Part]:
    if md_profile:
        return [(6, lambda figure: draw_md_overlay(figure, run, md_profile))]
    if kind == "story":
        return story_parts(run)
    parts = field_parts(run) if kind in ("all", "fields") else []
    if kind == "all" and run.has_events():
        parts.append((2.3, lambda figure: draw_bodies(figure, run)))
    if kind in ("all", "history"):
        parts.append((4.2, lambda figure: draw_history(figure, run)))
    if kind == "mesh":
        if run.dimension > 1:
            parts.append((6.2, lambda figure: draw_mesh(figure, run)))
        parts.append((2.6, lambda figure: draw_mesh_history(figure, run)))
    return parts


def plot_run(folder: Path, output: Path, kind: str, md_profile: Path | None) -> None:
    run = Run(folder)
    if md_profile and run.dimension != 1:
        raise InputError(f"{folder}: --md-profile needs a 1D run, and this one is {run.dimension}D")
    # A dollar sign in the name of a folder or a species is text.
    with rc_context({"text.parse_math": False}):
        if output.suffix.lower() == ".gif":
            animate_run(run, output)
            return
        heights, painters = zip(*parts_of(run, kind, md_profile), strict=True)
        figure = new_figure(WIDTH, sum(heights) + 0.3)
        figure.suptitle(run.title())
        areas = figure.subfigures(len(heights), height_ratios=heights, squeeze=False)[:, 0]
        for area, paint in zip(areas, painters, strict=True):
            paint(area)
        save_figure(figure, output)

"""A data set: where its samples lie, and their answers with the range of the replicas."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .errors import InputError
from .figures import SPECIES_COLORS, new_figure, save_figure
from .hdf5_file import check_readable, open_hdf5

FORMAT_VERSION = 1
MAX_RUNS = 6_000_000
MAX_DRAWN_SAMPLES = 3000  # more only hide each other, and any prefix of a campaign covers the domain
FLUX_UNIT = "kg/(m² s)"


@dataclass
class Dataset:
    species: list[str]
    molar_masses: Any
    temperature: float
    inputs: Any
    outputs: Any
    mass_flux: Any


def read_dataset(path: Path) -> Dataset:
    try:
        with open_hdf5(path) as file:
            if not {"inputs", "outputs", "mass_flux"} <= set(file) or "format_version" not in file.attrs:
                raise InputError(f"{path}: not a data set; it lacks /inputs, /outputs, /mass_flux or a format version")
            if (version := file.attrs["format_version"]) != FORMAT_VERSION:
                raise InputError(f"{path}: the data set has format version {version}, not {FORMAT_VERSION}")
            samples, replicas, _ = file["outputs"].shape
            shapes = {"inputs": (samples, 7), "outputs": (samples, replicas, 9), "mass_flux": (samples, replicas, 2)}
            if any(file[name].shape != shape for name, shape in shapes.items()) or samples * replicas > MAX_RUNS:
                raise InputError(f"{path}: the arrays do not have a data set's shapes")
            text = file.attrs["mixture"]
            mixture = tomllib.loads(text.decode() if isinstance(text, bytes) else text)
            first, second = mixture["species"]
            return Dataset(
                [str(first["name"]), str(second["name"])],
                np.array([first["molar_mass"], second["molar_mass"]], dtype=float),
                float(mixture["temperature"]),
                *(np.asarray(file[name], dtype=float) for name in shapes),
            )
    except (OSError, RuntimeError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"{path}: the data set is truncated or damaged: {error}") from error


def draw_samples(axes: Axes, data: Dataset, phase: str, densities: Any, failed: Any) -> None:
    axes.plot(*densities[~failed].T, ".", color="0.35", markersize=2)
    if failed.any():
        axes.plot(*densities[failed].T, "x", color="crimson", markersize=4, label="a replica failed")
        axes.legend(fontsize=8)
    axes.set(xlabel=f"{phase} {data.species[0]}, kg/m³", ylabel=f"{phase} {data.species[1]}, kg/m³")


def draw_ranges(axes: Axes, x: Any, replicas: Any, color: str, label: str | None = None) -> None:
    """A dot at each sample's mean, on a line from its lowest replica to its highest."""
    usable = np.isfinite(replicas).any(axis=1)
    x, valid = x[usable], replicas[usable]
    axes.vlines(x, np.nanmin(valid, axis=1), np.nanmax(valid, axis=1), color=color, linewidth=0.5, alpha=0.5)
    axes.plot(x, np.nanmean(valid, axis=1), ".", color=color, markersize=2, label=label)


def draw_dataset(data: Dataset) -> Figure:
    samples, replicas, _ = data.outputs.shape
    inputs, outputs, flux = (array[:MAX_DRAWN_SAMPLES] for array in (data.inputs, data.outputs, data.mass_flux))
    failed = np.isnan(outputs[:, :, 8]).any(axis=1)

    figure = new_figure(13, 6.6)
    panels = figure.subplots(2, 4)
    for row, (phase, given, found) in enumerate((("liquid", 0, 0), ("vapor", 3, 4))):
        draw_samples(panels[row, 0], data, phase, inputs[:, given : given + 2], failed)
        for a, name in enumerate(data.species):
            draw_ranges(panels[row, 1], inputs[:, given + a], outputs[:, :, found + a], SPECIES_COLORS[a], name)
        panels[row, 1].set(xlabel=f"{phase} density at the start, kg/m³", ylabel="at the interface, kg/m³")
        panels[row, 1].legend(fontsize=8, markerscale=3)

    velocity = ("vapor velocity, m/s", inputs[:, 5])
    concentration = ("liquid concentration, kmol/m³", (inputs[:, :2] / data.molar_masses).sum(axis=1) / 1000)
    for axes, (label, x) in zip(panels[:, 2], (concentration, velocity), strict=True):
        draw_ranges(axes, x, outputs[:, :, 8], "0.2")
        axes.set(xlabel=label, ylabel="interface speed, m/s")
    for a, name in enumerate(data.species):
        draw_ranges(panels[a, 3], velocity[1], flux[:, :, a], SPECIES_COLORS[a])
        panels[a, 3].set(xlabel=velocity[0], ylabel=f"{name} flux, {FLUX_UNIT}")

    shown = f", the first {len(inputs)} drawn" if len(inputs) < samples else ""
    figure.suptitle(
        f"{'-'.join(data.species)} at {data.temperature:g} K: {samples} samples x {replicas} replicas{shown}; "
        f"{np.isnan(data.outputs[:, :, 8]).sum()} runs failed. Lines span the replicas."
    )
    return figure


def plot_dataset(path: Path, output: Path) -> None:
    check_readable(path, read_dataset)
    data = read_dataset(path)
    if data.outputs.size == 0:
        raise InputError(f"{path}: the data set has no samples yet")
    # A dollar sign in the name of a species is text.
    with rc_context({"text.parse_math": False}):
        save_figure(draw_dataset(data), output)

"""A model's parity plots and loss curve, from the record that hmm-train leaves inside it. Runs none of its code."""

import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .errors import InputError
from .figures import SPECIES_COLORS, new_figure, save_figure

FORMAT_VERSIONS = (1, 2)
MAX_EXTRA_FILE_BYTES = 64 << 20
SPEED = 8
SPECIES_OF_OUTPUT = (0, 1, 0, 1, 0, 1, 0, 1, None, 0, 1)


def read_extra_file(model: Path, name: str) -> Any:
    with zipfile.ZipFile(model) as archive:
        for entry in archive.infolist():
            if entry.filename.endswith(f"/extra/{name}") and entry.file_size <= MAX_EXTRA_FILE_BYTES:
                return json.loads(archive.read(entry))
    raise InputError(f"{model}: not a model from hmm-train; it has no {name}")


def draw_parity(axes: Axes, measured: Any, predicted: Any, error: dict[str, Any], color: str) -> None:
    axes.plot(measured, predicted, ".", color=color, markersize=3, alpha=0.6)
    axes.axline((measured[0], measured[0]), slope=1, color="0.3", linewidth=0.6)
    axes.set_title(error["output"], fontsize=9, parse_math=False)
    axes.set_xlabel(f"MD, {error['unit']}", parse_math=False)
    axes.set_ylabel("model")
    scores = (("R²", error["r2"]), ("ceiling", error["r2_ceiling"]))
    text = "\n".join(f"{label} {value:.3f}" for label, value in scores if value is not None)
    axes.text(0.04, 0.96, text, transform=axes.transAxes, va="top", fontsize=9)
    axes.locator_params(nbins=4)


def draw_loss(axes: Axes, record: dict[str, Any]) -> None:
    axes.semilogy(record["training_loss"], color="0.6", label="training")
    axes.semilogy(record["validation_loss"], color="black", label="validation")
    best = record["best_epoch"]
    axes.plot(best, record["validation_loss"][best], "o", color="crimson", label="kept")
    axes.set_title("loss", fontsize=9)
    axes.set_xlabel("epoch")
    axes.legend(fontsize=8)


def plot_model(model: Path, output: Path) -> None:
    figure = new_figure(12, 8.4)
    panels = figure.subplots(3, 4).ravel()
    try:
        metadata = read_extra_file(model, "metadata.json")
        if metadata["format_version"] not in FORMAT_VERSIONS:
            raise InputError(
                f"{model}: the model has format version {metadata['format_version']}, not one of {FORMAT_VERSIONS}"
            )
        record = read_extra_file(model, "training.json")
        measured = np.array(record["validation_means"], dtype=float)
        predicted = np.array(record["validation_predictions"], dtype=float)
        for axes, column in zip(panels[1:], [*range(SPEED, len(SPECIES_OF_OUTPUT)), *range(SPEED)], strict=True):
            species = SPECIES_OF_OUTPUT[column]
            color = "0.2" if species is None else SPECIES_COLORS[species]
            draw_parity(axes, measured[:, column], predicted[:, column], metadata["validation"][column], color)
        draw_loss(panels[0], record)
        figure.suptitle(
            f"{metadata['constraints']} model, trained on {metadata['training_samples']} samples, "
            f"against the replica means of {metadata['validation_samples']} others",
            parse_math=False,
        )
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"{model}: the model is truncated or damaged: {error}") from error
    save_figure(figure, output)

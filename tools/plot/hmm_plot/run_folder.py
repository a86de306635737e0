"""Reads what hmm-run wrote."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import meshio
import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .table import Table

Array = NDArray[Any]
LIQUID, VAPOR = 0, 1


class Grid:
    """A VTU file of simplices with data per cell."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            mesh = meshio.vtu.read(path)
            self.points: Array = mesh.points
            self.cells: Array = mesh.cells[0].data
        except FileNotFoundError as error:
            raise InputError(f"{path}: no such file") from error
        except Exception as error:  # meshio lets its parsers' errors through
            raise InputError(f"{path}: truncated, or not a VTU file") from error
        self.data: dict[str, Array] = {name: blocks[0] for name, blocks in mesh.cell_data.items()}

    def __getitem__(self, name: str) -> Array:
        if name not in self.data:
            raise InputError(f"{self.path}: no cell data {name}")
        values = self.data[name]
        return values[:, 0] if values.ndim == 2 and values.shape[1] == 1 else values

    def corners(self) -> Array:
        """Indexed by cell, corner and axis."""
        return self.points[self.cells]


@dataclass(frozen=True)
class Frame:
    time: float
    path: Path

    def interface_path(self) -> Path:
        return self.path.with_name(self.path.name.replace("solution", "interface"))


class Run:
    """A run's folder; the run may still be going."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        index = folder / "solution.pvd"
        if not index.is_file():
            raise InputError(f"{folder}: not a run's folder, since it has no solution.pvd")
        try:
            entries = [entry.attrib for entry in ElementTree.parse(index).iter("DataSet")]
            self.frames = [Frame(float(entry["timestep"]), folder / entry["file"]) for entry in entries]
        except (ElementTree.ParseError, KeyError, ValueError) as error:
            raise InputError(f"{index}: truncated, or not a PVD file") from error
        if not self.frames:
            raise InputError(f"{index}: it lists no frames")

        self.history = Table(folder / "history.csv")
        prefix = "liquid_mass_"
        self.species = [name.removeprefix(prefix) for name in self.history.names if name.startswith(prefix)]
        self.dimension = sum(name.startswith("liquid_centroid_") for name in self.history.names)
        if len(self.species) != 2 or not 1 <= self.dimension <= 3:
            raise InputError(f"{self.history.path}: not the history of a run")
        self.axisymmetric = self.dimension == 2 and "\naxisymmetric = true\n" in self._case_text()

    def _case_text(self) -> str:
        """As hmm-run has written it; an unfinished run has no summary to ask."""
        try:
            return (self.folder / "case.toml").read_text(errors="replace")
        except OSError:
            return ""

    def has_events(self) -> bool:
        return (self.folder / "events.csv").is_file()

    def title(self) -> str:
        """The folder's name, and why the run stopped if it did not finish."""
        name = self.folder.resolve().name.encode(errors="replace").decode()  # a path need not be UTF-8
        try:
            status = json.loads((self.folder / "summary.json").read_bytes())["status"]
        except (OSError, ValueError, KeyError, TypeError):
            status = "unfinished"
        return name if status == "finished" else f"{name} ({status})"

    def spread_frames(self, count: int) -> list[Frame]:
        """At most `count`, evenly spread from the first to the last."""
        return [self.frames[k] for k in np.unique(np.linspace(0, len(self.frames) - 1, count).round().astype(int))]

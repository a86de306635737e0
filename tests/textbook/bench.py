"""What all textbook problems share: a place to run, and the form of a result."""

import json
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from support.cases import frames_of, summary_of, volumes_of
from support.commands import output, settings

# Pure methane at 110 K and a low pressure, kg/m^3, and argon's R T / M, J/kg.
METHANE = 424.6
ARGON_RT = 22894.5
EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
AXIS = "axisymmetric = true\n"
IMPLICIT = "scheme.acoustics=implicit"


@dataclass
class Bench:
    programs: Path
    folder: Path
    threads: int = 1
    model: str = "untrained"
    settings: tuple = ()  # of every run, as for --set

    @property
    def is_implicit(self):
        return IMPLICIT in self.settings

    def solve(self, name, text, *overrides, model=None, restart=False):
        """Returns the run's folder. Every run must end well, and conserve mass and momentum."""
        self.folder.mkdir(parents=True, exist_ok=True)
        file, folder = self.folder / f"{name}.toml", self.folder / str(name)
        file.write_text(text)
        command = [self.programs / "hmm-run", file, "--output", folder, "--threads", self.threads]
        command += ["--restart" if restart else "--overwrite"]
        command += ["--model", model or self.model, *settings(*self.settings, *overrides)]
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        summary = summary_of(folder)
        assert max(*summary["mass_error"], summary["momentum_error"]) < 1e-12, summary
        return folder

    def probe(self, *arguments):
        return json.loads(output(self.programs / "hmm-probe", *arguments, "--json"))


@dataclass
class Curve:
    x_label: str
    y_label: str
    found: tuple
    known: tuple


@dataclass
class Outcome:
    errors: dict
    curves: list = field(default_factory=list)
    notes: list = field(default_factory=list)


def state(phase, fraction, pressure, shape=None):
    lines = f'[[region]]\nphase = "{phase}"\nmole_fraction = {fraction}\npressure = "{pressure}"\n'
    return lines + (f"shape = {shape}\n" if shape else "")


def argon_vapor(density, shape=None):
    lines = f'[[region]]\nphase = "vapor"\ndensity = {{ argon = {density}, methane = 0 }}\n'
    return lines + (f"shape = {shape}\n" if shape else "")


def formula(inside):
    return f'{{ type = "formula", inside = "{inside}" }}'


def immiscible(viscosities=None, tension=0, gravity=None):
    text = "[physics]\ndiffusivity = 1e-9\nphase_change = false\n"
    text += f"surface_tension = {tension}\n" if tension else ""
    if viscosities is not None:
        text += "viscosity = {{ liquid = {}, vapor = {} }}\n".format(*viscosities)
    return text + (f"gravity = {list(gravity)}\n" if gravity else "")


def cells_of(frame, axisymmetric=False):
    """The centroids, and each cell's share of the volume."""
    corners = frame.points[frame.cells[0].data]
    volumes = np.abs(volumes_of(frame))
    centroids = corners.mean(axis=1)
    if axisymmetric:
        volumes *= centroids[:, 1]
        weights = corners[..., 1] + 3 * centroids[:, 1:2]
        centroids = (weights[..., None] * corners).sum(axis=1) / weights.sum(axis=1)[:, None]
    return centroids, volumes / volumes.sum()


def surfaces_of(folder, since=0):
    """The frames' times, and the interface's vertices in each."""
    frames = frames_of(folder, "interface", since)
    return np.array([time for time, _ in frames]), [frame.points[:, :2] for _, frame in frames]


def resampled(times, values, new_times):
    """By the cubic through the four nearest rows, since output falls on steps and implicit ones are long."""
    rows = np.clip(np.searchsorted(times, new_times) - 2, 0, len(times) - 4)[:, None] + np.arange(4)
    powers = ((times[rows] - new_times[:, None]) / np.ptp(times[rows], axis=1)[:, None])[..., None] ** np.arange(4)
    return np.linalg.solve(powers, values[rows][..., None])[:, 0, 0]


def cylinder_radius():
    """Seen from its centre, a cylinder of radius 1 and length 2 with a fixed potential acts as a sphere this large.

    The images in its two ends give ln 2, and its mantle twice the sum of K_0(k) / I_0(k) over k = (n + 1/2) pi.
    """
    k = (np.arange(4) + 0.5) * np.pi
    t = (np.arange(4000) + 0.5) * 0.002
    bessel_k = 0.002 * np.exp(-k[:, None] * np.cosh(t)).sum(axis=1)
    return 1 / (np.log(2) + 2 * (bessel_k / np.i0(k)).sum())

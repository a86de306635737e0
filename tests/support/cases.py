"""Small case files for tests of hmm-run, and what they leave behind."""

import csv
import json
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np

# Argon and methane in coexistence at 110 K (`hmm-probe coexistence --fraction 0.3`).
LIQUID = "{ argon = 332.9698632368087, methane = 312.01268825603995 }"
VAPOR = "{ argon = 9.950388207937245, methane = 1.2580503908468155 }"


def region(phase, shape=None, velocity=None, density=None):
    lines = ["[[region]]", f'phase = "{phase}"', f"density = {density or (LIQUID if phase == 'liquid' else VAPOR)}"]
    if shape:
        lines.append(f"shape = {shape}")
    if velocity is not None:
        lines.append(f"velocity = {list(velocity)}")
    return "\n".join(lines) + "\n"


def ball(center, radius):
    return f'{{ type = "ball", center = {list(center)}, radius = {radius} }}'


def half_space(normal, offset):
    return f'{{ type = "half-space", normal = {list(normal)}, offset = {offset} }}'


def box(low, high, cell_size):
    return f"[domain]\nmin = {list(low)}\nmax = {list(high)}\ncell_size = {cell_size}\n"


def case(domain, end, *parts, order=1, frames=2):
    return "\n".join([domain, f"[time]\nend = {end}\n[scheme]\norder = {order}\n[output]\nframes = {frames}\n", *parts])


def solve(run, folder: Path, text, *options, model="untrained", **checks):
    """Runs a case in `folder`, beside which its file is put, and returns the summary."""
    file = folder.with_suffix(".toml")
    file.write_text(text)
    run("hmm-run", file, "--output", folder, "--model", model, "--threads", 1, *options, **checks)
    return summary_of(folder)


def refusal(run, folder: Path, text):
    """The error of a case that must be refused."""
    (folder / "case.toml").write_text(text)
    return run("hmm-run", folder / "case.toml", "--check", "--model", "untrained", code=2).stderr


def summary_of(folder: Path):
    return json.loads((folder / "summary.json").read_text())


def frames_of(folder: Path, series="solution", since=0):
    entries = ElementTree.parse(folder / f"{series}.pvd").iter("DataSet")
    files = [(float(entry.get("timestep")), folder / entry.get("file")) for entry in entries]
    return [(time, meshio.read(file)) for time, file in files if time >= since]


def volumes_of(frame):
    """Signed, up to a factor."""
    corners = frame.points[frame.cells[0].data]
    dimension = corners.shape[1] - 1
    return np.linalg.det((corners[:, 1:] - corners[:, :1])[..., :dimension])


def table(file: Path):
    return np.genfromtxt(file, delimiter=",", names=True)


def history_of(folder: Path):
    return table(folder / "history.csv")


def events_of(folder: Path):
    with (folder / "events.csv").open() as file:
        return list(csv.DictReader(file))


def bodies_of(folder: Path):
    return table(folder / "bodies.csv")

"""A pool at rest, and the rising bubbles of Hysing and others (Int. J. Numer. Meth. Fluids 60, 2009)."""

import os
from pathlib import Path

import numpy as np
from support.cases import ball, box, case, frames_of, half_space, history_of, table

from .bench import AXIS, METHANE, Curve, Outcome, argon_vapor, cells_of, immiscible, resampled, state

DEPTH = 1e-3
# The bubble's density, viscosity and tension, where the liquid's density is 1000 and its viscosity 10.
HYSING = {1: (100, 1, 24.5), 2: (1, 0.1, 1.96)}


def pool(bench, cells, dimension=2, axisymmetric=False, order=2, crossings=200, boundary=""):
    """A millimetre of real liquid under its own vapor, on Earth, with x upward. Sound crosses it `crossings` times."""
    rest = [0] * (dimension - 1)
    domain = box([-DEPTH, *rest], [DEPTH] * dimension, DEPTH / cells) + (AXIS if axisymmetric else "")
    physics = f'[physics]\nproperties = "real"\ngravity = {[-9.81, *rest]}\n'
    vapor = '[[region]]\nphase = "vapor"\npressure = "hydrostatic"\nliquid_mole_fraction = 0.3\n'
    liquid = state("liquid", 0.3, "hydrostatic", half_space([1, *rest], 0))
    end = crossings * DEPTH / 1000
    frame = frames_of(bench.solve(cells, case(domain, end, physics, vapor, liquid, boundary, order=order)))[-1][1]
    x, pressure = cells_of(frame, axisymmetric)[0][:, 0], frame.cell_data["pressure"][0]
    speed = max(np.abs(frame.cell_data[f"velocity_{name}"][0]).max() for name in ("argon", "methane"))
    levels = np.array([-DEPTH, 0, DEPTH])
    weight = -9.81 * levels * [644.98255, 0, 11.208439]
    surface = np.mean(pressure - np.interp(x, levels, weight))
    curve = Curve(
        "height, mm", "pressure above the surface's, Pa", (1e3 * x, pressure - surface), (1e3 * levels, weight)
    )
    return Outcome({"fastest flow, m/s": speed}, [curve])


def rising_bubble(bench, cells, number, end, speed=None):
    """`cells` to the box's width, in its right half. Returns the benchmark's quantities, without units."""
    # The benchmark's fluids are incompressible. Ours come nearer to that the slower they are, which only sound resents.
    speed = speed or (2 if bench.is_implicit else 20)
    length, density = 1e-6, METHANE / 1000
    bubble, viscosity, tension = HYSING[number]
    physics = immiscible(
        np.array([10, viscosity]) * density * speed * length,
        tension * density * speed**2 * length,
        [0, -0.98 * speed**2 / length],
    )
    regions = state("liquid", 0, "hydrostatic"), argon_vapor(bubble * density, ball([0, length / 2], length / 4))
    walls = '[boundary]\ny_min = { type = "wall", slip = false }\ny_max = { type = "wall", slip = false }\n'
    domain = box([0, 0], [length / 2, 2 * length], 2 * length / cells) + f"interface_cell_size = {length / cells}\n"
    text = case(domain, end * length / speed, physics, *regions, walls, order=2, frames=6)
    history = history_of(bench.solve(cells, text, f"output.history_rows={round(100 * end)}"))
    liquid = history["liquid_volume"] / length**2
    centre = (1 - liquid * history["liquid_centroid_y"] / length) / (1 - liquid)
    circularity = np.sqrt(2 * np.pi * (1 - liquid)) / (history["interface_area"] / length)
    time = np.linspace(0, end, round(100 * end) + 1)
    centre, circularity = (resampled(history["time"] * speed / length, row, time) for row in (centre, circularity))
    return {
        "t": time,
        "centre_of_mass": centre,
        "rise_velocity": np.gradient(centre, time, edge_order=2),
        "circularity": circularity,
    }


def running_mean(values, reach=5):
    """Mirrored through both ends."""
    padded = np.pad(values, reach, mode="reflect", reflect_type="odd")
    return np.convolve(padded, np.ones(2 * reach + 1) / (2 * reach + 1), "valid")


def hysing(bench, cells, number=1):
    return against_hysing(rising_bubble(bench, cells, number, 3 if number == 1 else 2), number)


def against_hysing(found, number=1):
    """Against the whole curves, which are in the folder HMM_REFERENCE_DIR."""
    known = table(Path(os.environ["HMM_REFERENCE_DIR"]) / f"hysing_case{number}.csv")
    known = known[known["t"] <= found["t"][-1] + 1e-9]
    outcome = Outcome({})
    for column in ("centre_of_mass", "rise_velocity", "circularity"):
        name = column.replace("_", " ")
        curves = np.interp(known["t"], found["t"], found[column]), known[column]
        if column == "rise_velocity":
            # The start sets our liquid ringing, which the benchmark's cannot. Both are averaged over that sound.
            curves = [running_mean(np.append(0, curve))[1:] for curve in curves]
        outcome.errors[name] = np.abs(curves[0] - curves[1]).max() / curves[1].max()
        outcome.curves.append(Curve("time", name, (known["t"][::6], curves[0][::6]), (known["t"], curves[1])))
    return outcome

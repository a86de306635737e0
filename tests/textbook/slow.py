"""Flows far slower than sound. Only the swinging droplet is within reach of explicit steps."""

import numpy as np
from support.cases import box, case, frames_of, half_space, history_of, summary_of

from .bench import AXIS, EXAMPLES, IMPLICIT, Curve, Outcome, argon_vapor, immiscible, state, surfaces_of
from .capillarity import rate_of, stretch_of
from .life import time_of

MOLAR_MASSES = np.array([0.039948, 0.016043])
REAL = '[physics]\nproperties = "real"\n'
PRESSURE = 1.2e5
SWINGING_RADIUS = 1.2e-5


def stretched(radius, stretch, dimension=2):
    radii = [stretch * radius, *[radius / stretch**0.5] * (dimension - 1)]
    return f'{{ type = "ellipsoid", center = {[0] * dimension}, radii = {radii} }}'


def transport_of(bench, density):
    return bench.probe("transport", "--density", ",".join(map(repr, density)))


def swinging(cells, end, dimension=2):
    """The case of a real droplet in its own vapor, between its planes of symmetry."""
    regions = (
        '[[region]]\nphase = "vapor"\nliquid_mole_fraction = 0.5\nsaturation_ratio = 1\n',
        state("liquid", 0.5, "hydrostatic", stretched(SWINGING_RADIUS, 1.02, dimension)),
    )
    domain = box([0] * dimension, [2 * SWINGING_RADIUS] * dimension, SWINGING_RADIUS / cells)
    return case(domain + (AXIS if dimension == 2 else ""), end, REAL, *regions, order=2, frames=70)


def real_swing(bench, cells):
    """`cells` to a radius, in half of a droplet of 24 micrometres. It swings once in its own vapor."""
    radius = SWINGING_RADIUS
    point = bench.probe("coexistence", "--fraction", 0.5)
    liquid, vapor = (transport_of(bench, point[f"{phase}_density"]) for phase in ("liquid", "vapor"))
    inner, outer = sum(point["liquid_density"]), sum(point["vapor_density"])
    # Lamb's frequency and damping. The vapor's boundary layer damps too, and slows the swing by the same rate.
    inertia = 3 * inner + 2 * outer
    frequency = np.sqrt(24 * liquid["surface_tension"] / (inertia * radius**3))
    layer = 25 * np.sqrt(frequency * vapor["viscosity"] * outer / 8) / (inertia * radius)
    damping = 5 * liquid["viscosity"] / (inner * radius**2) + layer
    period = 2 * np.pi / (frequency - layer)

    folder = bench.solve(cells, swinging(cells, period))
    times, surfaces = surfaces_of(folder)
    stretch = stretch_of(surfaces, radius)
    rate = rate_of(times, stretch)
    errors = {"frequency": abs(rate.imag) * period / (2 * np.pi) - 1, "loss in a swing": (rate.real - damping) * period}
    theory = stretch[0] * np.exp(-damping * times) * np.cos(2 * np.pi * times / period)
    return Outcome(errors, [Curve("time, µs", "stretch", (1e6 * times, stretch), (1e6 * times, theory))])


def creeping_droplet(bench, cells, dimension=2, ohnesorge=50):
    """`cells` to a radius. A very viscous droplet rounds itself at the rate 20/19 tension / (viscosity x radius)."""
    radius, tension = 1e-5, 0.01
    viscosity = ohnesorge * np.sqrt(424.6 * tension * radius)
    rate = 20 / 19 * tension / (viscosity * radius)
    regions = argon_vapor(5), state("liquid", 0, "hydrostatic", stretched(radius, 1.05, dimension))
    domain = box([0] * dimension, [1.6 * radius] * dimension, radius / cells) + (AXIS if dimension == 2 else "")
    physics = immiscible((viscosity, 1e-5), tension)
    frames = frames_of(
        bench.solve(cells, case(domain, 1.5 / rate, physics, *regions, order=2, frames=15), IMPLICIT), "interface"
    )
    times = rate * np.array([time for time, _ in frames])
    surfaces = [np.stack([f.points[:, 0], np.hypot(*f.points[:, 1:].T)], axis=1) for _, f in frames]
    stretch = stretch_of(surfaces, radius)
    # The polygon of least area has a stretch of its own, which differences leave out.
    found = -np.polyfit(times[3:], np.log(-np.diff(stretch) / np.diff(times))[2:], 1)[0]
    return Outcome(
        {"rate": found - 1}, [Curve("time x rate", "stretch", (times, stretch), (times, stretch[0] * np.exp(-times)))]
    )


def evaporation_law(bench):
    """Of the liquid that boils at PRESSURE, into pure argon. Both species leave in the liquid's proportion.

    Returns that liquid's mole fraction, and the speed of its surface times the width of the layer of diffusion.
    """
    fraction = 0.04
    for _ in range(4):
        point, other = (bench.probe("coexistence", "--fraction", x) for x in (fraction, fraction + 1e-4))
        fraction += 1e-4 * (PRESSURE - point["pressure"]) / (other["pressure"] - point["pressure"])
    liquid, vapor = (np.array(point[f"{phase}_density"]) / MOLAR_MASSES for phase in ("liquid", "vapor"))
    # The molar density times the diffusivity is the same throughout a thin gas.
    mobility = vapor.sum() * transport_of(bench, point["vapor_density"])["diffusivity"]
    return fraction, mobility / liquid.sum() * -np.log(1 - vapor[1] / vapor.sum() / (1 - fraction))


def stefan_tube(bench, cells, dimension=1):
    """`cells` to a millimetre of vapor, through which a pool evaporates until that gap is half as wide again."""
    width = 1e-3
    fraction, law = evaporation_law(bench)
    rest = [0] * (dimension - 1)
    domain = box([-width, *rest], [width, *[3 * width / cells] * (dimension - 1)], width / cells)
    regions = state("vapor", 1, PRESSURE), state("liquid", fraction, PRESSURE, half_space([1, *rest], 0))
    mouth = f'[boundary]\nx_max = {{ type = "inflow", pressure = {PRESSURE}, mole_fraction = 1 }}\n'
    text = case(domain, 0.625 * width**2 / law, REAL + "surface_tension = 0\n", *regions, mouth, order=2)
    history = history_of(bench.solve(cells, text, IMPLICIT))
    gap = 2 - history["liquid_volume"] / history["liquid_volume"][0]
    exact = np.sqrt(1 + 2 * law * history["time"] / width**2)
    late = history["time"] > history["time"][-1] / 4
    slope = np.polyfit(history["time"][late], gap[late] ** 2, 1)[0] * width**2 / 2
    return Outcome(
        {"rate": slope / law - 1},
        [Curve("time, s", "gap, mm", (history["time"][::10], gap[::10]), (history["time"], exact))],
    )


def d2_law(bench, cells):
    """`cells` to the first radius of the example's droplet."""
    radius = 1e-5
    keys = f"domain.interface_cell_size={radius / cells}", f"domain.cell_size={32 * radius / cells}"
    folder = bench.solve(cells, (EXAMPLES / "life/d2-law.toml").read_text(), *keys)
    history, life = history_of(folder), time_of(folder, "vanish")
    history = history[history["time"] < life]
    squares = 1e12 * np.cbrt(6 / np.pi * history["liquid_volume"]) ** 2
    constant = 8 * evaporation_law(bench)[1]
    ideal = 4 * radius**2 / constant
    middle = (squares < 300) & (squares > 100)
    slope = -1e-12 * np.polyfit(history["time"][middle], squares[middle], 1)[0]
    times, ends = 1e3 * history["time"], [0, 1e3 * ideal]
    curves = [
        Curve("time, ms", "diameter², µm²", (times[::8], squares[::8]), (ends, [400, 0])),
        Curve(
            "time, ms",
            "its fall, µm²/ms",
            (times[2:-2:4], -np.gradient(squares, times)[2:-2:4]),
            (ends, [1e9 * constant] * 2),
        ),
    ]
    summary = summary_of(folder)
    errors = {"life": life / ideal - 1, "slope": slope / constant - 1}
    note = f"it lives {1e3 * life:.4f} ms, in {summary['steps']} steps; the law has {1e3 * ideal:.4f} ms"
    return Outcome(errors, curves, [note])

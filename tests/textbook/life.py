"""Droplets and bubbles that merge, break and vanish."""

import tomllib

import numpy as np
from support.cases import ball, bodies_of, box, case, events_of, history_of

from .bench import (
    AXIS,
    EXAMPLES,
    METHANE,
    Curve,
    Outcome,
    argon_vapor,
    formula,
    immiscible,
    state,
    surfaces_of,
)
from .spheres import half_cylinder

RADIUS = 1e-6
# A tension far above the real one, so that sound is only 50 times as fast as the capillary flow, and runs are short.
TENSION = 0.25
CAPILLARY_TIME = np.sqrt(METHANE * RADIUS**3 / TENSION)
GAS, GAS_PRESSURE = 1.0, 22894.5


def changing(thickness=None):
    """To follow a [physics] table."""
    return 'topology = "change"\n' + (f"rupture_thickness = {thickness}\n" if thickness else "")


def capillary_physics(ohnesorge, thickness=None):
    viscosity = ohnesorge * np.sqrt(METHANE * RADIUS * TENSION)
    return immiscible((viscosity, viscosity / 1000), TENSION) + changing(thickness)


def time_of(folder, kind):
    return next(float(event["time"]) for event in events_of(folder) if event["kind"] == kind)


def collapse(bench, cells):
    """`cells` to a radius. A bubble of methane's own vapor condenses as it collapses, with no viscosity or tension."""
    reach, excess = 60, 1e6
    inside = bench.probe("coexistence", "--fraction", 0)["pressure"]
    far = f"{inside + excess} - {excess} * min(1, {RADIUS} / sqrt(x^2 + y^2))"
    domain, boundary = half_cylinder(RADIUS, reach, cells, f'{{ type = "pressure", pressure = "{far}" }}')
    regions = state("liquid", 0, far), state("vapor", 0, "saturation", ball([0, 0], RADIUS))
    rayleigh = 0.914681 * RADIUS * np.sqrt(METHANE / excess)
    physics = "[physics]\ndiffusivity = 1e-9\n" + changing(RADIUS / 20)
    folder = bench.solve(cells, case(domain, 1.1 * rayleigh, physics, *regions, boundary, order=2))
    bubble = bodies_of(folder)
    bubble = bubble[bubble["phase"] == 1][::8]
    # Rayleigh: the speed squared is 2/3 excess / density x (1 / radius^3 - 1).
    radii = np.cos(np.linspace(0, np.pi / 2, 2000))
    middles = (radii[1:] + radii[:-1]) / 2
    times = np.cumsum(-np.diff(radii) / np.sqrt(2 / 3 * (middles**-3 - 1))) / 0.914681
    found = bubble["time"] / rayleigh, np.cbrt(bubble["volume"] / bubble["volume"][0])
    curve = Curve("time / Rayleigh's", "radius / first radius", found, (times, radii[1:]))
    return Outcome({"time": time_of(folder, "vanish") / rayleigh - 1}, [curve])


def two_droplets(cells, gap, reach=2.6):
    """Axisymmetric, and all but touching at x = 0."""
    domain = box([-reach * RADIUS, 0], [reach * RADIUS, 1.8 * RADIUS], RADIUS / 4) + AXIS
    inside = GAS_PRESSURE + 2 * TENSION / RADIUS
    droplets = [state("liquid", 0, inside, ball([side * (RADIUS + gap / 2), 0], RADIUS)) for side in (-1, 1)]
    return domain + f"interface_cell_size = {RADIUS / cells}\n", [argon_vapor(GAS), *droplets]


def power_law(times, radii, exponent, low, high):
    """Between two radii: the best exponent, with the best origin of time; and the factor for the given exponent."""
    chosen = (radii > low) & (radii < high)
    times, radii = times[chosen], radii[chosen]

    def fit(power):
        line, residual, *_ = np.polyfit(radii ** (1 / power), times, 1, full=True)
        return residual[0], power, line

    best = min(fit(power) for power in np.arange(0.3, 1.3, 0.002))[1]
    slope, origin = fit(exponent)[2]
    return best, abs(slope) ** -exponent, origin


def coalescence(bench, cells):
    """`cells` to a radius. In units of the radius and the capillary time, the neck's radius grows as C sqrt(t)."""
    thickness = RADIUS / 500
    domain, regions = two_droplets(cells, 0.9 * thickness)
    text = case(domain, 0.13 * CAPILLARY_TIME, capillary_physics(0.01, thickness), *regions, order=2, frames=100)
    times, surfaces = surfaces_of(bench.solve(cells, text))
    times = times / CAPILLARY_TIME
    radii = np.array([points[np.abs(points[:, 0]) < 0.1 * RADIUS, 1].min() for points in surfaces]) / RADIUS
    exponent, factor, origin = power_law(times, radii, 0.5, 0.12, 0.4)
    law = factor * np.sqrt(np.maximum(times - origin, 0))
    curve = Curve("time / capillary time", "neck / radius", (times, radii), (times, law))
    return Outcome({"exponent": exponent / 0.5 - 1}, [curve], [f"exponent {exponent:.3f}, factor {factor:.3f}"])


def pinch_off(bench, cells):
    """`cells` to a radius. In the same units, an inviscid neck thins as C (t_0 - t)^(2/3)."""
    length = np.pi / 0.7 * RADIUS
    domain = box([0, 0], [length, 2.2 * RADIUS], RADIUS / 4) + AXIS + f"interface_cell_size = {RADIUS / cells}\n"
    shape = formula(f"y - {RADIUS} * (1 + 0.4 * cos(pi * x / {length}))")
    regions = argon_vapor(GAS), state("liquid", 0, GAS_PRESSURE + TENSION / RADIUS, shape)
    text = case(domain, 2.8 * CAPILLARY_TIME, capillary_physics(0.002, RADIUS / 200), *regions, order=2)
    bench.solve(cells, text)
    folder = bench.solve(cells, text, f"time.end={2.96 * CAPILLARY_TIME}", "output.frames=6000", restart=True)
    end = time_of(folder, "break") / CAPILLARY_TIME
    times, surfaces = surfaces_of(folder, (end - 0.06) * CAPILLARY_TIME)
    times = times / CAPILLARY_TIME
    radii = np.array([points[:, 1].min() for points in surfaces])[times < end] / RADIUS
    times = times[times < end]
    exponent, factor, origin = power_law(times, radii, 2 / 3, 0.004, 0.05)
    curve = Curve(
        "time / capillary time",
        "neck / radius",
        (times, radii),
        (times, factor * np.maximum(origin - times, 0) ** (2 / 3)),
    )
    notes = [f"exponent {exponent:.3f}, factor {factor:.3f}, breaks at {end:.4f}"]
    return Outcome({"exponent": 1.5 * exponent - 1}, [curve], notes)


def one_sphere(bench, cells, end=9):
    """`cells` to a radius. Two viscous droplets end as one, at rest."""
    domain, regions = two_droplets(cells, 0.2 * RADIUS / cells)
    folder = bench.solve(cells, case(domain, end * CAPILLARY_TIME, capillary_physics(0.4), *regions, order=2))
    history, points = history_of(folder), surfaces_of(folder)[1][-1]
    radius = np.cbrt(history["liquid_volume"][-1] * 0.75 / np.pi)
    jumps = (history["liquid_pressure"] - history["vapor_pressure"]) / (2 * TENSION / radius)
    times = history["time"] / CAPILLARY_TIME
    distances = np.hypot(points[:, 0] - history["liquid_centroid_x"][-1], points[:, 1]) / radius
    curve = Curve("time / capillary time", "jump / Laplace's", (times[::5], jumps[::5]), (times[[0, -1]], [1, 1]))
    return Outcome({"jump": jumps[-1] - 1, "roundness": np.ptp(distances)}, [curve])


def slow_events(bench, cells):
    """`cells` to a radius. The free energy that each event adds, over that of one droplet's surface."""
    radius, tension = 1.5e-7, 0.01
    size = radius / cells
    physics = f'[physics]\nproperties = "real"\nsurface_tension = {tension}\n' + changing()
    domain = box([0, 0], [6 * radius, 2 * radius], radius / 3) + AXIS + f"interface_cell_size = {size}\n"

    def droplet(x, own=radius, speed=0):
        return state("liquid", 1, "saturation", ball([x, 0], own)) + f"velocity = [{speed}, 0]\n"

    vapor = '[[region]]\nphase = "vapor"\nliquid_mole_fraction = 1\n'
    scenes = {
        "merge": (droplet(2 * radius - 0.2 * size, speed=2), droplet(4 * radius + 0.2 * size, speed=-2)),
        "wet": (droplet(radius + 0.35 * size, speed=-2),),
        "vanish": (droplet(3 * radius, 1.3 * size),),
    }
    errors = {}
    for kind, regions in scenes.items():
        # The small droplet recedes at about 0.5 m/s.
        end, dryness = (2.5 * size, "saturation_ratio = 0.7") if kind == "vanish" else (0.4 * size, "")
        folder = bench.solve(f"{kind}-{cells}", case(domain, end, physics, vapor + dryness, *regions, order=2))
        energy = next(float(event["free_energy"]) for event in events_of(folder) if event["kind"] == kind)
        errors[kind] = energy / (4 * np.pi * radius**2 * tension)
    return Outcome(errors)


def event_times(bench, _cells):
    """Examples with a multiple of their cell sizes and with half of that, at the rupture thickness of the first."""
    errors, notes = {}, []
    for name, multiple, kinds, end in (
        ("vanishing", 2, ["vanish"], 1.3e-7),
        ("thread", 1, ["break"], 2.3e-7),
        ("bubble-jet", 1, ["wet"], 2.4e-7),
        ("impact", 1, ["wet", "dry"], 1.2e-7),
    ):
        text = (EXAMPLES / "life" / f"{name}.toml").read_text()
        domain = {key: multiple * size for key, size in tomllib.loads(text)["domain"].items() if "size" in key}
        fixed = f"physics.rupture_thickness={domain['interface_cell_size'] / 4}", f"time.end={end}", "output.frames=1"
        folders = [
            bench.solve(f"{name}-{k}", text, *fixed, *(f"domain.{key}={domain[key] / k}" for key in domain))
            for k in (1, 2)
        ]
        for kind in kinds:
            coarse, fine = (time_of(folder, kind) for folder in folders)
            errors[f"{name}, {kind}"] = fine / coarse - 1
            notes.append(f"{name}, {kind}: {coarse:.4g} and {fine:.4g} s")
    return Outcome(errors, [], notes)

"""Surfaces that swing, break up or come to rest under their tension."""

import numpy as np
from support.capillary import capillary_wave
from support.cases import box, case, half_space

from . import channels
from .bench import AXIS, METHANE, Curve, Outcome, argon_vapor, formula, immiscible, resampled, state, surfaces_of

TENSION = 0.01
RADIUS = 1e-7
CAPILLARY_TIME = np.sqrt(METHANE * RADIUS**3 / TENSION)
# A vapor so thin that theories without one hold.
THIN = 0.2


def prosperetti(bench, cells, periods=1.5):
    """`cells` to a wavelength."""
    wavelength = 2e-7
    amplitude, k = wavelength / 100, 2 * np.pi / wavelength
    densities, viscosities = channels.DENSITY.values(), channels.VISCOSITY.values()
    domain = box([0, -0.75 * wavelength], [wavelength / 2, 0.75 * wavelength], wavelength / cells)
    period = 2 * np.pi / np.sqrt(TENSION * k**3 / sum(densities))
    regions = channels.at_rest("vapor"), channels.at_rest("liquid", formula(f"y - {amplitude} * cos({k} * x)"))
    text = case(domain, periods * period, immiscible(viscosities, TENSION), *regions, order=2, frames=40)
    times, surfaces = surfaces_of(bench.solve(cells, text))
    heights = np.array([np.polyfit(np.cos(k * p[:, 0]), p[:, 1], 1)[0] for p in surfaces[1:]]) / amplitude
    exact = capillary_wave(times[1:], wavelength, densities, viscosities, TENSION)
    curve = Curve("periods", "amplitude", (times[1:] / period, heights), (times[1:] / period, exact))
    return Outcome({"amplitude": np.sqrt(np.mean((heights - exact) ** 2))}, [curve])


def viscous_drop_mode(ohnesorge):
    """Chandrasekhar's complex rate of the mode l = 2, per capillary time. Rayleigh's and Lamb's is its limit."""

    def mismatch(rate):
        q = np.sqrt(rate / ohnesorge)
        ratio = 0  # of the Bessel functions J_7/2 and J_5/2, as a continued fraction
        for n in range(200, 1, -1):
            ratio = q / (2 * n + 3 - q * ratio)
        return 8 / rate**2 + 1 - 2 / q**2 * (2 + 3 * (q - 4 * ratio) / (q - 2 * ratio))

    rate = 5 * ohnesorge + np.sqrt(8) * 1j
    for _ in range(20):
        rate -= 1e-6 * mismatch(rate) / (mismatch(rate + 1e-6) - mismatch(rate))
    return rate


def stretch_of(surfaces, radius):
    """The share of Legendre's second polynomial in the radius of a body on the x axis."""
    radii = [np.hypot(*points.T) for points in surfaces]
    fit = np.polynomial.legendre.legfit
    return np.array([fit(p[:, 0] / r, r / radius, [0, 2, 4])[2] for p, r in zip(surfaces, radii, strict=True)])


def rate_of(times, stretch):
    """A damped wave obeys a linear recurrence, whose roots give its rate. The start has other modes in it."""
    even, lag = np.linspace(0, times[-1], 71), 5
    late = resampled(times, stretch, even)[10:]
    known = np.stack([late[lag:-lag], late[: -2 * lag], np.ones(len(late) - 2 * lag)], axis=1)
    first, second, _ = np.linalg.lstsq(known, late[2 * lag :], rcond=None)[0]
    return -np.log(np.roots([1, -first, -second])[0]) / even[lag]


def swinging_droplet(bench, cells, ohnesorge=0.02):
    """`cells` to a radius, in half of the droplet."""
    viscosity = ohnesorge * np.sqrt(METHANE * TENSION * RADIUS)
    shape = f'{{ type = "ellipsoid", center = [0, 0], radii = {[1.02 * RADIUS, RADIUS / 1.02**0.5]} }}'
    regions = argon_vapor(THIN), state("liquid", 0, "hydrostatic", shape)
    domain = box([0, 0], [1.6 * RADIUS] * 2, RADIUS / cells) + AXIS
    physics = immiscible((viscosity, viscosity * THIN / METHANE), TENSION)
    times, surfaces = surfaces_of(
        bench.solve(cells, case(domain, 7 * CAPILLARY_TIME, physics, *regions, order=2, frames=70))
    )
    times = times / CAPILLARY_TIME
    stretch = stretch_of(surfaces, RADIUS)
    rate = rate_of(times, stretch)
    exact = viscous_drop_mode(ohnesorge)
    errors = {
        "frequency, Rayleigh": abs(rate.imag) / np.sqrt(8) - 1,
        "damping, Lamb": rate.real / (5 * ohnesorge) - 1,
        "frequency, Chandrasekhar": abs(rate.imag / exact.imag) - 1,
        "damping, Chandrasekhar": rate.real / exact.real - 1,
    }
    lamb = stretch[0] * np.exp(-5 * ohnesorge * times) * np.cos(np.sqrt(8) * times)
    return Outcome(errors, [Curve("capillary times", "stretch", (times, stretch), (times, lamb))])


def thread(bench, cells):
    """`cells` to a radius, over half of the fastest wavelength, without viscosity."""
    k = 0.7
    angles = (np.arange(200) + 0.5) * np.pi / 200
    bessel_i1 = np.mean(np.exp(k * np.cos(angles)) * np.cos(angles))
    exact = np.sqrt(k * (1 - k * k) * bessel_i1 / np.i0(k))
    shape = formula(f"y - {RADIUS} * (1 + 0.005 * cos({k / RADIUS} * x))")
    regions = argon_vapor(THIN), state("liquid", 0, "hydrostatic", shape)
    domain = box([0, 0], [np.pi / k * RADIUS, 1.6 * RADIUS], RADIUS / cells) + AXIS
    text = case(domain, 7 * CAPILLARY_TIME, immiscible(tension=TENSION), *regions, order=2, frames=20)
    times, surfaces = surfaces_of(bench.solve(cells, text))
    times = times / CAPILLARY_TIME
    growth = np.array([np.polyfit(np.cos(k / RADIUS * p[:, 0]), p[:, 1], 1)[0] for p in surfaces])
    growth /= growth[0]
    curve = Curve("capillary times", "amplitude over the first", (times, growth), (times, np.cosh(exact * times)))
    return Outcome({"growth rate": np.arccosh(growth[-1]) / times[-1] / exact - 1}, [curve])


def wall_meniscus(angle):
    """The exact (x, height) beside a wall, in capillary lengths, for an angle below 90 degrees."""
    slope = np.radians(90 - angle) * np.geomspace(1, 1e-3, 400)
    reach = -np.log(np.tan(slope / 4)) - 2 * np.cos(slope / 2)
    return reach - reach[0], 2 * np.sin(slope / 2)


def meniscus(bench, cells, angle=40):
    """`cells` to a capillary length. A flat pool climbs a wall."""
    length = 3e-8
    viscosity = 0.5 * np.sqrt(METHANE * TENSION * length)
    gravity = TENSION / ((METHANE - 5) * length**2)
    regions = argon_vapor(5), state("liquid", 0, "hydrostatic", half_space([0, 1], 0))
    physics = immiscible((viscosity, viscosity / 100), TENSION, [0, -gravity])
    wall = f'[boundary]\nx_min = {{ type = "wall", contact_angle = {angle} }}\n'
    domain = (
        box([0, -1.5 * length], [6 * length, 1.5 * length], length / 3) + f"interface_cell_size = {length / cells}\n"
    )
    end = 25 * np.sqrt(METHANE * length**3 / TENSION)
    points = surfaces_of(bench.solve(cells, case(domain, end, physics, *regions, wall, order=2)))[1][-1] / length
    x, y = points[np.argsort(points[:, 0])].T
    exact_x, exact_y = wall_meniscus(angle)
    y += 2 * np.interp(x[-1], exact_x, exact_y) - y[-1]  # the far wall mirrors the tail
    slope = np.polyfit(x[:4], y[:4], 3)[-2]
    errors = {"angle, degrees": 90 + np.degrees(np.arctan(slope)) - angle, "rise": y[0] / exact_y[0] - 1}
    return Outcome(errors, [Curve("x / capillary length", "height / capillary length", (x, y), (exact_x, exact_y))])

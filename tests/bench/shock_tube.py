"""An isothermal shock tube of dilute argon: its exact solution, and hmm-run on it."""

from dataclasses import dataclass

import numpy as np
from support.cases import box, case, frames_of, summary_of, volumes_of
from textbook.bench import ARGON_RT, Bench, argon_vapor
from time_to_error import GROWTH, Trial, cpu_seconds

# The tube is 1 m long, with the jump in its middle.
WIDTH = 1 / 8
RATIO = 8
# kg/m^3, on the thin side. On the dense one, PC-SAFT is then within 1e-6 of the ideal gas.
DENSITY = 1e-5
# How far sound has travelled at the end, when the shock is at 0.92.
REACH = 0.25
END = REACH / ARGON_RT**0.5


def plateau() -> float:
    """The density, over the thin side's, at which the fan and the shock give the same velocity."""
    density = RATIO**0.5
    for _ in range(50):
        mismatch = np.log(RATIO / density) - (density - 1) / density**0.5
        density *= 1 + mismatch / 2
    return density


PLATEAU = plateau()


def exact_density(x: np.ndarray) -> np.ndarray:
    mach = (x - 0.5) / REACH
    return DENSITY * np.where(mach < PLATEAU**0.5, np.clip(RATIO * np.exp(-1 - mach), PLATEAU, RATIO), 1)


def exact_means(corners: np.ndarray, samples: int = 500) -> np.ndarray:
    """Over simplices with these x. At the centroid, the error would jump as the shock passes it."""
    spread = np.outer(np.arange(samples) + 0.5, [1 / samples, 2**0.5, 3**0.5][: corners.shape[1] - 1]) % 1
    barycentric = np.diff(np.sort(spread), prepend=0, append=1)
    return sum(exact_density(corners @ weights) for weights in barycentric) / samples


def density_error(corners: np.ndarray, volumes: np.ndarray, density: np.ndarray) -> dict[str, float]:
    """In the L1 norm, over the mean."""
    exact = exact_means(corners)
    return {"density": np.abs(density - exact) @ volumes / (exact @ volumes)}


@dataclass
class HmmTube:
    """The resolution is the tube's length over the cell size."""

    bench: Bench
    dimension: int
    name = "hmm-run"
    growth = GROWTH

    def solve(self, resolution: int):
        domain = box([0] * self.dimension, [1] + [WIDTH] * (self.dimension - 1), 1 / resolution)
        # The jump cuts through simplices. A ramp gives those about their mean, where two regions would shift it.
        dense_share = f"min(1, max(0, 0.5 - {2 * resolution} * (x - 0.5)))"
        gas = argon_vapor(f'"{DENSITY} * (1 + {RATIO - 1} * {dense_share})"')
        return self.bench.solve("tube", case(domain, END, gas, order=2, frames=1), "output.history_rows=1")

    def trial(self, resolution: int) -> Trial:
        folder = self.solve(resolution)
        frame = frames_of(folder)[-1][1]
        corners, density = frame.points[frame.cells[0].data, 0], frame.cell_data["rho_argon"][0]
        errors = density_error(corners, np.abs(volumes_of(frame)), density)
        return Trial(resolution, len(density), summary_of(folder)["steps"], errors)

    def seconds(self, resolution: int) -> float:
        return cpu_seconds(self.solve, resolution)

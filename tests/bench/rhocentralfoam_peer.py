"""Shock tubes of cubes, solved by rhoCentralFoam from Debian's openfoam: the peer of hmm-run in a single phase."""

import re
import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import openfoam as foam
import shock_tube as tube
from textbook.bench import ARGON_RT
from time_to_error import GROWTH, Trial, cpu_seconds

# Cells along Sod's tube and across it.
SHAPES = ((110, 50), (336, 42))
SKIPPED_STEPS = 3
# For each dimension, the limiters of density and velocity and the Courant number that reach our targets soonest.
# Euler's steps steepen the fan, so the finer meshes of the lower dimensions want shorter ones and duller limiters.
BEST = {1: ("Minmod", "MinmodV", 0.33), 2: ("Minmod", "vanLeerV", 0.4), 3: ("vanLeer", "vanLeerV", 0.45)}
# J/(kmol K), as openfoam has it.
GAS_CONSTANT = 8314.47


def write_schemes(case: Path, density: str, velocity: str, temperature: str) -> None:
    foam.write(
        case,
        "system/fvSchemes",
        "fluxScheme Kurganov; ddtSchemes { default Euler; } gradSchemes { default Gauss linear; }"
        "divSchemes { default none; div(tauMC) Gauss linear; } snGradSchemes { default corrected; }"
        "laplacianSchemes { default Gauss linear corrected; } interpolationSchemes { default linear;"
        f"reconstruct(rho) {density}; reconstruct(U) {velocity}; reconstruct(T) {temperature}; }}",
    )
    foam.write(case, "system/fvSolution", 'solvers { "(rho|rhoU|rhoE)" { solver diagonal; } }')


def write_gas(case: Path, molar_mass: float, heat_capacity: float, pressure, temperature) -> None:
    """Perfect, inviscid and at rest."""
    foam.write(
        case,
        "constant/thermophysicalProperties",
        "thermoType { type hePsiThermo; mixture pureMixture; transport const; thermo hConst;"
        "equationOfState perfectGas; specie specie; energy sensibleInternalEnergy; }"
        f"mixture {{ specie {{ molWeight {molar_mass}; }} thermodynamics {{ Cp {heat_capacity}; Hf 0; }}"
        "transport { mu 0; Pr 1; } }",
    )
    foam.write(case, "constant/turbulenceProperties", "simulationType laminar;")
    foam.write_field(case, "p", foam.PRESSURE, pressure)
    foam.write_field(case, "T", foam.TEMPERATURE, temperature)
    foam.write_field(case, "U", foam.VELOCITY, (0, 0, 0))


def mesh_tube(case: Path, dimension: int, width: float, along: int, across: int) -> np.ndarray:
    """It has the length 1 along z, since its cross-sections then lie together in memory. Returns each cell's ends."""
    cells = (across if dimension > 2 else 1, across if dimension > 1 else 1, along)
    sides = " ".join(f"{axis}- {axis}+" for axis in "xyz"[-dimension:])
    foam.mesh_box(case, (width, width, 1), cells, {"walls": ("patch", sides)})
    return (np.repeat(np.arange(along), cells[0] * cells[1])[:, None] + [0, 1]) / along


class SodTube:
    """In 3D, in the folder `case`, timed over `steps` steps."""

    def __init__(self, case: Path, along: int, across: int, steps: int) -> None:
        self.case = case
        self.cells = along * across**2
        self.shape = f"{along} x {across} x {across}"
        step = 1e-4 / along
        foam.write_control(case, (SKIPPED_STEPS + steps) * step, step)
        write_schemes(case, "vanLeer", "vanLeerV", "vanLeer")
        dense = mesh_tube(case, 3, across / along, along, across).mean(axis=1) < 0.5
        write_gas(case, 29, 1005, np.where(dense, 1e5, 1e4), np.where(dense, 350, 280))

    def seconds_per_cell_step(self) -> float:
        """By the solver's own clock, which leaves out its set-up."""
        log = foam.call("rhoCentralFoam", self.case)
        clock = [float(time) for time in re.findall(r"ExecutionTime = (\S+) s", log)]
        return (clock[-1] - clock[SKIPPED_STEPS - 1]) / (len(clock) - SKIPPED_STEPS) / self.cells


@dataclass
class IsothermalTube:
    """The resolution is the number of cells along it."""

    case: Path
    dimension: int
    name = "rhoCentralFoam"

    @property
    def growth(self) -> float:
        """The error jumps by a tenth with the shock's place in its cell, so where trials are cheap, all are tried."""
        return GROWTH if self.dimension == 1 else 1

    def prepare(self, resolution: int, dimension: int) -> tuple[np.ndarray, int]:
        """Returns each cell's ends, and the number of steps."""
        *limiters, courant = BEST[self.dimension]
        fastest = 1 + np.log(tube.RATIO / tube.PLATEAU)
        steps = round(fastest * tube.REACH * resolution / courant)
        shutil.rmtree(self.case, ignore_errors=True)
        foam.write_control(self.case, tube.END, tube.END / steps, write_every=steps)
        # The temperature is all but uniform, so it takes the cheapest scheme that is stable.
        write_schemes(self.case, *limiters, "upwind")
        ends = mesh_tube(self.case, dimension, tube.WIDTH, resolution, round(tube.WIDTH * resolution))
        pressure = ARGON_RT * tube.DENSITY * np.where(ends.mean(axis=1) < 0.5, tube.RATIO, 1)
        # This heat capacity makes gamma 1 + 2e-7.
        write_gas(self.case, GAS_CONSTANT * 110 / ARGON_RT, 1e9, pressure, 110)
        return ends, steps

    def trial(self, resolution: int) -> Trial:
        """On a single row of cells, since all rows are alike."""
        ends, steps = self.prepare(resolution, 1)
        foam.call("rhoCentralFoam", self.case)
        density = foam.read_list(foam.written_times(self.case)[-1] / "rho")[:, 0]
        cells = resolution * round(tube.WIDTH * resolution) ** (self.dimension - 1)
        return Trial(resolution, cells, steps, tube.density_error(ends, np.ones(resolution), density))

    def seconds(self, resolution: int) -> float:
        self.prepare(resolution, self.dimension)
        return cpu_seconds(foam.call, "rhoCentralFoam", self.case)

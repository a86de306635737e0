"""Hysing's first bubble in half its box, solved by interFoam from Debian's openfoam: the peer of hmm-run in two phases.

The settings are those that reached 1% soonest in trials. Errors of both signs cancel in them, so a finer mesh need not
be better.
"""

import shutil
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import openfoam as foam
from contourpy import contour_generator
from rising_bubble import END
from textbook.buoyancy import against_hysing
from time_to_error import GROWTH, Trial, cpu_seconds

RADIUS = 0.25
# The cells' height over their width, on the bubble's path. With squares it rises too slowly.
ASPECT = 0.65
# Along x and y: each stretch's length, and its last cell over its first. The even ones hold the bubble's path.
STRETCHES = ((0.375, 1), (0.125, 2)), ((0.225, 1 / 2), (1.075, 1), (0.7, 32))
STEPS_PER_RESOLUTION = 3.75
# The wider stencil for the normal, nHat, and a weak compression, cAlpha, each cut the error by a quarter.
SCHEMES = """
ddtSchemes { default CrankNicolson 0.5; }
gradSchemes { default Gauss linear; nHat edgeCellsLeastSquares; }
divSchemes { default Gauss linear; div(phi,alpha) Gauss vanLeer; }
laplacianSchemes { default Gauss harmonic orthogonal; laplacian(rAUf,p_rgh) Gauss linear orthogonal; }
interpolationSchemes { default linear; }
snGradSchemes { default orthogonal; }
"""
# Without the momentum predictor, the same error takes several times as many steps.
SOLUTION = """
solvers {
    alpha.liquid { nAlphaCorr 1; nAlphaSubCycles 1; cAlpha 0.6; MULESCorr no; nLimiterIter 1; }
    "(p_rgh|pcorr|pcorrFinal)" { solver PCG; preconditioner DIC; tolerance 1e-3; relTol 0.05; }
    p_rghFinal { solver PCG; preconditioner DIC; tolerance 1e-3; relTol 0; }
    "U.*" { solver smoothSolver; smoother symGaussSeidel; tolerance 1e-4; relTol 0; }
}
PIMPLE { momentumPredictor yes; nOuterCorrectors 1; nCorrectors 2; pRefCell 0; pRefValue 0; }
"""
FLUIDS = """
phases (liquid gas); sigma 24.5;
liquid { transportModel Newtonian; nu 0.01; rho 1000; }
gas { transportModel Newtonian; nu 0.01; rho 100; }
"""


def graded(stretches: tuple, finest: float) -> tuple[int, str]:
    """An axis's number of cells, and its grading for blockMesh."""
    total, entries = 0, ""
    for length, ratio in stretches:
        growth = max(ratio, 1 / ratio)
        mean_size = finest * ((growth - 1) / np.log(growth) if growth > 1 else 1)
        cells = max(1, round(length / mean_size))
        total += cells
        entries += f"({length} {cells} {ratio})"
    return total, f"({entries})"


def mesh(case: Path, resolution: int) -> tuple[np.ndarray, np.ndarray]:
    """Returns the x and the y of the grid's lines."""
    (columns, along_x), (rows, along_y) = map(graded, STRETCHES, (1 / resolution, ASPECT / resolution))
    patches = {"sides": ("symmetry", "x- x+"), "walls": ("wall", "y- y+")}
    foam.mesh_box(case, (0.5, 2, 1), (columns, rows, 1), patches, f"{along_x} {along_y} 1")
    points = foam.read_list(case / "constant/polyMesh/points", 3).reshape(2, rows + 1, columns + 1, 3)
    return points[0, 0, :, 0], points[0, :, 0, 1]


def liquid_fractions(x: np.ndarray, y: np.ndarray, strips: int = 200) -> np.ndarray:
    """At the start, from the bubble's exact height in thin strips of each cell."""
    middles = x[:-1, None] + np.diff(x)[:, None] * (np.arange(strips) + 0.5) / strips
    half_chords = np.sqrt(np.maximum(RADIUS**2 - middles**2, 0))
    heights = np.diff(np.clip(y[:, None, None] - 0.5, -half_chords, half_chords), axis=0)
    return 1 - heights.mean(axis=2) / np.diff(y)[:, None]


def write_physics(case: Path, fractions: np.ndarray) -> None:
    foam.write(case, "constant/g", "dimensions [0 1 -2 0 0 0 0]; value (0 -0.98 0);", "uniformDimensionedVectorField")
    foam.write(case, "constant/transportProperties", FLUIDS)
    foam.write(case, "constant/turbulenceProperties", "simulationType laminar;")
    for name, dimensions, value, wall in (
        ("alpha.liquid", "0 0 0 0 0 0 0", fractions, "zeroGradient"),
        ("U", foam.VELOCITY, (0, 0, 0), "noSlip"),
        ("p_rgh", foam.PRESSURE, 0, "fixedFluxPressure"),
    ):
        foam.write_field(case, name, dimensions, value, f"sides {{ type symmetry; }} walls {{ type {wall}; }}")


def circularity(x: np.ndarray, y: np.ndarray, gas: np.ndarray) -> float:
    """Of the contour at 0.5 of values at these centres, which is carried on to the plane of symmetry."""
    lines = contour_generator(np.append(0, x), y, np.column_stack([gas[:, 0], gas])).lines(0.5)
    length = sum(np.hypot(*np.diff(line, axis=0).T).sum() for line in lines)
    area = abs(sum(np.diff(line[:, 1]) @ centres(line[:, 0]) for line in lines))
    return np.sqrt(2 * np.pi * area) / length


def centres(lines: np.ndarray) -> np.ndarray:
    return (lines[1:] + lines[:-1]) / 2


def measure(folder: Path, x: np.ndarray, y: np.ndarray) -> dict[str, float]:
    """The rise velocity is the gas's mean, as in the benchmark. The centre's rate of change would be further off."""
    time, areas = float(folder.name), np.outer(np.diff(y), np.diff(x))
    gas = 1 - foam.read_list(folder / "alpha.liquid").reshape(areas.shape)
    shares = gas * areas / (gas * areas).sum()
    return {
        "t": time,
        "centre_of_mass": shares.sum(axis=1) @ centres(y),
        "rise_velocity": shares.ravel() @ foam.read_list(folder / "U", 3)[:, 1] if time else 0,
        "circularity": circularity(centres(x), centres(y), gas),
    }


@dataclass
class InterFoamBubble:
    """The resolution is the whole box's width over that of the finest cells."""

    case: Path
    name = "interFoam"
    growth = GROWTH

    def prepare(self, resolution: int, **output) -> tuple[np.ndarray, np.ndarray]:
        shutil.rmtree(self.case, ignore_errors=True)
        foam.write_control(self.case, END, END / round(STEPS_PER_RESOLUTION * resolution), **output)
        foam.write(self.case, "system/fvSchemes", SCHEMES)
        foam.write(self.case, "system/fvSolution", SOLUTION)
        x, y = mesh(self.case, resolution)
        write_physics(self.case, liquid_fractions(x, y))
        return x, y

    def trial(self, resolution: int) -> Trial:
        x, y = self.prepare(resolution, write_every=1)
        foam.call("interFoam", self.case)
        rows = [measure(folder, x, y) for folder in foam.written_times(self.case)]
        found = {column: [row[column] for row in rows] for column in rows[0]}
        return Trial(resolution, (len(x) - 1) * (len(y) - 1), len(rows) - 1, against_hysing(found).errors)

    def seconds(self, resolution: int) -> float:
        """Of the trial's steps, without any output."""
        self.prepare(resolution)
        return cpu_seconds(foam.call, "interFoam", self.case)

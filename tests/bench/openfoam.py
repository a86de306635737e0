"""Writes, runs and reads cases of Debian's openfoam."""

import os
import re
import subprocess
from pathlib import Path

import numpy as np

# No traps or poisoning of memory, and as in hmm-run, freed memory is kept and pages are huge.
SETTINGS = {
    "FOAM_SIGFPE": "false",
    "FOAM_SETNAN": "false",
    "GLIBC_TUNABLES": "glibc.malloc.mmap_max=0:glibc.malloc.trim_threshold=4000000000:glibc.malloc.hugetlb=1",
}
PRESSURE = "1 -1 -2 0 0 0 0"
TEMPERATURE = "0 0 0 1 0 0 0"
VELOCITY = "0 1 -1 0 0 0 0"
OPEN_WALLS = "walls { type zeroGradient; }"


def write(case: Path, name: str, body: str | bytes, kind: str = "dictionary") -> None:
    file = case / name
    file.parent.mkdir(parents=True, exist_ok=True)
    form, content = ("ascii", body.encode()) if isinstance(body, str) else ("binary", body)
    header = f"FoamFile {{ version 2.0; format {form}; class {kind}; object {file.name}; }}\n"
    file.write_bytes(header.encode() + content + b"\n")


def write_field(case: Path, name: str, dimensions: str, value, patches: str = OPEN_WALLS) -> None:
    """`value` is a number, a vector as a tuple, or an array with a number for each cell."""
    if isinstance(value, np.ndarray):
        inside = b"nonuniform List<scalar> %d(%b)" % (value.size, value.astype(float).tobytes())
    else:
        inside = f"uniform {value}".replace(",", "").encode()
    body = b"dimensions [%b]; internalField %b; boundaryField { %b }" % (dimensions.encode(), inside, patches.encode())
    write(case, f"0/{name}", body, "volVectorField" if isinstance(value, tuple) else "volScalarField")


def write_control(case: Path, end: float, step: float, write_every: int = 10**9) -> None:
    """The step is fixed, but interFoam reads the two limits all the same."""
    write(
        case,
        "system/controlDict",
        f"startFrom startTime; startTime 0; stopAt endTime; endTime {end}; deltaT {step}; adjustTimeStep no;"
        f"writeControl timeStep; writeInterval {write_every}; writeFormat binary; timePrecision 12;"
        "runTimeModifiable no; maxCo 1; maxAlphaCo 1;",
    )


def mesh_box(case: Path, size: tuple, cells: tuple, patches: dict, grading: str = "1 1 1") -> None:
    """`patches` has each name's type and sides, such as `"x- x+"`. Nothing is solved across the others."""
    faces = {"x-": "0 4 7 3", "x+": "1 2 6 5", "y-": "0 1 5 4", "y+": "3 7 6 2", "z-": "0 3 2 1", "z+": "4 5 6 7"}
    square = ((0, 0), (size[0], 0), size[:2], (0, size[1]))
    corners = " ".join(f"({x} {y} {z})" for z in (0, size[2]) for x, y in square)
    boundary = " ".join(
        f"{name} {{ type {kind}; faces ({' '.join(f'({faces[side]})' for side in sides.split())}); }}"
        for name, (kind, sides) in patches.items()
    )
    write(
        case,
        "system/blockMeshDict",
        f"vertices ({corners}); edges (); boundary ({boundary}); defaultPatch {{ name unused; type empty; }}"
        f"blocks (hex (0 1 2 3 4 5 6 7) ({' '.join(map(str, cells))}) simpleGrading ({grading}));",
    )
    call("blockMesh", case)


def call(program: str, case: Path) -> str:
    environment = {"WM_PROJECT_DIR": "/usr/share/openfoam", **SETTINGS, **os.environ}
    done = subprocess.run([program, "-case", case], env=environment, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise RuntimeError(f"{program} failed:\n{done.stdout[-1000:]}{done.stderr[-1000:]}")
    return done.stdout


def read_list(file: Path, components: int = 1) -> np.ndarray:
    """The first list in a binary file, with a row for each entry."""
    content = file.read_bytes()
    start = re.search(rb"\s(\d+)\s*\(", content)
    return np.frombuffer(content, float, components * int(start[1]), start.end()).reshape(-1, components)


def written_times(case: Path) -> list[Path]:
    """Their folders in order, with that of the start."""
    return sorted(case.glob("[0-9]*"), key=lambda folder: float(folder.name))

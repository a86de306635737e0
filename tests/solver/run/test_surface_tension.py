"""The micrometre example, coarse and short, as a user drives it."""

import meshio
import numpy as np
import pytest
from support.cases import history_of
from support.commands import settings

TENSION = 0.0117
# Powers of two, so that half the run ends on a whole step.
STEP, END = 2**-36, 2**-26


@pytest.fixture(scope="module")
def example(run, root):
    def start(folder, *more, end=END, code=0):
        coarse = settings("domain.cell_size=1.25e-7", f"time.step={STEP}", f"time.end={end}", "output.frames=1")
        case = root / "examples" / "micro-droplet-2d.toml"
        return run("hmm-run", case, "--output", folder, "--threads", 1, *coarse, *more, code=code)

    return start


@pytest.fixture(scope="module")
def unbroken(example, tmp_path_factory):
    folder = tmp_path_factory.mktemp("micro")
    example(folder)
    return folder


def test_the_droplet_rounds_off_while_the_free_energy_falls(unbroken):
    history = history_of(unbroken)
    assert history["surface_energy"] == pytest.approx(TENSION * history["interface_area"], rel=1e-12, abs=0)
    roundness = 2 * np.sqrt(np.pi * history["liquid_volume"]) / history["interface_area"]
    assert roundness[-1] > roundness[0] + 1e-3
    assert np.all(np.diff(history["free_energy"]) < 0)

    # An ellipse's curvature runs from b / a^2 to a / b^2.
    jumps = meshio.read(unbroken / "interface_0000.vtu").cell_data["laplace_jump"][0]
    assert jumps.min() == pytest.approx(TENSION * 0.435e-6 / 0.575e-6**2, rel=0.1)
    assert jumps.max() == pytest.approx(TENSION * 0.575e-6 / 0.435e-6**2, rel=0.1)


def test_a_restart_needs_the_same_tension_and_ends_on_the_same_bytes(example, unbroken, tmp_path):
    example(tmp_path, end=END / 2)
    assert 'another "physics"' in example(tmp_path, "--restart", "--set", "physics.surface_tension=0", code=2).stderr
    example(tmp_path, "--restart")
    for name in ("solution", "interface"):
        assert (tmp_path / f"{name}_0002.vtu").read_bytes() == (unbroken / f"{name}_0001.vtu").read_bytes()

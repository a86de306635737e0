"""What the first release shipped and wrote still runs. tests/fixtures/released/README.md describes the files."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from support.cases import history_of, summary_of
from support.commands import settings

RELEASED = Path(__file__).resolve().parents[2] / "fixtures" / "released"
EXAMPLES = sorted(file for file in (RELEASED / "examples").rglob("*.toml") if file.parent.name != "mixtures")


def test_all_examples_are_kept():
    assert len(EXAMPLES) == 10


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda file: str(file.relative_to(RELEASED / "examples")))
def test_an_example_passes_the_check_and_takes_its_first_steps(run, example, tmp_path):
    # The two largest take seconds to mesh. Only the built-in mixture has a shipped model.
    coarse = {"droplet-2d.toml": 0.05, "droplet-3d.toml": 0.8}.get(str(example.relative_to(RELEASED / "examples")))
    arguments = [example, "--model", "untrained", "--threads", 1]
    arguments += settings(f"domain.cell_size={coarse}") if coarse else []
    step = float(run("hmm-run", *arguments, "--check").stdout.split(" steps of ")[1].split()[0])
    run("hmm-run", *arguments, "--output", tmp_path, *settings(f"time.end={10 * step}", "output.frames=1"))
    summary = summary_of(tmp_path)
    assert summary["status"] == "finished" and summary["steps"] >= 9 and summary["interface_facets"] > 0
    assert max(map(abs, summary["mass_error"])) < 1e-13


@pytest.mark.parametrize("name", ["1d", "2d", "3d", "gmsh"])
def test_a_checkpoint_restarts_and_its_liquid_goes_on_with_the_stream(run, name, tmp_path):
    shutil.copy(RELEASED / name / "checkpoint.h5", tmp_path)
    with h5py.File(tmp_path / "checkpoint.h5") as checkpoint:
        before, steps = checkpoint["history"][:], checkpoint.attrs["steps"]
    arguments = [RELEASED / name / "case.toml", "--output", tmp_path, "--threads", 1, "--restart"]
    assert "continuing from t = 0.001 s" in run("hmm-run", *arguments, *settings("time.end=3e-3")).stderr

    summary, history = summary_of(tmp_path), history_of(tmp_path)
    assert (summary["status"], summary["time"]) == ("finished", 3e-3) and summary["steps"] > 2 * steps
    assert max(map(abs, [*summary["mass_error"], summary["momentum_error"]])) < 1e-13
    assert np.array_equal(history["time"][: len(before)], before[:, 0])
    start, end = history[len(before) - 1], history[-1]
    assert end["liquid_centroid_x"] - start["liquid_centroid_x"] == pytest.approx(40 * 2e-3, rel=0.02)
    assert end["liquid_volume"] == pytest.approx(start["liquid_volume"], rel=0.02)


def test_a_checkpoint_stays_on_the_shipped_model_that_it_began_with(run, root, tmp_path):
    def restart(name, *options, code=0):
        (tmp_path / name).mkdir()
        shutil.copy(RELEASED / "1d" / "checkpoint.h5", tmp_path / name)
        arguments = [RELEASED / "1d" / "case.toml", "--output", tmp_path / name, "--restart", *options]
        return run("hmm-run", *arguments, *settings("time.end=2e-3"), code=code).stderr

    assert "began on an earlier shipped model" in restart("default")
    restart("named", "--model", root / "data" / "argon-methane-110K-thermodynamic.pt")
    assert (tmp_path / "default" / "profile.csv").read_bytes() == (tmp_path / "named" / "profile.csv").read_bytes()
    again = [tmp_path / "default" / "case.toml", "--output", tmp_path / "default", "--restart"]
    assert "began on an earlier shipped model" in run("hmm-run", *again, *settings("time.end=3e-3")).stderr
    for name, other in (("kind", "mass"), ("file", root / "data" / "argon-methane-110K-thermodynamic-v2.pt")):
        assert 'another "model"' in restart(name, "--model", other, code=2)


def test_a_checkpoint_notices_a_mesh_with_other_vertices(run, tmp_path):
    shutil.copy(RELEASED / "gmsh" / "checkpoint.h5", tmp_path)
    arguments = [RELEASED / "gmsh" / "case.toml", "--output", tmp_path, "--restart", *settings("domain.scale=2")]
    assert 'another "domain"' in run("hmm-run", *arguments, code=2).stderr

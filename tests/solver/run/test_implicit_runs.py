"""hmm-run with implicit steps: their choice, restarts, and what --check foretells."""

import re
import shutil
import signal
import subprocess
import time

import h5py
import numpy as np
import pytest
from support.cases import box, case, frames_of, half_space, history_of, refusal, solve, summary_of, table
from support.commands import settings
from textbook import slow
from textbook.bench import ARGON_RT, IMPLICIT, argon_vapor, immiscible, state

TUBE = case(box([0], [1], 0.005), 1.5e-3, immiscible(), argon_vapor(1), argon_vapor(8, half_space([1], 0.5)), order=2)


def thrown_droplet(dimension):
    """It evaporates, on a graded mesh that is large enough for threads."""
    rest = [0] * (dimension - 2)
    domain = box([-3e-5, 0, *rest], [3e-5] * dimension, 1.3e-6 if dimension == 2 else 6e-6)
    domain += f"interface_cell_size = {1e-6 if dimension == 2 else 3e-6}\n"
    liquid = state("liquid", 0.04, "hydrostatic", slow.stretched(1e-5, 1.2, dimension))
    outlet = '[boundary]\nx_max = { type = "pressure", pressure = 1.2e5 }\n'
    regions = state("vapor", 1, 1.2e5), liquid + f"velocity = {[2, 0, *rest]}\n"
    return case(domain, 3e-6, slow.REAL + 'topology = "change"\n', *regions, outlet, order=2, frames=4)


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_run_that_is_interrupted_and_goes_on_with_other_threads_has_the_same_bits(programs, run, tmp_path, dimension):
    whole = solve(run, tmp_path / "whole", thrown_droplet(dimension), *settings(IMPLICIT, "output.frames=1"))
    assert whole["remesh_operations"] > 50 and whole["cells"] > 2048

    folder = tmp_path / "parts"
    arguments = [tmp_path / "whole.toml", "--output", folder, "--model", "untrained", "--restart", *settings(IMPLICIT)]
    # Saving after every step keeps the run from ending before the signal.
    slowly = [programs / "hmm-run", *arguments, "--threads", "1", *settings("output.checkpoint_seconds=1e-6")]
    with subprocess.Popen(slowly, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not (folder / "solution_0001.vtu").exists():
            time.sleep(0.002)
        process.send_signal(signal.SIGTERM)
    assert summary_of(folder)["status"] == "interrupted"
    run("hmm-run", *arguments, "--threads", 3, env={"OMP_WAIT_POLICY": "passive"})
    with h5py.File(tmp_path / "whole/checkpoint.h5") as first, h5py.File(folder / "checkpoint.h5") as second:
        for name in "vertices", "cells", "density_0", "momentum_x", "diffusion_y", "pressure", "history":
            assert np.array_equal(first[name], second[name]), name
        assert dict(first["pressure"].attrs) == dict(second["pressure"].attrs)


def test_a_stored_run_goes_on_and_keeps_its_kind_of_step(run, root, tmp_path):
    file = root / "tests/fixtures/checkpoint-1-implicit.toml"
    shutil.copy(file.with_suffix(".h5"), tmp_path / "checkpoint.h5")
    arguments = file, "--output", tmp_path, "--restart", "--threads", 1, *settings("time.end=2e-5")
    assert 'another "scheme"' in run("hmm-run", *arguments, *settings("scheme.acoustics=explicit"), code=2).stderr
    run("hmm-run", *arguments)
    run("hmm-run", file, "--output", tmp_path / "whole", "--threads", 1, *settings("time.end=2e-5"))
    ends = [history_of(folder)[-1] for folder in (tmp_path, tmp_path / "whole")]
    assert ends[0]["liquid_centroid_x"] == pytest.approx(ends[1]["liquid_centroid_x"], rel=1e-3)


@pytest.mark.parametrize("damage", ["value", "step", "missing"])
def test_a_damaged_pressure_is_refused(run, root, tmp_path, damage):
    file = root / "tests/fixtures/checkpoint-1-implicit.toml"
    shutil.copy(file.with_suffix(".h5"), tmp_path / "checkpoint.h5")
    with h5py.File(tmp_path / "checkpoint.h5", "r+") as checkpoint:
        if damage == "value":
            checkpoint["pressure"][3] = np.nan
        elif damage == "step":
            checkpoint["pressure"].attrs["accurate_step"] = 0.0
        else:
            del checkpoint["pressure"]
    assert "checkpoint" in run("hmm-run", file, "--output", tmp_path, "--restart", code=2).stderr


def test_a_shock_is_left_to_explicit_steps_and_that_is_told(run, tmp_path):
    solve(run, tmp_path / "explicit", TUBE)
    (tmp_path / "case.toml").write_text(TUBE)
    arguments = tmp_path / "case.toml", "--output", tmp_path / "implicit", "--model", "untrained", *settings(IMPLICIT)
    assert "steps were explicit" in run("hmm-run", *arguments).stderr
    summary = summary_of(tmp_path / "implicit")
    assert summary["acoustics"] == "implicit" and summary["explicit_steps"] >= summary["steps"] - 1
    found, known = (table(tmp_path / name / "profile.csv")["rho_argon"] for name in ("implicit", "explicit"))
    assert np.abs(found - known).mean() < 0.002 * known.mean()


def test_a_step_that_fails_is_tried_again_shorter_and_counted(run, tmp_path):
    """A fixed step cannot foresee the stream that sets in."""
    boundary = '[boundary]\nx_min = { type = "inflow", density = { argon = 1, methane = 0 }, velocity = [1, 0] }\n'
    boundary += 'x_max = { type = "outflow" }\n'
    text = case(
        box([0, 0], [1, 0.3], 0.05), 1, immiscible() + 'topology = "change"\n', argon_vapor(1), boundary, order=2
    )
    summary = solve(run, tmp_path / "run", text, *settings(IMPLICIT, "time.step=0.2"))
    assert summary["status"] == "finished" and summary["retried_steps"] >= 2 and summary["explicit_steps"] == 0
    assert max(*summary["mass_error"], summary["momentum_error"]) < 1e-13
    # The two ends share the wave between them.
    assert frames_of(tmp_path / "run")[-1][1].cell_data["velocity_argon"][0][:, 0] == pytest.approx(0.5, rel=0.01)


def test_a_boundary_that_changes_in_time_is_followed(run, tmp_path):
    pressure = f"{ARGON_RT} * (1 + 0.001 * sin(2 * pi * t))"
    boundary = f'[boundary]\nx_max = {{ type = "pressure", pressure = "{pressure}" }}\n'
    vapor = state("vapor", 1, ARGON_RT)
    solve(
        run,
        tmp_path / "run",
        case(box([0], [0.1], 0.01), 10, immiscible(), vapor, boundary, order=2),
        *settings(IMPLICIT),
    )
    history = history_of(tmp_path / "run")
    swing = history["vapor_pressure"] / ARGON_RT - 1
    assert swing == pytest.approx(0.001 * np.sin(2 * np.pi * history["time"]), abs=4e-5)


def test_check_foretells_the_steps_and_names_the_cheaper_kind(run, tmp_path):
    def report(text, *keys):
        (tmp_path / "case.toml").write_text(text)
        return run("hmm-run", tmp_path / "case.toml", "--check", "--model", "untrained", *settings(*keys)).stdout

    droplet = slow.swinging(8, 5e-5)
    assert re.search(r'acoustics = "implicit" would be about \d+ times cheaper', report(droplet))
    implicit = report(droplet, IMPLICIT)
    assert "cheaper" not in implicit and "on one core, and 0.2 GB of memory" in implicit
    steps = int(re.search(r"about (\d+) steps", implicit)[1])
    assert solve(run, tmp_path / "run", droplet, *settings(IMPLICIT))["steps"] == pytest.approx(steps, rel=0.25)

    fine = "domain.cell_size=1e-4"
    assert 'acoustics = "explicit" would be' in report(TUBE, fine, IMPLICIT) and "cheaper" not in report(TUBE, fine)


def test_a_run_that_starts_without_any_limit_on_its_step_is_drawn(run, root, tmp_path):
    text = (root / "examples/closed-box-1d.toml").read_text()
    solve(run, tmp_path / "run", text, *settings(IMPLICIT, "time.step=cfl", "output.frames=1"))
    assert history_of(tmp_path / "run")["stable_step"][0] == np.inf
    run("hmm-plot", tmp_path / "run", "--figure", "mesh", "--output", tmp_path / "mesh.png")
    assert (tmp_path / "mesh.png").read_bytes().startswith(b"\x89PNG")


def test_another_kind_of_step_is_refused(run, tmp_path):
    error = refusal(run, tmp_path, TUBE.replace("[scheme]", '[scheme]\nacoustics = "semi-implicit"'))
    assert "case.toml:" in error and "scheme.acoustics" in error and "implicit" in error

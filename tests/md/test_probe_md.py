import csv

import ase.io
import numpy as np
import pytest

SMALL = ["md", "--liquid", "440,280", "--vapor", "20,2", "--particles", 4096, "--duration", 4e-12]


def test_answer_profile_and_trajectory(probe, tmp_path):
    files = ["--profile", tmp_path / "md.csv", "--trajectory", tmp_path / "md.xyz", "--frames", 4]
    answer = probe(*SMALL, *files, "--threads", 2)
    assert answer == probe(*SMALL, "--threads", 1)
    assert (answer["particles"], answer["steps"]) == (4096, 365)
    assert answer["duration"] == pytest.approx(4e-12, rel=0.01)
    assert answer["liquid"]["density"] == pytest.approx([440, 280], rel=0.05)
    assert 0 < answer["standard_error"]["speed"] < 50

    with open(tmp_path / "md.csv") as file:
        liquid = [row for row in csv.DictReader(file) if float(row["x"]) < -2e-9]
    assert np.mean([float(row["temperature"]) for row in liquid]) == pytest.approx(110, abs=4)
    assert np.mean([float(row["rho_methane"]) for row in liquid]) == pytest.approx(280, rel=0.04)

    frames = ase.io.read(tmp_path / "md.xyz", index=":")
    assert len(frames) == 5
    assert frames[-1].info["time"] == pytest.approx(answer["duration"])
    assert set(frames[0].symbols) == {"Ar", "C"}
    assert list(frames[0].pbc) == [False, True, True]
    pinned = frames[0].arrays["pinned"]
    assert np.count_nonzero(~pinned) == 4096
    assert np.array_equal(frames[0].positions[pinned], frames[-1].positions[pinned])


def test_the_papers_printed_settings_run(probe):
    printed = ["--time-step", 5.4847e-16, "--duration", 2.74235e-13, "--sampling-fraction", 0.2]
    answer = probe(*SMALL[:7], *printed, "--replicas", 1)
    assert answer["steps"] == 500
    assert answer["standard_error"]["speed"] is None


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--cutoff", 1], "cutoff"),
        (["--replicas", 0], "--replicas"),
        (["--time-step", 1e-13], "duration"),
        (["--profile", "missing/md.csv"], "missing"),
    ],
)
def test_bad_input_names_its_cause(run, tmp_path, arguments, cause):
    assert cause in run("hmm-probe", *SMALL, *arguments, code=2, cwd=tmp_path).stderr


def test_tension_of_another_mixture(probe, root):
    krypton = ["--mixture", root / "examples/mixtures/argon-krypton.toml", "--fraction", 0]
    answer = probe("tension", *krypton, "--duration", 4e-11, "--replicas", 1)
    bubble_point = probe("coexistence", *krypton)
    assert answer["liquid_density"] == pytest.approx(bubble_point["liquid_density"], rel=0.015)
    assert 0 < answer["tail_tension"] < answer["surface_tension"]
    assert 0 < answer["standard_error"]["surface_tension"] < answer["surface_tension"] / 3


@pytest.mark.parametrize(("option", "value"), [("duration", 1), ("duration", 0), ("size", 0.1), ("cutoff", 20)])
def test_tension_refuses_bad_input(run, option, value):
    assert option in run("hmm-probe", "tension", "--fraction", 1, f"--{option}", value, code=2).stderr

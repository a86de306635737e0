"""hmm-run through changes of topology."""

import shutil

import h5py
import numpy as np
import pytest
from support.cases import (
    LIQUID,
    VAPOR,
    ball,
    bodies_of,
    box,
    case,
    events_of,
    frames_of,
    history_of,
    refusal,
    region,
    solve,
    summary_of,
)
from support.commands import settings
from textbook import life, storm

PLAIN = "[physics]\ndiffusivity = 1e-6\n"
CHANGE = PLAIN + 'topology = "change"\n'


def kinds_of(folder):
    return [event["kind"] for event in events_of(folder)]


def assert_whole(summary):
    assert summary["status"] == "finished", summary["message"]
    assert max(*summary["mass_error"], summary["momentum_error"]) < 1e-13


def collision(dimension, physics=CHANGE, end=0.004):
    rest = [0] * (dimension - 1)
    droplets = [region("liquid", ball([0.42 * side, *rest], 0.33), [-40 * side, *rest]) for side in (-1, 1)]
    domain = box([-1.1, *[-0.7] * (dimension - 1)], [1.1, *[0.7] * (dimension - 1)], (0.02, 0.1, 0.22)[dimension - 1])
    return case(domain, end, physics, region("vapor"), *droplets)


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_a_restart_on_other_threads_repeats_the_events_to_the_bit(run, tmp_path, dimension):
    text, rows = collision(dimension), settings("output.history_rows=4", "output.frames=1")
    assert_whole(summary := solve(run, tmp_path / "whole", text, *rows))
    assert summary["liquid_bodies"] == 1 and summary["topology_events"] == len(events_of(tmp_path / "whole"))
    merge = next(event for event in events_of(tmp_path / "whole") if event["kind"] == "merge")

    # The first leg ends with a step of the whole run.
    solve(run, tmp_path / "parts", text, *rows, *settings(f"time.end={merge['time']}"))
    options = "--output", tmp_path / "parts", "--restart", "--model", "untrained", "--threads", 2, *rows
    run("hmm-run", tmp_path / "parts.toml", *options, env={"OMP_WAIT_POLICY": "passive"})
    assert events_of(tmp_path / "parts") == events_of(tmp_path / "whole")
    with h5py.File(tmp_path / "whole/checkpoint.h5") as whole, h5py.File(tmp_path / "parts/checkpoint.h5") as parts:
        for name in "vertices", "sizes", "cells", "density_0", "momentum_x", "body_numbers":
            assert np.array_equal(whole[name], parts[name]), name


def test_the_bodies_keep_their_numbers_and_add_up_to_the_history(run, tmp_path):
    solve(run, tmp_path / "run", collision(2))
    bodies, history, (merge,) = bodies_of(tmp_path / "run"), history_of(tmp_path / "run"), events_of(tmp_path / "run")
    droplets = bodies[bodies["phase"] == 0]
    for time, volume, mass, area in history[["time", "liquid_volume", "liquid_mass_argon", "interface_area"]]:
        now = droplets[droplets["time"] == time]
        numbers = merge["bodies_before" if time < float(merge["time"]) else "bodies_after"]
        assert now["body"].tolist() == list(map(int, numbers.split()))
        assert [now[key].sum() for key in ("volume", "mass_argon", "area")] == pytest.approx([volume, mass, area])
    assert droplets[:2]["velocity_x"] == pytest.approx(-40 * np.sign(droplets[:2]["centroid_x"]))
    assert np.abs(droplets[:2]["centroid_x"]) == pytest.approx(0.42, abs=2e-3)


def test_a_run_that_has_stopped_goes_on_as_its_message_says(run, tmp_path):
    (tmp_path / "case.toml").write_text(collision(2, PLAIN))
    command = "hmm-run", tmp_path / "case.toml", "--output", tmp_path / "run", "--model", "untrained", "--threads", 1
    advice = run(*command).stderr.split("To go on from here, add ")[1].split()
    assert summary_of(tmp_path / "run")["status"] == "contact" and not (tmp_path / "run/events.csv").exists()
    run(*command, *advice)
    assert_whole(summary_of(tmp_path / "run"))
    assert kinds_of(tmp_path / "run") == ["merge"]


def test_a_stored_run_with_events_goes_on(run, root, tmp_path):
    file = root / "tests/fixtures/checkpoint-1-events.toml"
    shutil.copy(file.with_suffix(".h5"), tmp_path / "checkpoint.h5")
    run("hmm-run", file, "--output", tmp_path, "--restart", "--threads", 1, *settings("time.end=0.003"))
    assert_whole(summary_of(tmp_path))
    assert kinds_of(tmp_path) == ["merge"]
    assert set(bodies_of(tmp_path)["body"]) == {1, 2, 3}


def test_droplets_that_touch_at_rest_merge_without_a_wave(run, tmp_path):
    droplets = [region("liquid", ball([0.34 * side, 0], 0.335)) for side in (-1, 1)]
    solve(run, tmp_path / "run", case(box([-1, -0.6], [1, 0.6], 0.08), 1e-3, CHANGE, region("vapor"), *droplets))
    (merge,) = events_of(tmp_path / "run")
    assert abs(float(merge["free_energy"])) < 1e-9 * abs(history_of(tmp_path / "run")["free_energy"][0])
    assert np.abs(frames_of(tmp_path / "run")[-1][1].cell_data["velocity_argon"][0]).max() < 1e-5


def test_a_fixed_step_is_shortened_at_thin_places_and_that_is_counted(run, tmp_path):
    summary = solve(run, tmp_path / "run", collision(2), *settings("time.step=1e-5"))
    assert_whole(summary)
    assert 0 < summary["shortened_steps"] <= summary["steps"]


@pytest.mark.parametrize("dimension", [1, 2])
@pytest.mark.parametrize("body, around", [("liquid", "vapor"), ("vapor", "liquid")])
def test_a_body_leaves_with_the_stream_and_nothing_of_it_stays(run, tmp_path, dimension, body, around):
    rest = [0] * (dimension - 1)
    flow, density = [60, *rest], LIQUID if around == "liquid" else VAPOR
    ends = f'[boundary]\nx_min = {{ type = "inflow", density = {density}, velocity = {flow} }}\n'
    regions = region(around, velocity=flow), region(body, ball([0.1, *rest], 0.3), flow)
    text = case(box([-0.5] * dimension, [0.5] * dimension, 0.1), 0.015, CHANGE, *regions, ends)
    assert_whole(summary := solve(run, tmp_path / "run", text + 'x_max = { type = "outflow" }\n'))
    assert summary[f"{body}_bodies"] == 0 and kinds_of(tmp_path / "run")[-1] == "leave"
    last = bodies_of(tmp_path / "run")[-1]
    assert last["velocity_x"] == pytest.approx(60, abs=1.5)


def jet(dimension, physics=CHANGE, **changes):
    rest = [0] * (dimension - 1)
    keys = {"side": '"x_min"', "inside": '"y^2 - 0.09"' if dimension == 2 else '"y^2 + z^2 - 0.09"'}
    keys |= {"type": '"inflow"', "phase": '"liquid"', "density": LIQUID, "velocity": [50, *rest]} | changes
    nozzle = "".join(f"{key} = {value}\n" for key, value in keys.items() if value)
    boundary = f'[boundary]\nx_max = {{ type = "outflow" }}\n[boundary.nozzle]\n{nozzle}'
    domain = box([0, *[-0.7] * (dimension - 1)], [1, *[0.7] * (dimension - 1)], 0.08 if dimension == 2 else 0.17)
    return case(domain, 0.008, physics, region("vapor"), boundary)


@pytest.mark.parametrize("dimension, area, tolerance", [(2, 0.6, 0.02), (3, np.pi * 0.09, 0.08)])
def test_a_jet_enters_through_a_part_of_a_side(run, tmp_path, dimension, area, tolerance):
    assert_whole(solve(run, tmp_path / "run", jet(dimension)))
    assert kinds_of(tmp_path / "run") == ["enter"]
    history = history_of(tmp_path / "run")[100:]
    assert np.polyfit(history["time"], history["liquid_volume"], 1)[0] == pytest.approx(50 * area, rel=tolerance)
    run("hmm-run", tmp_path / "run/case.toml", "--output", tmp_path / "run", "--restart", "--threads", 1)


def test_a_jet_has_its_own_liquids_tension_and_stays_smooth(run, root, probe, tmp_path):
    text = (root / "examples/life/jet.toml").read_text().replace(" + 3 * sin(2 * pi * t / 8e-8)", "")
    summary = solve(run, tmp_path / "run", text, *settings("time.end=1.2e-7", "output.frames=1"))
    tension = probe("transport", "--density", "573.328,230.247")["surface_tension"]
    assert summary["surface_tension"] == pytest.approx(tension, rel=1e-3)
    points = frames_of(tmp_path / "run", "interface", since=1e-7)[-1][1].points
    assert points[points[:, 0] < 4e-7, 1] == pytest.approx(2e-7, rel=0.05)


@pytest.mark.parametrize(
    "text, words",
    [
        (collision(2, PLAIN + 'topology = "yes"\n'), ["physics.topology", "change"]),
        (collision(2, PLAIN + "rupture_thickness = 0.01\n"), ["physics.rupture_thickness", "needs physics.topology"]),
        (collision(2, CHANGE + "rupture_thickness = 5\n"), ["physics.rupture_thickness", "at most"]),
        (collision(2, CHANGE + "rupture_thickness = 1e-9\n"), ["physics.rupture_thickness", "at least"]),
        (jet(2, inside='"y^2 + 1"'), ["boundary.nozzle.inside", "covers no facet"]),
        (jet(2, inside='"sqrt(y)"'), ["boundary.nozzle.inside", " at ("]),
        (jet(2, inside='"t - y"'), ["boundary.nozzle.inside"]),
        (jet(2, inside=None), ["boundary.nozzle.inside", "missing"]),
        (jet(2, side='"left"'), ["boundary.nozzle.side", "x_min"]),
        (jet(2, phase='"vapor"'), ["boundary.nozzle.density", "vapor"]),
        (jet(2, PLAIN), ["boundary.nozzle", 'physics.topology = "change"']),
    ],
    ids=range(11),
)
def test_a_mistake_is_refused_by_name(run, tmp_path, text, words):
    error = refusal(run, tmp_path, text)
    assert all(word in error for word in words), error


def test_a_bubble_collapses_in_rayleighs_time(bench):
    assert 0 < life.collapse(bench, 8).errors["time"] < 0.05


def test_a_neck_grows_with_the_root_of_time(bench):
    assert abs(life.coalescence(bench, 20).errors["exponent"]) < 0.08


def test_two_droplets_end_as_one_sphere(bench):
    errors = life.one_sphere(bench, 6, end=6).errors
    assert abs(errors["jump"]) < 0.003 and errors["roundness"] < 0.015


@pytest.mark.parametrize("dimension, seed", [*((1, seed) for seed in range(4)), *((2, seed) for seed in range(6))])
def test_a_small_storm(programs, tmp_path, dimension, seed):
    summary = summary_of(storm.run_scene(programs, tmp_path, dimension, seed))
    assert summary["status"] == "finished", summary["message"]

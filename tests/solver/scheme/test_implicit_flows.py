"""Implicit steps against laws and known flows."""

import os
from dataclasses import replace

import numpy as np
import pytest
from support.cases import ball, bodies_of, box, case, events_of, frames_of, half_space, history_of, region, summary_of
from textbook import buoyancy, capillarity, channels, molecular, slow, spheres, storm
from textbook.bench import AXIS, EXAMPLES, IMPLICIT, argon_vapor, immiscible, state, surfaces_of

ALL_KINDS = [(1, False), (2, False), (2, True), (3, False)]


@pytest.fixture
def bench(bench):
    return replace(bench, settings=(IMPLICIT,))


def fastest(frame):
    return np.linalg.norm(frame.cell_data["velocity_argon"][0], axis=1).max()


@pytest.mark.parametrize("dimension, axisymmetric", ALL_KINDS)
def test_a_pool_rests_while_sound_crosses_it_fifty_thousand_times(bench, dimension, axisymmetric):
    cells = 3 if dimension == 3 else 6
    outcome = buoyancy.pool(bench, cells, dimension, axisymmetric, crossings=5e4)
    assert outcome.errors["fastest flow, m/s"] < 2e-9  # a free fall would reach 0.5
    assert summary_of(bench.folder / str(cells))["steps"] < 500
    (height, pressure), known = outcome.curves[0].found, outcome.curves[0].known
    assert pressure == pytest.approx(np.interp(height, *known), abs=1e-3)


@pytest.mark.parametrize("dimension, axisymmetric", ALL_KINDS)
def test_a_carried_droplet_leaves_the_stream_uniform(bench, dimension, axisymmetric):
    rest = [0] * (dimension - 1)
    regions = region("vapor", velocity=[0.01, *rest]), region("liquid", ball([0, *rest], 0.5), [0.01, *rest])
    domain = box([-1, *[0 if axisymmetric else -1] * (dimension - 1)], [2, *[1] * (dimension - 1)], 0.23)
    ends = '[boundary]\nx_min = { type = "outflow" }\nx_max = { type = "outflow" }\n'
    folder = bench.solve("carried", case(domain + AXIS * axisymmetric, 60, *regions, ends, order=2))
    history = history_of(folder)
    assert summary_of(folder)["remesh_operations"] > 0
    assert history["liquid_volume"] == pytest.approx(history["liquid_volume"][0], rel=1e-8)
    assert history["liquid_centroid_x"][-1] - history["liquid_centroid_x"][0] == pytest.approx(0.6, abs=2e-3)
    assert np.abs(frames_of(folder)[-1][1].cell_data["velocity_argon"][0] - [0.01, 0, 0]).max() < 1e-7


@pytest.mark.parametrize("dimension, cells, limit", [(2, 6, 0.01), (3, 3.3, 0.01)])
def test_an_inviscid_droplet_between_walls_neither_stirs_nor_glides_away(bench, dimension, cells, limit):
    """Its capillary speed is 1.5 m/s. It is free along x, so the Laplace jumps must not push it that way."""
    radius = 1e-5
    domain = box([-1.6 * radius, *[0] * (dimension - 1)], [1.6 * radius] * dimension, radius / cells)
    regions = argon_vapor(5), state("liquid", 0, "hydrostatic", ball([0] * dimension, radius))
    folder = bench.solve("rest", case(domain, 1.5e-4, immiscible(tension=0.01), *regions, order=2))
    assert fastest(frames_of(folder)[-1][1]) < limit
    assert np.ptp(history_of(folder)["liquid_centroid_x"]) < 0.01 * radius


@pytest.mark.parametrize(
    "problem, cells, limits",
    [
        (channels.couette, 14, {"velocity": 0.0012}),
        (channels.poiseuille, 20, {"velocity": 0.001}),
        (channels.pipe, 14, {"velocity": 5e-4}),
        (channels.two_layers, 14, {"velocity": 1e-4}),
        (capillarity.prosperetti, 32, {"amplitude": 0.012}),
        (capillarity.meniscus, 8, {"angle, degrees": 1.2, "rise": 0.007}),
        (capillarity.thread, 10, {"growth rate": 0.0025}),
        (capillarity.swinging_droplet, 16, {"frequency, Chandrasekhar": 0.005, "damping, Chandrasekhar": 0.035}),
        (spheres.rayleigh_plesset, 12, {"radius": 0.02}),
        (spheres.maxwell, 12, {"rate": 0.018}),
        (slow.real_swing, 12, {"frequency": 0.005, "loss in a swing": 0.03}),
        (slow.creeping_droplet, 12, {"rate": 0.05}),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_a_textbook_flow(bench, problem, cells, limits):
    needs_model = problem in (spheres.maxwell, slow.real_swing)
    errors = problem(replace(bench, model="thermodynamic") if needs_model else bench, cells).errors
    for name, limit in limits.items():
        assert abs(errors[name]) < limit, errors


def test_a_creeping_droplet_in_three_dimensions(bench):
    assert abs(slow.creeping_droplet(bench, 6, dimension=3).errors["rate"]) < 0.055  # measured: 0.042


@pytest.mark.skipif("HMM_REFERENCE_DIR" not in os.environ, reason="needs the benchmark's curves")
def test_hysings_bubble_takes_a_few_hundred_steps(bench):
    errors = buoyancy.hysing(bench, 60).errors
    assert errors["rise velocity"] < 0.009 and errors["centre of mass"] < 0.002 and errors["circularity"] < 0.0015
    assert summary_of(bench.folder / "60")["steps"] < 550


@pytest.mark.parametrize("dimension, cells, limit", [(1, 40, 0.006), (2, 10, 0.025), (3, 3, 0.07)])
def test_a_pool_evaporates_through_a_tube_at_stefans_rate(bench, dimension, cells, limit):
    assert abs(slow.stefan_tube(bench, cells, dimension).errors["rate"]) < limit


@pytest.mark.parametrize("name, tolerance", [("condensation", 0.04), ("vapor-wave", 0.06), ("evaporation", 0.13)])
def test_fast_phase_change_has_the_flux_that_explicit_steps_find(bench, name, tolerance):
    """The model's load decides it too. At the vapor's own state, the model's flux is up to a third higher."""
    fluxes = []
    for keys in (), (IMPLICIT,):
        molecular.riemann_problem(replace(bench, model="thermodynamic", settings=keys), 100, name)
        history = history_of(bench.folder / f"{name}-100")
        fluxes.append(np.diff(history["liquid_mass_argon"])[1] / np.diff(history["time"])[1])
    assert fluxes[1] == pytest.approx(fluxes[0], rel=tolerance)


@pytest.mark.parametrize("dimension", [2, 3])
def test_an_oblique_stream_carries_a_plane_along_open_sides(bench, dimension):
    velocity = [1, 0.3, -0.2][:dimension]
    regions = region("vapor", velocity=velocity), region("liquid", half_space([1, 0, 0][:dimension], 0.52), velocity)
    sides = "".join(f'{axis}_{end} = {{ type = "outflow" }}\n' for axis in "xyz"[:dimension] for end in ("min", "max"))
    domain = box([0] * dimension, [1.5, 0.3, 0.3][:dimension], 0.1)
    folder = bench.solve("plane", case(domain, 0.5, *regions, "[boundary]\n" + sides, order=2))
    assert frames_of(folder, "interface")[-1][1].points[:, 0] == pytest.approx(1.02, abs=1e-7)


def test_a_front_passes_through_a_nozzle_from_gmsh_and_is_pinned_at_its_lip(bench, root):
    domain = f"[domain]\nmesh = '{root}/tests/fixtures/gmsh/nozzle.msh'\nscale = 1e-4\n{AXIS}"
    liquid = state("liquid", 0, 9e4, half_space([1, 0], 3e-5)) + "velocity = [0.2, 0]\n"
    boundary = '[boundary]\ninlet = { type = "inflow", mole_fraction = 0, pressure = 9e4, velocity = [0.2, 0] }\n'
    boundary += 'outlet = { type = "outflow" }\nwall = { type = "wall", contact_angle = 110 }\n'
    text = case(domain, 8e-4, immiscible((1e-3, 1e-5), 0.01), state("vapor", 1, 9e4), liquid, boundary, order=2)
    points = surfaces_of(bench.solve("nozzle", text))[1][-1] / 1e-4
    assert points[:, 0].max() > 2.7
    assert points[np.argmin(points[:, 0])] == pytest.approx([2, 0.5], abs=1e-12)


def test_the_examples_droplet_lives_about_as_long_as_the_d2_law_says(bench):
    errors = slow.d2_law(bench, 3).errors
    assert abs(errors["life"]) < 0.02 and abs(errors["slope"]) < 0.04  # measured: 0.002 and 0.025
    assert summary_of(bench.folder / "3")["surface_temperature_change"] < -30


@pytest.mark.parametrize("real, rise", [(False, 1e-7), (True, 3e-4)])
def test_a_closed_box_ends_at_the_bubble_point_and_stays_there(bench, real, rise):
    """With real properties the steps grow to a day, where an error of the blend would be amplified 1e5 times."""
    keys = ["physics={properties='real'}", "time.end=1e7"] if real else ["time.end=1"]
    history = history_of(bench.solve("box", (EXAMPLES / "closed-box-1d.toml").read_text(), "time.step=cfl", *keys))
    point = bench.probe("coexistence", "--fraction", history["liquid_mole_fraction"][-1])
    assert history["vapor_pressure"][-1] == pytest.approx(point["pressure"], rel=1e-6)
    assert np.diff(history["free_energy"]).max() < rise * np.ptp(history["free_energy"])
    assert summary_of(bench.folder / "box")["retried_steps"] == 0


@pytest.mark.parametrize("dimension", [2, 3])
def test_slow_droplets_merge(bench, dimension):
    rest, radius = [0] * (dimension - 1), 1e-5
    droplets = [
        state("liquid", 0.5, "hydrostatic", ball([1.2 * side * radius, *rest], radius))
        + f"velocity = {[-side, *rest]}\n"
        for side in (-1, 1)
    ]
    vapor = '[[region]]\nphase = "vapor"\nliquid_mole_fraction = 0.5\nsaturation_ratio = 1\n'
    domain = box(
        [-3 * radius, *rest], [3 * radius, *[2 * radius] * (dimension - 1)], radius / (6 if dimension == 2 else 3)
    )
    physics = slow.REAL + 'topology = "change"\n'
    folder = bench.solve("merge", case(domain, 8e-6, physics, vapor, *droplets, order=2))
    summary = summary_of(folder)
    assert summary["status"] == "finished" and summary["liquid_bodies"] == 1
    assert "merge" in [event["kind"] for event in events_of(folder)]
    assert summary["explicit_steps"] < 0.2 * summary["steps"]
    droplets = bodies_of(folder)[bodies_of(folder)["phase"] == 0]
    assert droplets["volume"][-1] == pytest.approx(droplets["volume"][:2].sum(), rel=0.01)


@pytest.mark.parametrize("dimension, seed", [(1, 15), (2, 3), (2, 8), (2, 15)])
def test_a_storm_that_tears_its_liquid_reaches_its_end(programs, tmp_path, dimension, seed):
    summary = summary_of(storm.run_scene(programs, tmp_path, dimension, seed, IMPLICIT))
    assert summary["status"] == "finished" and 0 < summary["explicit_steps"] < summary["steps"]

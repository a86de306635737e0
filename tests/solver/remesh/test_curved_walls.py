"""Contact lines on curved walls and at their corners, with no change of topology."""

import h5py
import numpy as np
import pytest
from support.cases import case, frames_of, half_space, history_of, summary_of
from textbook.bench import ARGON_RT, AXIS, argon_vapor, immiscible, state, surfaces_of

MICRO = 1e-6


def part_filled(root, name, end, viscosity, normal, level=0, liquid="", domain=""):
    domain = f"[domain]\nmesh = '{root}/tests/fixtures/gmsh/{name}.msh'\nscale = {MICRO}\n{domain}"
    regions = argon_vapor(4), state("liquid", 0, 4 * ARGON_RT, half_space(normal, level)) + liquid
    return case(domain, end, immiscible((viscosity, 1e-6), 0.25), *regions, order=2)


def test_a_meniscus_climbs_a_round_tank_to_its_contact_angle(bench, root):
    wall = '[boundary]\nunnamed = { type = "wall", contact_angle = 50 }\n'
    folder = bench.solve("tank", part_filled(root, "tank", 2e-7, 3e-3, [0, 1]) + wall)
    points = surfaces_of(folder)[1][-1] / MICRO
    # The circle x^2 + y^2 = 2 c . x + k meets the unit circle at this angle.
    *center, k = np.linalg.lstsq(np.c_[2 * points, np.ones(len(points))], (points**2).sum(axis=1), rcond=None)[0]
    radius = np.sqrt(k + np.dot(center, center))
    assert np.degrees(np.arccos((1 + k) / (2 * radius))) == pytest.approx(50, abs=2)


@pytest.mark.parametrize("name, dimension, deepest", [("tank", 2, 0.006), ("round-tank", 3, 0.06)])
def test_a_surface_that_turns_in_a_tank_leaves_its_wall_in_place(bench, root, name, dimension, deepest):
    rest = [0] * (dimension - 2)
    spin = f'velocity = {["-4e7 * y", "4e7 * x", *rest]}\n'
    text = part_filled(root, name, 6e-8, 1e-3, [0, 1, *rest], liquid=spin)
    folder = bench.solve(name, text)
    history = history_of(folder)
    assert history["liquid_centroid_x"].max() > 0.35 * MICRO, "a quarter turn"
    with h5py.File(folder / "checkpoint.h5") as file:
        facets = file["vertices"][:][file["boundary_facets"][:]] / MICRO
    if dimension == 3:
        facets = facets[np.ptp(facets[..., 2], axis=1) > 0.02]
    radii = np.hypot(facets[..., 0], facets[..., 1])
    assert 1 - deepest < radii.min() and radii.max() < 1 + deepest / 4

    halfway = history["time"][250]
    bench.solve("parts", text, f"time.end={halfway}")
    parts = bench.solve("parts", text, restart=True)
    assert np.array_equal(frames_of(parts)[-1][1].points, frames_of(folder)[-1][1].points)


def test_a_front_passes_through_a_nozzle_and_is_pinned_at_its_lip(bench, root):
    text = part_filled(root, "nozzle", 1.6e-7, 1e-3, [1, 0], 0.3 * MICRO, "velocity = [10, 0]\n", AXIS)
    text += '[boundary]\ninlet = { type = "inflow", mole_fraction = 0, pressure = 5e5, velocity = [10, 0] }\n'
    text += 'outlet = { type = "outflow" }\nwall = { type = "wall", contact_angle = 110 }\n'
    folder = bench.solve("nozzle", text)
    assert summary_of(folder)["status"] == "finished"
    points = surfaces_of(folder)[1][-1] / MICRO
    assert points[:, 0].max() > 2.7
    assert points[np.argmin(points[:, 0])] == pytest.approx([2, 0.5], abs=1e-12)

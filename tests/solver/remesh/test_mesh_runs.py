"""hmm-run on mesh files, and up to changes of topology."""

import numpy as np
import pytest
from support.cases import VAPOR, ball, box, case, frames_of, half_space, history_of, region, solve, volumes_of

DROP = '{ type = "physical", name = "drop" }'


def channel(mesh):
    boundary = (
        f'[boundary]\ninlet = {{ type = "inflow", density = {VAPOR}, velocity = [60, 0] }}\n'
        '"side walls" = { type = "wall" }\nunnamed = { type = "outflow" }\n'
    )
    regions = region("vapor", velocity=[60, 0]), region("liquid", DROP, velocity=[60, 0])
    return case(f"[domain]\nmesh = '{mesh}'\n", 0.015, *regions, boundary, order=2)


def test_a_droplet_flows_through_a_gmsh_channel_alike_in_both_formats(run, root, tmp_path):
    for name in ("channel-22-binary", "channel-41-binary"):
        summary = solve(run, tmp_path / name, channel(root / f"tests/fixtures/gmsh/{name}.msh"))
        assert summary["status"] == "finished"
        assert summary["remesh_operations"] > 100
        assert max(map(abs, summary["mass_error"])) < 1e-12
    old, new = history_of(tmp_path / "channel-22-binary"), history_of(tmp_path / "channel-41-binary")
    assert np.array_equal(old, new)
    assert new["liquid_centroid_x"][-1] == pytest.approx(1 + 60 * 0.015, abs=0.05)


@pytest.mark.parametrize(
    "damage, cause", [(lambda data: data[:9000], "truncated"), (lambda _: b"\x89PNG", "not a Gmsh")]
)
def test_a_damaged_mesh_is_refused_and_leaves_no_folder(run, root, tmp_path, damage, cause):
    (tmp_path / "bad.msh").write_bytes(damage((root / "tests/fixtures/gmsh/channel-41.msh").read_bytes()))
    (tmp_path / "case.toml").write_text(channel("bad.msh"))
    error = run("hmm-run", tmp_path / "case.toml", "--output", tmp_path / "out", "--model", "untrained", code=2).stderr
    assert "bad.msh" in error and cause in error
    assert not (tmp_path / "out").exists()


def thrown(center, radius, velocity):
    return region("liquid", ball(center, radius), velocity)


def contact(d, h):
    rest = [0] * (d - 1)
    droplets = thrown([-0.45, *rest], 0.35, [150, *rest]), thrown([0.45, *rest], 0.35, [-150, *rest])
    return case(box([-1.1, *[-0.7] * (d - 1)], [1.1, *[0.7] * (d - 1)], h), 0.01, region("vapor"), *droplets)


def boundary(d, h):
    rest = [0] * (d - 1)
    return case(box([-0.7] * d, [0.7] * d, h), 0.01, region("vapor"), thrown([0.1, *rest], 0.35, [150, *rest]))


def vanishing(d, h):
    compressed = region("liquid", density="{ argon = 360, methane = 340 }")
    return case(box([-0.7] * d, [0.7] * d, h), 0.01, compressed, region("vapor", ball([0] * d, 1.2 * h)))


def break_up(d, h):
    """The halves of a bar shear apart."""
    upper = region("liquid", '{ type = "box", min = [-0.08, 0], max = [0.08, 0.5] }', [200, 0])
    lower = region("liquid", '{ type = "box", min = [-0.08, -0.5], max = [0.08, 0] }', [-200, 0])
    return case(box([-1] * d, [1] * d, h), 0.1, region("vapor"), upper, lower, order=2)


@pytest.mark.parametrize(
    "scene, dimension", [*((scene, d) for scene in (contact, boundary, vanishing) for d in (2, 3)), (break_up, 2)]
)
def test_a_change_of_topology_ends_the_run_with_all_output_intact(run, tmp_path, scene, dimension):
    folder = tmp_path / "run"
    summary = solve(run, folder, scene(dimension, {2: 0.07, 3: 0.17}[dimension]))
    assert summary["status"] == scene.__name__, summary["message"]
    assert " near (" in summary["message"]
    assert max(map(abs, summary["mass_error"])) < 1e-12
    time, last = frames_of(folder)[-1]
    assert time == summary["time"] == history_of(folder)["time"][-1] == frames_of(folder, "interface")[-1][0] > 0
    assert volumes_of(last).min() > 0
    assert all(np.isfinite(values[0]).all() for values in last.cell_data.values())


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("cells_across", [1, 2])
def test_an_interface_travels_down_a_channel_that_is_a_few_cells_wide(run, tmp_path, dimension, cells_across):
    rest = [0] * (dimension - 1)
    flow = [100, *rest]
    ends = '[boundary]\nx_min = { type = "outflow" }\nx_max = { type = "outflow" }\n'
    regions = region("vapor", velocity=flow), region("liquid", half_space([1, *rest], 0.52), flow)
    domain = box([0, *rest], [2, *[0.1 * cells_across] * (dimension - 1)], 0.1)
    summary = solve(run, tmp_path / "run", case(domain, 0.008, *regions, ends))
    assert summary["status"] == "finished", summary["message"]
    assert frames_of(tmp_path / "run", "interface")[-1][1].points[:, 0] == pytest.approx(1.32, abs=1e-6)

"""What hmm-run makes of a mesh file: its unit, its groups, the check, and restarts."""

import h5py
import meshio
import numpy as np
import pytest
from support.cases import VAPOR, box, case, frames_of, half_space, history_of, region, solve
from support.commands import settings

WALL = '{ type = "wall" }'
INFLOW = f'{{ type = "inflow", density = {VAPOR}, velocity = [50, 0] }}'


def grid(xs, ys, lines, triangles=()):
    """Quadrangles between xs and ys. `lines` has for each name the (i, j) of a path's nodes, and `triangles` has two
    of those and a new point for each further cell."""
    nodes = [(x, y) for y in ys for x in xs]
    number = {(i, j): 1 + i + len(xs) * j for i in range(len(xs)) for j in range(len(ys))}
    elements = [
        (3, 0, [number[i + a, j + b] for a, b in [(0, 0), (1, 0), (1, 1), (0, 1)]])
        for i in range(len(xs) - 1)
        for j in range(len(ys) - 1)
    ]
    for group, path in enumerate(lines.values(), 1):
        elements += [(1, group, [number[a], number[b]]) for a, b in zip(path, path[1:], strict=False)]
    for a, b, point in triangles:
        nodes.append(point)
        elements.append((2, 0, [number[a], number[b], len(nodes)]))
    sections = {
        "PhysicalNames": [f'1 {group} "{name}"' for group, name in enumerate(lines, 1)],
        "Nodes": [f"{k} {x} {y} 0" for k, (x, y) in enumerate(nodes, 1)],
        "Elements": [f"1 {kind} 1 {group} {' '.join(map(str, corners))}" for kind, group, corners in elements],
    }
    text = "".join("\n".join([f"${name}", str(len(rows)), *rows, f"$End{name}\n"]) for name, rows in sections.items())
    return "$MeshFormat\n2.1 0 8\n$EndMeshFormat\n" + text


def upright(i, rows=4):
    return [(i, j) for j in range(rows + 1)]


def channel(folder, unit=1, **more_lines):
    """2 m x 1 m, in that unit."""
    lines = {"inlet": upright(0), "outlet": upright(8), **more_lines}
    (folder / "mesh.msh").write_text(grid(np.linspace(0, 2, 9) / unit, np.linspace(0, 1, 5) / unit, lines))
    return f'[domain]\nmesh = "mesh.msh"\nscale = {unit}\n'


def boundaries(**conditions):
    return "[boundary]\n" + "".join(f"{name} = {condition}\n" for name, condition in conditions.items())


def check(run, folder, text, code=0):
    (folder / "case.toml").write_text(text)
    return run("hmm-run", folder / "case.toml", "--check", "--model", "untrained", code=code)


def test_the_check_lists_extent_parts_and_boundaries(run, tmp_path):
    domain = channel(tmp_path, unit=1e-3, plate=upright(2))
    done = check(run, tmp_path, case(domain, 1, region("vapor"), boundaries(inlet=INFLOW, plate=WALL)))
    assert done.stdout.splitlines()[2:6] == [
        "extent: x from 0 to 2, y from 0 to 1 m",
        "2 connected parts",
        "  48 cells, 1.5 m^2, x from 0.5 to 2, y from 0 to 1 m",
        "  16 cells, 0.5 m^2, x from 0 to 0.5, y from 0 to 1 m",
    ]
    assert 'boundary "inlet": inflow, 4 facets, 1 m, x from 0 to 0, y from 0 to 1 m' in done.stdout
    assert 'boundary "plate": wall, 8 facets, 2 m' in done.stdout
    assert 'boundary "unnamed": wall by default, 16 facets, 4 m' in done.stdout
    assert "mesh.msh: 32 quadrangles are split into triangles" in done.stderr
    cut = check(run, tmp_path, case(domain, 1, region("vapor"), region("liquid", half_space([1, 0], 1.1))))
    cells = cut.stdout.splitlines()[1].split()[0]
    assert f"from 64 cells to {cells}, and replaced" in cut.stderr and "to fit the interface" in cut.stderr

    line = check(run, tmp_path, case(box([-1], [2], 0.5), 1, region("vapor"))).stdout
    assert "extent: x from -1 to 2 m\n1 connected part\n" in line and '"x_max": wall by default, 1 facet, x' in line


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("version", ["2.2", "4.0", "4.1"])
def test_a_mesh_from_meshio_is_read(run, tmp_path, version, binary):
    mesh = meshio.Mesh([[0.0, 0, 0], [3, 0, 0], [3, 2, 0], [0, 1, 0]], [("quad", np.array([[0, 1, 2, 3]], np.int32))])
    meshio.gmsh.write(tmp_path / "mesh.msh", mesh, fmt_version=version, binary=binary)
    assert "  2 cells, 4.5 m^2" in check(run, tmp_path, case('domain.mesh = "mesh.msh"', 1, region("vapor"))).stdout


def test_the_unit_of_the_file_does_not_matter(run, tmp_path):
    for name, unit in [("metres", 1), ("small", 2.0**-10)]:
        regions = region("vapor"), region("liquid", half_space([-1, 0], -1.1))
        solve(run, tmp_path / name, case(channel(tmp_path, unit), 2e-3, *regions, boundaries(inlet=INFLOW)))
    assert np.array_equal(history_of(tmp_path / "metres"), history_of(tmp_path / "small"))


@pytest.mark.parametrize("order", [1, 2])
def test_nothing_passes_an_inner_wall(run, tmp_path, order):
    def fastest_behind(name, **conditions):
        text = case(channel(tmp_path, plate=upright(4)), 0.01, region("vapor"), boundaries(**conditions), order=order)
        assert max(map(abs, solve(run, tmp_path / name, text)["mass_error"])) < 1e-13
        frame = frames_of(tmp_path / name)[-1][1]
        behind = frame.points[frame.cells[0].data, 0].mean(axis=1) > 1
        return np.abs(frame.cell_data["velocity_argon"][0][behind]).max()

    assert fastest_behind("closed", inlet=INFLOW, plate=WALL) < 1e-10
    assert fastest_behind("open", inlet=INFLOW) > 10


def test_an_inner_group_is_announced_and_can_only_be_a_wall(run, tmp_path):
    domain = channel(tmp_path, plate=upright(4))
    assert '"plate" lie inside the domain' in check(run, tmp_path, case(domain, 1, region("vapor"))).stderr
    error = check(run, tmp_path, case(domain, 1, region("vapor"), boundaries(plate=INFLOW)), code=2).stderr
    assert 'mesh.msh: the group "plate" lies inside the domain, as at (1, ' in error
    error = check(run, tmp_path, case(domain, 1, region("vapor"), boundaries(plates=WALL)), code=2).stderr
    assert 'did you mean "plate"' in error


def test_the_resolved_case_means_the_same_with_shared_and_inner_facets(run, tmp_path):
    around = [*upright(0), *((i, 4) for i in range(1, 4)), *reversed(upright(4))]
    text = case(channel(tmp_path, 1e-3, all=around), 1e-3, region("vapor"), boundaries(inlet=INFLOW))
    solve(run, tmp_path / "run", text)
    resolved = tmp_path / "run" / "case.toml"
    assert "1 connected part\n" in run("hmm-run", resolved, "--check").stdout
    run("hmm-run", resolved, "--output", tmp_path / "run", "--restart", *settings("time.end=2e-3"))
    error = run(
        "hmm-run", resolved, "--output", tmp_path / "run", "--restart", *settings(f"boundary.all={WALL}"), code=2
    )
    assert 'both physical groups "all" and "inlet"' in error.stderr


def test_a_restart_notices_any_change_to_the_mesh_but_not_a_comment(run, tmp_path):
    text = case(channel(tmp_path, plate=upright(4, 2)), 1e-3, region("vapor"), boundaries(inlet=INFLOW))
    solve(run, tmp_path / "run", text)
    mesh = tmp_path / "mesh.msh"
    original = mesh.read_text()
    restart = ["hmm-run", tmp_path / "run.toml", "--output", tmp_path / "run", "--model", "untrained", "--restart"]
    changes = {
        "a node": ("\n11 0.25 0.25 0", "\n11 0.26 0.25 0"),
        "a facet's group": ("\n1 1 1 1 19 28\n", "\n1 1 1 2 19 28\n"),
        "a cell's group": ("\n1 3 1 0 1 2 11 10\n", "\n1 3 1 9 1 2 11 10\n"),
        "the names": ('1 1 "inlet"\n1 2 "outlet"', '1 2 "inlet"\n1 1 "outlet"'),
    }
    for name, (old, new) in changes.items():
        assert old in original, name
        mesh.write_text(original.replace(old, new))
        assert "belongs to a case with another" in run(*restart, code=2).stderr, name
    mesh.write_text("# the same mesh\n" + original)
    for change in ["domain.scale=2", "domain.repair_slivers=false", f"boundary.plate={WALL}"]:
        assert "belongs to a case with another" in run(*restart, *settings(change), code=2).stderr, change
    run(*restart, *settings("time.end=2e-3"))


def test_a_restart_does_not_step_past_a_distortion(run, tmp_path):
    # The front comes close to a crevice in the wall, whose one cell no repair can improve.
    xs = [*np.linspace(0, 1.5, 16), 1.502, *np.linspace(1.6, 2, 5)]
    lines = {"inlet": upright(0, 3), "outlet": upright(len(xs) - 1, 3)}
    (tmp_path / "mesh.msh").write_text(grid(xs, [0, 0.1, 0.2, 0.3], lines, [((15, 3), (16, 3), (1.501, 0.4))]))
    regions = region("vapor", velocity=[100, 0]), region("liquid", half_space([1, 0], 0.83), [100, 0])
    ends = boundaries(inlet='{ type = "outflow" }', outlet='{ type = "outflow" }')
    text = case('[domain]\nmesh = "mesh.msh"\n', 0.01, *regions, ends)
    first = solve(run, tmp_path / "run", text, code=1)
    assert first["status"] == "distortion" and first["steps"] > 0

    for recorded in (True, False):
        with h5py.File(tmp_path / "run" / "checkpoint.h5", "r+") as checkpoint:
            assert checkpoint.attrs["stop"] in ("distortion", b"distortion")
            if not recorded:
                checkpoint.attrs.modify("stop", "none")
        again = solve(run, tmp_path / "run", text, "--restart", code=1)
        assert [again[key] for key in ("status", "message", "steps")] == [
            first[key] for key in ("status", "message", "steps")
        ]

"""hmm-plot on the folders of small real runs."""

import os
import shutil
import sys

import numpy as np
import pytest
from PIL import Image
from support.cases import ball, box, case, half_space, region, solve

MD_PROFILE = """time,x,rho_argon,rho_methane,velocity_argon,velocity_methane,temperature
2e-11,-2e-8,360,340,0,0,110
2e-11,-1e-9,330,310,50,50,110
2e-11,8e-9,7,0,10,,110
"""


@pytest.fixture(scope="module")
def runs(run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs $1$")
    liquid = "{ argon = 360, methane = 340 }"
    for name, normal in (("1d", 1), ("mirrored", -1)):
        regions = region("vapor"), region("liquid", half_space([normal], 0), density=liquid)
        solve(run, folder / name, case(box([-1], [1], 0.02), 4e-4, *regions))
    for d in (2, 3):
        regions = region("vapor", velocity=[50] + [0] * (d - 1)), region("liquid", ball([0] * d, 0.55), density=liquid)
        solve(run, folder / f"{d}d", case(box([-1] * d, [1] * d, 0.25), 2e-4, *regions))
    solve(run, folder / "$vapor_$", case(box([0, 0], [1, 1], 0.25), 1e-4, region("vapor"), frames=1))
    physics = '[physics]\ntopology = "change"\n'
    bubble = region("liquid", density=liquid), region("vapor", ball([0, 0], 1.5e-7))
    solve(run, folder / "gone", case(box([-5e-7] * 2, [5e-7] * 2, 1e-7), 3e-9, physics, *bubble, frames=8))
    (folder / "md.csv").write_text(MD_PROFILE)
    return folder


@pytest.fixture(scope="module")
def package(root):
    sys.path.insert(0, str(root / "tools/plot"))
    yield
    sys.path.pop(0)


@pytest.mark.parametrize(
    "name, options",
    [
        ("1d", []),
        ("$vapor_$", ["--figure", "fields"]),
        ("3d", []),
        ("2d", ["--figure", "mesh"]),
        ("gone", []),
        *((name, ["--figure", "story"]) for name in ("1d", "3d", "gone")),
    ],
)
def test_a_run_is_drawn_without_warnings(run, runs, tmp_path, name, options):
    done = run("hmm-plot", runs / name, *options, cwd=tmp_path)
    assert done.stdout == f"{name}.png\n"
    assert "Warning" not in done.stderr
    pixels = np.asarray(Image.open(tmp_path / f"{name}.png").convert("RGB")).astype(int)
    assert (np.ptp(pixels, axis=2) > 30).mean() > 0.002


def test_lengths_are_in_a_fitting_unit_and_events_are_named(run, runs, tmp_path):
    run("hmm-plot", runs / "gone", "--figure", "story", "--output", tmp_path / "story.svg")
    picture = (tmp_path / "story.svg").read_text()
    assert all(f"<!-- {label} -->" in picture for label in ("x and y in nm", "diameter (nm)", "vanish"))
    assert "no bodies.csv" in run("hmm-plot", runs / "$vapor_$", "--figure", "story", cwd=tmp_path, code=2).stderr


def test_a_folders_name_need_not_be_utf8(run, runs, tmp_path):
    folder = shutil.copytree(runs / "1d", tmp_path / os.fsdecode(b"caf\xe9"))
    run("hmm-plot", folder, "--figure", "history", cwd=tmp_path, env={"PYTHONIOENCODING": "utf-8:strict"})
    assert folder.with_suffix(".png").exists()


@pytest.mark.parametrize("name", ["1d", "2d"])
def test_an_animation_has_every_frame(run, runs, tmp_path, name):
    run("hmm-plot", runs / name, "--output", tmp_path / "run.gif")
    assert Image.open(tmp_path / "run.gif").n_frames == 3


def test_the_md_overlay_is_in_x_over_t_with_the_liquid_on_the_left(package, runs):
    from hmm_plot.figures import new_figure
    from hmm_plot.run_folder import Run
    from hmm_plot.run_profiles import draw_md_overlay

    curves = []
    for name in ("1d", "mirrored"):
        figure = new_figure(8, 4)
        draw_md_overlay(figure, Run(runs / name), runs / "md.csv")
        md, multiscale, _ = figure.axes[2].lines
        assert md.get_xdata() == pytest.approx([-1000, -50, 400])
        curves.append(multiscale.get_xydata())
    assert curves[0][0] == pytest.approx([-0.99 / 4e-4, 0], abs=1e-3)
    assert curves[0][:, 1].max() > 20
    # Remeshing breaks ties without regard to the mirror, so the cells differ.
    mirrored = np.interp(curves[0][:, 0], *curves[1][::-1].T)
    assert np.abs(curves[0][:, 1] - mirrored).mean() < 0.1


def test_the_slice_of_a_3d_run_covers_the_domain_and_shows_the_droplet(package, runs):
    from hmm_plot.run_folder import Run
    from hmm_plot.section import Section

    section = Section(Run(runs / "3d").frames[0], 3, ["rho_argon"], keep_outlines=True)
    x, y = section.outlines[..., 0], section.outlines[..., 1]
    assert (x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)).sum() / 2 == pytest.approx(4)
    assert 4 * (section.image("rho_argon") > 100).mean() == pytest.approx(np.pi * 0.55**2, rel=0.08)
    assert np.linalg.norm(section.interface, axis=2) == pytest.approx(0.55, rel=0.08)


def test_an_axisymmetric_run_is_drawn_with_its_mirror_image(package, run, tmp_path):
    from hmm_plot.run_fields import FieldPainter
    from hmm_plot.run_folder import Run

    regions = region("vapor", velocity=[1, 2]), region("liquid", ball([0, 0], 0.5))
    solve(run, tmp_path / "rings", case(box([-1, 0], [1, 1], 0.1) + "axisymmetric = true\n", 1e-5, *regions))
    rings = Run(tmp_path / "rings")
    section = FieldPainter(rings, rings.frames[:1]).sections[0]
    assert section.extent() == (-1, 1, -1, 1)
    assert 4 * (section.image("rho_argon") > 100).mean() == pytest.approx(np.pi / 4, rel=0.03)
    assert section.image("velocity_argon")[[5, -5], 5, :2] == pytest.approx(np.array([[1, -2], [1, 2]]))


@pytest.mark.parametrize(
    "file, keep, cause",
    [
        ("solution.pvd", None, "not a run's folder"),
        ("solution.pvd", 120, "solution.pvd: truncated"),
        ("solution_0002.vtu", 900, "solution_0002.vtu: truncated"),
        ("interface_0000.vtu", None, "interface_0000.vtu: no such file"),
        ("history.csv", -60, "history.csv:"),
    ],
)
def test_a_damaged_folder_is_refused(run, runs, tmp_path, file, keep, cause):
    damaged = shutil.copytree(runs / "2d", tmp_path / "run") / file
    if keep is None:
        damaged.unlink()
    else:
        damaged.write_bytes(damaged.read_bytes()[:keep])
    assert cause in run("hmm-plot", damaged.parent, "--output", tmp_path / "run.png", code=2).stderr
    assert not (tmp_path / "run.png").exists()


def test_an_md_profile_must_suit_the_run(run, runs, tmp_path):
    (tmp_path / "other.csv").write_text(MD_PROFILE.replace("methane", "krypton"))
    for name, profile, cause in (
        ("2d", runs / "md.csv", "needs a 1D run"),
        ("1d", tmp_path / "other.csv", "no column rho_methane"),
    ):
        assert cause in run("hmm-plot", runs / name, "--md-profile", profile, cwd=tmp_path, code=2).stderr


@pytest.mark.parametrize(
    "saved",
    [
        "\ufefftime,x\r\n2e-11,-1.5\r\n,\r\n".encode(),
        "time\tx\n2E-11\t-1,5\n".encode("utf-16"),
        b"sep=;\rx;time;Bemerkung;\r-1,5;2e-11;gepr\xfcft;\r",
        b'"time", "x"\n"2e-11", "-1.5"',
    ],
)
def test_a_profile_is_read_as_spreadsheets_save_it(package, tmp_path, saved):
    from hmm_plot.table import Table

    (tmp_path / "md.csv").write_bytes(saved)
    table = Table(tmp_path / "md.csv")
    assert [list(table["time"]), list(table["x"])] == [[2e-11], [-1.5]]


@pytest.mark.parametrize(
    "text, cause",
    [
        ("time;x\n2.5e-11;1,079\n", "md.csv:2: x is '1,079'"),
        ('time,x\n1,"1,079"\n', "md.csv:2: x is '1,079'"),
        ("My profile\ntime,x\n1,2\n", "md.csv:1: the first line must name the columns"),
    ],
)
def test_an_ambiguous_profile_is_refused(package, tmp_path, text, cause):
    from hmm_plot.errors import InputError
    from hmm_plot.table import Table

    (tmp_path / "md.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        Table(tmp_path / "md.csv")["x"]

"""The solver on fluids other than the built-in one."""

import re

import pytest
from support.cases import history_of, solve


@pytest.mark.parametrize("example", ["argon-krypton", "argon-methane-120K"])
def test_a_closed_box_ends_at_the_mixtures_bubble_point(run, probe, root, tmp_path, example):
    run("hmm-run", root / "examples" / example / "closed-box-1d.toml", "--output", tmp_path, "--threads", 1)
    end = history_of(tmp_path)[-1]
    mixture = root / "examples/mixtures" / f"{example}.toml"
    bubble_point = probe("coexistence", "--fraction", end["liquid_mole_fraction"], "--mixture", mixture)
    assert end["vapor_pressure"] == pytest.approx(bubble_point["pressure"], rel=1e-3)


def test_a_scaled_mixture_gives_the_scaled_flow(run, root, tmp_path):
    def times(factor, keys, text):
        return re.sub(rf"\b({keys}) = ([\d.e-]+)", lambda found: f"{found[1]} = {float(found[2]) * factor!r}", text)

    def liquid_volumes(name, length, energy, mass):
        speed = (energy / mass) ** 0.5
        mixture = (root / "examples/mixtures/argon-krypton.toml").read_text()
        mixture = times(length, "sigma_angstrom", times(energy, "epsilon_kelvin|temperature", mixture))
        (tmp_path / "mixture.toml").write_text(times(mass, "molar_mass", mixture))
        text = (root / "examples/argon-krypton/closed-box-1d.toml").read_text()
        text = times(mass / length**3, "argon|krypton", text).replace("../mixtures/argon-krypton", "mixture")
        solve(run, tmp_path / name, text, "--set", f"time.end={2e-4 / speed}", "--set", f"physics.diffusivity={speed}")
        return history_of(tmp_path / name)["liquid_volume"]

    plain, scaled = liquid_volumes("plain", 1, 1, 1), liquid_volumes("scaled", 1.7, 9, 0.3)
    assert abs(plain[-1] / plain[0] - 1) > 1e-3
    assert scaled == pytest.approx(plain, rel=1e-8)

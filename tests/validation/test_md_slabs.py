"""Resting slabs at 110 K against the full Lennard-Jones potential. With -s it shows the figures."""

import pytest

# Densities in kg/m^3: NIST Standard Reference Simulation Website, interpolated. Tensions in N/m: the fit
# 2.94 (1 - T / 1.3126)^1.23, in reduced units, of Werth, Lishchuk, Horsch and Hasse 2013.
PUBLISHED = {
    "argon": {"liquid_density": 1240.5, "vapor_density": 33.07, "surface_tension": 8.757e-3},
    "methane": {"liquid_density": 425.4, "vapor_density": 1.636, "surface_tension": 15.75e-3},
}
TOLERANCE = {"liquid_density": 0.005, "vapor_density": 0.05, "surface_tension": 0.02}


def agreement(probe, species, *options):
    """For each quantity, whether it lies within its tolerance and two standard errors."""
    index = list(PUBLISHED).index(species)
    command = ["tension", "--fraction", 1 - index, "--replicas", 1, *options]
    answer = probe(*command, timeout=3600)
    print("\nhmm-probe", *command, f"(tail {answer['tail_tension']:.3g})")
    verdicts = {}
    for key, published in PUBLISHED[species].items():
        ours, error = (
            part[key] if key == "surface_tension" else part[key][index] for part in (answer, answer["standard_error"])
        )
        print(f"  {key} {ours:.5g} +- {error:.2g}, published {published}")
        verdicts[key] = abs(ours - published) < TOLERANCE[key] * published + 2 * error
    return verdicts


@pytest.mark.parametrize(
    ("species", "cutoff", "duration"), [("argon", 2.5, 6e-9), ("methane", 2.5, 2e-9), ("argon", 4.5, 2e-9)]
)
def test_with_the_tail_any_cutoff_gives_the_full_potentials_fluid(probe, species, cutoff, duration):
    assert all(agreement(probe, species, "--cutoff", cutoff, "--duration", duration).values())


def test_the_cutoff_alone_gives_another_fluid(probe):
    assert not any(agreement(probe, "argon", "--no-tail-correction", "--duration", 5e-10).values())

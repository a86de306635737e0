"""This build's MD beside another release's: the CPU time of a problem, and the distribution of its answers.

Exits with 1 if the answers differ by more than chance allows, in which case the two are not the same protocol.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np

ROOT = Path(__file__).resolve().parents[2]
PROBLEMS = {
    "argon evaporates": "--liquid 1245,0 --vapor 16,0",
    "a mixture near equilibrium": "--liquid 333,312 --vapor 20,4",
    "the paper's shock": "--liquid 1200,100 --vapor 10,20",
    "slip, and a stream that hits": "--liquid 530,300 --liquid-slip 250 --vapor 50,10 --vapor-velocity -560",
    "a stretched liquid, a dense vapor": "--liquid 800,90 --liquid-slip -400 --vapor 110,6 --vapor-velocity 190",
    "a vapor near its spinodal": "--liquid 7,452 --liquid-slip -404 --vapor 4,25 --vapor-velocity -156",
}
QUANTITIES = ("speed", "liquid velocity", "liquid density", "argon flux", "methane flux")
CHANCE = 3.5  # standard errors; one of the 58 figures passes this in one run of 25


def replica(programs, problem, seed):
    """Its CPU seconds, then the quantities."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [programs / "hmm-probe", "md", *problem.split(), "--particles=8192", "--replicas=1", f"--seed={seed}"]
    answer = json.loads(subprocess.run([*command, "--json"], capture_output=True, check=True).stdout)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    density = sum(answer["liquid"]["density"])
    return seconds, answer["speed"], sum(answer["liquid"]["momentum"]) / density, density, *answer["mass_flux"]


def compare(name, ours, theirs):
    """Prints the figures, and returns the largest difference in standard errors."""
    count = len(ours)
    print(f"{name}: {theirs[:, 0].sum() / ours[:, 0].sum():.2f} times as fast, {ours[:, 0].mean():.2f} s a replica")
    largest = 0
    for quantity, new, old in zip(QUANTITIES, ours.T[1:], theirs.T[1:], strict=True):
        if old.std() == 0:
            continue
        change, error = new.mean() - old.mean(), np.sqrt((new.var(ddof=1) + old.var(ddof=1)) / count)
        scatter = new.std() / old.std()
        print(f"  {quantity:16} {old.mean():9.1f} changes by {change:7.1f} +- {error:5.1f}, scatter x {scatter:.2f}")
        largest = max(largest, abs(change) / error, abs(np.log(scatter)) * np.sqrt(count - 1))
    return largest


def time_the_domain(builds, count):
    """On the first samples of the shipped data set, which cover the domain evenly."""
    with h5py.File(ROOT / "data" / "argon-methane-110K.h5", locking=False) as file:
        rows = file["inputs"][:count]
    options = "--liquid {},{} --liquid-slip {} --vapor {},{} --vapor-velocity {} --vapor-slip {}"
    ours, theirs = np.array([[replica(build, options.format(*row), 1)[0] for build in builds] for row in rows]).T
    print(f"the domain: {theirs.sum() / ours.sum():.2f} times as fast, {ours.mean():.2f} s a replica")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", type=Path, help="the folder with the other release's programs")
    parser.add_argument("--replicas", type=int, default=40, help="of each problem; 0 only times the domain")
    arguments = parser.parse_args()
    builds = Path(os.environ.get("HMM_BIN", ROOT / "build" / "bin")), arguments.release
    time_the_domain(builds, 40)
    if arguments.replicas == 0:
        return
    largest = 0
    for name, problem in PROBLEMS.items():
        # Taking turns keeps a busy neighbour from favouring either. Seeds differ, so that the means are independent.
        runs = np.array(
            [
                [replica(programs, problem, 2 * turn + side) for side, programs in enumerate(builds)]
                for turn in range(arguments.replicas)
            ]
        )
        largest = max(largest, compare(name, runs[:, 0], runs[:, 1]))
    print(f"the largest difference is {largest:.1f} standard errors")
    sys.exit(int(largest > CHANCE))


if __name__ == "__main__":
    main()

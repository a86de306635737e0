"""What implicit steps gain on a real droplet, and how their cost grows with the mesh."""

from pathlib import Path

from support.cases import summary_of
from support.commands import output, settings
from textbook import slow
from textbook.bench import IMPLICIT, Bench
from time_to_error import seconds_without_output

SWING_CELLS = 12
# To a radius, by dimension. Each mesh has ten times the cells of the one before.
LADDERS = {2: (12, 38, 120, 380), 3: (4, 8.6, 18.5)}
STEPS = 30


def swing(programs: Path, work: Path, turns: int) -> None:
    print(f"One swing of a droplet of 24 micrometres, {SWING_CELLS} cells to its radius, one thread")
    benches = {
        name: Bench(programs, work / f"swing-{name}", model="thermodynamic", settings=keys)
        for name, keys in (("implicit", (IMPLICIT,)), ("explicit", ()))
    }
    errors = {name: slow.real_swing(bench, SWING_CELLS).errors for name, bench in benches.items()}
    turns_taken = [[seconds_without_output(bench, SWING_CELLS) for bench in benches.values()] for _ in range(turns)]
    seconds = dict(zip(benches, zip(*turns_taken, strict=True), strict=True))
    for name, bench in benches.items():
        steps = summary_of(bench.folder / str(SWING_CELLS))["steps"]
        figures = ", ".join(f"{key} {error:+.2%}" for key, error in errors[name].items())
        print(f"  {name}: {steps} steps; {figures}; {min(seconds[name]):.2f} to {max(seconds[name]):.2f} CPU seconds")
    print(f"  the slowest implicit turn has {min(seconds['explicit']) / max(seconds['implicit']):.3g} times the speed")


def full_steps(bench: Bench, cells: int, dimension: int) -> dict:
    """The summary of a few steps that have their full length from the start, which is hardest on the solves."""
    bench.folder.mkdir(parents=True, exist_ok=True)
    file = bench.folder / "check.toml"
    file.write_text(slow.swinging(cells, 1, dimension))
    report = output(bench.programs / "hmm-run", file, "--check", "--model", "untrained", *settings(IMPLICIT))
    step = 0.75 * float(report.split("the largest stable step is ")[1].split()[0])
    keys = IMPLICIT, f"time.step={step}", "output.frames=1", "output.history_rows=1"
    return summary_of(bench.solve("run", slow.swinging(cells, STEPS * step, dimension), *keys))


def cost_of(summary: dict) -> float:
    return sum(summary["time_split"][part] for part in ("bulk", "model", "mesh")) / summary["cell_steps"]


def growth(programs: Path, work: Path, turns: int) -> None:
    """The meshes take turns, and each counts with its fastest."""
    one, two = (Bench(programs, work / "growth", threads) for threads in (1, 2))
    for dimension, ladder in LADDERS.items():
        rounds = [[full_steps(one, cells, dimension) for cells in ladder] for _ in range(turns)]
        best = [min(runs, key=cost_of) for runs in zip(*rounds, strict=True)]
        for before, summary in zip([None, *best], best, strict=False):
            ratio = f", {cost_of(summary) / cost_of(before):.2f} times that before" if before else ""
            iterations = summary["pressure_iterations"] / summary["steps"]
            print(
                f"{dimension}D, {summary['cells']} cells: {iterations:.1f} iterations for the pressure, "
                f"{1e9 * cost_of(summary):.0f} ns per cell and step{ratio}"
            )
        print(
            f"  two threads are {cost_of(best[-1]) / cost_of(full_steps(two, ladder[-1], dimension)):.2f} times as fast"
        )

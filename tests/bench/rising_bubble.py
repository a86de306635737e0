"""Hysing's first bubble, by hmm-run."""

from dataclasses import dataclass, replace

from support.cases import summary_of
from textbook.bench import Bench
from textbook.buoyancy import against_hysing, rising_bubble
from time_to_error import GROWTH, Trial, seconds_without_output

END = 3

# The cells far from the bubble, over those at it. From 2 to 4, that hardly changes the error.
COARSENESS = 4


@dataclass
class HmmBubble:
    """The resolution is the whole box's width over the cell size at the interface."""

    bench: Bench
    name: str = "hmm-run"
    growth = GROWTH

    def graded(self, resolution: int) -> Bench:
        return replace(
            self.bench, settings=(*self.bench.settings, f"domain.cell_size={COARSENESS * 1e-6 / resolution}")
        )

    def trial(self, resolution: int) -> Trial:
        found = rising_bubble(self.graded(resolution), resolution, 1, END)
        summary = summary_of(self.bench.folder / str(resolution))
        return Trial(resolution, summary["cells"], summary["steps"], against_hysing(found).errors)

    def seconds(self, resolution: int) -> float:
        return seconds_without_output(self.graded(resolution), resolution)

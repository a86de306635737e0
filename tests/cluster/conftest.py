import pytest
from support.commands import settings
from support.faults import Faults


@pytest.fixture
def faults(programs, tmp_path_factory):
    return Faults(programs, tmp_path_factory.mktemp("faults") / "calls")


@pytest.fixture(scope="session")
def short_run(root):
    """The arguments of a run of a few steps, with an interface and without LibTorch."""
    coarse = settings("domain.cell_size=0.1", "time.step=cfl", "time.end=1e-4", "output.frames=1")
    return [root / "examples/vapor-wave-1d.toml", "--model=untrained", *coarse]

"""SIGTERM as batch systems send it. The run is held within a write, so that no test depends on its pace."""

import os
import signal
import time
from pathlib import Path

import pytest
from support.cases import summary_of
from support.farm import wait_for

LONGER_THAN_AN_ECHO = 1.1  # seconds


def await_delivery(pid):
    """Returns when the process has handled its signals and sleeps again, or has ended."""

    def settled():
        lines = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines())
        return "zombie" in lines["State"] or (int(lines["ShdPnd"], 16) == 0 and "sleeping" in lines["State"])

    wait_for(settled, pause=0.005)


@pytest.fixture
def held(farm, programs, faults, tmp_path):
    """held(program, ...) returns once a run is about to publish its first checkpoint. Removing `gate` lets it go on."""

    def start(program, *arguments):
        env = faults.env("*checkpoint.h5.partial", call="rename", number=1, hold=tmp_path / "gate")
        env["OPENBLAS_NUM_THREADS"] = "1"  # so that the main thread is the one to take a signal
        process = farm.start(programs / program, *arguments, env=env, start_new_session=True)
        wait_for((tmp_path / "gate").exists)
        return process

    yield start
    (tmp_path / "gate").unlink(missing_ok=True)


@pytest.mark.parametrize("whole_group", [True, False])
def test_a_round_keeps_its_checkpoint(held, short_run, tmp_path, whole_group):
    refine = held("hmm-refine", *short_run, "--data", "shipped", "--output", tmp_path / "round")
    [solver] = refine.children()
    if whole_group:
        refine.send_signal(signal.SIGSTOP)  # as on a node that is short of memory
        os.killpg(refine.pid, signal.SIGTERM)
        await_delivery(solver)
        time.sleep(LONGER_THAN_AN_ECHO)
        refine.send_signal(signal.SIGCONT)
    else:
        refine.terminate()
    await_delivery(refine.pid)
    (tmp_path / "gate").unlink()
    assert "the same command resumes" in refine.ends(1)
    assert summary_of(tmp_path / "round/run")["status"] == "interrupted"


def test_a_signal_to_the_run_and_then_to_its_group_counts_once(held, short_run, tmp_path):
    solver = held("hmm-run", *short_run, "--output", tmp_path / "run")
    solver.terminate()
    await_delivery(solver.pid)
    os.killpg(solver.pid, signal.SIGTERM)
    (tmp_path / "gate").unlink()
    solver.ends(1)
    assert summary_of(tmp_path / "run")["status"] == "interrupted"


@pytest.mark.parametrize(("number", "pause"), [(signal.SIGINT, 0), (signal.SIGTERM, LONGER_THAN_AN_ECHO)])
def test_a_second_request_ends_the_run_at_once(held, short_run, tmp_path, number, pause):
    solver = held("hmm-run", *short_run, "--output", tmp_path / "run")
    solver.send_signal(number)
    await_delivery(solver.pid)
    time.sleep(pause)
    solver.send_signal(number)
    solver.ends(-number)

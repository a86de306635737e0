"""Locks as a cluster's file systems have them: on files only, or not at all."""

import errno
import fcntl

import pytest
from support.farm import wait_for
from support.faults import contents

NO_LOCKS = [errno.ENOLCK, errno.ENOSYS]  # NFS without its lock daemon, and Lustre without the option flock


def test_a_second_run_is_refused_where_folders_have_no_locks(farm, run, programs, faults, short_run, tmp_path):
    folder, gate = tmp_path / "run", tmp_path / "gate"
    arguments = [*short_run, "--output", folder, "--restart"]
    first = farm.start(programs / "hmm-run", *arguments, env=faults.env("*summary.json.partial", hold=gate))
    wait_for(gate.exists)
    before = contents(folder)
    assert (
        "another hmm-run"
        in run("hmm-run", *arguments, env=faults.env(folder, call="lock", errno=errno.ENOSYS), code=2).stderr
    )
    assert contents(folder) == before
    # This is the kind of lock that other nodes see.
    with (folder / ".hmm-run.lock").open("r+") as lock, pytest.raises(BlockingIOError):
        fcntl.lockf(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)

    first.kill()
    first.ends(-9)
    run("hmm-run", *arguments)
    assert ".hmm-run.lock" not in contents(folder)


@pytest.mark.parametrize("error", NO_LOCKS)
def test_without_locks_a_run_warns_and_restarts(run, faults, short_run, tmp_path, error):
    env = faults.env("*", call="lock", errno=error)
    for end in (1e-4, 2e-4):
        done = run("hmm-run", *short_run, "--output", tmp_path, "--restart", f"--set=time.end={end}", env=env)
        assert "Nothing keeps a second run out" in done.stderr
    assert "continuing from" in done.stderr and ".hmm-run.lock" not in contents(tmp_path)


def test_without_locks_a_coordinator_refuses_and_spares_anothers_lock(farm, faults):
    farm.listening()
    before = farm.files()
    assert "POSIX locks" in farm.coordinator(env=faults.env("*", call="lock", errno=errno.ENOLCK)).ends(1)
    assert farm.files() == before


def test_without_locks_a_data_set_is_drawn(run, root, faults, tmp_path):
    env = faults.env("*.h5", call="lock", errno=errno.ENOLCK)
    run("hmm-plot", root / "tests/fixtures/farm/dataset-v1.h5", "--output", tmp_path / "data.png", env=env)
    assert (tmp_path / "data.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("error", NO_LOCKS)
def test_without_locks_a_round_reads_its_data(run, faults, tmp_path, error):
    env = faults.env("*.h5", call="lock", errno=error)
    done = run("hmm-refine", tmp_path, "--data", "shipped", "--output", tmp_path / "round", env=env, code=2)
    assert "not the folder of a run" in done.stderr
    assert "particles = " in (tmp_path / "round/campaign.toml").read_text()

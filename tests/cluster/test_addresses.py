"""The address file, and Slurm's batch scripts as plain shell scripts on loopback."""

import os
import signal
import socket

import pytest
from support.farm import CAMPAIGN, wait_for


def test_a_worker_follows_the_coordinator_past_a_stale_address(farm, run, undisturbed):
    file, ours, theirs = (farm.folder / name for name in ("address", "ours", "theirs"))
    for folder in (ours, theirs):
        run("hmm-coordinator", "--make-credentials", folder)
    flags = ["--credentials", ours, "--address-file", file, "--or-any-port"]
    killed = farm.listening(flags=flags)
    killed.kill()
    killed.ends(-9)
    assert file.read_text() == f"{farm.address}\n"

    # Another campaign takes the port that the file still names.
    farm.listening(dataset=farm.folder / "other.h5", flags=["--credentials", theirs])
    worker = farm.start(farm.worker_program, "--address-file", file, "--credentials", ours)
    worker.says("may be out of date")
    assert f"port {farm.port} is in use" in farm.coordinator(flags=flags).ends()
    assert "after 8 samples" in worker.ends()
    assert farm.dataset.read_bytes() == undisturbed
    assert not file.exists()
    assert farm.status("--credentials", theirs)["workers"] == []


def test_a_worker_waits_for_the_file_and_a_refused_coordinator_leaves_it_alone(farm):
    file = farm.folder / "address"
    worker = farm.start(farm.worker_program, "--address-file", file, env={"STAND_IN_SECONDS": "1000"})
    worker.says("No such file")
    farm.listening(flags=["--address-file", file, "--advertise", "localhost"])
    worker.says("the coordinator answers")
    assert "another coordinator" in farm.coordinator(flags=["--address-file", file, "--or-any-port"]).ends(2)
    assert file.read_text() == f"localhost:{farm.port}\n"


@pytest.mark.parametrize("text", ["a-secret-token\n", "a-secret:0", "a-secret\nb:1\n", "a-secret" * 1000])
def test_a_file_with_other_contents_is_neither_replaced_nor_quoted(farm, text):
    file = farm.folder / "mine"
    file.write_text(text)
    for process in (
        farm.coordinator(flags=["--address-file", file]),
        farm.start(farm.worker_program, "--address-file", file),
    ):
        assert "mine is not an address file" in process.ends(2) and "a-secret" not in process.log
    assert file.read_text() == text


def test_a_token_goes_to_no_unknown_address_in_the_clear(farm):
    worker = farm.start(farm.worker_program, "--address-file", farm.folder / "address", env={"HMM_TOKEN": "x" * 20})
    assert "unencrypted" in worker.ends(2)


def test_two_slurm_campaigns_share_a_node_and_workers_outlive_a_coordinator(farm, root, tmp_path, undisturbed):
    # The scripts find the stand-in as their worker, and a coordinator that keeps to loopback and does not linger.
    commands = tmp_path / "bin"
    commands.mkdir()
    (commands / "hmm-worker").symlink_to(farm.worker_program)
    (commands / "hmm-coordinator").write_text(
        f'#!/bin/bash\nset -- "${{@/#0.0.0.0:7411/{farm.address}}}"\nexec "{farm.coordinator_program}" "${{@/#10/0}}"\n'
    )
    (commands / "hmm-coordinator").chmod(0o755)
    options = {"env": {"PATH": f"{commands}:{os.environ['PATH']}", "HMM_HOST": "127.0.0.1"}, "start_new_session": True}

    def submit(script, *arguments):
        return farm.start("bash", root / f"deploy/slurm/{script}.sbatch", *arguments, **options)

    def address_of(dataset):
        return (dataset.with_name(f"{dataset.name}.farm") / "address").read_text().strip()

    killed = submit("coordinator", CAMPAIGN, farm.dataset)
    killed.says("listening")
    os.killpg(killed.pid, signal.SIGKILL)
    wait_for(lambda: socket.socket().connect_ex(("127.0.0.1", farm.port)) != 0)
    other = tmp_path / "other.h5"
    neighbour = submit("coordinator", CAMPAIGN, other)
    neighbour.says("listening")
    assert address_of(other) == address_of(farm.dataset) == farm.address
    assert "already running" in submit("coordinator", CAMPAIGN, other).ends(2)

    workers = [submit("workers", dataset) for dataset in (farm.dataset, other)]
    workers[0].says("cannot reach|may be out of date")
    for job in (submit("coordinator", CAMPAIGN, farm.dataset), neighbour, *workers):
        job.ends()
    assert farm.dataset.read_bytes() == other.read_bytes() == undisturbed
    assert (tmp_path / "other.h5.farm/complete").exists()

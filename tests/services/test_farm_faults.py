"""Each fault ends in the bytes of an undisturbed run, or in a clear error with nothing lost."""

import contextlib
import os
import resource
import signal
import socket
import threading

import h5py
import numpy as np
import pytest
from support.farm import Farm, free_port, kill_at_random, wait_for
from support.faults import Faults


class Relay(contextlib.AbstractContextManager):
    """Forwards loopback connections to a port until `stall`, after which those that exist swallow everything."""

    def __init__(self, port):
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self.listener.getsockname()[1]}"
        self.sockets = []
        self.stalled = set()
        threading.Thread(target=self.accept, args=[port], daemon=True).start()

    def __exit__(self, *_):
        for each in [self.listener, *self.sockets]:
            with each, contextlib.suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)

    def accept(self, port):
        with contextlib.suppress(OSError):
            while True:
                ends = [self.listener.accept()[0], socket.create_connection(("127.0.0.1", port))]
                self.sockets += ends
                for direction in (ends, ends[::-1]):
                    threading.Thread(target=self.forward, args=direction, daemon=True).start()

    def forward(self, source, target):
        with contextlib.suppress(OSError):
            while data := source.recv(65536):
                if source not in self.stalled:
                    target.sendall(data)

    def stall(self):
        self.stalled = set(self.sockets)


def test_random_kills(farm, programs, tmp_path):
    settings = ["samples=60", "replicas=1"]
    kill_at_random(farm, settings, kills=12, pause=0.2, seconds=0.1)
    with Farm(programs, tmp_path / "calm") as calm:
        assert farm.files() == {"out.h5": calm.complete(*settings)}


def test_a_half_written_data_set_and_an_empty_journal_are_no_obstacle(farm, undisturbed):
    for ending, contents in {".partial": undisturbed[:999], ".journal": b"", ".lock": b""}.items():
        farm.dataset.with_name("out.h5" + ending).write_bytes(contents)
    farm.complete()
    assert farm.files() == {"out.h5": undisturbed}


@pytest.mark.parametrize("redone_meanwhile", [False, True])
def test_a_frozen_worker_delivers_late(farm, undisturbed, redone_meanwhile):
    coordinator = farm.listening("farm.lease_seconds=1", flags=["--linger", 1000])
    frozen = farm.worker(seconds=0.2)
    wait_for(frozen.children)
    frozen.send_signal(signal.SIGSTOP)
    coordinator.says("fallen silent")
    if redone_meanwhile:
        farm.worker().ends()
    frozen.send_signal(signal.SIGCONT)
    farm.worker().ends()
    assert "after 0 samples" not in frozen.ends()
    coordinator.terminate()
    coordinator.ends()
    assert farm.dataset.read_bytes() == undisturbed


def test_a_connection_silently_stops_forwarding(farm, undisturbed):
    coordinator = farm.listening("farm.lease_seconds=1")
    with Relay(farm.port) as relay:
        worker = farm.worker(seconds=0.1, address=relay.address)
        wait_for(worker.children)
        relay.stall()
        coordinator.ends()
    assert "Deadline Exceeded" in worker.log
    assert farm.dataset.read_bytes() == undisturbed


def test_workers_start_before_the_coordinator(farm, undisturbed):
    worker = farm.worker()
    worker.says("cannot reach")
    farm.coordinator().ends()
    worker.ends()
    assert farm.dataset.read_bytes() == undisturbed


def test_a_worker_gives_up_on_a_coordinator_that_never_comes(farm):
    assert "gave up" in farm.worker("--wait", 0).ends(1)


def test_a_worker_keeps_its_result_across_a_restart(farm):
    coordinator = farm.listening("samples=1")
    worker = farm.worker(seconds=0.5)
    wait_for(worker.children)
    coordinator.kill()
    wait_for(lambda: not worker.children())
    farm.coordinator("samples=1").ends()
    assert "after 1 sample:" in worker.ends()


@pytest.mark.parametrize("from_journal", [False, True])
@pytest.mark.parametrize("share", [0, 0.5])
def test_stored_results_decide_a_share_that_the_campaign_leaves_open(
    farm, programs, warm_mixture, tmp_path, share, from_journal
):
    mixture, key = f"mixture={warm_mixture}", f"near_equilibrium={share}"
    if from_journal:
        first = farm.listening(mixture, key, "samples=2", env=Faults(programs).env("*.partial", call="rename"))
        worker = farm.worker()
        first.ends(1)
        worker.kill()
        assert not farm.dataset.exists()
    else:
        farm.complete(mixture, key, "samples=2")
    assert "another campaign" in farm.coordinator(mixture, "near_equilibrium=0.25").ends(2)
    with Farm(programs, tmp_path / "calm") as calm:
        assert farm.complete(mixture) == calm.complete(mixture, key)


def test_sigterm_returns_the_leases_at_once(farm):
    farm.listening("farm.lease_seconds=10000")
    worker = farm.worker(seconds=1000, threads=3)
    farm.reaches("leased", 3)
    worker.terminate()
    worker.ends()
    status = farm.status()
    assert (status["leased"], status["lost_leases"], status["workers"][0]["state"]) == (0, 0, "left")


@pytest.mark.parametrize("room", [2_000, 40_000])
def test_the_journal_runs_out_of_room(farm, undisturbed, room):
    coordinator = farm.listening()
    resource.prlimit(coordinator.pid, resource.RLIMIT_FSIZE, (room, room))
    worker = farm.worker()
    assert "cannot write" in coordinator.ends(1)
    safe = coordinator.says(r"(\d) of 8 samples are safe")[1]
    assert f" {safe} samples done before" in farm.coordinator().ends()
    assert "after 8 samples" in worker.ends()
    assert farm.files() == {"out.h5": undisturbed}


def test_the_data_set_runs_out_of_room(farm, undisturbed):
    before = farm.complete("samples=4")
    coordinator = farm.listening()
    resource.prlimit(coordinator.pid, resource.RLIMIT_FSIZE, (10_000, 10_000))
    coordinator.terminate()  # it publishes the new number of samples
    assert "out.h5: File too large" in coordinator.ends(1)
    assert farm.files() == {"out.h5": before}
    assert farm.complete() == undisturbed


@pytest.mark.parametrize(
    ("fault", "reason"), [("STAND_IN_CRASH", "signal 6 (Aborted)"), ("STAND_IN_THROW", "the box is too large")]
)
def test_a_sample_that_always_crashes_is_set_aside_and_can_be_retried(farm, undisturbed, fault, reason):
    coordinator = farm.listening()
    worker = farm.worker(threads=3, env={fault: "4"})
    assert coordinator.ends().count("sample 4 failed") == 3
    worker.ends()
    with h5py.File(farm.dataset) as file:
        assert np.argwhere(file["failure"][:]).tolist() == [[2, 1], [4, 0], [4, 1]]
        assert file["failure"].attrs["reasons"][file["failure"][4, 0]] == f"set aside: {reason}"
    assert farm.complete(flags=["--retry-set-aside"]) == undisturbed


def test_a_broken_machine_stops_itself_and_spoils_no_sample(farm, undisturbed):
    coordinator = farm.listening()
    assert "all crashed" in farm.worker(env={"STAND_IN_CRASH": "all"}).ends(1)
    farm.worker()
    coordinator.ends()
    assert farm.dataset.read_bytes() == undisturbed


def test_killing_the_md_process_is_no_crash_of_its_sample(farm):
    farm.listening("samples=1")
    worker = farm.worker(seconds=1000)
    killed = set()
    for _ in range(4):
        [child] = wait_for(lambda: set(worker.children()) - killed)
        os.kill(child, signal.SIGKILL)
        killed.add(child)
    farm.reaches("lost_leases", 4)
    assert (farm.status()["crashes"], farm.status()["set_aside"]) == (0, 0)


def test_a_second_coordinator_is_refused_and_touches_nothing(farm, undisturbed):
    farm.complete("samples=4")
    first = farm.listening()
    before = farm.files()
    link = farm.folder / "link.h5"
    link.symlink_to(farm.dataset)
    for name in (farm.dataset, link):
        assert "another coordinator" in farm.coordinator(dataset=name, listen=f"127.0.0.1:{free_port()}").ends(2)
    for address in (farm.address, f"localhost:{farm.port}"):
        assert "port is in use" in farm.coordinator(dataset=farm.dataset.with_name("b.h5"), listen=address).ends(2)
    assert farm.files() == before

    farm.worker()
    first.ends()
    assert farm.dataset.read_bytes() == undisturbed

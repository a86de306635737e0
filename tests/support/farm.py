"""Starts coordinators and workers on loopback, as a user would, and ends them afterwards."""

import contextlib
import ctypes
import json
import os
import random
import re
import select
import signal
import socket
import subprocess
import time
from pathlib import Path

import h5py
from support import commands

CAMPAIGN = Path(__file__).resolve().parent.parent / "fixtures" / "farm" / "campaign.toml"
PATIENCE = 120  # seconds; only a failing test waits this long


def wait_for(condition, seconds=PATIENCE, pause=0.05):
    """Returns the first true value of condition()."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause)
    return value


def free_port():
    """One below the range from which the kernel picks, so that nothing takes it while a coordinator restarts."""
    while True:
        with socket.socket() as probe, contextlib.suppress(OSError):
            probe.bind(("127.0.0.1", random.SystemRandom().randrange(10000, 30000)))
            return probe.getsockname()[1]


def rows(dataset):
    with h5py.File(dataset) as file:
        return len(file["inputs"])


class Process(subprocess.Popen):
    def __init__(self, command, log_file, env=None, **options):
        self.log_file = log_file
        inherited = {name: value for name, value in os.environ.items() if not name.startswith("HMM_")}
        with log_file.open("w") as log:
            super().__init__(list(map(str, command)), stdout=log, stderr=log, env=inherited | (env or {}), **options)

    @property
    def log(self):
        return self.log_file.read_text()

    def says(self, pattern):
        """Waits until the log matches."""
        wait_for(lambda: self.poll() is not None or re.search(pattern, self.log))
        match = re.search(pattern, self.log)
        assert match, self.log
        return match

    def ends(self, code=0):
        assert self.wait(PATIENCE) == code, self.log
        return self.log

    def children(self):
        return [int(pid) for pid in Path(f"/proc/{self.pid}/task/{self.pid}/children").read_text().split()]


class Farm(contextlib.AbstractContextManager):
    """One data set at one address. Its workers run a stand-in for the MD unless `real_md`."""

    def __init__(self, programs, folder, real_md=False):
        self.coordinator_program = programs / "hmm-coordinator"
        self.worker_program = programs / "hmm-worker" if real_md else programs.parent / "tests/bin/stand-in-worker"
        self.folder = folder
        self.dataset = folder / "data" / "out.h5"
        self.dataset.parent.mkdir(parents=True)
        self.port = free_port()
        self.address = f"127.0.0.1:{self.port}"
        self.processes = []
        self.launcher = []  # a command that every later process runs under

    def __exit__(self, *_):
        for process in self.processes:
            if process.poll() is None and os.getpgid(process.pid) == process.pid:
                os.killpg(process.pid, signal.SIGKILL)  # a script, and what it started
            process.kill()
            process.wait()

    def start(self, *command, **options):
        self.processes.append(
            Process([*self.launcher, *command], self.folder / f"{len(self.processes)}.log", **options)
        )
        return self.processes[-1]

    def coordinator(self, *settings, flags=(), dataset=None, listen=None, **options):
        overrides = commands.settings(*settings)
        places = ["--dataset", dataset or self.dataset, "--listen", listen or self.address]
        return self.start(self.coordinator_program, *overrides, CAMPAIGN, *places, *flags, **options)

    def listening(self, *settings, **options):
        coordinator = self.coordinator(*settings, **options)
        coordinator.says("listening")
        return coordinator

    def worker(self, *flags, seconds=0, threads=1, address=None, env=None):
        command = [self.worker_program, "--coordinator", address or self.address, "--threads", threads, *flags]
        return self.start(*command, env={"STAND_IN_SECONDS": str(seconds)} | (env or {}))

    def status(self, *flags):
        return json.loads(self.start(self.coordinator_program, "--status", self.address, "--json", *flags).ends())

    def reaches(self, key, least):
        wait_for(lambda: self.status()[key] >= least, pause=0.1)

    def complete(self, *settings, flags=()):
        """Runs the campaign to its end, undisturbed, and returns the data set's bytes."""
        coordinator = self.listening(*settings, flags=flags)
        worker = self.worker(threads=2)
        coordinator.ends()
        worker.kill()  # it waits in vain if another did all the work
        return self.dataset.read_bytes()

    def files(self):
        return {path.name: path.read_bytes() for path in self.dataset.parent.iterdir()}

    def await_publication(self, seconds):
        """Returns as the coordinator begins to write the data set."""
        libc, in_create = ctypes.CDLL(None), 0x100
        with open(libc.inotify_init1(os.O_CLOEXEC), "rb", buffering=0) as events:
            assert libc.inotify_add_watch(events.fileno(), bytes(self.dataset.parent), in_create) >= 0
            while select.select([events], [], [], seconds)[0] and b".partial" not in events.read(4096):
                pass


def kill_at_random(farm, settings, kills, pause, seconds=0):
    """Runs a campaign under SIGKILLs at seeded moments. Returns how many hit what."""
    chance = random.Random(7)
    settings = [*settings, "farm.lease_seconds=1", "farm.publish_seconds=0"]
    stay = ["--linger", 100_000]  # there is something to kill even if the campaign ends early
    coordinator = farm.listening(*settings, flags=stay)
    workers = [farm.worker(seconds=seconds) for _ in range(2)]
    hits = {"workers": 0, "coordinators": 0, "of those while publishing": 0}
    for _ in range(kills):
        time.sleep(chance.uniform(0, pause))
        if (victim := chance.randrange(4)) < len(workers):
            workers[victim].kill()
            workers[victim] = farm.worker(seconds=seconds)
            hits["workers"] += 1
            continue
        acknowledged = farm.status()["completed"]
        if victim == 3:
            farm.await_publication(seconds=3)
        coordinator.kill()
        coordinator.ends(-9)
        hits["coordinators"] += 1
        hits["of those while publishing"] += Path(f"{farm.dataset}.partial").exists()
        assert not farm.dataset.exists() or rows(farm.dataset) > 0
        coordinator = farm.listening(*settings, flags=stay)
        assert int(coordinator.says(r"(\d+) samples done before")[1]) >= acknowledged
    hits["samples done at the last kill"] = farm.status()["completed"]
    for worker in workers:
        assert worker.wait(10 * PATIENCE) == 0, worker.log
    coordinator.terminate()
    coordinator.ends()
    return hits

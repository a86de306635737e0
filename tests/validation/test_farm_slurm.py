"""The batch scripts on a one-node Slurm of its own, as root: /usr/bin/python3 -m pytest -s this file.

Needs the Debian packages slurmctld, slurmd, slurm-client and munge.
"""

import os
import shutil
import signal
import socket
import subprocess
from pathlib import Path

import pytest
from support.cases import summary_of
from support.farm import CAMPAIGN, Farm, free_port, rows, wait_for

SAMPLES = "samples=100"

pytestmark = pytest.mark.skipif(os.geteuid() != 0 or not shutil.which("slurmctld"), reason="needs root and Slurm")


@pytest.fixture
def farm(programs, tmp_path):
    with Farm(programs, tmp_path / "cluster") as started:
        yield started


@pytest.fixture
def slurm(farm, programs):
    """Runs a Slurm command and returns its output."""
    folder, node = farm.folder, socket.gethostname().split(".")[0]
    (folder / "slurm.conf").write_text(f"""
ClusterName=hmm
SlurmctldHost={node}(127.0.0.1)
SlurmctldPort={free_port()}
SlurmdPort={free_port()}
SlurmUser=root
AuthInfo=socket={folder}/munge
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName={node} NodeAddr=127.0.0.1 CPUs=4 RealMemory=4000
PartitionName=all Nodes=ALL Default=YES State=UP
""")
    env = {
        "SLURM_CONF": str(folder / "slurm.conf"),
        "PATH": f"{programs}:{os.environ['PATH']}",
        "HMM_HOST": "127.0.0.1",
    }

    def command(*words):
        options = {"env": os.environ | env, "cwd": folder, "check": True, "text": True}
        return subprocess.run(list(map(str, words)), stdout=subprocess.PIPE, **options).stdout.strip()

    command("mungekey", "--create", f"--keyfile={folder}/key")
    files = [f"--{kind}-file={folder}/{kind}" for kind in ("key", "pid", "seed")]
    daemons = [farm.start("munged", "--foreground", "--force", f"--socket={folder}/munge", *files)]
    wait_for((folder / "munge").exists)
    daemons += [farm.start(daemon, "-D", env=env) for daemon in ("slurmctld", "slurmd")]
    wait_for(lambda: command("sinfo", "--noheader", "--format=%T") == "idle", pause=1)
    yield command
    command("scancel", "--user=root")
    wait_for(lambda: not command("squeue", "--noheader"), pause=1)
    for daemon in reversed(daemons):
        daemon.terminate()
        daemon.wait()


def await_empty_queue(slurm):
    wait_for(lambda: not slurm("squeue", "--noheader"), seconds=600, pause=1)


def test_a_cancelled_campaign_resumes_and_completes(slurm, farm, root, programs, tmp_path):
    scripts = root / "deploy/slurm"
    credentials = ["--credentials", f"{farm.dataset}.farm"]

    def submit():
        port = f"--export=ALL,HMM_PORT={farm.port}"
        first = slurm(
            "sbatch", "--parsable", port, scripts / "coordinator.sbatch", CAMPAIGN, farm.dataset, "--set", SAMPLES
        )
        array = ["--array=1-4", f"--dependency=after:{first}"]  # there are cores for three of the four
        return first, slurm("sbatch", "--parsable", *array, scripts / "workers.sbatch", farm.dataset)

    coordinator, workers = submit()
    wait_for(farm.dataset.with_name("out.h5.journal").exists)
    slurm("scancel", workers)
    wait_for(lambda: {worker["state"] for worker in farm.status(*credentials)["workers"]} == {"left"}, pause=0.5)
    slurm("scancel", coordinator)
    await_empty_queue(slurm)
    assert 0 < rows(farm.dataset) < 100

    jobs = submit()
    await_empty_queue(slurm)
    assert (
        slurm("squeue", "--noheader", "--states=all", "--format=%T", f"--jobs={','.join(jobs)}").split()
        == ["COMPLETED"] * 5
    )
    with Farm(programs, tmp_path / "calm", real_md=True) as calm:
        assert farm.dataset.read_bytes() == calm.complete(SAMPLES)


def test_two_campaigns_share_the_node_and_a_worker_follows_its_coordinator(slurm, farm, root, programs, tmp_path):
    scripts, other = root / "deploy/slurm", farm.dataset.with_name("other.h5")

    def coordinator(dataset):
        return slurm("sbatch", "--parsable", scripts / "coordinator.sbatch", CAMPAIGN, dataset)

    def address_of(dataset):
        file = dataset.with_name(f"{dataset.name}.farm") / "address"
        return wait_for(lambda: file.exists() and file.read_text())

    killed = coordinator(farm.dataset)
    stale = address_of(farm.dataset)
    for line in slurm("scontrol", "listpids", killed).splitlines()[1:]:
        if Path(f"/proc/{line.split()[0]}/comm").read_text() == "hmm-coordinator\n":
            os.kill(int(line.split()[0]), signal.SIGKILL)
    await_empty_queue(slurm)
    jobs = [coordinator(other)]
    assert address_of(other) == address_of(farm.dataset) == stale

    log = farm.folder / "worker.log"
    jobs.append(slurm("sbatch", "--parsable", "--array=1", f"--output={log}", scripts / "workers.sbatch", farm.dataset))
    wait_for(lambda: log.exists() and "may be out of date" in log.read_text())
    jobs.append(coordinator(farm.dataset))
    wait_for(lambda: address_of(farm.dataset) != stale)
    jobs.append(slurm("sbatch", "--parsable", "--array=1", scripts / "workers.sbatch", other))
    await_empty_queue(slurm)
    states = slurm("squeue", "--noheader", "--states=all", "--format=%T", f"--jobs={','.join(jobs)}")
    assert states.split() == ["COMPLETED"] * 4
    with Farm(programs, tmp_path / "calm", real_md=True) as calm:
        assert farm.dataset.read_bytes() == other.read_bytes() == calm.complete()


def test_a_cancelled_round_keeps_its_checkpoint(slurm, farm, root):
    folder = farm.folder / "round/run"
    case = root / "examples/droplet-2d.toml"
    job = slurm("sbatch", "--parsable", f"--wrap=exec hmm-refine {case} --data shipped --output round --threads 1")
    wait_for((folder / "solution_0001.vtu").exists)
    slurm("scancel", job)
    await_empty_queue(slurm)
    assert summary_of(folder)["status"] == "interrupted" and summary_of(folder)["steps"] > 0

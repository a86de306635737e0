"""How many cores the programs take, and which."""

import os
from pathlib import Path

import pytest
from support.cases import summary_of
from support.farm import wait_for

CORES = sorted(os.sched_getaffinity(0))[:2]
TWO_CORES = ["taskset", "--cpu-list", ",".join(map(str, CORES))]


@pytest.fixture(autouse=True)
def two_cores(farm, monkeypatch):
    for name in [name for name in os.environ if name.startswith(("OMP_", "GOMP_"))]:
        monkeypatch.delenv(name)
    farm.launcher = TWO_CORES
    if "runs 2 samples" not in farm.start(farm.worker_program, "--coordinator", farm.address, "--wait=0").ends(1):
        assert len(CORES) < 2 or "quota" in farm.processes[-1].log
        pytest.skip("needs two cores")


@pytest.mark.parametrize(
    ("env", "flags", "threads", "source"),
    [
        ({}, [], 2, None),
        ({"OMP_PROC_BIND": "true"}, [], 2, None),
        ({"OMP_PLACES": "threads"}, [], 2, None),
        ({"OMP_PLACES": "cores", "OMP_PROC_BIND": "spread"}, [], 2, None),
        ({"OMP_PLACES": f"{{{CORES[-1]}}}"}, [], 1, "OMP_PLACES"),
        ({"OMP_PLACES": "threads", "OMP_PROC_BIND": "master"}, [], 1, "OMP_PLACES"),
        ({"OMP_NUM_THREADS": "1"}, [], 1, "OMP_NUM_THREADS"),
        ({"OMP_NUM_THREADS": " 3 ,1", "OMP_PROC_BIND": "close"}, [], 3, "OMP_NUM_THREADS"),
        ({"OMP_NUM_THREADS": "3", "OMP_THREAD_LIMIT": "1"}, [], 1, "OMP_THREAD_LIMIT"),
        ({"OMP_NUM_THREADS": "1"}, ["--threads=2"], 2, None),
        *[({"OMP_NUM_THREADS": nonsense}, [], 2, None) for nonsense in ("", "0", "1x")],
    ],
)
def test_a_runs_threads(farm, programs, short_run, tmp_path, env, flags, threads, source):
    log = farm.start(programs / "hmm-run", *short_run, "--output", tmp_path / "run", *flags, env=env).ends()
    assert summary_of(tmp_path / "run")["threads"] == threads
    assert f"as set by {source}" in log if source else "as set by" not in log


def test_workers_follow_the_same_rule(farm):
    env = {"OMP_NUM_THREADS": "3", "OMP_PROC_BIND": "true"}
    assert "runs 3 samples" in farm.start(farm.worker_program, "--coordinator", farm.address, "--wait=0", env=env).ends(
        1
    )
    coordinator = farm.listening("samples=1000", flags=["--local-workers=all"], env=env)
    assert [os.sched_getaffinity(worker) for worker in coordinator.children()] == [set(CORES)] * 3


def test_md_threads_do_not_inherit_the_main_threads_one_core(farm, programs):
    problem = ["--liquid=440,280", "--vapor=20,2", "--replicas=2", "--duration=1e-9"]
    probe = farm.start(programs / "hmm-probe", "md", *problem, env={"OMP_PROC_BIND": "true"})

    def cores_of_threads():
        return [os.sched_getaffinity(int(task.name)) for task in Path(f"/proc/{probe.pid}/task").iterdir()]

    wait_for(lambda: cores_of_threads().count(set(CORES)) == 2, seconds=20)

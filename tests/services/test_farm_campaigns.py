"""Running, resuming and watching a campaign, and what the coordinator refuses to start."""

import os
import select
import signal
import tomllib

import h5py
import numpy as np
import pytest
from support.farm import CAMPAIGN, PATIENCE, free_port, rows, wait_for


def test_the_data_set_has_the_documented_layout(farm):
    farm.complete("seed=7")
    assert list(farm.files()) == ["out.h5"]
    with h5py.File(farm.dataset) as file:
        assert [file[name].shape for name in ("inputs", "outputs", "mass_flux")] == [(8, 7), (8, 2, 9), (8, 2, 2)]
        assert list(file["sample_index"]) == list(range(8))
        assert file.attrs["format_version"] == 1
        assert tomllib.loads(file.attrs["campaign"])["md"]["particles"] == 512
        assert tomllib.loads(file.attrs["mixture"])["temperature"] == 110
        assert (file["inputs"].attrs["columns"][5], file["inputs"].attrs["units"][5]) == ("vapor_velocity", "m/s")

        # The stand-in echoes what it was asked, and fails one replica.
        assert np.array_equal(file["outputs"][:, 0, :7], file["inputs"])
        assert list(file["outputs"][5, :, 8]) == [5000, 5001]
        assert list(file["mass_flux"][5, 0]) == [7, 512]
        assert np.argwhere(file["failure"][:]).tolist() == [[2, 1]]
        assert file["failure"].attrs["reasons"][file["failure"][2, 1]] == "cavitation"
        assert np.isnan(file["outputs"][2, 1]).all()


def test_real_md_gives_the_same_bytes_however_it_is_run(run, tmp_path):
    def campaign(name, samples, workers):
        dataset = tmp_path / name
        run(
            "hmm-coordinator", CAMPAIGN, "--dataset", dataset, "--local-workers", workers, "--set", f"samples={samples}"
        )
        return dataset.read_bytes()

    campaign("in two gös.h5", 1, 1)
    assert campaign("in two gös.h5", 3, 1) == campaign("at once.h5", 3, 2)
    with h5py.File(tmp_path / "at once.h5") as file:
        assert np.isfinite(file["outputs"]).any()


def test_a_killed_local_worker_is_replaced_and_none_outlives_the_coordinator(farm):
    coordinator = farm.listening("samples=10000", flags=["--local-workers", 1])
    [first] = wait_for(coordinator.children)
    os.kill(first, signal.SIGKILL)
    [second] = wait_for(lambda: [child for child in coordinator.children() if child != first])
    with open(os.pidfd_open(second)) as worker:
        coordinator.kill()
        assert select.select([worker], [], [], PATIENCE)[0]


def test_sigterm_publishes_and_the_data_set_alone_resumes(farm, undisturbed):
    coordinator = farm.listening()
    farm.worker(seconds=1000)  # sits on sample 0
    farm.reaches("leased", 1)
    farm.worker()
    farm.reaches("completed", 7)
    coordinator.terminate()
    assert "7 of 8 samples are safe" in coordinator.ends(1)
    assert list(farm.files()) == ["out.h5"]
    with h5py.File(farm.dataset) as file:
        assert list(file["sample_index"]) == list(range(1, 8))

    farm.processes[1].kill()
    assert farm.complete() == undisturbed


def test_a_complete_campaign_is_left_alone_and_sends_latecomers_home(farm):
    farm.complete()
    before = farm.dataset.stat()
    coordinator = farm.listening(flags=["--linger", 1000])
    assert "complete" in farm.worker().ends()
    coordinator.terminate()
    coordinator.ends()
    assert farm.dataset.stat().st_mtime_ns == before.st_mtime_ns


def test_the_status_shows_progress_failures_and_each_worker(farm):
    farm.listening("farm.publish_seconds=0")
    farm.worker(seconds=1000, threads=2)
    farm.reaches("leased", 2)
    farm.worker()
    farm.reaches("completed", 6)

    status = farm.status()
    assert status["failed_replicas"] == {"cavitation": 1}
    assert status["seconds_left"] == pytest.approx(2 / status["samples_per_second"])
    workers = sorted((worker["state"], worker["leases"], worker["completed"]) for worker in status["workers"])
    assert workers == [("idle", 0, 6), ("working", 2, 0)]
    text = farm.start(farm.coordinator_program, "--status", farm.address).ends()
    for expected in ("6 of 8 samples", "time left", "1 cavitation", status["workers"][0]["name"]):
        assert expected in text
    wait_for(lambda: farm.dataset.exists() and rows(farm.dataset) == 6)


def test_the_status_of_no_coordinator_is_a_failure(run):
    assert "cannot reach" in run("hmm-coordinator", "--status", f"127.0.0.1:{free_port()}", code=1).stderr


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ("seed=2", "another campaign: it has seed = 1, and this one has seed = 2"),
        ("replicas=3", "replicas = 2"),
        ("md.particles=600", "particles = 512"),
        ("domain.max_slip=10", "max_slip = 500"),
        ("mixture=warm.toml", "temperature = 110"),
        ("samples=7", "more than samples = 7"),
    ],
)
def test_another_campaigns_data_set_is_refused_and_left_as_it_was(farm, undisturbed, warm_mixture, change, cause):
    farm.dataset.write_bytes(undisturbed)
    assert cause in farm.coordinator(change, cwd=warm_mixture.parent).ends(2)
    assert farm.files() == {"out.h5": undisturbed}


def test_a_truncated_or_foreign_data_set_is_refused_and_left_as_it_was(farm, undisturbed):
    for contents, cause in [(undisturbed[:-100], "truncated"), (b"my thesis", "not an HDF5 file")]:
        farm.dataset.write_bytes(contents)
        assert cause in farm.coordinator().ends(2)
        assert farm.files() == {"out.h5": contents}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--set", "md.particle=600"], 'md.particle is an unknown key; did you mean "particles"?'),
        (["--set", "samples=1e9"], "between 1 and 2000000"),
        (["--set", "samples=2e6", "--set", "replicas=1000"], "times replicas"),
        (["--set", "domain.vapor_min=[-1, 1]"], "vapor_min[0] must be between"),
        (["--set", "domain.liquid_max=[1, 1]"], "leaves no room"),
        (["--set", "mixture=water.toml"], "cannot read water.toml"),
        (["--listen", "7411"], "not HOST:PORT"),
        (["--local-workers", "-1"], "--local-workers"),
    ],
)
def test_bad_input_names_its_cause_and_writes_nothing(run, tmp_path, arguments, cause):
    assert cause in run("hmm-coordinator", CAMPAIGN, "--dataset", tmp_path / "out.h5", *arguments, code=2).stderr
    assert not list(tmp_path.iterdir())


def test_a_missing_folder_is_refused_before_any_work(run, tmp_path):
    assert "no folder" in run("hmm-coordinator", CAMPAIGN, "--dataset", tmp_path / "a/out.h5", code=2).stderr


@pytest.mark.parametrize("program", ["hmm-coordinator", "hmm-worker"])
def test_help_has_an_example_and_no_arguments_is_an_error(run, program):
    assert f"Examples:\n  {program} " in run(program, "--help").stdout
    assert run(program, "--version").stdout.startswith(f"{program} ")
    assert "--help" in run(program, code=2).stderr

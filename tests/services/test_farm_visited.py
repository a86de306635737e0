"""Campaigns whose samples are states that a run visited."""

import shutil

import h5py
import numpy as np
import pytest


@pytest.fixture
def record(root, tmp_path):
    return shutil.copy(root / "tests/fixtures/visited-v1.h5", tmp_path / "visited.h5")


@pytest.fixture
def existing(root, tmp_path):
    return shutil.copy(root / "tests/fixtures/farm/dataset-v1.h5", tmp_path / "existing.h5")


@pytest.fixture
def visited(record, existing):
    return [f"visited.records={record}", f"visited.existing={existing}"]


def inputs(file):
    with h5py.File(file) as opened:
        return opened["inputs"][:]


def change(file, place, values):
    with h5py.File(file, "r+") as opened:
        opened["inputs"][place] = values


def kill_halfway(farm, visited):
    """Leaves results in the journal alone."""
    farm.listening(*visited)
    farm.worker(seconds=1000)  # sits on sample 0
    farm.reaches("leased", 1)
    farm.worker()
    farm.reaches("completed", 2)
    for process in farm.processes:
        process.kill()
        process.wait()


def test_it_is_killed_resumed_and_extended_like_any_other(farm, visited, record, tmp_path):
    at_once = farm.complete(*visited, "samples=12")
    chosen = {tuple(row) for row in inputs(farm.dataset)}
    assert len(chosen) == 12 and chosen < {tuple(row) for row in inputs(record)}
    farm.dataset.unlink()

    kill_halfway(farm, visited)
    moved = shutil.move(record, tmp_path / "moved.h5")
    assert farm.complete(f'visited.records=["{moved}", "{moved}"]', visited[1], "samples=12") == at_once


def test_a_second_round_goes_on_where_the_first_ended(farm, visited, existing, tmp_path):
    farm.complete(*visited)
    expected = inputs(farm.dataset)[4:]
    farm.dataset.unlink()
    farm.complete(*visited, "samples=4")
    first = shutil.move(farm.dataset, tmp_path / "first.h5")
    farm.complete(visited[0], f'visited.existing=["{first}", "{existing}"]', "samples=4")
    assert np.array_equal(inputs(farm.dataset), expected)


def test_a_data_set_of_the_first_release_resumes_with_the_same_samples(farm, root, visited):
    shutil.copy(root / "tests/fixtures/farm/visited-dataset-v1.h5", farm.dataset)
    stored = inputs(farm.dataset)
    farm.complete(*visited, "samples=9")
    farm.dataset.unlink()
    farm.complete(*visited)
    assert np.array_equal(inputs(farm.dataset), stored)


@pytest.mark.parametrize("key", ["records", "existing"])
@pytest.mark.parametrize("killed", [False, True])
def test_changed_files_cannot_change_a_started_campaign(farm, visited, record, existing, key, killed):
    if killed:
        kill_halfway(farm, visited)
    else:
        farm.complete(*visited)
    before = farm.files().get("out.h5")
    change(record if key == "records" else existing, (1, 5), 12.5)
    assert f"visited.{key} held other states" in farm.coordinator(*visited, "samples=9").ends(2)
    assert farm.files().get("out.h5") == before


def test_it_never_mixes_with_a_campaign_that_draws_its_samples(farm, visited, undisturbed):
    farm.complete(*visited)
    assert "it has [visited], and this one has [domain]" in farm.coordinator().ends(2)
    farm.dataset.write_bytes(undisturbed)
    assert "it has [domain], and this one has [visited]" in farm.coordinator(*visited).ends(2)


def test_unstable_states_are_left_out_and_metastable_ones_are_run_and_counted(farm, visited, record):
    stretched, fast = [0, 380, 0, 0, 2, 0, 0], [440, 280, 0, 20, 2, -2000, 0]
    unfit = [
        [0, 250, 0, 0, 2, 0, 0],
        [1240, 0, 0, 400, 0, 0, 0],
        [9000, 0, 0, 20, 2, 0, 0],
        [440, 280, 0, 20, 2, 6e3, 0],
    ]
    change(record, np.s_[:6], [stretched, fast, *unfit])
    coordinator = farm.listening(*visited, "samples=2")
    farm.worker()
    log = coordinator.ends()
    assert inputs(farm.dataset).tolist() == [fast, stretched]
    assert "left out 4 visited states" in log
    assert "1 lie outside the usual sampling domain, and 1 have a liquid under tension" in log


@pytest.mark.parametrize(
    "setting, cause",
    [
        ("samples=5000", "samples must be at most"),
        ("visited.records=[]", "at least one"),
        ("visited.records={folder}/none.h5", "visited.records: cannot read"),
        ("visited.records={folder}/existing.h5", 'its format is "hmm data set"'),
        ("visited.existing={folder}/visited.h5", "is not a valid hmm data set"),
        ("visited.existing=[1]", "visited.existing[0]"),
        ("visited.record=x", 'did you mean "records"'),
        ("domain.max_slip=0", "beside [visited]"),
        ("mixture={warm}", "111 K"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(farm, visited, warm_mixture, tmp_path, setting, cause):
    assert cause in farm.coordinator(*visited, setting.format(folder=tmp_path, warm=warm_mixture)).ends(2)
    assert farm.files() == {}

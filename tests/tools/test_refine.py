"""hmm-refine: a whole round with the real programs, on as little MD as will run."""

import shutil
import tomllib

import h5py
import pytest
from support.stored import copy_first_samples, extra_file

SHORT = ["--set=domain.cell_size=0.05", "--set=time.step=cfl", "--set=time.end=5e-4", "--set=output.frames=1"]


@pytest.fixture(scope="module")
def old_data(root, tmp_path_factory):
    """Twenty shipped samples, labelled with the cheapest MD settings so that a round takes those."""
    path = tmp_path_factory.mktemp("data") / 'öld "data".h5'
    cheapest = (root / "tests/fixtures/farm/campaign.toml").read_text()
    return copy_first_samples(root / "data" / "argon-methane-110K.h5", path, 20, campaign=cheapest)


@pytest.fixture(scope="module")
def first_round(run, root, old_data):
    folder = old_data.with_name("round 1")
    case = root / "examples" / "vapor-wave-1d.toml"
    options = ["--data", old_data, "--output", folder, "--samples", 3, "--threads", 1, "--model", "mass"]
    return folder, run("hmm-refine", case, *options, *SHORT)


def test_a_round_trains_the_runs_kind_of_model_on_old_and_new_data(first_round):
    folder, done = first_round
    assert done.stdout.endswith(f"the new model is {folder / 'model.pt'}\n")
    assert "are visited states" in done.stderr
    with h5py.File(folder / "data.h5") as data, h5py.File(folder / "run" / "visited.h5") as record:
        assert all(row in record["inputs"][:].tolist() for row in data["inputs"][:].tolist())
        campaign = tomllib.loads(data.attrs["campaign"])
    assert (campaign["samples"], campaign["replicas"], campaign["seed"], campaign["md"]["particles"]) == (3, 2, 2, 512)
    model = extra_file(folder / "model.pt", "metadata.json")
    assert (model["constraints"], model["training_samples"] + model["validation_samples"]) == ("mass", 23)


def test_a_round_is_extended_from_its_run_but_not_from_another(run, root, first_round, old_data, tmp_path):
    folder = shutil.copytree(first_round[0], tmp_path / "round")
    arguments = [folder / "run", "--data", old_data, "--output", folder, "--samples", 4, "--threads", 1]
    assert "3 samples done before" in run("hmm-refine", *arguments, "--constraints", "thermodynamic").stderr
    assert extra_file(folder / "model.pt", "metadata.json")["constraints"] == "thermodynamic"

    kept = {name: (folder / name).read_bytes() for name in ("visited.h5", "data.h5", "model.pt")}
    shutil.copy(root / "tests/fixtures/visited-v1.h5", folder / "run" / "visited.h5")
    assert "another record" in run("hmm-refine", *arguments, code=2).stderr
    assert all((folder / name).read_bytes() == contents for name, contents in kept.items())


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["--data", "none.h5"], "none.h5: no such file"),
        (["--data", "mine/model.pt"], "not a data set"),
        (["--data", "shipped", "shipped"], "twice"),
        (["--data", "shipped", "out/data.h5"], "another --output"),
        (["--data", "shipped", "--output", "mine"], "neither an empty folder nor that of a round"),
        (["--data", "shipped", "--samples", "-1"], "whole number"),
        (["--data", "shipped", "--model", "mass"], "are for a case file"),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(run, first_round, tmp_path, arguments, cause):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "model.pt").write_text("mine")
    assert (
        cause in run("hmm-refine", first_round[0] / "run", "--output", "out", *arguments, code=2, cwd=tmp_path).stderr
    )
    assert [path.name for path in tmp_path.rglob("*")] == ["mine", "model.pt"]
    assert (tmp_path / "mine" / "model.pt").read_text() == "mine"

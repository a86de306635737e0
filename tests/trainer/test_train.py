"""hmm-train, and its models as Python's torch.jit.load sees them."""

import shutil

import h5py
import numpy as np
import pytest
import torch
from support.stored import copy_first_samples, extra_file

KINDS = ("mass", "thermodynamic")
EPOCHS = {"mass": 200, "thermodynamic": 30}
PROBLEM = [440, 280, 30, 20, 2, -50, -120]

torch.set_num_threads(1)


def solver_answer(probe, model, row):
    """The solver's answer to a row of /inputs: its eleven outputs, and all that hmm-probe printed."""
    options = {
        "liquid": f"{row[0]!r},{row[1]!r}",
        "liquid-slip": row[2],
        "vapor": f"{row[3]!r},{row[4]!r}",
        "vapor-velocity": row[5],
        "vapor-slip": row[6],
    }
    answer = probe("model", "--model", model, *(f"--{k}={v}" for k, v in options.items()))
    states = [answer[phase][field] for phase in ("liquid", "vapor") for field in ("density", "momentum")]
    return [*np.ravel(states), answer["speed"], *answer["mass_flux"]], answer


def arguments_for(row, answer):
    rows = [row, answer["features"]] if "features" in answer else [row]
    return [torch.tensor([values], dtype=torch.float64) for values in rows]


def randomise(module, size):
    for parameter in module.parameters():
        parameter.data.normal_(0, size)


@pytest.fixture(autouse=True)
def plain_torch():
    """TorchScript's optimiser takes seconds and gains nothing here."""
    torch.manual_seed(1)
    with torch.jit.optimized_execution(False), torch.no_grad():
        yield


@pytest.fixture(scope="module")
def dataset(root, tmp_path_factory):
    """The first 300 samples of the shipped data set."""
    path = tmp_path_factory.mktemp("data") / "small.h5"
    return copy_first_samples(root / "data" / "argon-methane-110K.h5", path, 300)


@pytest.fixture(scope="module")
def trained(run, dataset):
    """For each kind, the model's file and what hmm-train printed."""
    files = {kind: dataset.with_name(f"{kind}.pt") for kind in KINDS}
    return {
        kind: (file, run("hmm-train", dataset, "--output", file, "--constraints", kind, "--epochs", EPOCHS[kind]))
        for kind, file in files.items()
    }


@pytest.fixture(scope="module")
def untrained(run, dataset):
    file = dataset.with_name("untrained.pt")
    return file, run("hmm-train", dataset, "--output", file, "--epochs", 0)


@pytest.mark.parametrize("kind", KINDS)
def test_training_learns_and_reports(trained, untrained, kind):
    closure = extra_file(untrained[0], "metadata.json")
    model, done = trained[kind]
    metadata, record = extra_file(model, "metadata.json"), extra_file(model, "training.json")
    assert (metadata["constraints"], metadata["temperature"]) == (kind, 110)
    assert metadata["validation_samples"] == (metadata["validation_samples"] + metadata["training_samples"]) // 10
    assert min(record["validation_loss"]) == record["validation_loss"][record["best_epoch"]]
    assert min(record["validation_loss"]) < 0.7 * record["validation_loss"][0]
    speed = metadata["validation"][8]
    # The RMS errors of the speed and the fluxes, against the untrained closure's on the same samples.
    errors = [[fit["rms_error"] for fit in found["validation"][8:]] for found in (metadata, closure)]
    assert np.all(np.divide(*errors) < [0.85, 0.5, 0.97])  # measured: 0.68, 0.38 and 0.87 at worst
    line = next(line for line in done.stdout.splitlines() if line.startswith("speed"))
    assert line.split()[1:4] == ["m/s", f"{speed['rms_error']:.2f}", f"{speed['replica_noise']:.2f}"]
    assert "failed replicas" in done.stderr


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("origin", ["trained", "v1", "v2"])
def test_python_and_the_solver_give_the_same_numbers(probe, root, trained, kind, origin):
    """The stored models, one of each version, also show that the solver's own layers still fit old weights."""
    model = trained[kind][0] if origin == "trained" else root / "tests" / "fixtures" / f"model-{origin}-{kind}.pt"
    expected, answer = solver_answer(probe, model, PROBLEM)
    module = torch.jit.load(model)
    outputs = module(*arguments_for(PROBLEM, answer))
    assert (outputs.shape, outputs.dtype) == ((1, 9), torch.float64)
    np.testing.assert_allclose(outputs[0], expected[:9], rtol=1e-11)
    everything = expected if kind == "mass" else [*expected, answer["load"]]
    np.testing.assert_allclose(module.solve(*arguments_for(PROBLEM, answer))[0], everything, rtol=1e-11)


def test_python_repeats_the_trainers_validation(trained):
    model = trained["mass"][0]
    record = extra_file(model, "training.json")
    outputs = torch.jit.load(model).solve(torch.tensor(record["validation_inputs"], dtype=torch.float64))
    np.testing.assert_allclose(outputs, record["validation_predictions"], rtol=1e-11)


def test_the_jump_conditions_hold_for_any_weights(trained, dataset):
    module = torch.jit.load(trained["mass"][0])
    with h5py.File(dataset) as file:
        inputs = torch.tensor(file["inputs"][...])
    for size in (0.03, 0.3, 3):
        randomise(module, size)
        liquid, liquid_momentum, vapor, vapor_momentum, speed = module(inputs).split(2, dim=1)
        terms = torch.stack([liquid_momentum, -speed * liquid, -vapor_momentum, speed * vapor])
        assert (terms.sum(0).abs() <= 1e-12 * terms.abs().sum(0)).all()
        assert liquid.min() >= 0 and vapor.min() >= 0


def test_coexistence_is_at_rest_for_any_weights(probe, trained):
    model = trained["thermodynamic"][0]
    point = probe("coexistence", "--fraction", 0.3)
    row = [*point["liquid_density"], 0, *point["vapor_density"], 0, 0]
    arguments = arguments_for(row, solver_answer(probe, model, row)[1])
    module = torch.jit.load(model)
    for size in (0.03, 0.3, 3):
        randomise(module, size)
        *_, speed, flux_0, flux_1, load = module.solve(*arguments)[0].tolist()
        assert [speed, flux_0, flux_1] == pytest.approx([0, 0, 0], abs=1e-8)
        assert load == pytest.approx(point["pressure"], rel=1e-11)


def test_a_seed_reproduces_the_file(run, dataset, trained, tmp_path):
    again = tmp_path / "again.pt"
    run("hmm-train", dataset, "--output", again, "--epochs", EPOCHS["thermodynamic"], env={"OMP_NUM_THREADS": "3"})
    assert again.read_bytes() == trained["thermodynamic"][0].read_bytes()
    run("hmm-train", dataset, "--output", again, "--epochs", 0, "--seed", 2)
    inputs = [extra_file(file, "training.json")["validation_inputs"] for file in (again, trained["mass"][0])]
    assert inputs[0] != inputs[1]


def test_bad_input_is_refused_and_nothing_is_lost(run, dataset, tmp_path):
    output = tmp_path / "model.pt"
    (tmp_path / "short.h5").write_bytes(dataset.read_bytes()[:5000])
    for name in ("missing.h5", "short.h5"):
        assert name in run("hmm-train", tmp_path / name, "--output", output, code=2).stderr
    assert "--constraints" in run("hmm-train", dataset, "--output", output, "--constraints", "energy", code=2).stderr
    assert not output.exists()
    copy = shutil.copy(dataset, tmp_path)
    assert "not a model" in run("hmm-train", dataset, "--output", copy, code=2).stderr
    assert (tmp_path / dataset.name).read_bytes() == dataset.read_bytes()


def test_a_network_that_is_no_better_than_the_closure_is_named(trained, untrained):
    def errors(done):
        """The network's and the closure's, of the speed and the two fluxes."""
        rows = done.stdout.split("in the wide domain")[1].splitlines()[1:4]
        return np.array([[float(cell.rstrip("%")) for cell in row.split()[-3:-1]] for row in rows]).T

    assert "no better than the untrained closure" in untrained[1].stderr
    np.testing.assert_array_equal(*errors(untrained[1]))

    done = trained["thermodynamic"][1]
    assert "no better" not in done.stderr
    network, closure = errors(done)
    np.testing.assert_array_equal(closure, errors(untrained[1])[1])
    assert np.linalg.norm(network) < 0.9 * np.linalg.norm(closure)

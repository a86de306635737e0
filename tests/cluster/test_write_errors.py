"""Every stored format, with an error at each system call that writes it: the old file survives, and the exit is 1."""

import errno
import itertools
import os
import re
import subprocess
import sys

import pytest
from support.commands import settings
from support.farm import PATIENCE, wait_for
from support.faults import contents, restore
from support.stored import copy_first_samples

STEPS = ["open", "write", "fsync", "close", "rename"]
TINY_MD = ["md", "--liquid=440,280", "--vapor=20,2", "--particles=512", "--duration=1.1e-12", "--replicas=1"]


def check_first_write(faults, file, command):
    """Fails each step of the first write of `file`. command(env, code) runs a program and returns what it said."""
    before = contents(file.parent)
    calls = [entry for entry in faults.each(f"{file}.partial", lambda env: command(env, 0)) if entry[0] != "unlink"]
    first = calls[: [call for call, *_ in calls].index("rename") + 1]
    assert list(dict.fromkeys(call for call, *_ in first)) == STEPS
    assert file.read_bytes() != before.get(file.name), "an old file could not be told from a new one"
    for call, _, env in first:
        restore(file.parent, before)
        assert f"cannot write {file}: {os.strerror(int(env['FAULT_ERRNO']))}" in command(env, 1), call
        after = contents(file.parent)
        assert after.get(file.name) == before.get(file.name), call
        assert not any(name.endswith(".partial") for name in after), call


@pytest.mark.parametrize(
    "name",
    [
        "checkpoint.h5",
        "visited.h5",
        "solution_0002.vtu",
        "solution.pvd",
        "history.csv",
        "profile.csv",
        "summary.json",
        "case.toml",
    ],
)
def test_a_runs_files(run, faults, short_run, tmp_path, name):
    folder = tmp_path / "run"
    run("hmm-run", *short_run, "--output", folder)
    longer = [*short_run, "--output", folder, "--restart", *settings("time.end=2e-4")]
    check_first_write(faults, folder / name, lambda env, code: run("hmm-run", *longer, env=env, code=code).stderr)


def test_a_run_goes_on_after_an_error_at_any_call_as_if_there_had_been_none(run, faults, short_run, tmp_path):
    def results():
        return {
            name: data for name, data in contents(tmp_path).items() if name not in ("summary.json", "checkpoint.h5")
        }

    arguments = ["hmm-run", *short_run, "--output", tmp_path, "--restart"]
    calls = faults.each(f"{tmp_path}*", lambda env: run(*arguments, env=env))
    expected = results()
    late = [env for call, file, env in calls if call == "close" and file.endswith(".partial")]
    of_folder = [env for _, file, env in calls if file == str(tmp_path)]
    assert len(late) > 10 and len(of_folder) >= 2 * len(late)
    for env in late[::3] + of_folder[-2:]:
        restore(tmp_path, {})
        assert "cannot write" in run(*arguments, env=env, code=1).stderr
        run(*arguments)
        assert results() == expected


@pytest.mark.parametrize("fault", [{"short": 777, "number": 0}, {"call": "write", "number": 2, "errno": errno.EINTR}])
def test_short_and_interrupted_writes_are_no_errors(run, faults, short_run, tmp_path, fault):
    run("hmm-run", *short_run, "--output", tmp_path / "calm")
    run("hmm-run", *short_run, "--output", tmp_path / "rough", env=faults.env("*.vtu.partial", **fault))
    for name in ("solution_0001.vtu", "visited.h5"):
        assert (tmp_path / "rough" / name).read_bytes() == (tmp_path / "calm" / name).read_bytes()


def extend(farm, files, env):
    """Takes the campaign in `files` to three samples, and returns the coordinator once it has ended."""
    restore(farm.dataset.parent, files)
    coordinator = farm.coordinator("samples=3", env=env)
    wait_for(lambda: coordinator.poll() is not None or "listening" in coordinator.log, pause=0.01)
    worker = farm.worker()
    coordinator.wait(PATIENCE)
    worker.kill()
    worker.wait()
    return coordinator


def one_of_each_kind(calls):
    """Leaves out a call that repeats the one before it."""
    return [next(same) for _, same in itertools.groupby(calls, lambda entry: entry[:2])]


def test_the_data_set(farm, faults):
    old = {"out.h5": farm.complete("samples=1")}
    calls = faults.each("*.partial", lambda env: extend(farm, old, env).ends())
    new = farm.files()
    assert [call for call, *_ in calls] == STEPS
    for call, _, env in calls:
        assert f"cannot write {farm.dataset}" in extend(farm, old, env).ends(1), call
        assert farm.dataset.read_bytes() == old["out.h5"], call
        assert "3 samples done before" in farm.coordinator("samples=3").ends(), call
        assert farm.files() == new, call


def test_the_journal_stays_until_the_rename_is_safe(farm, faults):
    extend(farm, {}, faults.env(farm.dataset.parent, call="fsync")).ends(1)
    farm.dataset.unlink()  # as a power failure may
    assert "3 samples done before" in farm.coordinator("samples=3").ends()


def test_the_journal_acknowledges_only_what_is_safe(farm, faults):
    old = {"out.h5": farm.complete("samples=1")}
    calls = faults.each("*.journal*", lambda env: extend(farm, old, env).ends())
    new = farm.files()
    # What follows the last result is SQLite's tidying, when the data set holds everything.
    last = max(n for n, (call, file, _) in enumerate(calls) if call == "write" and file.endswith("-wal")) + 1
    assert [call for call, *_ in calls[last - 1 : last + 1]] == ["write", "fsync"]
    for call, file, env in one_of_each_kind(calls[: last + 1]):
        coordinator = extend(farm, old, env)
        if call == "close":  # of a synced file that is about to be deleted
            assert coordinator.returncode == 0 and farm.files() == new
            continue
        safe = int(re.search(r"cannot write .*journal.* (\d) of 3 samples are safe", coordinator.ends(1))[1])
        assert safe < 3 and farm.dataset.read_bytes() == old["out.h5"], (call, file)
        resumed = farm.listening("samples=3")
        assert int(resumed.says(r"(\d) samples done before")[1]) >= safe, (call, file)
        resumed.kill()
        resumed.wait()


def test_an_error_while_a_journal_is_recovered_loses_nothing(farm, faults, tmp_path):
    killed = farm.listening("samples=3", env=faults.env("*.partial", call="open", hold=tmp_path / "gate"))
    farm.worker()
    wait_for((tmp_path / "gate").exists)
    killed.kill()
    killed.ends(-9)
    left = farm.files()

    def recover(env):
        restore(farm.dataset.parent, left)
        return farm.coordinator("samples=3", env=env).wait(PATIENCE)

    calls = faults.each("*.journal*", recover)
    whole = farm.dataset.read_bytes()
    assert {call for call, *_ in calls} >= {"open", "write", "fsync", "close", "unlink"}
    for call, file, env in one_of_each_kind(calls):
        if recover(env) != 0:
            assert "3 samples done before" in farm.coordinator("samples=3").ends(), (call, file)
        assert farm.dataset.read_bytes() == whole, (call, file)


@pytest.mark.parametrize("name", ["token", "key.pem", "certificate.pem"])
def test_credentials(run, faults, tmp_path, name):
    def command(env, code):
        return run("hmm-coordinator", "--make-credentials", tmp_path, env=env, code=code).stderr

    check_first_write(faults, tmp_path / name, command)


def test_the_model(run, root, faults, tmp_path):
    dataset = copy_first_samples(root / "data/argon-methane-110K.h5", tmp_path / "small.h5", 20)
    (tmp_path / "model.pt").write_bytes((root / "tests/fixtures/model-v1-mass.pt").read_bytes())
    arguments = ["hmm-train", dataset, "--output", tmp_path / "model.pt", "--constraints=mass", "--epochs=1"]
    check_first_write(faults, tmp_path / "model.pt", lambda env, code: run(*arguments, env=env, code=code).stderr)


@pytest.mark.parametrize("option", ["--profile", "--trajectory"])
def test_the_files_of_md(run, faults, tmp_path, option):
    (tmp_path / "old").write_text("old")
    arguments = ["hmm-probe", *TINY_MD, "--box-scale=0.25", option, tmp_path / "old"]
    check_first_write(faults, tmp_path / "old", lambda env, code: run(*arguments, env=env, code=code).stderr)


@pytest.mark.parametrize("call", ["fsync", "close"])
def test_results_that_are_redirected_to_a_file(programs, faults, tmp_path, call):
    command = [programs / "hmm-probe", "coexistence", "--fraction=0.3"]
    with (tmp_path / "out").open("w") as out:
        env = os.environ | faults.env(tmp_path / "out", call=call)
        done = subprocess.run(command, stdout=out, stderr=subprocess.PIPE, text=True, env=env)
    assert done.returncode == 1 and "cannot write the results" in done.stderr


def test_the_python_writer(root, faults, tmp_path):
    file = tmp_path / "old"
    file.write_text("old")
    script = f"import pathlib, whole_file; whole_file.write_whole(pathlib.Path({str(file)!r}), bytes(100_000))"

    def command(env, code):
        options = {"cwd": root / "tools/plot/hmm_plot", "env": os.environ | env, "capture_output": True, "text": True}
        done = subprocess.run([sys.executable, "-BSc", script], **options)
        assert done.returncode == code, done.stderr
        return done.stderr

    check_first_write(faults, file, command)
    for call in ("open", "fsync"):
        assert "cannot write" in command(faults.env(tmp_path, call=call), 1)
    command(faults.env(tmp_path, call="fsync", errno=errno.EINVAL), 0)


@pytest.mark.parametrize("name", ["old.png", "old.gif"])
def test_pictures(run, faults, short_run, tmp_path, name):
    run("hmm-run", *short_run, "--output", tmp_path / "run")
    (tmp_path / name).write_text("old")
    part = ["--figure=history"] if name.endswith("png") else []
    env = faults.env(f"{tmp_path}/*{name}*", call="fsync")
    assert (
        "cannot write" in run("hmm-plot", tmp_path / "run", "--output", tmp_path / name, *part, env=env, code=1).stderr
    )
    assert contents(tmp_path) == {name: b"old"}


@pytest.mark.parametrize("name", ["campaign.toml", "visited.h5"])
def test_the_files_of_a_round(run, faults, short_run, tmp_path, name):
    run("hmm-run", *short_run, "--output", tmp_path / "run")
    folder = tmp_path / "round"
    folder.mkdir()
    (folder / "campaign.toml.partial").write_text("# left by a kill")
    env = faults.env(f"{folder / name}.partial", call="close")
    done = run("hmm-refine", tmp_path / "run", "--data", "shipped", "--output", folder, env=env, code=1)
    assert f"cannot write {folder / name}" in done.stderr
    assert set(contents(folder)) == {"campaign.toml"} - {name}

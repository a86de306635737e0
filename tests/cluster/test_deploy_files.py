"""What can be checked of deploy/ without Docker or a cluster."""

import os
import re
import shutil
import subprocess

import pytest
from support.commands import output
from support.faults import contents

MOCK_KUBECTL = """#!/bin/bash
echo "$*" >>"$CALLS"
[[ $* == *" exec "* ]] || exit 0
head -c "$BYTES" "$DATASET"
exit "$CODE"
"""


def test_deleting_the_kustomization_spares_the_volume(root):
    folder = root / "deploy/kubernetes"
    resources = re.findall(r"^  - (\S+\.yaml)$", (folder / "kustomization.yaml").read_text(), re.M)
    kinds = {kind for name in resources for kind in re.findall(r"^kind: (\w+)", (folder / name).read_text(), re.M)}
    assert kinds == {"Service", "Job"}
    [claim] = re.findall(r"^  name: (\S+)", (folder / "volume.yaml").read_text(), re.M)
    assert all(f"claimName: {claim} " in (folder / name).read_text() for name in ("coordinator.yaml", "reader.yaml"))


@pytest.mark.parametrize(("size", "code"), [(10**9, 0), (10**9, 1), (100_000, 0), (0, 0)])
def test_fetch_gives_the_whole_data_set_or_none(root, tmp_path, size, code):
    (tmp_path / "kubectl").write_text(MOCK_KUBECTL)
    (tmp_path / "kubectl").chmod(0o755)
    dataset, folder = root / "data/argon-methane-110K.h5", tmp_path / "my data"
    folder.mkdir()
    env = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "CALLS": tmp_path / "calls", "DATASET": dataset}
    env |= {"BYTES": str(size), "CODE": str(code)}
    assert shutil.which("kubectl", path=env["PATH"]) == str(tmp_path / "kubectl")

    def fetch():
        command = [root / "deploy/kubernetes/fetch", folder / "out.h5", "--namespace", "lab"]
        return subprocess.run(command, env=env, capture_output=True).returncode

    whole = size > dataset.stat().st_size and code == 0
    assert fetch() == (0 if whole else 1)
    assert contents(folder) == ({"out.h5": dataset.read_bytes()} if whole else {})
    deletions = [line for line in (tmp_path / "calls").read_text().splitlines() if "delete" in line]
    assert deletions == ["--namespace lab delete pod hmm-reader"]

    (folder / "out.h5").write_text("mine")
    assert fetch() == 2 and contents(folder) == {"out.h5": b"mine"}


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_a_checkout_on_windows_changes_no_byte(root, tmp_path):
    names = [".gitattributes", ".dockerignore", "scripts/packages.txt", "deploy/as-folder-owner", "deploy/Dockerfile"]
    names += ["deploy/slurm/workers.sbatch", "tests/fixtures/gmsh/channel-22.msh", "tests/fixtures/visited-v1.h5"]
    for name in names:
        (tmp_path / "source" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(root / name, tmp_path / "source" / name)
    options = {"cwd": tmp_path / "source", "env": {"PATH": os.environ["PATH"]}}
    for command in (["init", "--quiet"], ["add", "."], ["checkout-index", "--all", f"--prefix={tmp_path}/windows/"]):
        output("git", "-c", "core.autocrlf=true", *command, **options)
    assert [name for name in names if (tmp_path / "windows" / name).read_bytes() != (root / name).read_bytes()] == []

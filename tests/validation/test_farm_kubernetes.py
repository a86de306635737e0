"""The manifests against the Kubernetes API's schemas. Needs `pip install kubernetes-validate`, and no cluster."""

import shutil
import subprocess

import pytest

pytestmark = pytest.mark.skipif(not shutil.which("kubernetes-validate"), reason="needs kubernetes-validate")


def validate(file, *options):
    return subprocess.run(["kubernetes-validate", "--strict", *options, file], capture_output=True, text=True)


@pytest.mark.parametrize("name", ["coordinator.yaml", "workers.yaml", "reader.yaml", "volume.yaml"])
def test_the_manifest_fits_the_schemas_and_a_misspelt_one_does_not(root, tmp_path, name):
    manifest = root / "deploy/kubernetes" / name
    report = validate(manifest)
    print(report.stdout)
    assert report.returncode == 0, report.stdout + report.stderr

    (tmp_path / name).write_text(manifest.read_text().replace("resources:", "resource:"))
    assert validate(tmp_path / name).returncode != 0

"""cmake --install, and another CMake project on top of it. tests/validation/test_containers.py does the packages."""

import re
import shutil
import subprocess

import pytest
from support.cases import summary_of
from support.commands import output


@pytest.fixture(scope="module")
def prefix(programs, tmp_path_factory):
    """An installation that has been moved since."""
    folder = tmp_path_factory.mktemp("install")
    output("cmake", "--install", programs.parent, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "déjà vu")


def test_every_program_is_installed_and_none_knows_the_source_tree(prefix, programs, root):
    assert sorted(path.name for path in (prefix / "bin").iterdir()) == sorted(path.name for path in programs.iterdir())
    for program in (prefix / "bin").iterdir():
        assert output(program, "--version").startswith(program.name)
        # In a clone at /hmm, the installed folder's own name would match.
        assert bytes(root / "data") not in program.read_bytes().replace(b"share/hmm/data", b"")


def test_an_example_runs_on_the_installed_model_and_on_no_other(prefix, tmp_path):
    example = [prefix / "share/hmm/examples/vapor-wave-1d.toml", "--set", "time.end=1e-6", "--threads", "1"]
    output(prefix / "bin/hmm-run", *example, cwd=tmp_path)
    assert summary_of(tmp_path / "runs/vapor-wave-1d")["status"] == "finished"

    (tmp_path / "bin").mkdir()
    alone = subprocess.run([shutil.copy(prefix / "bin/hmm-run", tmp_path / "bin"), *example], capture_output=True)
    assert alone.returncode == 2 and b"the shipped model is not at" in alone.stderr


def test_libtorch_is_loaded_only_for_a_model(prefix, root, tmp_path):
    for program in ("hmm-run", "hmm-train", "hmm-probe"):
        assert "torch" not in output("ldd", prefix / "bin" / program)

    (tmp_path / "bin").mkdir()
    probe = shutil.copy(prefix / "bin/hmm-probe", tmp_path / "bin")
    assert "liquid" in output(probe, "eos", "--density", "1200,100")
    question = ["--liquid", "440,280", "--vapor", "20,2", "--model", root / "tests/fixtures/model-v1-mass.pt"]
    alone = subprocess.run([probe, "model", *question], capture_output=True, text=True)
    assert alone.returncode == 1 and "lacks lib/hmm/hmm_torchscript.so" in alone.stderr


def test_the_headers_include_nothing_private(prefix):
    headers = list((prefix / "include").rglob("*.hpp"))
    assert headers
    for header in headers:
        for name in re.findall(r'#include [<"](.*)[>"]', header.read_text()):
            assert re.fullmatch(r"\w+|fmt/.*", name) or (prefix / "include" / name).exists(), f"{name} in {header}"


def test_another_project_calls_the_equation_of_state_the_md_and_a_model(prefix, root, probe, tmp_path):
    output("cmake", "-S", root / "tests/install/consumer", "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    output("cmake", "--build", tmp_path)
    found = {name: float(value) for name, value in map(str.split, output(tmp_path / "consumer").splitlines())}

    coexistence = probe("coexistence", "--fraction", 0.3)
    assert found["pressure"] == pytest.approx(coexistence["pressure"], rel=1e-5)
    # Most of what arrives condenses. The MD's standard error is a tenth of that.
    arriving = -500 * coexistence["vapor_density"][0]
    assert found["model_argon_flux"] == pytest.approx(arriving, rel=0.4)
    assert found["md_argon_flux"] == pytest.approx(arriving, rel=0.5)

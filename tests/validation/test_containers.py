"""What a new user does, each time in a bare Debian 12 container. As root: /usr/bin/python3 -m pytest -s this file."""

import contextlib
import re
import subprocess

import pytest
from support.commands import output
from support.containers import bare_debian, needs_docker

pytestmark = needs_docker

APT_INSTALL = "apt-get -qq update && apt-get -qq install -y --no-install-recommends"


@contextlib.contextmanager
def container(shared):
    """Yields a function that runs a shell script there. `shared` is the only folder of ours that it sees."""
    settings = ["--volume", f"{shared}:/shared:ro", "--env", "DEBIAN_FRONTEND=noninteractive"]
    name = output("docker", "run", "--detach", "--init", *settings, bare_debian(), "sleep", "infinity").strip()

    def shell(script, folder="/", user="root"):
        command = ["docker", "exec", "--user", user, "--workdir", folder, name, "sh", "-ec", script]
        return output(*command, stderr=subprocess.STDOUT)

    try:
        # The container is thrown away, so dpkg need not wait for the disk.
        shell("echo force-unsafe-io > /etc/dpkg/dpkg.cfg.d/throwaway")
        yield shell
    finally:
        output("docker", "rm", "--force", name)


@pytest.fixture(scope="module")
def with_clone(root, tmp_path_factory):
    """A container with git, and the last commit cloned to /hmm."""
    shared = tmp_path_factory.mktemp("origin")
    output("git", "clone", "--quiet", "--bare", root, shared / "hmm.git")
    with container(shared) as shell:
        shell(f"{APT_INSTALL} git && git clone file:///shared/hmm.git /hmm")
        yield shell


def test_the_listed_packages_are_enough_to_configure(with_clone):
    with_clone("scripts/install-packages && cmake -S . -B /tmp/build -G Ninja", "/hmm")
    # CMake knows nothing of the Python modules that the tools and the tests import.
    sources = with_clone("git ls-files '*.py' | xargs cat", "/hmm")
    ours = set(re.findall(r"\w+", with_clone("git ls-files '*.py'", "/hmm")))
    modules = {name for name in re.findall(r"^ *(?:from|import) (\w+)[\w., ]*$", sources, re.M)} - ours
    assert "h5py" in modules
    with_clone(f"/usr/bin/python3 -c 'import {', '.join(modules)}'")


def test_the_readmes_two_commands(with_clone, root):
    first_block = re.search(r"```sh\n(.*?)```", (root / "README.md").read_text(), re.S)[1]
    demo, tests = (with_clone(command, "/hmm") for command in first_block.splitlines())
    pictures = demo.split("Pictures:")[1].split()
    assert pictures
    with_clone(" && ".join(f"test -s {picture}" for picture in pictures))
    assert "100% tests passed" in tests


@pytest.fixture(scope="module")
def with_package(root, programs, tmp_path_factory):
    """A container with the package hmm, made from the present build, and without the checkout."""
    shared = tmp_path_factory.mktemp("packages")
    shared.chmod(0o755)  # for the container's plain user
    output("cpack", "--config", programs.parent / "CPackConfig.cmake", "-B", shared)
    output("cp", "-r", root / "tests/install/consumer", shared)
    for package in shared.glob("*.deb"):
        print(package.name, f"{package.stat().st_size / 1e6:.1f} MB", output("dpkg-deb", "--field", package, "Depends"))
    with container(shared) as shell:
        shell(f"{APT_INSTALL} /shared/hmm_*.deb && useradd --create-home ada")
        yield shell


def test_the_package_runs_the_whole_pipeline(with_package):
    pipeline = """
        examples=/usr/share/hmm/examples
        hmm-coordinator $examples/campaigns/demo.toml --dataset data.h5 --local-workers 2 \\
          --set samples=24 --set replicas=1 --set md.particles=512
        hmm-train data.h5 --output model.pt --epochs 20
        hmm-probe model --liquid 440,280 --vapor 20,2 --model model.pt
        short="--threads 1 --set domain.cell_size=0.02 --set time.step=cfl --set output.frames=2"
        hmm-run $examples/vapor-wave-1d.toml --model model.pt --output own $short
        hmm-run $examples/shock-1d.toml $short
        hmm-run $examples/droplet-2d.toml $short --set domain.cell_size=0.15 --set time.end=2e-4
        hmm-refine own --data data.h5 --output round --samples 2 --threads 1
        hmm-plot own
        hmm-plot runs/droplet-2d --output droplet.gif
        hmm-plot model.pt
        hmm-plot /usr/share/hmm/data/argon-methane-110K.h5
    """
    log = with_package(pipeline, "/home/ada", "ada")
    assert log.count("finished at t") == 3, log
    pictures = with_package("find . -maxdepth 1 -size +5k -name '*.png' -o -size +5k -name '*.gif'", "/home/ada")
    assert len(pictures.split()) == 4
    with_package("for program in /usr/bin/hmm-*; do $program --help; done", "/home/ada", "ada")


def test_the_development_package_builds_another_project(with_package):
    with_package(f"{APT_INSTALL} /shared/hmm-dev_*.deb cmake g++ make")
    build = "cmake -S /shared/consumer -B consumer && cmake --build consumer && consumer/consumer"
    assert re.search(r"model_argon_flux -\d+", with_package(build, "/home/ada", "ada"))

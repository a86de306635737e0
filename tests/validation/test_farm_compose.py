"""compose.yaml on a real Docker engine, as root: /usr/bin/python3 -m pytest -s this file.

It pulls nothing: the base image comes from debootstrap. That image and the build's layers stay, for the next run.
"""

import json
import os
import subprocess

import pytest
from support.commands import output
from support.containers import BASE_IMAGE, bare_debian, needs_docker, works
from support.farm import CAMPAIGN, Farm, wait_for

PROJECT = "hmmtest"
USER = 4321
SAMPLES = 300

pytestmark = needs_docker


def inspect(name):
    return json.loads(output("docker", "inspect", name))[0]


def running(service):
    labels = [f"--filter=label=com.docker.compose.{label}" for label in (f"project={PROJECT}", f"service={service}")]
    return output("docker", "ps", "--quiet", *labels).split()


class Stack:
    def __init__(self, tool, root, farm, base_image):
        self.command = [*tool.split(), "--project-name", PROJECT]
        self.root = root
        self.farm = farm
        inputs = farm.folder / "inputs"
        inputs.mkdir()
        campaign = CAMPAIGN.read_text().replace("samples = 8", f"samples = {SAMPLES}")
        (inputs / "out.toml").write_text(campaign + "\n[farm]\nlease_seconds = 3\n")
        os.chown(farm.dataset.parent, USER, USER)
        farm.dataset.parent.chmod(0o700)
        self.credentials = farm.dataset.with_name("credentials")
        self.env = {
            "HMM_BASE_IMAGE": base_image,
            "HMM_CAMPAIGN": "out.toml",
            "HMM_INPUT": str(inputs),
            "HMM_FOLDER": str(farm.dataset.parent),
            "HMM_PUBLISH": farm.address,
            "HMM_COORDINATOR": farm.address,
            "HMM_CREDENTIALS": str(self.credentials),
        }

    def run(self, *arguments):
        return output(*self.command, *arguments, cwd=self.root, env=os.environ | self.env)

    def start(self, *arguments):
        return self.farm.start(*self.command, *arguments, cwd=self.root, env=self.env)

    def status(self):
        command = [self.farm.coordinator_program, "--status", self.farm.address, "--credentials", self.credentials]
        answer = subprocess.run([*command, "--json"], capture_output=True)
        return json.loads(answer.stdout) if answer.returncode == 0 else {}

    def reaches(self, key, least):
        wait_for(lambda: self.status().get(key, 0) >= least, pause=0.3)


WORKERS_ALONE = ["--file", "deploy/compose.workers.yaml"]


@pytest.fixture(scope="session")
def undisturbed(programs, tmp_path_factory):
    with Farm(programs, tmp_path_factory.mktemp("calm"), real_md=True) as calm:
        return calm.complete(f"samples={SAMPLES}")


@pytest.fixture(params=["docker-compose", "docker compose"])
def stack(request, root, programs, tmp_path):
    if not works(*request.param.split(), "version"):
        pytest.skip(f"{request.param} is not installed")
    with Farm(programs, tmp_path) as farm:
        stack = Stack(request.param, root, farm, bare_debian())
        stack.run("build")
        stack.run(*WORKERS_ALONE, "build")
        yield stack
        stack.run("down", "--remove-orphans")


def test_the_stack_survives_its_faults_and_exits(stack, undisturbed):
    up = stack.start("up", "--scale", "worker=3")
    stack.reaches("leased", 3)
    [coordinator] = running("coordinator")
    killed, cut_off, _ = running("worker")
    [network] = inspect(cut_off)["NetworkSettings"]["Networks"]
    for container in (coordinator, killed):
        assert os.stat(f"/proc/{inspect(container)['State']['Pid']}").st_uid == USER

    output("docker", "kill", killed)
    output("docker", "network", "disconnect", network, cut_off)
    wait_for(lambda: sum(worker["state"] == "lost" for worker in stack.status()["workers"]) == 2, pause=0.3)
    output("docker", "network", "connect", network, cut_off)
    before = stack.status()["completed"]
    assert before < SAMPLES, "the campaign was too short for its faults"
    output("docker", "restart", "--time", 0, coordinator)
    stack.reaches("completed", before)

    up.wait(600)
    assert [inspect(name)["State"]["ExitCode"] for name in (coordinator, cut_off)] == [0, 0], up.log
    assert stack.farm.dataset.stat().st_uid == USER
    assert stack.farm.dataset.read_bytes() == undisturbed
    assert (stack.credentials / "token").read_text().strip() not in up.log

    assert f"{SAMPLES} samples done before" in stack.start("up").ends()

    image = inspect(inspect(coordinator)["Image"])
    print(f"image {image['Size'] / 1e6:.0f} MB, of which the base {inspect(BASE_IMAGE)['Size'] / 1e6:.0f} MB")
    assert output("docker", "run", "--rm", image["Id"], "id", "-u").strip() != "0"
    assert "torch" not in output("docker", "run", "--rm", image["Id"], "dpkg", "--list")


def test_a_stopped_stack_resumes_and_workers_alone_join_it(stack, undisturbed):
    first = stack.start("up")
    stack.reaches("completed", 10)
    stack.run("stop")
    first.wait(60)
    assert stack.farm.dataset.read_bytes() != undisturbed

    second = stack.start("up", "--scale", "worker=0")
    stack.reaches("completed", 10)
    assert "the campaign is complete" in stack.start(*WORKERS_ALONE, "up").ends()
    second.ends()
    assert stack.farm.dataset.read_bytes() == undisturbed

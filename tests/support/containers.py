"""Docker for the checks in tests/validation. Nothing is pulled: the base image comes from debootstrap, and stays."""

import os
import shutil
import subprocess
import tempfile

import pytest
from support.commands import output

BASE_IMAGE = "hmm-test-base:bookworm"

needs_docker = pytest.mark.skipif(os.geteuid() != 0 or not shutil.which("docker"), reason="needs root and Docker")


def works(*command):
    return shutil.which(command[0]) and subprocess.run(command, capture_output=True).returncode == 0


def bare_debian():
    """The name of an image of Debian 12 with its essential packages and apt."""
    if not works("docker", "image", "inspect", BASE_IMAGE):
        with tempfile.TemporaryDirectory() as tree:
            os.chmod(tree, 0o755)
            output("debootstrap", "--variant=minbase", "bookworm", tree)
            tidy = "apt-get clean; rm -rf /var/lib/apt/lists/* /usr/share/doc /usr/share/locale"
            output("chroot", tree, "sh", "-c", tidy)
            with subprocess.Popen(["tar", "-C", tree, "-c", "."], stdout=subprocess.PIPE) as archive:
                output("docker", "import", "-", BASE_IMAGE, stdin=archive.stdout)
    return BASE_IMAGE

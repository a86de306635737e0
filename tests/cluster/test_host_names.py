"""How workers find a host. Each test has a network of its own, with nothing but loopback and its own name servers."""

import subprocess
import sys

import pytest
from support.farm import wait_for

UNSHARE = ["unshare", "--map-root-user", "--mount", "--net"]

pytestmark = pytest.mark.skipif(
    subprocess.run([*UNSHARE, "true"], capture_output=True).returncode != 0, reason="needs namespaces"
)


@pytest.fixture
def network(farm, root, programs):
    """Moves the farm's later processes into that network."""

    def enter(servers=(3,), sources="files dns", hosts="", options=""):
        (farm.folder / "resolv.conf").write_text("".join(f"nameserver 127.0.0.{n}\n" for n in servers) + options)
        (farm.folder / "nsswitch.conf").write_text(f"hosts: {sources}\n")
        (farm.folder / "hosts").write_text(hosts)
        (farm.folder / "answer").write_text("127.0.0.1")
        holder = farm.start(*UNSHARE, sys.executable, root / "tests/support/private_network.py", farm.folder)
        holder.says("ready")
        farm.launcher = ["nsenter", f"--target={holder.pid}", "--user", "--mount", "--net", "--preserve-credentials"]
        farm.launcher += ["env", f"LD_LIBRARY_PATH={programs.parent / 'tests/lib'}"]
        return f"head-node:{farm.port}"

    return enter


def test_a_silent_first_name_server_only_delays(farm, network, undisturbed):
    address = network(servers=(2, 3), options="options timeout:6\n")  # longer than a call may take
    coordinator = farm.listening(flags=["--linger", 1000])
    status = farm.start(farm.coordinator_program, "--status", address)
    worker = farm.worker("--wait", 30, address=address)
    assert "no answer yet" in worker.ends()
    assert "of 8 samples" in status.ends()
    coordinator.terminate()
    coordinator.ends()
    assert farm.dataset.read_bytes() == undisturbed


def test_a_name_that_only_nss_knows(farm, network, undisturbed):
    address = network(sources="files hmmtest")
    (farm.folder / "answer").unlink()
    coordinator = farm.listening(listen=address, flags=["--insecure"])
    assert "the look-up of misspelt-node says" in farm.worker("--wait", 0, address="misspelt-node:7411").ends(1)
    farm.worker("--wait", 10, address=address).ends()
    coordinator.ends()
    assert farm.dataset.read_bytes() == undisturbed


@pytest.mark.parametrize("listen", ["127.0.0.1", "127.0.0.7"])
def test_any_address_of_a_host_serves(farm, network, listen):
    address = network(hosts="::1 head-node\n127.0.0.1 head-node\n127.0.0.7 head-node\n")
    farm.listening(listen=f"{listen}:{farm.port}")
    farm.start(farm.coordinator_program, "--status", address).ends()


@pytest.mark.parametrize("servers_fall_silent", [False, True])
def test_a_restart_with_a_new_address_or_without_name_servers(farm, network, servers_fall_silent):
    address = network(options="options timeout:30\n")
    first = farm.listening("samples=1")
    worker = farm.worker("--wait", 20, seconds=0.5, address=address)
    wait_for(worker.children)
    host = "127.0.0.1" if servers_fall_silent else "127.0.0.7"
    if servers_fall_silent:
        (farm.folder / "answer").unlink()
    else:
        (farm.folder / "answer").write_text(host)
    first.kill()
    first.ends(-9)
    second = farm.coordinator("samples=1", listen=f"{host}:{farm.port}")
    assert "after 1 sample:" in worker.ends()
    second.ends()

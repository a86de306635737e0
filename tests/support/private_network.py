"""Run under unshare with FOLDER: sets up a network that is loopback alone, and stays as its name servers.

FOLDER's resolv.conf, nsswitch.conf and hosts take the place of those in /etc. The server at 127.0.0.2 never answers.
The one at 127.0.0.3 gives every name the address in FOLDER/answer, and is silent while that file is missing.
"""

import fcntl
import socket
import struct
import subprocess
import sys
from pathlib import Path

SET_FLAGS, UP = 0x8914, 1
IPV4_QUESTION = b"\0\1\0\1"


def set_up(folder):
    assert len(Path("/proc/net/route").read_text().splitlines()) <= 1, "this is not a network of our own"
    with socket.socket() as control:
        fcntl.ioctl(control, SET_FLAGS, struct.pack("16sH22x", b"lo", UP))
    for name in ("resolv.conf", "nsswitch.conf", "hosts"):
        subprocess.run(["mount", "--bind", folder / name, f"/etc/{name}"], check=True)
    if Path("/run/nscd").is_dir():  # the machine's cache would ask the machine's servers
        subprocess.run(["mount", "-t", "tmpfs", "tmpfs", "/run/nscd"], check=True)


def reply_to(query, address):
    question = query[12 : query.index(b"\0", 12) + 5]
    known = question.endswith(IPV4_QUESTION)
    record = b"\xc0\x0c" + IPV4_QUESTION + struct.pack("!IH", 0, 4) + socket.inet_aton(address)
    return query[:2] + struct.pack("!5H", 0x8180, 1, known, 0, 0) + question + (record if known else b"")


def main(folder):
    set_up(folder)
    silent, server = (socket.socket(type=socket.SOCK_DGRAM) for _ in range(2))
    silent.bind(("127.0.0.2", 53))
    server.bind(("127.0.0.3", 53))
    print("ready", flush=True)
    while True:
        query, asker = server.recvfrom(512)
        if (folder / "answer").exists():
            server.sendto(reply_to(query, (folder / "answer").read_text()), asker)


if __name__ == "__main__":
    main(Path(sys.argv[1]))

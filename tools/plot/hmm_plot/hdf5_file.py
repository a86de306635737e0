"""Guards h5py against damaged files, as core/io/hdf5_file.cpp does for the other programs."""

import hashlib
import os
import resource
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .errors import InputError

LABEL = b"sha256:"
CHECKSUM_BYTES = len(LABEL) + 64
SLOWEST_BYTES_PER_SECOND = 2_000_000


def open_hdf5(path: Path) -> Any:
    """For reading, without a lock: published files never change, and cluster file systems refuse locks."""
    import h5py  # late, so that --help is quick

    return h5py.File(path, "r", locking=False)


def has_checksum(path: Path) -> bool:
    """Raises InputError if there is one and it is wrong."""
    with path.open("rb") as stream:
        size = stream.seek(0, os.SEEK_END)
        stream.seek(max(0, size - CHECKSUM_BYTES))
        _, label, stored = stream.read().partition(LABEL)
        if not label:
            return False
        stream.seek(0)
        digest = hashlib.sha256()
        while chunk := stream.read(min(1 << 20, size - len(stored) - stream.tell())):
            digest.update(chunk)
    if stored != digest.hexdigest().encode():
        raise InputError(f"{path}: the file is truncated or damaged: its checksum is wrong")
    return True


def check_readable(path: Path, read: Callable[[Path], object]) -> None:
    """Raises InputError if `read` would crash or hang on the file. Without a checksum, a child process tries it."""
    if has_checksum(path):
        return
    seconds = 1 + path.stat().st_size // SLOWEST_BYTES_PER_SECOND
    if (child := os.fork()) == 0:
        try:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
            read(path)
        finally:
            os._exit(0)
    if os.waitpid(child, 0)[1] != 0:
        raise InputError(f"{path}: the file is damaged, and the HDF5 library fails on it")

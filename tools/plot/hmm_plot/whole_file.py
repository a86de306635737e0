"""Makes a file appear whole or not at all, as core/io/atomic_file.cpp does for the other programs."""

import contextlib
import errno
import os
from pathlib import Path


def sibling_of(file: Path) -> Path:
    return file.with_name(f"{file.name}.partial")


def sync_folder(folder: Path) -> None:
    """Not every folder can be read, and some file systems cannot sync one."""
    try:
        descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
        try:
            os.fsync(descriptor)
        finally:
            with contextlib.suppress(OSError):
                os.close(descriptor)
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EINVAL):
            raise


def write_whole(file: Path, contents: bytes) -> None:
    """A network file system may report a full quota only at fsync or close, and only to the descriptor that wrote."""
    sibling = sibling_of(file)
    try:
        sibling.unlink(missing_ok=True)
        with sibling.open("xb") as stream:
            stream.write(contents)
            stream.flush()
            os.fsync(stream.fileno())
        sibling.replace(file)
        sync_folder(file.parent)
    except BaseException as error:
        with contextlib.suppress(OSError):
            sibling.unlink()
        if isinstance(error, OSError):
            raise OSError(error.errno, f"cannot write {file}: {error.strerror}") from error
        raise

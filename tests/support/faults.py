"""Runs programs under file_faults.cpp, which says what its settings mean."""

import errno

# What each call fails with. Errors at fsync and close are those of a network file system over its quota.
ERRORS = {"open": errno.ENOSPC, "write": errno.ENOSPC, "fsync": errno.EDQUOT, "close": errno.EDQUOT}


class Faults:
    def __init__(self, programs, log=None):
        self.library = programs.parent / "tests/lib/file-faults.so"
        self.log = log
        assert self.library.exists()

    def env(self, path, **settings):
        named = {f"FAULT_{name.upper()}": str(value) for name, value in {"path": path, **settings}.items()}
        return {"LD_PRELOAD": str(self.library)} | named

    def each(self, path, undisturbed):
        """Lists the calls that undisturbed(env) makes on `path`, as (call, file, the env that fails just that one)."""
        self.log.unlink(missing_ok=True)
        undisturbed(self.env(path, number=0, log=self.log))
        calls = [line.split(" ", 1) for line in self.log.read_text().splitlines()]
        return [
            (call, file, self.env(path, number=number, errno=ERRORS.get(call, errno.EIO)))
            for number, (call, file) in enumerate(calls, 1)
        ]


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}


def restore(folder, files):
    for name in contents(folder):
        (folder / name).unlink()
    for name, data in files.items():
        (folder / name).write_bytes(data)

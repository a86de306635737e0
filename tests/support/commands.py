"""Command lines, and programs other than ours."""

import subprocess


def settings(*pairs):
    return [word for pair in pairs for word in ("--set", pair)]


def output(*command, **options):
    """What a command that must succeed prints. Its errors go to pytest's report."""
    done = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, text=True, **options)
    assert done.returncode == 0, done.stdout[-3000:]
    return done.stdout

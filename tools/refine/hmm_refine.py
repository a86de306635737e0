"""hmm-refine: one round of run, MD at the states that it visited, and training. The three programs do the work."""

import argparse
import json
import os
import signal
import subprocess
import sys
import time
import tomllib
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hmm_plot.errors import InputError
from hmm_plot.hdf5_file import check_readable, open_hdf5
from hmm_plot.whole_file import sibling_of, write_whole

HEADER = "# Written by hmm-refine, which replaces this file each time.\n"
SHIPPED_DATA = "argon-methane-110K.h5"
# For training alone: a round's campaign names only the first set, so that a round from any release can be resumed.
MORE_SHIPPED_DATA = ("argon-methane-110K-near-equilibrium.h5", "argon-methane-110K-shock.h5")
KINDS = ("thermodynamic", "mass")
BREAKDOWNS = ("unphysical_state", "distortion")
EXAMPLES = """Examples:
  hmm-refine examples/droplet-2d.toml --data shipped --output round-1 --set domain.cell_size=0.05 --set time.step=cfl
  hmm-run examples/droplet-2d.toml --model round-1/model.pt --output runs/droplet
  hmm-refine runs/droplet --data shipped round-1/data.h5 --output round-2

The same command resumes an unfinished round, and a higher --samples extends it."""


@dataclass
class Installation:
    programs: Path
    data: Path
    version: str


class Failure(Exception):
    def __init__(self, message: str, exit_code: int = 2) -> None:
        super().__init__(message)
        self.exit_code = exit_code


def count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"must be a whole number, got {text}")
    return int(text)


def parse(arguments: list[str], version: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="hmm-refine",
        description="Improves the interface model for one simulation: runs the case, runs MD at the visited states\n"
        "that lie farthest from the existing data, and trains on old and new data together.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("source", type=Path, metavar="CASE.toml|RUN", help="a case to run, or the folder of a run that was made before")
    add("--data", nargs="+", required=True, metavar="DATA.h5", help="all data so far; `shipped` names the shipped sets")
    add("--output", type=Path, required=True, metavar="DIR", help="the round's folder, which gets model.pt")
    add("--samples", type=count, default=80, metavar="N", help="new MD samples (default: 80)")
    add("--constraints", choices=KINDS, help="the new model's kind (default: that of the run's model)")
    add("--model", metavar="MODEL.pt", help="for the run, as in hmm-run")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="changes a key of the case, as in hmm-run")
    add("--threads", type=count, metavar="N", help="for the run, and MD workers here (default: as in hmm-run)")
    add("--listen", metavar="HOST:PORT", help="for workers on other machines, as in hmm-coordinator")
    add("--version", action="version", version=f"hmm-refine {version}")
    options = parser.parse_args(arguments)
    if not options.source.exists():
        parser.error(f"{options.source}: no such file or folder")
    if options.source.is_dir() and (options.model or options.set):
        parser.error(f"--model and --set are for a case file, and {options.source} is a folder")
    if options.samples == 0 or options.threads == 0:
        parser.error("--samples and --threads must be at least 1")
    return options


def call(program: Path, *arguments: object) -> int:
    """Returns its exit code. A signal ends the round, once the program has saved its work."""
    print(f"\n== {program.name} {' '.join(map(str, arguments))}", file=sys.stderr, flush=True)
    signals: list[int] = []
    process = None

    def pass_on(number: int, _: object) -> None:
        signals.append(number)
        # A terminal sends Ctrl-C to the program itself. If SIGTERM reached it too, it knows ours for a copy.
        if process and number == signal.SIGTERM:
            process.terminate()

    handlers = {number: signal.signal(number, pass_on) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        process = subprocess.Popen([program, *map(str, arguments)])
        if signals:
            process.terminate()
        # One long wait would miss a signal that comes to one of NumPy's threads.
        while process.poll() is None:
            time.sleep(0.05)
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if signals:
        raise Failure("stopped by a signal; the same command resumes the round", 1)
    return process.returncode


def require(program: Path, *arguments: object) -> None:
    if code := call(program, *arguments):
        raise Failure(f"{program.name} failed", 2 if code == 2 else 1)


def stored_campaign(dataset: Path) -> dict[str, Any]:
    def read(path: Path) -> dict[str, Any]:
        with open_hdf5(path) as file:
            return tomllib.loads(file.attrs["campaign"])

    if not dataset.is_file():
        raise Failure(f"--data {dataset}: no such file")
    try:
        check_readable(dataset, read)
        campaign = read(dataset)
        return {key: campaign[key] for key in ("replicas", "seed", "md")}
    except InputError as error:
        raise Failure(f"--data {error}") from error
    except (OSError, KeyError, TypeError, ValueError) as error:
        raise Failure(f"--data {dataset}: not a data set from hmm-coordinator: {error}") from error


def campaign_text(datasets: list[Path], samples: int) -> str:
    """The MD is that of the first data set, with random numbers that none of them has used."""
    if len({path.resolve() for path in datasets}) < len(datasets):
        raise Failure("--data names a data set twice")
    campaigns = [stored_campaign(path) for path in datasets]
    seed = min(set(range(1, len(campaigns) + 2)) - {campaign["seed"] for campaign in campaigns})
    existing = json.dumps([str(path.resolve()) for path in datasets], ensure_ascii=False)
    md = "".join(f"{key} = {json.dumps(value)}\n" for key, value in campaigns[0]["md"].items())
    return (
        f"{HEADER}samples = {samples}\nreplicas = {campaigns[0]['replicas']}\nseed = {seed}\n\n"
        f'[visited]\nrecords = ["visited.h5"]\nexisting = {existing}\n\n[md]\n{md}'
    )


def claim_folder(folder: Path, campaign: str) -> None:
    """A round's first file is its campaign. A folder without that may hold a user's own model.pt."""
    file = folder / "campaign.toml"
    ours = file.is_file() and file.read_bytes().startswith(HEADER.encode())
    if folder.exists() and not ours and (not folder.is_dir() or set(folder.iterdir()) - {sibling_of(file)}):
        raise Failure(f"--output {folder}: this is neither an empty folder nor that of a round")
    folder.mkdir(parents=True, exist_ok=True)
    write_whole(file, campaign.encode())


def summary_of(run: Path) -> dict[str, Any]:
    try:
        summary = json.loads((run / "summary.json").read_bytes())
        return {key: str(summary[key]) for key in ("status", "model")}
    except (OSError, KeyError, TypeError, ValueError) as error:
        raise Failure(f"{run}: not the folder of a run: {error}") from error


def run_case(options: argparse.Namespace, program: Path) -> Path:
    folder: Path = options.output / "run"
    arguments = [f"--set={setting}" for setting in options.set]
    arguments += [f"--{key}={value}" for key in ("model", "threads") if (value := getattr(options, key))]
    code = call(program, options.source.absolute(), f"--output={folder}", "--restart", *arguments)
    # A run that broke down needs a better model most of all.
    broke_down = code == 1 and (folder / "summary.json").exists() and summary_of(folder)["status"] in BREAKDOWNS
    if code != 0 and not broke_down:
        raise Failure(f"{program.name} failed", 2 if code == 2 else 1)
    return folder


def kind_of(model: str, datasets: int) -> str:
    if model in (*KINDS, "untrained"):
        return "mass" if model == "mass" else "thermodynamic"
    try:
        with zipfile.ZipFile(model) as archive:
            [name] = (name for name in archive.namelist() if name.endswith("/extra/metadata.json"))
            metadata = json.loads(archive.read(name))
        kind, trained_on = str(metadata["constraints"]), len(metadata["dataset_sha256"])
    except (OSError, zipfile.BadZipFile, KeyError, TypeError, ValueError) as error:
        raise Failure(f"cannot tell the kind of the run's model {model}: {error}. Give --constraints") from error
    if trained_on > datasets:
        print(f"warning: {model} was trained on {trained_on} data sets, and --data names {datasets}", file=sys.stderr)
    return kind


def keep_record(run: Path, folder: Path) -> None:
    """The campaign works from a copy, so that the run is free to go on."""
    record, copy = run / "visited.h5", folder / "visited.h5"
    if not record.is_file():
        raise Failure(f"{run} has no visited.h5: the run has no interface, or made no step")
    contents = record.read_bytes()
    if any(folder.glob("data.h5*")) and copy.exists() and copy.read_bytes() != contents:
        raise Failure(
            f"{folder} holds MD for another record than {record}. Choose another --output, or finish that MD with "
            f"hmm-coordinator {folder / 'campaign.toml'} --dataset {folder / 'data.h5'}"
        )
    write_whole(copy, contents)


def refine(options: argparse.Namespace, installation: Installation) -> Path:
    programs, folder = installation.programs, options.output.absolute()
    datasets = [installation.data / SHIPPED_DATA if name == "shipped" else Path(name) for name in options.data]
    new_data, model = folder / "data.h5", folder / "model.pt"
    if new_data.resolve() in (path.resolve() for path in datasets):
        raise Failure(f"--data names this round's own {new_data}; a further round needs another --output")
    cores = os.sched_getaffinity(0)
    claim_folder(folder, campaign_text(datasets, options.samples))
    # h5py may have loaded a BLAS with OpenMP. Under OMP_PROC_BIND that binds us, and our children, to one core.
    os.sched_setaffinity(0, cores)

    run = options.source if options.source.is_dir() else run_case(options, programs / "hmm-run")
    kind = options.constraints or kind_of(summary_of(run)["model"], len(datasets))
    keep_record(run, folder)
    farm = [f"--local-workers={options.threads or 'all'}"]
    farm += [f"--listen={options.listen}"] if options.listen else []
    require(programs / "hmm-coordinator", folder / "campaign.toml", f"--dataset={new_data}", *farm)
    old_data = [path.resolve() for path in datasets]
    if "shipped" in options.data:
        more = ((installation.data / name).resolve() for name in MORE_SHIPPED_DATA)
        old_data += [path for path in more if path not in old_data]
    require(programs / "hmm-train", *old_data, new_data, f"--output={model}", f"--constraints={kind}")
    return Path(options.output / model.name)


def main(arguments: list[str], installation: Installation) -> int:
    options = parse(arguments, installation.version)
    try:
        print(f"the new model is {refine(options, installation)}")
    except Failure as failure:
        print(f"hmm-refine: {failure}", file=sys.stderr)
        return failure.exit_code
    except (OSError, ModuleNotFoundError, UnicodeError) as error:
        print(f"hmm-refine: {error}", file=sys.stderr)
        return 2 if isinstance(error, PermissionError | NotADirectoryError | UnicodeError) else 1
    except KeyboardInterrupt:
        return 1
    return 0

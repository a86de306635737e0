"""The command line. Modules that draw are imported late, so that --help and refusals are quick."""

import argparse
import sys
from pathlib import Path

from .errors import InputError

HDF5_SIGNATURE = b"\x89HDF"
ZIP_SIGNATURE = b"PK\x03\x04"
PICTURE_SUFFIXES = (".png", ".pdf", ".svg", ".jpg", ".jpeg")


def parse(arguments: list[str], version: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="hmm-plot",
        description="Draws a run's folder, a data set or a model, and prints the name of the picture.",
        epilog="Example:\n  hmm-plot data/argon-methane-110K.h5 --output data.png\n"
        "  hmm-plot runs/droplet-2d --output droplet.gif",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("source", type=Path, metavar="DIR|DATA.h5|MODEL.pt")
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FILE.png",
        help="by default named after the source, in the current folder; FILE.gif animates a run",
    )
    of_run = parser.add_mutually_exclusive_group()
    of_run.add_argument(
        "--figure",
        choices=("fields", "history", "mesh", "story"),
        help="one part of a run: its fields, its averages over time, its mesh, or the story of its droplets and "
        "bubbles; by default the first two",
    )
    of_run.add_argument(
        "--md-profile", type=Path, metavar="FILE.csv", help="draws a 1D run in x/t over `hmm-probe md --profile`"
    )
    parser.add_argument("--version", action="version", version=f"hmm-plot {version}")
    return parser.parse_args(arguments)


def checked_output(output: Path, suffixes: tuple[str, ...] = PICTURE_SUFFIXES) -> Path:
    if output.suffix.lower() not in suffixes:
        raise InputError(f"{output}: the picture's name must end in one of {', '.join(suffixes)}")
    if output.is_dir():
        raise InputError(f"{output}: this is a folder")
    if not output.parent.is_dir():
        raise InputError(f"{output}: the folder {output.parent} does not exist")
    return output


def plot_file(source: Path, output: Path | None) -> Path:
    if not source.is_file():
        raise InputError(f"{source}: no such file or folder")
    output = checked_output(output or Path(f"{source.stem}.png"))
    with source.open("rb") as stream:
        signature = stream.read(4)
    if signature == HDF5_SIGNATURE:
        from .dataset import plot_dataset

        plot_dataset(source, output)
    elif signature == ZIP_SIGNATURE:
        from .model import plot_model

        plot_model(source, output)
    else:
        raise InputError(f"{source}: neither a data set (HDF5), a model (TorchScript) nor a run's folder")
    return output


def plot_folder(options: argparse.Namespace) -> Path:
    suffixes = PICTURE_SUFFIXES if options.figure or options.md_profile else (*PICTURE_SUFFIXES, ".gif")
    output = checked_output(options.output or Path(f"{options.source.resolve().name}.png"), suffixes)
    from .run import plot_run

    plot_run(options.source, output, options.figure or "all", options.md_profile)
    return output


def plot(options: argparse.Namespace) -> Path:
    if options.source.is_dir():
        return plot_folder(options)
    if options.source.exists() and (options.figure or options.md_profile):
        raise InputError(f"{options.source}: --figure and --md-profile are for a run's folder")
    return plot_file(options.source, options.output)


def main(arguments: list[str], version: str) -> int:
    options = parse(arguments, version)
    try:
        sys.stdout.buffer.write(bytes(plot(options)) + b"\n")
    except (InputError, PermissionError) as error:
        print(f"hmm-plot: {error}", file=sys.stderr)
        return 2
    except ModuleNotFoundError as error:
        print(f"hmm-plot: {sys.executable} lacks the module {error.name}", file=sys.stderr)
        return 1
    except OSError as error:
        print(f"hmm-plot: {error}", file=sys.stderr)
        return 1
    return 0

"""`ejecta plot DIR`"""

import argparse
import sys
from pathlib import Path

try:
    from matplotlib.figure import Figure

    from ejecta import materials, points, sweep, verification
    from ejecta.chain import chain_figure
    from ejecta.field_lines import field_lines_figure
    from ejecta.figures import run_figure
    from ejecta.run_folder import (
        FolderError,
        read_configuration,
        read_frame,
        read_history,
        read_snapshot,
        snapshot_files,
    )
except ModuleNotFoundError as missing:
    sys.exit(f"error: plotting needs the Python package {missing.name}; run tools/setup")

MOST_PARTICLES = 2_000_000
BAD_INPUT = 2
POINT_FIGURES = dict.fromkeys(points.PANELS, points.points_figure) | {
    "field_lines": field_lines_figure
}


def figure_of(folder: Path, which: int | None) -> Figure:
    if (folder / verification.FILE_NAME).is_file():
        return verification.verification_figure(folder)
    if (folder / sweep.FILE_NAME).is_file():
        return sweep.sweep_figure(folder)
    if (folder / materials.FILE_NAME).is_file():
        return materials.materials_figure(folder)
    history = read_history(folder)
    files = snapshot_files(folder)
    if which is not None and not -len(files) <= which < len(files):
        raise FolderError(f"--snapshot {which}: the run has {len(files)}; count them from 0")
    chosen = -1 if which is None else which
    title = folder.resolve().name
    configuration = read_configuration(folder)
    model = configuration["model"]
    if model in POINT_FIGURES and files and configuration["output"]["particles"]:
        shown = files[: chosen % len(files) + 1]
        return POINT_FIGURES[model](
            title, points.Run(configuration, history, shown, read_frame(shown[-1]))
        )
    has_mesh = files and model not in POINT_FIGURES
    snapshot = read_snapshot(files[chosen], MOST_PARTICLES) if has_mesh else None
    return (chain_figure if model == "chain" else run_figure)(title, history, snapshot)


def save(figure: Figure, picture: Path) -> None:
    temporary = picture.with_name(picture.name + ".tmp")
    figure.savefig(temporary, format=picture.suffix[1:] or "png", dpi=110)
    temporary.replace(picture)


def main() -> int:
    parser = argparse.ArgumentParser(prog="ejecta plot", description="Draw a run or a sweep.")
    parser.add_argument("folder", metavar="DIR", type=Path)
    parser.add_argument("--snapshot", type=int, help="which one, from 0; by default the last")
    parser.add_argument("--out", type=Path, help="the picture; by default DIR/plot.png")
    arguments = parser.parse_args()
    picture = arguments.out or arguments.folder / "plot.png"
    try:
        save(figure_of(arguments.folder, arguments.snapshot), picture)
    except (FolderError, OSError, ValueError) as error:
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT
    print(f"Picture: {picture}", file=sys.stderr)
    return 0


if __name__ == "__main__":
    sys.exit(main())

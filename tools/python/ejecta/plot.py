"""`ejecta plot DIR`"""

import argparse
import math
import sys
from collections.abc import Callable
from pathlib import Path

from ejecta.errors import FolderError

try:
    from matplotlib.figure import Figure

    from ejecta.movie import write_movie
    from ejecta.pictures import Painter, figure_of
except ModuleNotFoundError as missing:
    sys.exit(
        f"error: plotting needs the Python package {missing.name}; run `{sys.executable} -m pip "
        "install matplotlib h5py`, or set EJECTA_PYTHON to a Python that has them"
    )

BAD_INPUT = 2
INTERRUPTED = 130


def _write_whole(path: Path, write: Callable[[Path], object]) -> None:
    if not path.parent.is_dir():
        raise FolderError(f"--out: there is no folder {path.parent}; make it, or name another")
    temporary = path.with_name(path.name + ".tmp")
    try:
        write(temporary)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def save(figure: Figure, picture: Path) -> None:
    kind = picture.suffix[1:] or "png"
    _write_whole(picture, lambda path: figure.savefig(path, format=kind, dpi=110))


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="ejecta plot", description="Draw a run or a sweep.")
    parser.add_argument("folder", metavar="DIR", type=Path)
    when = parser.add_mutually_exclusive_group()
    when.add_argument("--snapshot", type=int, help="which one, from 0; by default the last")
    when.add_argument("--movie", action="store_true", help="animate all the snapshots")
    parser.add_argument("--fps", type=float, help="a movie's frames a second; by default 2 to 25")
    parser.add_argument("--poster", metavar="FIELD", help="draw only this beside the particles")
    parser.add_argument("--zoom", action="store_true", help="leave out the cells of grid.extend")
    parser.add_argument("--out", type=Path, help="by default DIR/plot.png, or DIR/movie.gif")
    arguments = parser.parse_args()
    if arguments.fps is not None and not (arguments.movie and 0.1 <= arguments.fps < math.inf):
        parser.error("--fps: give 0.1 or more, with --movie")
    return arguments


def main() -> int:
    arguments = _arguments()
    out = arguments.out or arguments.folder / ("movie.gif" if arguments.movie else "plot.png")
    try:
        if arguments.movie:
            painter = Painter(arguments.folder, slice(None), arguments.poster, arguments.zoom)
            _write_whole(
                out, lambda to: write_movie(painter, to, out.suffix.lower(), arguments.fps)
            )
        else:
            figure = figure_of(
                arguments.folder, arguments.snapshot, arguments.poster, arguments.zoom
            )
            save(figure, out)
    except (FolderError, OSError, ValueError) as error:
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    print(f"{'Movie' if arguments.movie else 'Picture'}: {out}", file=sys.stderr)
    return 0


if __name__ == "__main__":
    sys.exit(main())

"""`ejecta plot DIR`"""

import argparse
import math
import sys
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path

from ejecta.errors import FolderError

try:
    from matplotlib.figure import Figure

    from ejecta.movie import write_movie
    from ejecta.paper import Choices, Limits
    from ejecta.pictures import Painter, figure_of
    from ejecta.units import in_si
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


def save(figure: Figure, picture: Path, dots_per_inch: float = 110) -> None:
    kind = picture.suffix[1:] or "png"
    _write_whole(picture, lambda path: figure.savefig(path, format=kind, dpi=dots_per_inch))


def _ranges(text: str) -> list[Limits]:
    ranges: list[Limits] = []
    try:
        for part in text.split(","):
            low, high = (in_si(end) if end.strip() else None for end in part.split(":"))
            if low is not None and high is not None and not -math.inf < low < high < math.inf:
                raise ValueError
            ranges.append((low, high))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text}: write LOW:HIGH, as in 0:2GPa or -20mm:20mm"
        ) from None
    return ranges


def _joined(words: list[str]) -> list[str]:
    """So that a range which begins with a minus is not taken for a flag."""
    joined: list[str] = []
    for word in words:
        joined.append(
            f"{joined.pop()}={word}" if joined and joined[-1] in ("--limits", "--window") else word
        )
    return joined


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="ejecta plot", description="Draw a run or a sweep.")
    parser.add_argument("folder", metavar="DIR", type=Path)
    when = parser.add_mutually_exclusive_group()
    when.add_argument("--snapshot", type=int, help="which one, from 0; by default the last")
    when.add_argument("--movie", action="store_true", help="animate all the snapshots")
    parser.add_argument("--fps", type=float, help="a movie's frames a second; by default 2 to 25")
    what = parser.add_mutually_exclusive_group()
    what.add_argument("--poster", metavar="FIELD", help="draw only this beside the particles")
    what.add_argument(
        "--field",
        metavar="FIELD[,FIELD]",
        default=(),
        help="one panel, on white; in rings, one field for each half",
    )
    what.add_argument(
        "--show",
        metavar="NAME",
        help="one panel: crater, profile, ejecta, beta, fragments, peak_pressure, probes "
        "or modes; a chain's equipartition, lyapunov, toda, stretch, momentum, energy, "
        "heat_current or conductivity; or a sweep's column",
    )
    parser.add_argument(
        "--log",
        nargs="?",
        const=True,
        default=False,
        metavar="FIELD",
        help="a log scale, for all or for that field",
    )
    parser.add_argument(
        "--limits",
        type=_ranges,
        default=(),
        metavar="LOW:HIGH[,LOW:HIGH]",
        help="of each field; an end may be left out",
    )
    parser.add_argument(
        "--window",
        type=_ranges,
        default=(),
        metavar="LOW:HIGH[,LOW:HIGH]",
        help="the part to show, across and up",
    )
    parser.add_argument(
        "--plane", default="xz", choices=("xz", "yz", "xy"), help="the slice of a run in 3D"
    )
    parser.add_argument("--power-law", action="store_true", help="fit one to each line of a sweep")
    parser.add_argument("--zoom", action="store_true", help="leave out the cells of grid.extend")
    parser.add_argument(
        "--out", type=Path, help="by default DIR/plot.png, or DIR/movie.gif; also .pdf and .svg"
    )
    arguments = parser.parse_args(_joined(sys.argv[1:]))
    if arguments.movie and arguments.show:
        parser.error("--show: it has nothing to animate; leave out --movie")
    if arguments.fps is not None and not (arguments.movie and 0.1 <= arguments.fps < math.inf):
        parser.error("--fps: give 0.1 or more, with --movie")
    return arguments


def main() -> int:
    arguments = _arguments()
    out = arguments.out or arguments.folder / ("movie.gif" if arguments.movie else "plot.png")
    choices = Choices(**{one.name: getattr(arguments, one.name) for one in fields(Choices)})
    try:
        if arguments.movie:
            painter = Painter(
                arguments.folder, slice(None), arguments.poster, arguments.zoom, choices
            )
            _write_whole(
                out, lambda to: write_movie(painter, to, out.suffix.lower(), arguments.fps)
            )
        else:
            figure = figure_of(
                arguments.folder, arguments.snapshot, arguments.poster, arguments.zoom, choices
            )
            save(figure, out, 300 if choices.is_one_panel else 110)
    except (FolderError, OSError, ValueError) as error:
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    print(f"{'Movie' if arguments.movie else 'Picture'}: {out}", file=sys.stderr)
    return 0


if __name__ == "__main__":
    sys.exit(main())

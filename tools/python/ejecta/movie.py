"""`ejecta plot --movie`: a run's picture for each snapshot, on scales that hold still."""

import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from PIL import Image

from ejecta.errors import FolderError
from ejecta.pictures import Painter
from ejecta.snapshot import Array

DOTS_PER_INCH = 80
SURVEYED_FRAMES = 8
MOST_GIF_FRAMES = 2000
PILLOW_FORMATS = {".gif": "GIF", ".webp": "WEBP"}
FFMPEG_FORMATS = {".mp4": "mp4", ".webm": "webm"}


@dataclass(frozen=True)
class Scales:
    """A row for each pair of axes, and for each colour bar."""

    limits: Array
    colours: Array


def write_movie(painter: Painter, path: Path, suffix: str, rate: float | None) -> None:
    count = len(painter.numbers)
    if count < 2:
        raise FolderError(f"--movie: the run has {count} snapshots; raise output.snapshots")
    rate = rate or float(np.clip(count / 6, 2, 25))
    if suffix in FFMPEG_FORMATS:
        _encode(_frames(painter), path, FFMPEG_FORMATS[suffix], rate)
    elif suffix not in PILLOW_FORMATS:
        raise FolderError("--out: a movie's name ends in .gif, .webp, .mp4 or .webm")
    elif count > MOST_GIF_FRAMES:
        raise FolderError(f"--movie: {count} frames are too many for {suffix}; use --out movie.mp4")
    else:
        frames = _frames(painter)
        next(frames).save(
            path,
            PILLOW_FORMATS[suffix],
            save_all=True,
            append_images=frames,
            duration=round(1000 / rate),
            loop=0,
        )


def _frames(painter: Painter) -> Iterator[Image.Image]:
    scales = _common_scales(painter)
    last = _held(painter.figure(painter.numbers[-1]), scales)
    size = _rendered(last).size
    for number in painter.numbers:
        figure = _held(painter.figure(number), scales)
        if len(figure.axes) == len(last.axes):
            figure.set_layout_engine("none")
            figure.set_size_inches(*last.get_size_inches())
            for axes, model in zip(figure.axes, last.axes, strict=True):
                axes.set_position(model.get_position(original=True))
        for axes in figure.axes:
            if axes.get_xlabel() in ("time", "time (s)", "τ"):
                axes.axvline(painter.snapshots[number].time, color="grey", linewidth=0.8)
        yield _rendered(figure).resize(size)


def _rendered(figure: Figure) -> Image.Image:
    figure.set_dpi(DOTS_PER_INCH)
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()  # type: ignore[no-untyped-call]
    return Image.frombytes("RGBA", size, pixels).convert("RGB")


def _coloured(figure: Figure) -> list[ScalarMappable]:
    drawn = (item for axes in figure.axes for item in (*axes.images, *axes.collections))
    return [item for item in drawn if item.colorbar is not None]


def _scales(figure: Figure) -> Scales:
    limits = [(*axes.get_xlim(), *axes.get_ylim()) for axes in figure.axes]
    return Scales(
        np.array(limits), np.array([item.get_clim() for item in _coloured(figure)], float)
    )


def _common_scales(painter: Painter) -> Scales | None:
    """None if the grid grows, when each frame is better on its own scales."""
    first, last = (painter.snapshots[painter.numbers[end]].edges for end in (0, -1))
    if len(last) > 1 and any(not np.array_equal(first[axis], last[axis]) for axis in last):
        return None
    later = painter.numbers[:0:-1]  # the start of a blast would dwarf the rest
    seen = [_scales(painter.figure(n)) for n in later[:: len(later) // SURVEYED_FRAMES + 1]]
    seen = [one for one in seen if _alike(one, seen[0])]
    limits = np.array([one.limits for one in seen])
    widest = np.where([True, False] * 2, limits.min(axis=0), limits.max(axis=0))
    return Scales(widest, np.median([one.colours for one in seen], axis=0))


def _alike(one: Scales, other: Scales) -> bool:
    return (one.limits.shape, one.colours.shape) == (other.limits.shape, other.colours.shape)


def _held(figure: Figure, scales: Scales | None) -> Figure:
    if scales is None:
        return figure
    if len(figure.axes) == len(scales.limits):
        for axes, limits in zip(figure.axes, scales.limits, strict=True):
            if axes.get_navigate():  # not a colour bar
                axes.set(xlim=limits[:2], ylim=limits[2:])
    for item, (low, high) in zip(_coloured(figure), scales.colours, strict=False):
        item.set_clim(low, high)
    return figure


def _encode(frames: Iterator[Image.Image], path: Path, container: str, rate: float) -> None:
    if shutil.which("ffmpeg") is None:
        raise FolderError(f"--out: .{container} needs ffmpeg; install it, or ask for a .gif")
    command = ["ffmpeg", "-loglevel", "error", "-y", "-f", "image2pipe", "-framerate", str(rate)]
    command += ["-i", "-", "-vf", "pad=ceil(iw/2)*2:ceil(ih/2)*2", "-pix_fmt", "yuv420p"]
    with subprocess.Popen(
        [*command, "-f", container, f"file:{path}"], stdin=subprocess.PIPE
    ) as ffmpeg:
        assert ffmpeg.stdin is not None
        for frame in frames:
            frame.save(ffmpeg.stdin, "PPM")
    if ffmpeg.returncode != 0:
        raise FolderError("ffmpeg failed; see its message above, or ask for a .gif")

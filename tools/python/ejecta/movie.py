"""`ejecta plot --movie`: a run's picture for each snapshot, on scales that hold still."""

import os
import shutil
import signal
import subprocess
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure, SubFigure
from PIL import Image

from ejecta.errors import FolderError
from ejecta.frames import Camera, coloured
from ejecta.layout import LayoutChangedError, Stage, panels_of
from ejecta.pictures import Painter
from ejecta.snapshot import Array
from ejecta.units import in_fitting_units

SURVEYED_FRAMES = 8
LEAST_FRAMES_EACH = 10
MOST_PROCESSES = 4
FRAMES_AT_ONCE = 128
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
        frames = _frames(painter, has_palette=suffix == ".gif")
        next(frames).save(
            path,
            PILLOW_FORMATS[suffix],
            save_all=True,
            append_images=frames,
            duration=round(1000 / rate),
            loop=0,
            optimize=False,
        )


class Film:
    """Draws any frame of a movie, laid out as the last one is."""

    def __init__(self, painter: Painter, has_palette: bool) -> None:
        self._painter = painter
        self._has_palette = has_palette
        self._scales = _common_scales(painter)
        self._camera = Camera()
        self._stage = Stage()
        self._last = in_fitting_units(_held(painter.figure(painter.numbers[-1]), self._scales))
        self._size = self._camera.shoot(self._last).size

    def frame(self, number: int) -> Image.Image:
        figure = _held(self._figure(number), self._scales)
        if figure.get_constrained_layout() and len(figure.axes) == len(self._last.axes):
            figure.set_layout_engine("none")
            figure.set_size_inches(*self._last.get_size_inches())
            _place_parts(figure, self._last)
            for axes, model in zip(figure.axes, self._last.axes, strict=True):
                axes.set_position(model.get_position(original=True))
        for axes in figure.axes:
            if axes.get_xlabel() in ("time", "time (s)", "τ"):
                axes.axvline(self._painter.time_of(number), color="grey", linewidth=0.8)
        picture = self._camera.shoot(in_fitting_units(figure)).resize(self._size)
        # Pillow's own choice of colours takes longer than the drawing.
        return picture.quantize(method=Image.Quantize.FASTOCTREE) if self._has_palette else picture

    def _figure(self, number: int) -> Figure:
        if self._scales is None:
            return self._painter.figure(number)
        return _staged(self._painter, number, self._stage)


def _place_parts(figure: Figure | SubFigure, model: Figure | SubFigure) -> None:
    for part, its_model in zip(figure.subfigs, model.subfigs, strict=False):
        part.bbox_relative.set_points(its_model.bbox_relative.get_points())
        _place_parts(part, its_model)


def _staged(painter: Painter, number: int, stage: Stage) -> Figure:
    try:
        with stage.in_use():
            return painter.figure(number)
    except LayoutChangedError:
        stage.clear()
        return _staged(painter, number, stage)


_films: list[Film] = []  # for forked processes, since figures do not pickle


def _frame_of_film(number: int) -> Image.Image:
    return _films[-1].frame(number)


def _frames(painter: Painter, has_palette: bool = False) -> Iterator[Image.Image]:
    film = Film(painter, has_palette)
    # The second frame leaves its backdrop for all the processes, so that no legend jumps.
    yield from map(film.frame, painter.numbers[:2])
    rest = painter.numbers[2:]
    processes = min(len(os.sched_getaffinity(0)), len(rest) // LEAST_FRAMES_EACH, MOST_PROCESSES)
    if processes < 2:
        yield from map(film.frame, rest)
        return
    _films.append(film)
    try:
        with ProcessPoolExecutor(
            processes, get_context("fork"), signal.signal, (signal.SIGINT, signal.SIG_DFL)
        ) as pool:
            for first in range(0, len(rest), FRAMES_AT_ONCE):
                yield from pool.map(_frame_of_film, rest[first : first + FRAMES_AT_ONCE])
    except BrokenProcessPool:
        raise FolderError("--movie: a process that drew frames died; free some memory") from None
    finally:
        _films.pop()


def _scales(figure: Figure) -> Scales:
    limits = [(*axes.get_xlim(), *axes.get_ylim()) for axes in figure.axes]
    return Scales(np.array(limits), np.array([item.get_clim() for item in coloured(figure)], float))


def _common_scales(painter: Painter) -> Scales | None:
    """None if the grid grows, when each frame is better on its own scales."""
    first, last = (painter.snapshots[painter.numbers[end]].edges for end in (0, -1))
    if len(last) > 1 and any(not np.array_equal(first[axis], last[axis]) for axis in last):
        return None
    later = painter.numbers[:0:-1]  # the start of a blast would dwarf the rest
    surveyed = later[:: len(later) // SURVEYED_FRAMES + 1]
    stage = Stage()
    seen = [_scales(_staged(painter, number, stage)) for number in surveyed]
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
            if axes in panels_of(figure):
                axes.set(xlim=limits[:2], ylim=limits[2:])
    for item, (low, high) in zip(coloured(figure), scales.colours, strict=False):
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

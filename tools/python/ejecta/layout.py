"""The parts of a figure. A movie's frames use them again, since making axes takes most time."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure, SubFigure

Part = TypeVar("Part")


class LayoutChangedError(Exception):
    """A figure asked for other parts than those that were kept."""


class Stage:
    """Keeps the parts that one figure is made of, and hands them to the next in the same order."""

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self._parts: list[tuple[Hashable, Any]] = []
        self._taken = 0
        self.is_set = False

    @contextmanager
    def in_use(self) -> Iterator[None]:
        self._taken = 0
        token = _stage.set(self)
        try:
            yield
        finally:
            _stage.reset(token)
        if self._taken != len(self._parts):
            raise LayoutChangedError
        self.is_set = bool(self._parts)

    def part(self, kind: Hashable, make: Callable[[], Part]) -> Part:
        if not self.is_set:
            self._parts.append((kind, make()))
        if self._taken == len(self._parts) or self._parts[self._taken][0] != kind:
            raise LayoutChangedError
        found: Part = self._parts[self._taken][1]
        self._taken += 1
        return found


_stage: ContextVar[Stage | None] = ContextVar("stage", default=None)


def _part(kind: Hashable, make: Callable[[], Part]) -> Part:
    stage = _stage.get()
    return make() if stage is None else stage.part(kind, make)


def data_of(axes: Axes) -> list[Any]:
    return [*axes.images, *axes.collections, *axes.patches, *axes.lines, *axes.texts]


def panels_of(figure: Figure) -> list[Axes]:
    """Without the colour bars."""
    return [axes for axes in figure.axes if axes.get_label() != "<colorbar>"]


def blank_figure(width: float, height: float) -> Figure:
    figure = _part("figure", lambda: Figure(figsize=(width, height), layout="constrained"))
    for axes in panels_of(figure):
        for artist in data_of(axes):
            artist.remove()
        axes.set_prop_cycle(None)
        axes.relim()
        axes.set_autoscale_on(True)
    return figure


def stacked(figure: Figure | SubFigure, upper: float, lower: float) -> tuple[SubFigure, SubFigure]:
    """Two parts, with heights in that ratio."""
    top, bottom = _part(
        ("stacked", upper, lower),
        lambda: figure.subfigures(2, 1, squeeze=False, height_ratios=(upper, lower)),
    ).flat
    return top, bottom


def grid_of(
    figure: Figure | SubFigure, rows: int, columns: int, heights: Sequence[float] | None = None
) -> Any:
    """An array of axes, by row and column."""
    return _part(
        ("grid", rows, columns),
        lambda: figure.subplots(rows, columns, squeeze=False, height_ratios=heights),
    )


def panel_at(figure: Figure, rows: int, columns: int, place: int) -> Axes:
    return _part(("panel", rows, columns, place), lambda: figure.add_subplot(rows, columns, place))


def colour_bar(image: ScalarMappable, make: Callable[[], Colorbar]) -> None:
    """One that is used again is brought up to date only when it is drawn."""
    image.colorbar = _part("colour bar", make)

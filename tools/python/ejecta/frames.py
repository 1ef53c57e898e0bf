"""Renders figures that differ only in their data, without drawing the rest each time."""

from collections.abc import Hashable, Iterator

from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from PIL import Image

from ejecta.layout import data_of, panels_of

DOTS_PER_INCH = 80


class Camera:
    """Keeps the last backdrop: the ticks, labels, legends and colour bars, which take most time."""

    def __init__(self) -> None:
        self._setting: Hashable = None
        self._backdrop: object = None

    def shoot(self, figure: Figure) -> Image.Image:
        figure.set_dpi(DOTS_PER_INCH)
        own = figure.canvas
        canvas = own if isinstance(own, FigureCanvasAgg) else FigureCanvasAgg(figure)
        # An automatic layout moves with the data, and so do the panes of a perspective.
        if figure.get_constrained_layout() or any(axes.name == "3d" for axes in figure.axes):
            canvas.draw()  # type: ignore[no-untyped-call]
            return _picture(canvas)
        changing = list(_changing(figure))
        if (setting := _setting(figure)) != self._setting or self._backdrop is None:
            for item in coloured(figure):
                if item.colorbar is not None:
                    formatter = item.colorbar.formatter  # which a new scale would reset
                    item.colorbar.update_normal(item)
                    item.colorbar.formatter = formatter
            for artist in changing:
                artist.set_visible(False)
            canvas.draw()  # type: ignore[no-untyped-call]
            for artist in changing:
                artist.set_visible(True)
            self._setting = setting
            self._backdrop = canvas.copy_from_bbox(figure.bbox)  # type: ignore[no-untyped-call]
        else:
            canvas.restore_region(self._backdrop)  # type: ignore[no-untyped-call]
            for axes in panels_of(figure):
                axes.apply_aspect()
        for artist in changing:
            figure.draw_artist(artist)
        return _picture(canvas)


def coloured(figure: Figure) -> list[ScalarMappable]:
    drawn = (item for axes in figure.axes for item in (*axes.images, *axes.collections))
    return [item for item in drawn if item.colorbar is not None]


def _changing(figure: Figure) -> Iterator[Artist]:
    for axes in panels_of(figure):
        edges = list(axes.spines.values()) if axes.axison else []
        ordered = sorted([*data_of(axes), *edges], key=lambda artist: artist.get_zorder())
        yield from (artist for artist in ordered if artist.get_visible())
    yield from figure.texts


def _setting(figure: Figure) -> Hashable:
    """All that the backdrop shows."""
    panels = tuple(
        (
            *axes.get_xlim(),
            *axes.get_ylim(),
            *(axes.get_xlabel(), axes.get_ylabel(), axes.get_title(), axes.axison),
            *(text.get_text() for legend in [axes.get_legend()] if legend for text in legend.texts),
        )
        for axes in panels_of(figure)
    )
    return panels, tuple(item.get_clim() for item in coloured(figure))


def _picture(canvas: FigureCanvasAgg) -> Image.Image:
    pixels = canvas.buffer_rgba()  # type: ignore[no-untyped-call]
    return Image.frombytes("RGB", pixels.shape[1::-1], pixels, "raw", "RGBX")

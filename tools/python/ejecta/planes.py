"""Two-dimensional views of a snapshot: fields beside particles."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter

from ejecta.layout import colour_bar
from ejecta.panels import label_of, tick_text
from ejecta.snapshot import Array, Snapshot
from ejecta.units import quantity_text

COLOUR_MAPS = {
    "bulk_density": "viridis",
    "density": "viridis",
    "pressure": "magma",
    "peak_pressure": "magma",
    "speed": "plasma",
    "plastic_strain": "plasma",
    "damage": "YlOrRd",
    "temperature": "inferno",
}
MOSTLY = 0.5
OBSTACLE_GREY = 0.6
MOST_DOTS = 100_000
MOST_PIXELS = 1_000_000

Extent = tuple[float, float, float, float]


@dataclass(frozen=True)
class Plane:
    """Fields are indexed [up, across], and are NaN in vacuum."""

    axes: tuple[str, str]
    extent: Extent
    fields: dict[str, Array]
    points: dict[str, tuple[Array, Array]]
    caption: str = ""
    mirrored: bool = False
    grading: tuple[Array, Array] | None = None
    """If the cells differ: their edges across and up, as shares of the extent."""
    blocked: Array | None = None
    """The share of each cell that obstacles take up."""

    @property
    def whole_extent(self) -> Extent:
        left, right, bottom, top = self.extent
        return -right if self.mirrored else left, right, bottom, top

    @property
    def aspect(self) -> float:
        left, right, bottom, top = self.whole_extent
        return (top - bottom) / (right - left)

    def whole(self, image: Array) -> Array:
        return np.hstack([image[:, ::-1], image]) if self.mirrored else image


def planes_of(snapshot: Snapshot, names: list[str], guide: Snapshot) -> list[Plane]:
    """In 3D, three slices through the most disturbed place in `guide`."""
    fields = {name: snapshot.fields[name] for name in names}
    if density := [name for name in ("bulk_density", "density") if name in snapshot.fields]:
        empty = snapshot.fields[density[0]] == 0
        fields = {name: np.where(empty, np.nan, values) for name, values in fields.items()}
    blocked = snapshot.fields.get("obstacle")
    if blocked is not None:
        fields = {
            name: np.where(blocked > MOSTLY, np.nan, values) for name, values in fields.items()
        }
    positions = {name: dict(own) for name, own in snapshot.positions.items()}

    def whole(across: str, up: str) -> Plane:
        left, right = snapshot.edges[across][[0, -1]]
        bottom, top = snapshot.edges[up][[0, -1]]
        points = {name: (own[across], own[up]) for name, own in positions.items()}
        mirrored = snapshot.axisymmetric and left == 0
        shares = (_shares(snapshot.edges[across]), _shares(snapshot.edges[up]))
        is_uniform = all(np.allclose(own, np.linspace(0, 1, len(own)), 0, 1e-9) for own in shares)
        extent, grading = (left, right, bottom, top), None if is_uniform else shares
        return Plane((across, up), extent, fields, points, "", mirrored, grading, blocked)

    if len(snapshot.edges) == 2:
        return [whole(*snapshot.edges)]
    slices = []
    layers = _disturbed_layers(guide)
    for across, up, normal in ("xzy", "yzx", "xyz"):
        plane, axis = whole(across, up), "zyx".index(normal)
        low, high = snapshot.edges[normal][layers[axis] : layers[axis] + 2]
        points = {}
        for name, (first, second) in plane.points.items():
            inside = (low <= positions[name][normal]) & (positions[name][normal] < high)
            points[name] = (first[inside], second[inside])
        layer = {
            name: np.moveaxis(values, axis, 0)[layers[axis]] for name, values in fields.items()
        }
        caption = f" at {normal} = {quantity_text(float(f'{(low + high) / 2:.3g}'), 'm')}"
        cut = None if blocked is None else np.moveaxis(blocked, axis, 0)[layers[axis]]
        slices.append(replace(plane, fields=layer, points=points, caption=caption, blocked=cut))
    return slices


def cropped(snapshot: Snapshot, lower: list[float], upper: list[float]) -> Snapshot:
    """To the cells whose centres are in that box, and their particles."""
    edges = {}
    cells: list[slice] = []
    for axis, low, high in zip(snapshot.edges, lower, upper, strict=True):
        first, end = np.searchsorted(snapshot.centres(axis), (low, high))
        edges[axis] = snapshot.edges[axis][first : end + 1]
        cells.insert(0, slice(first, end))
    positions, particles = {}, {}
    for name, own in snapshot.positions.items():
        inside = np.all([(edges[a][0] <= own[a]) & (own[a] < edges[a][-1]) for a in edges], axis=0)
        positions[name] = {axis: values[inside] for axis, values in own.items()}
        particles[name] = {key: values[inside] for key, values in snapshot.particles[name].items()}
    fields = {name: values[tuple(cells)] for name, values in snapshot.fields.items()}
    return replace(snapshot, edges=edges, fields=fields, positions=positions, particles=particles)


def _shares(edges: Array) -> Array:
    return np.asarray((edges - edges[0]) / (edges[-1] - edges[0]))


def _central_layer(energies: Array) -> int:
    """The fullest layer of a shell may be any, so the middle is taken if it has half as much."""
    energies = energies - energies.min()  # that of the ambient matter
    fullest = int(energies.argmax())
    if fullest in (0, len(energies) - 1):  # a side may be a mirror
        return fullest
    middle = round(np.average(np.arange(len(energies)), weights=energies**2))
    return int(middle) if energies[middle] > energies[fullest] / 2 else fullest


def _disturbed_layers(snapshot: Snapshot) -> list[int]:
    """For z, y and x, the layer in the middle of the energy; failing that, of the first field."""
    fields = snapshot.fields
    if "specific_internal_energy" in fields and "bulk_density" in fields:
        motion = sum(fields[name] ** 2 for name in fields if name.startswith("velocity")) / 2
        weight = fields["bulk_density"] * (fields["specific_internal_energy"] + motion)
    else:
        weight = np.abs(fields[next(iter(fields))])
    return [_central_layer(np.nansum(weight, axis=others)) for others in ((1, 2), (0, 2), (0, 1))]


def _draw_image(axes: Axes, plane: Plane, pixels: Array) -> ScalarMappable:
    """The pixels divide the cells evenly, whatever their sizes."""
    if plane.grading is None:
        return axes.imshow(plane.whole(pixels), origin="lower", extent=plane.whole_extent)
    left, right, bottom, top = plane.extent
    across, up = (
        np.interp(np.linspace(0, 1, count + 1), np.linspace(0, 1, len(shares)), shares)
        for shares, count in zip(plane.grading, pixels.shape[1::-1], strict=True)
    )
    across = left + (right - left) * across
    across = np.r_[-across[:0:-1], across] if plane.mirrored else across
    return axes.pcolormesh(
        across, bottom + (top - bottom) * up, plane.whole(pixels), rasterized=True
    )


def _draw_obstacles(axes: Axes, plane: Plane) -> None:
    if plane.blocked is not None:
        paint = np.full((*plane.blocked.shape, 4), OBSTACLE_GREY)
        paint[..., 3] = plane.blocked > MOSTLY
        _draw_image(axes, plane, paint)


def draw_field(axes: Axes, plane: Plane, name: str) -> ScalarMappable:
    image = _draw_image(axes, plane, plane.fields[name])
    _draw_obstacles(axes, plane)
    image.set_cmap(COLOUR_MAPS.get(name, "cividis"))
    if name.startswith(("velocity", "stress")):
        largest = np.abs(np.nan_to_num(plane.fields[name])).max()
        image.set_cmap("RdBu_r")
        image.set_clim(-largest, largest)
    elif name == "damage" or not np.nan_to_num(plane.fields[name]).any():
        image.set_clim(0, 1)
    elif name == "temperature":  # a few specks of vapour would take up the whole scale
        image.set_clim(*np.nanquantile(plane.fields[name], (0, 0.995)))
    return image


def draw_particles(axes: Axes, plane: Plane, colours: dict[str, str]) -> None:
    _draw_obstacles(axes, plane)
    count = sum(len(across) for across, _ in plane.points.values())
    if count > MOST_DOTS:
        _draw_image(axes, plane, _raster(plane, colours, count))
        return
    size = float(np.clip(200 / np.sqrt(count * (1 + plane.mirrored) + 1), 0.7, 4))
    for name, (across, up) in sorted(plane.points.items(), key=lambda item: -len(item[1][0])):
        for side in (1, -1)[: 1 + plane.mirrored]:
            axes.plot(side * across, up, "o", ms=size, mew=0, color=colours[name])


def _raster(plane: Plane, colours: dict[str, str], count: int) -> Array:
    """Each pixel has the mean colour of its particles, so that a lone one shows as well."""
    left, right, bottom, top = plane.extent
    cells = next(iter(plane.fields.values()), np.empty((500, 500)))
    filled = max(np.isfinite(cells).sum(), 1) if plane.fields else cells.size
    # Whole pixels to a cell, and no more than it has particles: a lattice would show fringes.
    finest = min(np.sqrt(count / filled) + 0.2, np.sqrt(MOST_PIXELS / cells.size))
    rows, columns = (max(int(n * (int(finest) or finest)), 1) for n in cells.shape)
    paint = np.zeros((rows * columns, 4))
    for name, (across, up) in plane.points.items():
        shares = [(across - left) / (right - left), (up - bottom) / (top - bottom)]
        for axis, edges in enumerate(plane.grading or ()):
            shares[axis] = np.interp(shares[axis], edges, np.linspace(0, 1, len(edges)))
        column, row = (shares[0] * columns).astype(np.int32), (shares[1] * rows).astype(np.int32)
        pixel = row.clip(0, rows - 1) * columns + column.clip(0, columns - 1)
        paint += np.outer(np.bincount(pixel, minlength=len(paint)), (*to_rgb(colours[name]), 1))
    return (paint / np.maximum(paint[:, 3:], 1)).reshape(rows, columns, 4)


def material_handles(colours: dict[str, str]) -> list[Line2D]:
    # The space keeps Matplotlib from hiding a name that begins with an underscore.
    return [Line2D([], [], ls="", marker="o", color=c, label=f" {n}") for n, c in colours.items()]


def _bar_beside(axes: Axes, image: ScalarMappable, aspect: float) -> Colorbar:
    bar = axes.inset_axes((1.02, 0, 0.035 * min(aspect * 1.5, 3), 1))
    return axes.figure.colorbar(image, cax=bar, format=FuncFormatter(tick_text))


def draw_plane(panels: list[Axes], plane: Plane, colours: dict[str, str]) -> None:
    """A panel for each field, and then one for the particles if there are any."""
    for axes, name in zip(panels, plane.fields, strict=False):
        image = draw_field(axes, plane, name)
        colour_bar(image, partial(_bar_beside, axes, image, plane.aspect))
        axes.set_title(label_of(name) + plane.caption, fontsize="medium")
    if plane.points:
        draw_particles(panels[-1], plane, colours)
        panels[-1].legend(
            handles=material_handles(colours),
            frameon=False,
            ncols=3,
            loc="lower center",
            bbox_to_anchor=(0.5, 1),
            borderpad=0,
            handletextpad=0,
        )
    left, right, bottom, top = plane.whole_extent
    for axes in panels:
        axes.set(xlabel=f"{plane.axes[0]} (m)", xlim=(left, right), ylim=(bottom, top))
        axes.set_aspect("equal")
        axes.locator_params(nbins=5 if plane.aspect < 1.5 else 3)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(tick_text)
        if (place := axes.get_subplotspec()) and place.is_first_col():
            axes.set_ylabel(f"{plane.axes[1]} (m)")

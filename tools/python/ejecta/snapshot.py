"""The state of a simulation at one time, whether from memory or from a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Columns = Mapping[str, Array]


@dataclass(frozen=True, repr=False)
class Snapshot:
    """In SI units. A vector's components are named as `velocity_x`."""

    step: int
    time: float
    axisymmetric: bool
    edges: dict[str, Array]
    """Of the cells along each axis, in the order x, y, z, or r, z."""
    fields: Columns
    """At the cells' centres, indexed slowest axis first: [z, y, x], [y, x] or [z, r]."""
    positions: Mapping[str, Columns]
    """For each material, its particles' coordinates by axis."""
    particles: Mapping[str, Columns] = field(default_factory=dict)
    """For each material, all its particles' columns. The column `id` holds integers."""

    def centres(self, axis: str) -> Array:
        edges = self.edges[axis]
        return (edges[:-1] + edges[1:]) / 2

    def __repr__(self) -> str:
        return (
            f"<Snapshot at step {self.step}, t = {self.time:.6g}: "
            f"fields {list(self.fields)}, particles {list(self.particles)}>"
        )


def coordinates(columns: Mapping[str, object]) -> dict[str, str]:
    """The name of the column for each axis."""
    return {
        name.removeprefix("position_"): name for name in columns if name.startswith("position_")
    }

"""A step's cost on the simulated GPU: a long run less a short one."""

import json
import math
import subprocess
import tempfile
from dataclasses import astuple, dataclass, fields
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
SIMULATOR = ROOT / "tools/cudasim/cudasim"
CELLS = 64
CELLS_IN_3D = [62, 22, 22]
IN_3D: dict[str, object] = {
    "grid": {"cells": CELLS_IN_3D, "lower": [0, 0, 0], "upper": [n / 62 for n in CELLS_IN_3D]},
    "boundaries": dict.fromkeys("xyz", "periodic"),
    "regions.0.velocity": ["0.2 * sin(2 * pi * y * 62 / 22)", "0.2 * sin(2 * pi * x)", 0.1],
}
# The vortices strain it past its yield stress.
SOLID: dict[str, object] = {
    "materials.gas": {"eos": "stiffened_gas", "density": 1, "gamma": 2, "p_infinity": 1}
    | {"shear_modulus": 1, "spall_strength": 1, "strength": {"model": "von_mises", "yield": 0.01}}
}
PARTICLE_KERNELS = (
    "each_lane<",
    "::Move<",
    "sum_segments<",
    "sum_tiles<",
    "find_movers",
    "fill_bins",
)
CASES = [("apic", "double"), ("apic", "mixed"), ("classic", "double"), ("classic", "mixed")]


@dataclass(frozen=True)
class Cost:
    """The first three are for a particle-step, and the next three for a step."""

    dram_bytes: float
    sector_bytes: float
    fp64: float
    launches: float
    waits: float
    allocations: float
    least_lanes: float  # the share that is active, in the worst particle kernel
    peak_bytes: float  # for a particle


def report(settings: dict[str, object]) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        counts = Path(folder, "counts.json")
        command: list[str | Path] = [SIMULATOR, "--report", counts, ROOT / "build/ejecta", "run"]
        command += [ROOT / "configs/vortices.json", "--out", Path(folder, "run"), "--quiet"]
        command += [f"--set={key}={json.dumps(value)}" for key, value in settings.items()]
        subprocess.run([*command, "--device=cuda"], check=True)
        return json.loads(counts.read_text())


def step_cost(
    scheme: str,
    precision: str,
    per_cell: int,
    steps: int = 10,
    dimension: int = 2,
    solid: bool = False,
) -> Cost:
    settings: dict[str, object] = {"grid.cells": [CELLS, CELLS]} if dimension == 2 else IN_3D
    settings = settings | {"particles.per_cell": per_cell} | (SOLID if solid else {})
    settings |= {"scheme": scheme, "precision": precision, "output.history_every": 1000}
    settings["output.checkpoint_at_end"] = False
    short, long = (report(settings | {"time.max_steps": n * steps}) for n in (1, 2))
    particles = (CELLS**2 if dimension == 2 else math.prod(CELLS_IN_3D)) * per_cell

    def each_step(key: str) -> float:
        gained = long[key] - short[key] if key in long else long["total"][key] - short["total"][key]
        return float(gained / steps)

    copied = 2 * each_step("bytes_on_device")
    return Cost(
        (each_step("read_footprint") + each_step("write_footprint") + copied) / particles,
        each_step("sector_bytes") / particles,
        each_step("fp64_instructions") / particles,
        each_step("launches"),
        each_step("host_waits"),
        each_step("allocations"),
        min(
            kernel["thread_instructions"] / kernel["warp_instructions"] / 32
            for kernel in long["kernels"]
            if kernel["launches"] >= steps and any(k in kernel["name"] for k in PARTICLE_KERNELS)
        ),
        long["peak_device_bytes"] / particles,
    )


def main() -> None:
    print(f"{'case':<20}" + "".join(f"{field.name:>14}" for field in fields(Cost)))
    rows = [(*case, per_cell, 2, False) for per_cell in (16, 4) for case in CASES]
    rows += [("apic", precision, 8, 3, False) for precision in ("double", "mixed")]
    rows += [("apic", "mixed", 8, 3, True)]
    for scheme, precision, per_cell, dimension, solid in rows:
        cost = astuple(step_cost(scheme, precision, per_cell, dimension=dimension, solid=solid))
        name = f"{'solid' if solid else scheme} {precision} {per_cell} {dimension}D"
        print(f"{name:<20}" + "".join(f"{value:>14.4g}" for value in cost), flush=True)


if __name__ == "__main__":
    main()

"""Checks that ejecta and LAMMPS move a plane Lennard-Jones fluid alike, then times both."""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
from lammps_run import lammps_seconds
from numpy.typing import NDArray
from own_run import ROOT, read_species, time_ejecta

DENSITY = 0.8
CHECK_STEPS = 50
TOLERANCE = 1e-8
SHIFTED_FORCE = "lj/smooth/linear"

SCRIPT = """
units lj
dimension 2
boundary p p p
read_data gas.data
pair_style {style} 2.5
pair_coeff 1 1 1 1
neighbor 0.3 bin
neigh_modify every 1 delay 0 check yes
atom_modify sort 200 0
fix 1 all nve
timestep 0.005
run ${{steps}}
write_dump all custom gas.dump vx vy modify sort id format float %.17g
"""


def run_gas(options: argparse.Namespace, out: Path, steps: int) -> float:
    settings: dict[str, object] = {"lattice.cells": [options.cells] * 2, "time.max_steps": steps}
    settings["output"] = {"snapshots": 1, "history_every": steps}
    return time_ejecta(options.ejecta, "lennard_jones", out, "cpu", 1, settings).rate


def write_lammps_data(folder: Path, cells: int, gas: dict[str, NDArray[np.float64]]) -> None:
    width = cells * np.sqrt(2 / (np.sqrt(3) * DENSITY))
    lines = ["gas", "", f"{len(gas['position'])} atoms", "1 atom types", f"0 {width:.17g} xlo xhi"]
    lines += [f"0 {width * np.sqrt(3):.17g} ylo yhi", "-0.5 0.5 zlo zhi", "", "Masses", "", "1 1"]
    for title, kind, vectors in (
        ("Atoms", "1", gas["position"]),
        ("Velocities", "", gas["velocity"]),
    ):
        lines += ["", title, ""]
        lines += [f"{n} {kind} {x:.17g} {y:.17g} 0" for n, (x, y) in enumerate(vectors, 1)]
    (folder / "gas.data").write_text("\n".join(lines) + "\n")


def main() -> int:
    parser = argparse.ArgumentParser(prog="tools/peer-bench pair_gas", description=__doc__)
    parser.add_argument("--ejecta", type=Path, default=ROOT / "build/ejecta")
    parser.add_argument("--lammps", default="lmp", help="its program")
    parser.add_argument("--cells", type=int, default=256, help="of two atoms, along each side")
    parser.add_argument("--steps", type=int, default=400)
    parser.add_argument("--rounds", type=int, default=2, help="the best of each side counts")
    options = parser.parse_args()
    if min(options.steps, options.rounds) < 1 or options.cells < 6:
        parser.error("--steps and --rounds must be at least 1, and --cells at least 6")

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def lammps(style: str, steps: int) -> float:
            seconds = lammps_seconds(options.lammps, folder, SCRIPT.format(style=style), steps)
            return 2 * int(options.cells) ** 2 * steps / seconds

        run_gas(options, folder / "run", CHECK_STEPS)
        first, last = read_species(folder / "run", "points")
        write_lammps_data(folder, options.cells, first)
        lammps(SHIFTED_FORCE, CHECK_STEPS)
        difference = np.abs(np.loadtxt(folder / "gas.dump", skiprows=9) - last["velocity"]).max()
        print(f"largest difference of velocity after {CHECK_STEPS} steps: {difference:.1e}")
        if not difference < TOLERANCE:
            print("error: the two do not give the same physics", file=sys.stderr)
            return 1
        rates = [
            (
                run_gas(options, folder / "run", options.steps),
                lammps(SHIFTED_FORCE, options.steps),
                lammps("lj/cut", options.steps),
            )
            for _ in range(options.rounds)
        ]
    ours, same, plain = np.max(rates, axis=0) / 1e6
    print("million atom-steps a second, double, one thread:")
    print(f"ejecta {ours:.3g}, LAMMPS with the same force {same:.3g}, ratio {ours / same:.2f}")
    print(f"LAMMPS with its cheaper, unshifted force {plain:.3g}, ratio {ours / plain:.2f}")
    return 0


if __name__ == "__main__":
    sys.exit(main())

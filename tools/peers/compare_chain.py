"""Checks that ejecta and LAMMPS move a warm FPU chain alike, then times both on one thread."""

import argparse
import sys
import tempfile
from pathlib import Path

import numpy as np
from lammps_run import lammps_seconds
from numpy.typing import NDArray
from own_run import ROOT, read_species, time_ejecta

ALPHA, BETA, STEP = 0.25, 1.0, 0.02
SPACING = 4.0  # LAMMPS takes a bond's length as positive, so its atoms must not pass each other
CHECK_STEPS = 500
TOLERANCE = 1e-8  # LAMMPS keeps positions, which lose digits far along the chain

Array = NDArray[np.float64]

# No pairs, no sorting and no new neighbour lists: LAMMPS does nothing but the bonds and Verlet.
SCRIPT = f"""
units lj
atom_style bond
atom_modify sort 0 0
boundary p p p
bond_style class2
read_data chain.data
bond_coeff 1 {SPACING} 0.5 {ALPHA / 3!r} {BETA / 4!r}
comm_modify cutoff {3 * SPACING}
neighbor 0 bin
neigh_modify once yes
fix 1 all nve
timestep {STEP}
run ${{steps}}
write_dump all custom chain.dump vx modify sort id format float %.17g
"""


def run_chain(options: argparse.Namespace, out: Path, steps: int) -> float:
    settings: dict[str, object] = {
        "bonds": options.sites,
        "force": {"law": "fpu", "alpha": ALPHA, "beta": BETA},
        "time": {"max_steps": steps, "step": STEP},
        "output": {"snapshots": 1, "history_every": steps, "modes": 0},
    }
    return time_ejecta(options.ejecta, "fpu_long", out, "cpu", 1, settings).rate


def write_lammps_input(folder: Path, velocity: Array) -> None:
    count = len(velocity)
    sites = range(1, count + 1)
    lines = ["chain", "", f"{count} atoms", f"{count} bonds", "1 atom types", "1 bond types", ""]
    lines += [f"0 {count * SPACING} xlo xhi", "-15 15 ylo yhi", "-15 15 zlo zhi"]
    lines += ["", "Masses", "", "1 1", "", "Atoms # bond", ""]
    lines += [f"{n} 1 1 {(n - 0.5) * SPACING} 0 0" for n in sites]
    lines += ["", "Velocities", ""] + [f"{n} {velocity[n - 1]:.17g} 0 0" for n in sites]
    lines += ["", "Bonds", ""] + [f"{n} 1 {n} {n % count + 1}" for n in sites]
    (folder / "chain.data").write_text("\n".join(lines) + "\n")


def run_lammps(options: argparse.Namespace, folder: Path, steps: int) -> float:
    """Returns the site-steps a second of its own loop."""
    return int(options.sites) * steps / lammps_seconds(options.lammps, folder, SCRIPT, steps)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tools/peer-bench chain", description=__doc__)
    parser.add_argument("--ejecta", type=Path, default=ROOT / "build/ejecta")
    parser.add_argument("--lammps", default="lmp", help="its program")
    parser.add_argument("--sites", type=int, default=65536)
    parser.add_argument("--steps", type=int, default=2000)
    parser.add_argument("--rounds", type=int, default=3, help="the best of each side counts")
    options = parser.parse_args()
    if min(options.steps, options.rounds) < 1 or options.sites < 8:
        parser.error("--steps and --rounds must be at least 1, and --sites at least 8")
    return options


def main() -> int:
    options = parse_options()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        run_chain(options, folder / "run", CHECK_STEPS)
        first, last = (state["velocity"][:, 0] for state in read_species(folder / "run", "sites"))
        write_lammps_input(folder, first)
        run_lammps(options, folder, CHECK_STEPS)
        difference = np.abs(np.loadtxt(folder / "chain.dump", skiprows=9) - last).max()
        print(f"largest difference of velocity after {CHECK_STEPS} steps: {difference:.1e}")
        if not difference < TOLERANCE:
            print("error: the two do not give the same physics", file=sys.stderr)
            return 1
        rates = [
            (
                run_chain(options, folder / "run", options.steps),
                run_lammps(options, folder, options.steps),
            )
            for _ in range(options.rounds)
        ]
    ours, theirs = np.max(rates, axis=0) / 1e6
    print(f"million site-steps a second, double, one thread, {options.sites} sites:")
    print(f"ejecta {ours:.0f}, LAMMPS {theirs:.3g}, ratio {ours / theirs:.1f}")
    return 0


if __name__ == "__main__":
    sys.exit(main())

"""Whole runs of Taylor's bar on one thread, in ejecta and in Kratos's explicit MPM solver."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from own_run import ROOT, Timing, read_species, time_ejecta

LENGTH = 25.4e-3
MOST_DIFFERENCE = 0.01  # of the final lengths
LONG_STEP: dict[str, object] = {"time.courant": 1}
SETTINGS: dict[str, dict[str, object]] = {
    "the defaults": {},
    "time.courant=1": LONG_STEP,
    "that, and precision=mixed": LONG_STEP | {"precision": "mixed"},
}


def run_kratos(cells: int) -> tuple[float, int, float]:
    """Returns the seconds, the steps and the final length."""
    began = time.perf_counter()
    printed = subprocess.check_output(
        [sys.executable, Path(__file__).with_name("kratos_taylor.py"), str(cells)],
        env=os.environ | {"OMP_NUM_THREADS": "1"},
        text=True,
    )
    result = json.loads(printed.splitlines()[-1])
    return time.perf_counter() - began, result["steps"], result["length"]


def run_own(program: Path, cells: int, settings: dict[str, object]) -> tuple[Timing, float]:
    rows = round(cells * 20 / 3) + 4
    grid = {"grid.cells": [3 * cells, rows], "grid.upper.1": rows * 3.81e-3 / cells}
    with tempfile.TemporaryDirectory() as name:
        timing = time_ejecta(program, "taylor", Path(name), "cpu", 1, settings | grid)
        first, *_, last = (own["position"][:, -1].max() for own in read_species(Path(name), "bar"))
    return timing, LENGTH + last - first


def main() -> int:
    parser = argparse.ArgumentParser(prog="tools/peer-bench taylor", description=__doc__)
    parser.add_argument("--ejecta", type=Path, default=ROOT / "build/ejecta")
    parser.add_argument("--cells", type=int, default=12, help="to the radius; a multiple of 3")
    options = parser.parse_args()
    if options.cells < 3 or options.cells % 3:
        parser.error("--cells must be a multiple of 3, so that the bar is a whole number of them")

    seconds, steps, wanted = run_kratos(options.cells)
    print(f"Kratos: {seconds:.1f} s, {steps} steps, {1e3 * wanted:.2f} mm")
    for name, settings in SETTINGS.items():
        own, length = run_own(options.ejecta, options.cells, settings)
        print(
            f"ejecta, {name}: {own.whole_seconds:.2f} s, {own.steps} steps, {1e3 * length:.2f} mm; "
            f"ratio {seconds / own.whole_seconds:.1f}"
        )
        if abs(length / wanted - 1) > MOST_DIFFERENCE:
            print("the lengths differ, so the times do not compare", file=sys.stderr)
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())

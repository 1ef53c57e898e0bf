"""Checks that ejecta and Taichi give the same physics on configs/vortices.json, then times both."""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np
import taichi as ti
from numpy.typing import NDArray
from own_run import ROOT, time_ejecta
from taichi_apic import Vortices

PER_SIDE = 4
CHECK_CELLS = 48
CHECK_STEPS = 40
TOLERANCE = {"double": 1e-8, "mixed": 1e-4}

State = dict[str, NDArray[np.float64]]


def run_vortices(options: argparse.Namespace, out: Path, settings: dict[str, object]) -> float:
    settings = settings | {"precision": options.precision}
    return time_ejecta(
        options.ejecta, "vortices", out, options.device, options.threads, settings
    ).rate


def start_taichi(options: argparse.Namespace, cells: int) -> Vortices:
    ti.init(
        arch=ti.cpu if options.device == "cpu" else ti.cuda,
        enable_fallback=False,
        default_fp=ti.f64 if options.precision == "double" else ti.f32,
        cpu_max_num_threads=options.threads,
        offline_cache=False,
        log_level=ti.WARN,
    )
    return Vortices(
        cells,
        PER_SIDE,
        serial=options.device == "cpu" and options.threads == 1 and not options.atomics,
    )


def read_particles(path: Path) -> State:
    """In order of id, so that two snapshots match."""
    with h5py.File(path) as file:
        gas = next(iter(file["data"].values()))["particles/gas"]
        order = np.argsort(gas["id"][()])
        state = {name: gas[name][()][order] for name in ("density", "specific_internal_energy")}
        for name in ("position", "velocity"):
            state[name] = np.stack([gas[name][axis][()][order] for axis in "xy"], axis=1)
        return state


def seeding_order(state: State) -> NDArray[np.intp]:
    site = np.floor(state["position"] * CHECK_CELLS * PER_SIDE)
    return np.lexsort(site.T)


def largest_difference(options: argparse.Namespace, out: Path) -> float:
    """Over every particle's position, velocity, density and energy, all of which are near one."""
    settings = {"grid.cells": [CHECK_CELLS] * 2, "time.max_steps": CHECK_STEPS}
    run_vortices(options, out, settings | {"output.snapshots": 1})
    first, last = (read_particles(path) for path in sorted((out / "snapshots").glob("*.h5")))
    peer = start_taichi(options, CHECK_CELLS)
    peer_order = seeding_order(peer.state())
    for _ in range(CHECK_STEPS):
        peer.step()
    differences = []
    for name, values in peer.state().items():
        difference = values[peer_order] - last[name][seeding_order(first)]
        if name == "position":
            difference -= np.round(difference)
        differences.append(np.abs(difference).max())
    return float(np.max(differences))


def time_taichi(options: argparse.Namespace) -> float:
    peer = start_taichi(options, options.cells)
    peer.step()  # compiles the kernels
    ti.sync()
    began = time.perf_counter()
    for _ in range(options.steps):
        peer.step()
    ti.sync()
    return peer.count * int(options.steps) / (time.perf_counter() - began)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tools/peer-bench", description=__doc__)
    parser.add_argument("--ejecta", type=Path, default=ROOT / "build/ejecta")
    parser.add_argument("--device", choices=("cpu", "cuda"), help="cuda if there is a GPU")
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--precision", choices=TOLERANCE, default="double")
    parser.add_argument("--cells", type=int, default=768, help="along each side")
    parser.add_argument("--steps", type=int, default=40)
    parser.add_argument("--rounds", type=int, default=2, help="the best of each side counts")
    parser.add_argument(
        "--atomics", action="store_true", help="keep Taichi's parallel deposit on one thread too"
    )
    options = parser.parse_args()
    if min(options.threads, options.cells, options.steps, options.rounds) < 1:
        parser.error("--threads, --cells, --steps and --rounds must be at least 1")
    if options.device is None:
        listed = subprocess.check_output([options.ejecta, "devices"], text=True)
        options.device = "cuda" if "cuda:0" in listed else "cpu"
    return options


def main() -> int:
    options = parse_options()
    with tempfile.TemporaryDirectory() as folder:
        difference = largest_difference(options, Path(folder))
        print(f"largest difference after {CHECK_STEPS} steps: {difference:.1e}", flush=True)
        if not difference < TOLERANCE[options.precision]:
            print("error: the two do not give the same physics", file=sys.stderr)
            return 1
        settings = {"grid.cells": [options.cells] * 2, "time.max_steps": options.steps}
        rates = [
            (run_vortices(options, Path(folder), settings), time_taichi(options))
            for _ in range(options.rounds)
        ]
    ours, theirs = np.max(rates, axis=0) / 1e6
    threads = f", {options.threads} thread(s)" if options.device == "cpu" else ""
    print(f"million particle-steps a second, {options.precision}, {options.device}{threads}:")
    print(f"ejecta {ours:.3g}, Taichi {theirs:.3g}, ratio {ours / theirs:.2f}")
    return 0


if __name__ == "__main__":
    sys.exit(main())

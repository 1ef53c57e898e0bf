"""The energy error and the speed of one collapsing cluster, in ejecta and in REBOUND."""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import rebound
from numpy.typing import NDArray
from own_run import ROOT, read_species, time_ejecta

SOFTENING, STEP = 0.02, 5e-4
SAMPLES = 20

Array = NDArray[np.float64]


def energy(position: Array, velocity: Array) -> float:
    """REBOUND's own leaves the softening out."""
    count = len(position)
    apart = np.linalg.norm(position[:, None] - position, axis=2)[np.triu_indices(count, 1)]
    return float(
        (velocity**2).sum() / 2 / count - (1 / np.hypot(apart, SOFTENING)).sum() / count**2
    )


def run_rebound(start: dict[str, Array], steps: int) -> tuple[float, float]:
    """With direct summation and its leapfrog. Returns the rate, and the largest energy error."""
    cluster = rebound.Simulation()
    cluster.integrator, cluster.gravity = "leapfrog", "basic"
    cluster.softening, cluster.dt = SOFTENING, STEP
    count = len(start["position"])
    for (x, y, z), (vx, vy, vz) in zip(start["position"], start["velocity"], strict=True):
        cluster.add(m=1 / count, x=x, y=y, z=z, vx=vx, vy=vy, vz=vz)
    first, seconds, errors = energy(start["position"], start["velocity"]), 0.0, []
    for _ in range(SAMPLES):
        began = time.perf_counter()
        cluster.steps(steps // SAMPLES)
        seconds += time.perf_counter() - began
        state = np.array([body.xyz + body.vxyz for body in cluster.particles])
        errors.append(abs(energy(state[:, :3], state[:, 3:]) / first - 1))
    return count * steps / seconds, max(errors)


def main() -> int:
    parser = argparse.ArgumentParser(prog="tools/peer-bench cluster", description=__doc__)
    parser.add_argument("--ejecta", type=Path, default=ROOT / "build/ejecta")
    parser.add_argument("--bodies", type=int, default=1000)
    parser.add_argument("--steps", type=int, default=3000, help=f"a multiple of {SAMPLES}")
    options = parser.parse_args()
    if options.bodies < 2 or options.steps < 1 or options.steps % SAMPLES:
        parser.error(f"--bodies must be at least 2, and --steps a multiple of {SAMPLES}")

    settings: dict[str, object] = {"dimension": 3, "bodies": options.bodies, "softening": SOFTENING}
    settings["time"] = {"max_steps": options.steps, "step": STEP}
    settings["output"] = {"snapshots": SAMPLES, "history_every": options.steps}
    with tempfile.TemporaryDirectory() as name:
        rate = time_ejecta(options.ejecta, "cluster", Path(name), "cpu", 1, settings).rate
        states = read_species(Path(name), "bodies")
    first, *later = (energy(state["position"], state["velocity"]) for state in states)
    peer_rate, peer_error = run_rebound(states[0], options.steps)
    print(f"{options.bodies} bodies in 3D, one thread: million pulls a second, and energy error")
    pulls = options.bodies / 1e6
    print(f"ejecta {rate * pulls:.0f}, {max(abs(own / first - 1) for own in later):.1e}")
    print(
        f"REBOUND {peer_rate * pulls:.0f}, {peer_error:.1e}; ratio of speeds {rate / peer_rate:.2f}"
    )
    return 0


if __name__ == "__main__":
    sys.exit(main())

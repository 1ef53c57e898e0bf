"""Runs ejecta for a comparison."""

import json
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Timing:
    steps: int
    particle_steps: int
    step_seconds: float
    whole_seconds: float  # of the process

    @property
    def rate(self) -> float:
        return self.particle_steps / self.step_seconds


def time_ejecta(
    program: Path, example: str, out: Path, device: str, threads: int, settings: dict[str, object]
) -> Timing:
    command: list[str | Path] = [program, "run", ROOT / f"configs/{example}.json", "--out", out]
    command += ["--overwrite", "--quiet", "--device", device, "--threads", str(threads)]
    for key, value in (settings | {"output.checkpoint_at_end": False}).items():
        command += ["--set", f"{key}={json.dumps(value)}"]
    began = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    seconds = time.perf_counter() - began
    summary = json.loads((out / "summary.json").read_text())
    return Timing(summary["steps"], summary["particle_steps"], summary["step_seconds"], seconds)


def read_species(run: Path, species: str) -> list[dict[str, NDArray[np.float64]]]:
    """The positions and velocities in each snapshot, with a row for each id."""
    states = []
    for path in sorted(run.glob("snapshots/*.h5")):
        with h5py.File(path) as file:
            group = next(iter(file["data"].values()))["particles"][species]
            order = np.argsort(group["id"][()])
            states.append(
                {
                    name: np.stack(list(group[name].values()), axis=1)[order]
                    for name in ("position", "velocity")
                }
            )
    return states

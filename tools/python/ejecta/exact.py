"""The exact solution of a run that is a shock tube or a point blast."""

import json
import math
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ejecta.program import find_program
from ejecta.snapshot import Array, Snapshot

# The program seeds the problem again to find its states, which must not take long.
MANY_CELLS = 50_000
MOST_CELLS = 2_500_000
STRONG = 20


@dataclass(frozen=True)
class Exact:
    label: str
    centre: list[float] | None
    """Of a blast, from which `x` is then the distance."""
    profile: dict[str, Array]


def exact_solutions(
    folder: Path, configuration: dict[str, Any], times: list[float]
) -> dict[float, Exact]:
    """Empty if there is none."""
    cells = math.prod(configuration.get("grid", {}).get("cells", []))
    program = find_program()
    if program is None or cells > MOST_CELLS or not any(times):
        return {}
    command = [program, "exact", folder / "config.json", *(f"--time={t!r}" for t in times if t)]
    if cells > MANY_CELLS:
        command.append("--set=particles.per_cell=1")
    answer = subprocess.run(list(map(str, command)), capture_output=True, check=False)
    if answer.returncode != 0:
        return {}
    found = json.loads(answer.stdout)
    return {
        profile.pop("time"): Exact(
            f"{found['solution'].title()}'s solution",
            found.get("center"),
            {name: np.array(values, dtype=float) for name, values in profile.items()},
        )
        for profile in found["profiles"]
    }


def still_holds(exact: Exact, snapshot: Snapshot) -> bool:
    """Sedov's solution does so only while the blast dwarfs the pressure ahead of it."""
    if exact.centre is None or "pressure" not in snapshot.fields:
        return True
    return bool(exact.profile["pressure"].max() > STRONG * snapshot.fields["pressure"].min())

"""Runs LAMMPS for a comparison."""

import os
import re
import subprocess
from pathlib import Path


def lammps_seconds(program: str, folder: Path, script: str, steps: int) -> float:
    """Of its last loop, on one thread. The script reads the variable `steps`."""
    (folder / "peer.in").write_text(script)
    command = [program, "-in", "peer.in", "-var", "steps", str(steps), "-log", "none"]
    environment = os.environ | {"OMP_NUM_THREADS": "1"}
    printed = subprocess.check_output(command, cwd=folder, env=environment, text=True)
    return float(re.findall(r"Loop time of (\S+)", printed)[-1])

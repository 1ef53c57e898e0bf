"""Runs build/ejecta as a user would."""

import json
import os
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EJECTA = ROOT / os.environ.get("EJECTA_PROGRAM", "build/ejecta")
SIMULATOR = ROOT / "tools/cudasim/cudasim"
SMALL_IMPACT = {"grid.cells": [12, 18], "output.snapshots": 2}
COARSE_CRATER = {"grid.cells": [21, 30], "time.end": 1.2e-5, "output.snapshots": 3}
COARSE_CRATER |= {f"measure.{name}": True for name in ("fragments", "hole", "shock", "materials")}
COARSE_CRATER |= {"probes.deep.at": [0, -0.015]}
WITH_MPI = os.environ | {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    # This machine alone, by shared memory and loopback.
    "OMPI_MCA_plm": "isolated",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
    "OMPI_MCA_oob_tcp_if_include": "lo",
}


def ejecta(*arguments, status=0, prefix=(), **options):
    command = [*prefix, EJECTA, *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert status in (None, result.returncode), result.stderr
    return result


def run_arguments(example, out, settings):
    changes = [f"--set={key}={json.dumps(value)}" for key, value in settings.items()]
    return ["run", ROOT / "configs" / f"{example}.json", "--out", out, *changes]


def run(example, out, settings, *flags, **options):
    return ejecta(*run_arguments(example, out, settings), *flags, **options)


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def contents(folder):
    """Every file but the summary, which holds timings, and checkpoints before the last."""
    left_out = {folder / "summary.json", *checkpoints(folder)[:-1]}
    files = (path for path in folder.rglob("*") if path.is_file() and path not in left_out)
    return {path.relative_to(folder): path.read_bytes() for path in files}


def checkpoints(folder):
    return sorted(folder.glob("checkpoints/*.ckpt"))


class Process(subprocess.Popen):
    """A test that fails or runs out of time must not then wait for an endless run."""

    def __exit__(self, failure, *details):
        if failure is not None:
            self.kill()
        super().__exit__(failure, *details)


def launch(*arguments, stderr=subprocess.PIPE):
    return Process([EJECTA, *map(str, arguments)], stderr=stderr, text=True)


def wait_for(condition, process):
    while not condition():
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.002)


# What flows in is not foreseen, so this fills a small GPU all the same.
FILLING = {
    "model": "pic",
    "precision": "mixed",
    "grid": {"cells": [48, 48], "lower": [0, 0], "upper": [1, 1]},
    "boundaries": {"x": ["inflow", "wall"]},
    "particles": {"per_cell": 16, "splitting": False},
    "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
    "regions": [
        {
            "material": "gas",
            "box": {"lower": [0, 0], "upper": [0.06, 1]},
            "density": 1,
            "pressure": 0.01,
            "velocity": [1, 0],
        }
    ],
    "time": {"max_steps": 60},
    "output": {"snapshots": 0},
}

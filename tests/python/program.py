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

"""Runs build/ejecta as a user would."""

import json
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EJECTA = ROOT / "build" / "ejecta"
SMALL_IMPACT = {"grid.cells": [12, 18], "output.snapshots": 2}


def ejecta(*arguments, status=0, prefix=(), **options):
    command = [*prefix, EJECTA, *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert result.returncode == status, result.stderr
    return result


def run_arguments(example, out, settings):
    changes = [f"--set={key}={json.dumps(value)}" for key, value in settings.items()]
    return ["run", ROOT / "configs" / f"{example}.json", "--out", out, *changes]


def run(example, out, settings, *flags, **options):
    return ejecta(*run_arguments(example, out, settings), *flags, **options)


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def contents(folder):
    """Every file but the summary, which holds timings."""
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != "summary.json")
    return {path.relative_to(folder): path.read_bytes() for path in files}

"""Checks that two builds give the same histories, snapshots and counters, bit for bit.

Usage: same_bits.py ONE OTHER [EXAMPLE...] [--steps N] [--device cuda]

It runs every example, shortened, and those of PIC in each scheme and precision. Use it on a change
that should alter no result. To compare CUDA builds without a GPU, run it under tools/cudasim.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import h5py
import numpy as np

CONFIGS = Path(__file__).resolve().parents[1] / "configs"
PIC_VARIANTS = (["precision=mixed"], ["scheme=classic"], ["scheme=rm2628", "precision=mixed"])
SMALLER = {"fpu_long": ["bonds=100000"], "vortices": ["grid.cells=[192,192]"]}


def datasets(path: Path) -> dict[str, bytes]:
    found: dict[str, bytes] = {}

    def note(name: str, item: h5py.HLObject) -> None:
        if isinstance(item, h5py.Dataset):
            found[f"{path.name}:{name}"] = np.asarray(item).tobytes()

    with h5py.File(path) as file:
        file.visititems(note)
    return found


def results(program: Path, arguments: list[str]) -> dict[str, bytes]:
    """A refusal or a failure is a result too."""
    with tempfile.TemporaryDirectory() as scratch:
        command = [str(program.resolve()), "run", *arguments, "--out=run", "--quiet"]
        done = subprocess.run(command, cwd=scratch, capture_output=True, check=False)
        found = {"status": bytes([done.returncode % 256])}
        run = Path(scratch, "run")
        if (run / "summary.json").is_file():
            counters = json.loads((run / "summary.json").read_text())["counters"]
            found["counters"] = json.dumps(counters).encode()
            found["history.csv"] = (run / "history.csv").read_bytes()
        for snapshot in run.glob("snapshots/*.h5"):
            found |= datasets(snapshot)
        return found


def cases(examples: list[str]) -> Iterator[tuple[Path, list[str]]]:
    for path in [CONFIGS / f"{name}.json" for name in examples] or sorted(CONFIGS.glob("*.json")):
        for variant in [[], *(PIC_VARIANTS if '"pic"' in path.read_text() else ())]:
            yield path, SMALLER.get(path.stem, []) + variant


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", nargs=2, type=Path)
    parser.add_argument("examples", nargs="*")
    parser.add_argument("--steps", type=int, default=60)
    parser.add_argument("--device", default="cpu")
    given = parser.parse_args()
    brief = [f"time.max_steps={given.steps}", "time.end=null", "output.snapshots=2"]
    differing = 0
    for path, settings in cases(given.examples):
        flags = [f"--set={setting}" for setting in brief + settings]
        arguments = [str(path), f"--device={given.device}", *flags]
        one, other = (results(program, arguments) for program in given.programs)
        names = sorted(
            name for name in one.keys() | other.keys() if one.get(name) != other.get(name)
        )
        verdict = f"DIFFERS in {names[:3]}" if names else f"same in {len(one)} parts"
        print(f"{path.stem} {' '.join(settings)}: {verdict}; status {one['status'][0]}", flush=True)
        differing += bool(names)
    return 1 if differing else 0


if __name__ == "__main__":
    sys.exit(main())

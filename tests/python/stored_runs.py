"""Small runs of every model, stored by a release so that later ones can be held to them.

    stored_runs.py PROGRAM ARCHIVE

writes them with that program. An archive that has been committed is never made again. For each case
it has input.json, the folder `stopped`, and of the same run taken further, `continued`.
"""

import json
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

STEPS = 6  # before the stop, and again after it
APIC_STEPS = 26  # before the stop: enough for particles to have split

GASES = {
    "materials": {
        "air": {"eos": "ideal_gas", "gamma": 1.4},
        "hot": {"eos": "ideal_gas", "gamma": 2},
    }
}
AIR = {"material": "air", "density": 1, "pressure": 1}
HOT = {"material": "hot", "density": 2, "pressure": 9}
GEOMETRIES = {
    "1d": GASES
    | {
        "grid": {"cells": [16], "lower": [-1], "upper": [1], "max_changes": 1},
        "boundaries": {"x": ["far", "wall"]},
        "particles": {"per_cell": 3},
        "gravity": [-0.7],
        "regions": [AIR | {"velocity": ["0.4*x + 0.3"]}, HOT | {"where": "abs(x - 0.4) < 0.3"}],
    },
    "2d": GASES
    | {
        "grid": {"cells": [5, 4], "lower": [0, 0], "upper": [1, 0.9]},
        "boundaries": {"x": ["inflow", "open"], "y": ["wall", "piston"]},
        "piston": {"speed": "0.5 + t"},
        "particles": {"per_cell": 4},
        "probes": {"gauge": {"at": [0.5, 0.4]}, "tracer": {"follow": [0.33, 0.31]}},
        "regions": [
            AIR | {"velocity": ["1.3 + y", "0.3*y*x + 0.1"]},
            HOT | {"sphere": {"center": [0.53, 0.31], "radius": 0.2}},
        ],
    },
    "rings": {
        "grid": {"geometry": "axisymmetric", "cells": [4, 7], "lower": [0, 0], "upper": [4, 7]},
        "boundaries": {"z": ["wall", "open"]},
        "particles": {"per_cell": 4},
        "materials": {"target": "aluminium", "meteoroid": "iron"},
        "regions": [
            {"material": "target", "box": {"lower": [0, 0], "upper": [4, 4]}},
            {
                "material": "meteoroid",
                "sphere": {"center": [0, 5.1], "radius": 1.6},
                "velocity": [0, -20000],
            },
        ],
    },
    "3d": GASES
    | {
        "grid": {"cells": [3, 2, 3], "lower": [0, 0, 0], "upper": [1, 0.7, 0.9]},
        "boundaries": {"y": "periodic", "z": ["open", "wall"]},
        "particles": {"per_cell": 3},
        "gravity": [0.2, 0, -0.7],
        "regions": [
            AIR | {"velocity": ["0.4*z - 0.1", "x - 1.3", "x*z - 0.9"]},
            HOT | {"box": {"lower": [0, 0, 0.4], "upper": [0.4, 0.4, 1]}},
        ],
    },
}
CHAIN = {
    "model": "chain",
    "bonds": 12,
    "force": {"law": "fpu", "alpha": 0.25, "beta": 1},
    "initial": {"temperature": 0.1},
    "time": {"step": 0.05},
}
BATHS = [{"kind": "bath", "temperature": 1}, {"kind": "bath", "temperature": 0.2}]
BURST = [AIR | {"material": "gas"}, HOT | {"material": "gas", "where": "x + 2*y < 1"}]
SHRUNK_EXAMPLES = {
    "dashpot": ("dashpot_blast", {"layers.1.cells": 15}),
    "quanta": ("quanta_sod", {"width": 0.0625, "ends": "wall"}),
    "quad_fluid": ("quad_blast", {"grid.cells": [5, 5], "regions": BURST}),
    "network": ("network", {"lattice.cells": [4, 3], "initial": {"temperature": 0.01}}),
    "pair_gas": ("lennard_jones", {"lattice.cells": [7, 4]}),
    "billow": ("billow", {"points": 24}),
    "cluster": ("cluster", {"bodies": 7, "ensemble": 2}),
    "field_lines": ("trefoil", {"wires.0.segments": 12}),
}


def cases():
    """Each as a configuration or the name of an example, and the keys to change in it."""
    for scheme in ("apic", "classic", "rm2628"):
        for geometry, keys in GEOMETRIES.items():
            for precision in ("double", "mixed"):
                chosen = {"model": "pic", "scheme": scheme, "precision": precision}
                yield f"pic_{scheme}_{geometry}_{precision}", chosen | keys, {}
    yield "chain_double", CHAIN, {"ensemble": 2, "ends": BATHS, "averages.every": 2}
    yield "chain_mixed", CHAIN, {"precision": "mixed"}
    yield "chain_rods", CHAIN, {"force": {"law": "hard_rods", "length": 0.5}, "time.step": 0.7}
    for name, (example, changes) in SHRUNK_EXAMPLES.items():
        yield name, example, changes


def store(program, folder, configuration, changes):
    def ejecta(*arguments):
        return subprocess.check_output([program, *arguments], cwd=folder, text=True)

    folder.mkdir()
    is_example = isinstance(configuration, str)
    text = ejecta("examples", configuration) if is_example else json.dumps(configuration)
    (folder / "input.json").write_text(text)
    steps = APIC_STEPS if "apic" in folder.name else STEPS
    brief = {"time.end": None, "time.max_steps": steps, "output.checkpoint_at_end": True}
    brief |= {"output.snapshots": 1, "output.history_every": 3}
    flags = [f"--set={key}={json.dumps(value)}" for key, value in (changes | brief).items()]
    (folder / "flags.json").write_text(json.dumps(flags))

    common = ["run", "input.json", *flags, "--device=cpu", "--quiet"]
    ejecta(*common, "--out=stopped")
    shutil.copytree(folder / "stopped", folder / "further")
    ejecta(*common, "--out=further", "--resume", f"--set=time.max_steps={steps + STEPS}")
    (folder / "continued/snapshots").mkdir(parents=True)
    for kept in ("history.csv", f"snapshots/{max((folder / 'further/snapshots').iterdir()).name}"):
        shutil.move(folder / "further" / kept, folder / "continued" / kept)
    shutil.rmtree(folder / "further")


def store_sweep(program, folder):
    folder.mkdir()
    tube = {"model": "pic", "time": {"max_steps": STEPS}, "output": {"snapshots": 0}}
    (folder / "input.json").write_text(json.dumps(tube | GEOMETRIES["1d"]))
    start = ["sweep", "input.json", "--vary=particles.per_cell=1,2", "--out=half", "--index=0"]
    subprocess.run([program, *start, "--device=cpu", "--quiet"], cwd=folder, check=True)


def main(program, archive):
    with tempfile.TemporaryDirectory() as scratch, tarfile.open(archive, "x:xz") as packed:
        for name, configuration, changes in cases():
            store(program, Path(scratch, name), configuration, changes)
        store_sweep(program, Path(scratch, "sweep"))
        schema = subprocess.check_output([program, "schema"])
        Path(scratch, "schema.json").write_bytes(schema)
        for path in sorted(Path(scratch).iterdir()):
            packed.add(path, path.name)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), sys.argv[2])

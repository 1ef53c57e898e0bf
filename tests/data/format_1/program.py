"""A user's script, written against the Python package of format 1. It must go on passing as it is.

Run it in an empty folder, with the path of the program as its argument.
"""

import subprocess
import sys
from pathlib import Path

import numpy as np

import ejecta
from ejecta.pictures import Painter, figure_of
from ejecta.plot import save
from ejecta.program import find_program
from ejecta.results import Run, Sweep
from ejecta.run_folder import read_history, read_json, read_snapshot, read_sweep, snapshot_files

assert ejecta.__version__
assert "sod" in ejecta.examples()
tube = ejecta.Simulation(ejecta.example("sod"), {"grid.cells": [100]}, device="cpu", threads=1)
assert tube.advance(steps=3).step == 3
assert (tube.advance(0.1).time, tube.finished, tube.ending, tube.device) == (0.1, False, "", "cpu")
assert tube.dt > 0
assert tube.configuration["scheme"] == "apic"
assert tube.counters["particles_removed"] == 0
tube.save("half.ckpt")

again = ejecta.Simulation.restore("half.ckpt", {"time.end": 0.2}, device="cpu", threads=1)
assert again.advance().observe() == tube.advance().observe()
end = again.snapshot(particles=True)
assert isinstance(end, ejecta.Snapshot)
assert (end.step, end.time, end.axisymmetric) == (again.step, 0.2, False)
assert len(end.edges["x"]) == len(end.centres("x")) + 1 == 101
assert abs(again.fields["pressure"][75] / 0.30313 - 1) < 0.02
(gas,) = end.particles.values()
columns = "position_x velocity_x mass density pressure specific_internal_energy id"
assert list(gas) == columns.split()
assert np.array_equal(next(iter(end.positions.values()))["x"], gas["position_x"])

copy = ejecta.Simulation(ejecta.example("sod"), {"regions": None}, particles=again.particles)
assert np.isclose(copy.observe()["mass"], gas["mass"].sum())

for kind, settings in (
    (ejecta.InputError, {"grid.cels": 1}),
    (ejecta.RunFailure, {"time.step": 1}),
):
    try:
        ejecta.Simulation(ejecta.example("sod"), settings).advance()
    except kind as error:
        assert isinstance(error, ejecta.Error)
    else:
        raise AssertionError(settings)
assert issubclass(ejecta.DamagedCheckpoint, ejecta.InputError)
assert issubclass(ejecta.FolderError, ejecta.Error)

program = sys.argv[1]
Path("sod.json").write_bytes(subprocess.check_output([program, "examples", "sod"]))
flags = ["--vary=particles.per_cell=2,3", "--set=grid.cells=[40]", "--out=study", "--quiet"]
subprocess.run([program, "sweep", "sod.json", *flags, "--device=cpu"], check=True)
study = ejecta.open("study")
assert isinstance(study, Sweep)
assert study.varied == read_sweep(study.folder)[0] == ["particles.per_cell"]
assert list(study.table["particles"]) == [run.summary["particles"] for run in study]
run = study[-1]
assert isinstance(run, Run)
assert run.status == "done"
assert run.configuration == read_json(run.folder / "config.json")
assert run.history["time"][-1] == read_history(run.folder)["time"][-1] == run.snapshots[-1].time
assert read_snapshot(snapshot_files(run.folder)[0], most_particles=10).step == 0
assert ejecta.Simulation.restore(run.checkpoints[-1]).finished
assert find_program()
painter = Painter(run.folder, slice(None))
assert len(painter.numbers) == len(painter.snapshots) == len(run.snapshots)
for figure in (study.plot(), run.plot(snapshot=0), figure_of(run.folder, None), painter.figure(1)):
    save(figure, Path("picture.png"))

"""`import ejecta`: simulations in this process, and the folders of runs and sweeps."""

import json
import os
import re
import signal
import threading

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ejecta
import program
from program import ROOT, SMALL_IMPACT

GAS = {
    "model": "pic",
    "grid": {"cells": [8, 6], "lower": [0, 0], "upper": [4, 3]},
    "boundaries": {"x": "periodic", "y": "periodic"},
    "materials": {
        "air": {"eos": "ideal_gas", "gamma": 1.4},
        "dust": {"eos": "ideal_gas", "gamma": 2},
    },
    "time": {"end": 0.25, "step": 0.05},
}
GRAINS = {"position": [[1, 1], [3, 2]], "mass": [2, 3], "density": 100, "material": ["dust", "air"]}


def assert_same(one, other):
    assert (one.step, one.time, one.axisymmetric) == (other.step, other.time, other.axisymmetric)
    assert one.particles.keys() == other.particles.keys()
    pairs = [(one.edges, other.edges), (one.fields, other.fields)]
    for first, second in pairs + [(one.particles[m], other.particles[m]) for m in one.particles]:
        assert first.keys() == second.keys()
        for name in first:
            assert_array_equal(first[name], second[name], err_msg=name, strict=True)


@pytest.mark.parametrize("source", [ejecta.example("impact"), ROOT / "configs/impact.json"])
def test_a_simulation_gives_the_bits_of_the_program(tmp_path, source):
    settings = SMALL_IMPACT | {"output.snapshots": 1}
    program.run("impact", tmp_path, settings)
    run = ejecta.open(tmp_path)
    simulation = ejecta.Simulation(source, settings).advance()
    assert simulation.finished
    assert_same(simulation.snapshot(), run.snapshots[-1])
    assert simulation.observe() == {name: column[-1] for name, column in run.history.items()}
    assert simulation.configuration == run.configuration
    assert simulation.counters == run.summary["counters"]


def test_advance_stops_at_a_time_or_after_steps():
    tube = ejecta.Simulation(ejecta.example("sod"))
    assert tube.advance(steps=7).step == 7
    assert tube.advance(steps=0).step == 7
    assert tube.advance(0.1).time == 0.1
    assert not tube.finished
    behind_the_shock = tube.snapshot().centres("x").searchsorted(0.63)
    assert tube.fields["pressure"][behind_the_shock] == pytest.approx(0.30313, rel=0.01)
    for bad in ({"time": float("nan")}, {"steps": -1}):
        with pytest.raises(ejecta.InputError):
            tube.advance(**bad)


def test_arrays_are_copies_that_outlive_the_simulation():
    tube = ejecta.Simulation(ejecta.example("sod"))
    tube.fields["density"][:] = 0
    density = tube.fields["density"]
    del tube
    assert density[[0, -1]] == pytest.approx([1, 0.125])


def test_particles_from_arrays_drift_as_given():
    simulation = ejecta.Simulation(GAS, particles=GRAINS | {"velocity": [0.4, -0.8]}).advance()
    for material, mass, start in (("dust", 2, (1, 1)), ("air", 3, (3, 2))):
        own = simulation.particles[material]
        assert own["mass"] == [mass]
        assert_allclose([*own["position_x"], *own["position_y"]], np.add(start, (0.1, -0.2)))


def test_a_snapshots_particles_start_another_simulation():
    first = ejecta.Simulation(ejecta.example("impact"), SMALL_IMPACT).advance(steps=5)
    second = ejecta.Simulation(first.configuration, {"regions": None}, particles=first.particles)
    for name in ("particles", "mass", "momentum_z", "internal_energy"):
        assert second.observe()[name] == pytest.approx(first.observe()[name], rel=1e-13)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"mass": [1, 2, 3]}, "mass"),
        ({"mass": [1, -2]}, "mass"),
        ({"mass": [1, np.nan]}, "mass"),
        ({"mass": [1j, 2]}, "real numbers"),
        ({"position": [[1, 1], [9, 1]]}, "grid"),
        ({"position": [[1, 1, 1], [2, 2, 2]]}, r"give \(count, 2\)"),
        ({"x": [1, 2]}, "twice"),
        ({"material": "sand"}, "use one of"),
        ({"presure": 1}, "pressure"),
    ],
)
def test_bad_particles_are_refused_by_name(change, said):
    with pytest.raises(ejecta.InputError, match=said):
        ejecta.Simulation(GAS, particles=GRAINS | change)


def test_errors_are_exceptions_that_name_the_key(tmp_path):
    sod = ejecta.example("sod")
    with pytest.raises(ValueError, match=r"particles\.per_cel.*per_cell"):
        ejecta.Simulation(sod, {"particles.per_cel": 4})
    with pytest.raises(ejecta.InputError, match=r"time\.end"):
        ejecta.Simulation(sod | {"time": {"end": np.inf}})
    with pytest.raises(ejecta.InputError, match=r"nowhere\.json"):
        ejecta.Simulation(tmp_path / "nowhere.json")
    with pytest.raises(ejecta.InputError, match="impact"):
        ejecta.example("impct")
    with pytest.raises(ejecta.FolderError, match=r"config\.json"):
        ejecta.open(tmp_path)
    unstable = ejecta.Simulation(sod, {"time.step": 0.1})
    with pytest.raises(ejecta.RunFailure, match="step"):
        unstable.advance()
    assert "density" in unstable.fields


def test_numpy_values_serve_in_a_configuration():
    settings = {"grid.cells": np.array([50]), "time.end": np.float32(0.125)}
    assert ejecta.Simulation(ejecta.example("sod"), settings).advance().time == 0.125


def test_ctrl_c_stops_between_steps_and_leaves_no_mark():
    endless = {"time.end": 1e9, "grid.cells": [40]}
    stopped = ejecta.Simulation(ejecta.example("sod"), endless)
    threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        stopped.advance()
    unbroken = ejecta.Simulation(ejecta.example("sod"), endless).advance(steps=stopped.step + 3)
    assert_same(stopped.advance(steps=3).snapshot(), unbroken.snapshot())


def test_a_restored_simulation_goes_on_to_the_same_bits(tmp_path):
    whole = ejecta.Simulation(GAS, particles=GRAINS | {"pressure": 1}).advance(steps=2)
    whole.save(tmp_path / "half.ckpt")
    restored = ejecta.Simulation.restore(tmp_path / "half.ckpt")
    assert_same(restored.advance().snapshot(), whole.advance().snapshot())
    with pytest.raises(ejecta.InputError, match="gamma"):
        ejecta.Simulation.restore(tmp_path / "half.ckpt", {"materials.air.gamma": 1.5})
    (tmp_path / "cut.ckpt").write_bytes((tmp_path / "half.ckpt").read_bytes()[:-9])
    with pytest.raises(ejecta.DamagedCheckpoint):
        ejecta.Simulation.restore(tmp_path / "cut.ckpt")


def test_a_sweep_opens_as_a_table_and_runs(tmp_path):
    config = ROOT / "configs/sod.json"
    program.ejecta("sweep", config, "--out", tmp_path, "--vary=particles.per_cell=2,4")
    sweep = ejecta.open(tmp_path)
    assert sweep.varied == ["particles.per_cell"]
    assert list(sweep.table["particles.per_cell"]) == [2, 4]
    assert [run.history["particles"][-1] for run in sweep] == list(sweep.table["particles"])
    assert [run.status for run in sweep] == ["done", "done"]
    assert sweep.plot().axes


def test_the_examples_are_those_of_configs():
    files = sorted((ROOT / "configs").glob("*.json"))
    listed = [line.split()[0] for line in program.ejecta("examples").stdout.splitlines()]
    assert sorted(listed) == sorted(ejecta.examples()) == sorted(file.stem for file in files)
    assert program.ejecta("examples", files[0].stem).stdout == files[0].read_text()
    assert "impact" in program.ejecta("examples", "impct", status=2).stderr


def test_the_version_tells_the_commit_and_the_architectures():
    text = program.ejecta("--version").stdout
    assert ejecta.__version__ in text.splitlines()[0]
    assert re.search(r"commit\W+([0-9a-f]{7}|unknown)", text)
    assert re.search(r"CUDA\W+(none|.*sm_\d+)", text)


def test_the_exact_solution_of_sods_tube_is_printed():
    found = json.loads(program.ejecta("exact", ROOT / "configs/sod.json").stdout)
    (profile,) = found["profiles"]
    assert np.interp(0.75, profile["x"], profile["pressure"]) == pytest.approx(0.30313, rel=1e-4)
    program.ejecta("exact", ROOT / "configs/impact.json", status=2)

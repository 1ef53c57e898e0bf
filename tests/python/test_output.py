import xml.etree.ElementTree as ElementTree

import h5py
import numpy as np
import pytest
from matplotlib.image import imread
from openpmd_validator.check_h5 import check_file

from ejecta.run_folder import read_history, read_snapshot, snapshot_files
from program import SMALL_IMPACT, ejecta, run

BRIEF = {"time.max_steps": 12}
RUNS = {
    "sod": {**BRIEF, "materials.unused": "iron"},
    "vortices": {**BRIEF, "grid.cells": [10, 6], "output.snapshots": 1},
    "impact": SMALL_IMPACT,
    "impact_3d": {**BRIEF, "grid.cells": [6, 5, 9]},
}


@pytest.fixture(scope="module", params=RUNS)
def folder(request, tmp_path_factory):
    out = tmp_path_factory.mktemp(request.param)
    run(request.param, out, RUNS[request.param])
    return out


def test_snapshots_pass_the_openpmd_validator(folder):
    errors, _ = check_file(str(snapshot_files(folder)[-1]))
    assert errors == 0


def test_the_last_snapshot_agrees_with_the_history(folder):
    history = read_history(folder)
    with h5py.File(snapshot_files(folder)[-1]) as file:
        iteration = file[f"data/{history['step'][-1]:.0f}"]
        assert iteration.attrs["time"] == history["time"][-1]
        species = list(iteration["particles"].values())
        mass = np.concatenate([s["mass"] for s in species])
        heat = np.concatenate([s["specific_internal_energy"] for s in species])
        ids = np.concatenate([s["id"] for s in species])
    assert len(set(ids)) == history["particles"][-1]
    assert mass.sum() == pytest.approx(history["mass"][-1], rel=1e-13)
    assert mass @ heat == pytest.approx(history["internal_energy"][-1], rel=1e-13)


def test_xdmf_points_at_data_of_the_stated_size(folder):
    for name in ("mesh.xmf", "particles.xmf"):
        root = ElementTree.parse(folder / name).getroot()
        assert len(root.findall(".//Time")) == len(snapshot_files(folder))
        for item in root.iter("DataItem"):
            path, dataset = item.text.split(":")
            with h5py.File(folder / path) as file:
                assert file[dataset].size == np.prod([*map(int, item.get("Dimensions").split())])
                assert file[dataset].dtype.itemsize == int(item.get("Precision"))


def test_plot_draws_a_picture(folder):
    assert "plot.png" in ejecta("plot", folder).stderr
    assert len(np.unique(imread(folder / "plot.png").reshape(-1, 4), axis=0)) > 100


def test_plot_explains_what_it_cannot_draw(tmp_path):
    assert "no history.csv" in ejecta("plot", tmp_path, status=2).stderr
    run("sod", tmp_path, {**BRIEF, "output.snapshots": 0})
    assert "has 0" in ejecta("plot", tmp_path, "--snapshot", 1, status=2).stderr
    ejecta("plot", tmp_path, "--out", tmp_path / "energy.svg")
    assert "<svg" in (tmp_path / "energy.svg").read_text()


def test_snapshot_times_are_met_exactly(tmp_path):
    run("sod", tmp_path, {"output.particles": False})
    snapshots = [read_snapshot(path, 10) for path in snapshot_files(tmp_path)]
    assert [s.time for s in snapshots] == [n / 4 * 0.2 for n in range(5)]
    assert not snapshots[0].positions


def test_fields_run_slowest_axis_first(tmp_path):
    grid = {"cells": [5, 4, 3], "lower": [0, 10, 20], "upper": [5, 18, 29]}
    region = {"material": "target", "velocity": ["x", "y", "z"]}
    run("impact_3d", tmp_path, {"grid": grid, "regions": [region], "time.end": 0})
    with h5py.File(snapshot_files(tmp_path)[0]) as file:
        velocity = file["data/0/meshes/velocity"]
        assert list(velocity.attrs["axisLabels"]) == [b"z", b"y", b"x"]
        assert list(velocity.attrs["gridSpacing"]) == [3, 2, 1]
        assert [velocity[axis][1, 2, 3] for axis in "xyz"] == pytest.approx([3.5, 15, 24.5])

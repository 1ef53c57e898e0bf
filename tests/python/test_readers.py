"""Other people's readers, on folders that have been moved since they were written.

Every grid is lopsided and holds one marked particle, so that a transposed axis would show.
"""

import json
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import openpmd_api
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from openpmd_validator.check_h5 import check_file
from openpmd_viewer import OpenPMDTimeSeries
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

import ejecta
import program

GAS = {"eos": "ideal_gas", "gamma": 1.4}
# For each axis: its cells, its lower and upper ends, and the centre of the marked cell.
AXES = {"x": (7, 1, 8, 5.5), "y": (5, 10, 20, 13), "z": (4, -12, 0, -4.5), "r": (6, 0, 3, 2.25)}
MARK = 1000.0


@dataclass
class Case:
    folder: Path
    axes: str

    @property
    def marked(self):
        return [AXES[axis][3] for axis in self.axes]

    @property
    def files(self):
        return sorted(self.folder.glob("snapshots/*.h5"))


def run_and_move(root, configuration):
    (root / "case.json").write_text(json.dumps(configuration))
    program.ejecta("run", root / "case.json", "--out", root / "written")
    return (root / "written").rename(root / "moved here")


@pytest.fixture(scope="module", params=["x", "xy", "rz", "xyz", "rz compressed", "xyz compressed"])
def case(request, tmp_path_factory):
    root, axes = tmp_path_factory.mktemp("readers"), request.param.split()[0]
    cells, lower, upper, marked = zip(*(AXES[axis] for axis in axes), strict=True)
    columns = dict(zip(axes, marked, strict=True)) | {"mass": 1e6, "density": MARK, "material": 1}
    columns |= {f"velocity_{axis}": (n + 1) / 8 for n, axis in enumerate(axes)}
    (root / "mark.csv").write_text(f"{','.join(columns)}\n{','.join(map(str, columns.values()))}\n")
    geometry = "axisymmetric" if axes == "rz" else "cartesian"
    configuration = {
        "model": "pic",
        "scheme": "apic",
        "grid": {"geometry": geometry, "cells": cells, "lower": lower, "upper": upper},
        "materials": {"gas": GAS, "mark": GAS, "absent": "iron"},
        "regions": [{"material": "gas", "density": 1, "pressure": 1}],
        "particles": {"file": "mark.csv"},
        "time": {"end": 1e-3},
        "output": {"snapshots": 2, "compression": int("compressed" in request.param)},
    }
    return Case(run_and_move(root, configuration), axes)


@pytest.fixture(scope="module")
def growing(tmp_path_factory):
    """A blast whose grid doubles."""
    configuration = {
        "model": "pic",
        "grid": {"cells": [16, 20], "lower": [0, 0], "upper": [1, 1.25]},
        "boundaries": {"x": ["wall", "far"], "y": ["wall", "far"]},
        "materials": {"gas": GAS},
        "regions": [
            {"material": "gas", "density": 1, "pressure": 1e-6},
            {"material": "gas", "density": 1, "energy": 1, "where": "x < 0.2 && y < 0.2"},
        ],
        "time": {"end": 0.8},
        "output": {"snapshots": 1},
    }
    folder = run_and_move(tmp_path_factory.mktemp("growing"), configuration)
    assert program.summary(folder)["counters"]["grid_changes"] == 1
    return folder


def api_series(folder):
    return openpmd_api.Series(str(folder / "snapshots/snap_%T.h5"), openpmd_api.Access.read_only)


def loaded(series, component):
    values = component.load_chunk()
    series.flush()
    return values * component.unit_SI


def viewer_series(folder, backend):
    return OpenPMDTimeSeries(str(folder / "snapshots"), backend=backend)


def vtk_series(path):
    """The time and the data of each step."""
    reader = vtkXdmfReader()
    reader.SetFileName(str(path))
    reader.UpdateInformation()
    for time in reader.GetOutputInformation(0).Get(reader.GetExecutive().TIME_STEPS()):
        reader.UpdateTimeStep(time)
        yield time, reader.GetOutputDataObject(0)


def vtk_blocks(data):
    if not data.IsA("vtkMultiBlockDataSet"):
        return [data]
    return [b for n in range(data.GetNumberOfBlocks()) for b in vtk_blocks(data.GetBlock(n))]


def test_the_validator_finds_no_error(case, growing):
    for file in (*case.files, *growing.glob("snapshots/*.h5")):
        assert check_file(str(file))[0] == 0


def test_openpmd_api_finds_the_mark(case):
    series = api_series(case.folder)
    assert [series.iterations[step].time for step in series.iterations] == [0, 5e-4, 1e-3]
    first = series.iterations[0]
    mesh = first.meshes["bulk_density"]
    scalar = mesh[openpmd_api.Mesh_Record_Component.SCALAR]
    density = loaded(series, scalar)
    cell = np.unravel_index(density.argmax(), density.shape)[-len(case.axes) :]
    place = mesh.grid_global_offset + np.add(cell, scalar.position) * mesh.grid_spacing
    assert dict(zip(mesh.axis_labels, place, strict=True)) == dict(
        zip(case.axes, case.marked, strict=True)
    )
    assert list(mesh.unit_dimension) == [-3, 1, 0, 0, 0, 0, 0]
    mark = first.particles["mark"]
    for n, axis in enumerate(case.axes):
        position = loaded(series, mark["position"][axis])
        assert position + loaded(series, mark["positionOffset"][axis]) == [case.marked[n]]
        assert loaded(series, mark["velocity"][axis]) == [(n + 1) / 8]
    assert first.particles["absent"]["position"][case.axes[0]].shape == [0]


@pytest.mark.parametrize("backend", ["h5py", "openpmd-api"])
def test_openpmd_viewer_finds_the_mark(case, backend):
    series = viewer_series(case.folder, backend)
    assert list(series.t) == [0, 5e-4, 1e-3]
    density, info = series.get_field("bulk_density", iteration=0)
    cell = np.unravel_index(density.argmax(), density.shape)
    place = {axis: getattr(info, axis)[cell[n]] for n, axis in info.axes.items()}
    if "r" in place:
        place["r"] = abs(place["r"])  # the viewer mirrors it
    assert [place[axis] for axis in case.axes] == pytest.approx(case.marked)
    for n, axis in enumerate(case.axes):
        velocity, _ = series.get_field("velocity", coord=axis, iteration=0)
        assert abs(velocity[cell]) == pytest.approx((n + 1) / 8, rel=0.01)
    position = series.get_particle(list(case.axes), species="mark", iteration=0)
    assert_allclose(np.ravel(position), case.marked)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert series.get_particle([case.axes[-1]], species="absent", iteration=0)[0].size == 0


def test_vtk_finds_the_mark_in_the_mesh(case):
    times = []
    for (time, data), own in zip(
        vtk_series(case.folder / "mesh.xmf"), ejecta.open(case.folder).snapshots, strict=True
    ):
        times.append(time)
        (grid,) = vtk_blocks(data)
        density = vtk_to_numpy(grid.GetCellData().GetArray("bulk_density"))
        bounds = np.reshape(grid.GetCell(density.argmax()).GetBounds(), (3, 2))
        assert list(bounds.mean(axis=1)[: len(case.axes)]) == case.marked
        for name, values in own.fields.items():
            assert_array_equal(vtk_to_numpy(grid.GetCellData().GetArray(name)), values.ravel())
    assert times == [0, 5e-4, 1e-3]


def test_vtk_finds_the_marked_particle(case):
    _, data = next(vtk_series(case.folder / "particles.xmf"))
    gas, mark = vtk_blocks(data)
    assert list(mark.GetPoint(0)[: len(case.axes)]) == case.marked
    assert vtk_to_numpy(mark.GetPointData().GetArray("density")) == pytest.approx([MARK])
    own = ejecta.open(case.folder).snapshots[0].particles["gas"]
    assert_array_equal(vtk_to_numpy(gas.GetPointData().GetArray("id")), own["id"])
    for n, axis in enumerate(case.axes):
        points = vtk_to_numpy(gas.GetPoints().GetData())[:, n]
        assert_allclose(points, own[f"position_{axis}"], rtol=1e-7)


def test_every_reader_follows_a_change_of_grid(growing):
    heights = [1.25, 2.5]
    series = api_series(growing)
    meshes = [series.iterations[step].meshes["density"] for step in series.iterations]
    assert [20 * mesh.grid_spacing[0] for mesh in meshes] == heights
    viewer = viewer_series(growing, "h5py")
    infos = [viewer.get_field("density", iteration=step)[1] for step in viewer.iterations]
    assert [info.ymax + info.dy / 2 for info in infos] == pytest.approx(heights)
    grids = (vtk_blocks(data)[0] for _, data in vtk_series(growing / "mesh.xmf"))
    assert [grid.GetBounds()[3] for grid in grids] == heights
    assert [one.edges["y"][-1] for one in ejecta.open(growing).snapshots] == heights

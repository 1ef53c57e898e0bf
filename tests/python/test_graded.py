"""Every reader finds a graded grid's true coordinates, or says that it cannot."""

import numpy as np
import openpmd_api
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from openpmd_validator.check_h5 import check_file
from vtkmodules.util.numpy_support import vtk_to_numpy

import ejecta
import program
from test_readers import GAS, api_series, run_and_move, viewer_series, vtk_series

EDGES = {"r": [0, 1, 2, 3.5, 5.5, 8], "z": [-6, -3, -1, 0.5, 1.5, 2.5, 4]}
BOXES = {"x": EDGES["r"], "y": [0, 2, 4], "z": EDGES["z"]}


def configuration(axes):
    geometry = {"r": "spherical", "rz": "axisymmetric", "xyz": "cartesian"}[axes]
    edges = [(BOXES if axes == "xyz" else EDGES)[axis] for axis in axes]
    hot = {"material": "gas", "density": 1, "pressure": 9, "where": f"{axes[0]} > 5.5"}
    return {
        "model": "pic",
        "grid": {"geometry": geometry, "edges": edges},
        "materials": {"gas": GAS},
        "regions": [{"material": "gas", "density": 1, "pressure": 1}, hot],
        "time": {"end": 0.01},
        "output": {"snapshots": 1},
    }


@pytest.fixture(scope="module", params=["r", "rz", "xyz"])
def case(request, tmp_path_factory):
    given = configuration(request.param)
    folder = run_and_move(tmp_path_factory.mktemp("graded"), given)
    return folder, dict(zip(request.param, given["grid"]["edges"], strict=True))


def test_python_has_the_edges_from_a_file_and_from_memory(case):
    folder, edges = case
    live = ejecta.Simulation(configuration("".join(edges)), device="cpu").snapshot()
    for snapshot in (ejecta.open(folder).snapshots[0], live):
        assert {axis: list(own) for axis, own in snapshot.edges.items()} == edges
        assert snapshot.axisymmetric == (list(edges) == ["r", "z"])
        assert_allclose(snapshot.fields["pressure"], live.fields["pressure"], rtol=1e-12)
        gas = snapshot.particles["gas"]
        assert_array_equal(gas[f"position_{next(iter(edges))}"] > 5.5, gas["pressure"] > 5)


def test_xdmf_has_the_edges(case):
    folder, edges = case
    _, grid = next(vtk_series(folder / "mesh.xmf"))
    for name, own in zip("XYZ", edges.values(), strict=False):
        assert_array_equal(vtk_to_numpy(getattr(grid, f"Get{name}Coordinates")()), own)
    hottest = vtk_to_numpy(grid.GetCellData().GetArray("pressure")).argmax()
    assert grid.GetCell(int(hottest)).GetBounds()[:2] == (5.5, 8)


def test_openpmd_claims_no_uniform_geometry(case):
    folder, edges = case
    assert all(check_file(str(file))[0] == 0 for file in folder.glob("snapshots/*.h5"))
    series = api_series(folder)
    mesh = series.iterations[0].meshes["pressure"]
    assert mesh.geometry == openpmd_api.Geometry.other
    assert mesh.axis_labels == [f"{axis}_cell" for axis in reversed(edges)]
    assert mesh.grid_spacing == [1] * len(edges)


def test_the_viewer_reads_the_particles_and_draws_no_field(case):
    folder, edges = case
    series = viewer_series(folder, "h5py")
    (place,) = series.get_particle([next(iter(edges))], species="gas", iteration=0)
    assert 7 < place.max() < 8
    with pytest.raises(Exception, match=r"field_metadata|geometry|'F'|axis"):
        series.get_field("pressure", iteration=0)


def test_a_picture_has_the_cells_where_they_are(case):
    folder, edges = case
    figure = ejecta.open(folder).plot()
    if len(edges) == 1:
        (axes,) = (a for a in figure.axes if a.get_ylabel() == "pressure (Pa)")
        assert_array_equal(axes.lines[0].get_xdata(), [0.5, 1.5, 2.75, 4.5, 6.75])
        return
    axes = next(a for a in figure.axes if a.get_title().startswith("pressure (Pa)"))
    corners = axes.collections[0].get_coordinates()
    assert_allclose(corners[0, -6:, 0], EDGES["r"], atol=1e-12)
    assert_allclose(corners[:, 0, 1], EDGES["z"], atol=1e-12)
    program.ejecta("plot", folder, "--poster", "pressure")


def test_particles_from_a_program_land_at_their_places():
    given = configuration("r") | {"regions": []}
    places = np.array([0.3, 3.4, 7.9])
    particles = {"position": places, "mass": 1.0, "density": 1.0}
    snapshot = ejecta.Simulation(given, particles=particles, device="cpu").snapshot()
    assert_allclose(snapshot.positions["gas"]["r"], places, rtol=1e-14)


def test_a_dry_run_gives_the_cells_and_the_least_and_greatest(tmp_path):
    grid = {"cells": [4], "lower": [0], "upper": [1], "extend": {"upper": [1.5], "ratio": 1.5}}
    report = program.run("sod", tmp_path / "out", {"grid": grid}, "--dry-run").stdout
    assert "x: 6 cells of 0.25 to 0.5625 m, from 0 to 1.9375 m" in report

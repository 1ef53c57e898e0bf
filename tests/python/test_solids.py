"""The commands and the pictures that solids bring."""

import json

import jsonschema
import numpy as np
import pytest

import ejecta
import program
from program import run

SMALL_CRATER = {"grid.cells": [14, 20], "time.end": 1e-5, "output.snapshots": 2}


@pytest.fixture(scope="module")
def crater(tmp_path_factory):
    folder = tmp_path_factory.mktemp("crater")
    run("crater", folder, SMALL_CRATER)
    return folder


def test_the_library_is_listed_and_a_printed_material_can_be_pasted(tmp_path):
    listed = [line.split()[0] for line in program.ejecta("materials").stdout.splitlines()]
    assert {"al_6061_t6", "tantalum", "pmma", "water", "air", "aluminium"} <= set(listed)
    printed = program.ejecta("materials", "steel_4340").stdout
    assert "// Sources: " in printed
    run("taylor", tmp_path, {"time.max_steps": 1}, f"--set=materials.bar={printed}")
    assert 'did you mean "lead"?' in program.ejecta("materials", "led", status=2).stderr


def test_an_editor_accepts_like_and_a_stored_run_has_the_constants(tmp_path):
    harder = {"like": "copper_ofhc", "strength": {"A": 2e8}, "damage": None}
    run("taylor", tmp_path, {"materials.bar": harder, "time.max_steps": 1})
    stored = json.loads((tmp_path / "config.json").read_text())
    assert stored["materials"]["bar"]["strength"]["B"] == 292e6
    schema = json.loads(program.ejecta("schema").stdout)
    jsonschema.validate(stored, schema)
    jsonschema.validate(stored | {"materials": {"bar": harder}}, schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(stored | {"materials": {"bar": {"like": "copper"}}}, schema)
    run("taylor", tmp_path, {"materials.bar": harder, "time.max_steps": 2}, "--resume")


def test_the_stress_is_the_whole_one_with_tension_positive(crater):
    target = ejecta.open(crater).snapshots[-1].particles["target"]
    trace = target["stress_rr"] + target["stress_zz"] + target["stress_tt"]
    assert trace == pytest.approx(-3 * target["pressure"], abs=1)
    assert target["pressure"].min() < 0 < target["plastic_strain"].max()
    assert target["temperature"].min() == pytest.approx(293, abs=1)


def test_the_picture_shows_the_records_of_solids(crater):
    panels = {axes.get_title(): axes for axes in ejecta.open(crater).plot().axes}
    assert {"plastic strain", "damage", "temperature (K)"} <= set(panels)
    stress = panels["equivalent stress (MPa)"].collections[0].get_array()
    assert 3e8 < np.nanmax(stress) < 324e6 + 2 * 114e6


def test_a_poster_of_a_record_and_the_zoom(crater, tmp_path):
    program.ejecta("plot", crater, "--poster", "stress_rz", "--zoom", "--movie")
    assert "plastic_strain" in program.ejecta("plot", crater, "--poster=strain", status=2).stderr
    run("sod", tmp_path, {"time.max_steps": 1})
    assert "grid.extend" in program.ejecta("plot", tmp_path, "--zoom", status=2).stderr


def test_a_plate_impact_is_drawn_with_its_stress(tmp_path):
    plates = [{"material": "it"}, {"material": "it", "where": "x < 0.2", "velocity": [300]}]
    settings = {"materials": {"it": "lead"}, "regions": plates, "exact": None}
    run("sod", tmp_path, settings | {"time.end": 1e-4})
    assert "stress xx (GPa)" in {axes.get_ylabel() for axes in ejecta.open(tmp_path).plot().axes}


def test_a_snapshot_of_solids_can_start_another_run(crater, tmp_path):
    last = sorted(crater.glob("snapshots/*.h5"))[-1]
    settings = {"regions": [], "particles.file": str(last), "time": {"max_steps": 2}}
    settings["measure"] = None
    said = run("crater", tmp_path, SMALL_CRATER | settings).stderr
    assert "start afresh" in said


def test_validate_prints_and_draws_the_measured_beside_the_computed(tmp_path):
    table = program.ejecta("validate", "taylor", "--threads=1", cwd=tmp_path).stdout
    assert "16.21" in table
    assert "Data: G. R. Johnson and W. H. Cook" in table
    assert (tmp_path / "runs/validate/plot.png").stat().st_size > 20_000
    assert "--overwrite" in program.ejecta("validate", "taylor", cwd=tmp_path, status=2).stderr
    assert "crater_cells" in program.ejecta("validate", "--list").stdout


def test_materials_test_draws_a_curve_of_stress_against_strain(tmp_path):
    program.ejecta("materials-test", "al_6061_t6", "--out", tmp_path, "--threads=1")
    (alloy,) = json.loads((tmp_path / "materials.json").read_text())["materials"]
    found = {(r["test"], r["measure"]): r.get("value") for r in alloy["results"] if not r["moving"]}
    assert found["bar in tension", "E, GPa"] == pytest.approx(69.9, abs=0.1)
    assert found["shear wave, 0°", "speed / c"] == pytest.approx((26 / 109.87) ** 0.5, rel=0.01)
    assert "bar in compression" in {trace["test"] for trace in alloy["traces"]}
    assert (tmp_path / "plot.png").is_file()

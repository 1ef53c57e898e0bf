"""Particles and equations of state from the user's own files."""

import json

import h5py
import numpy as np
import pytest

from ejecta.run_folder import read_history, read_snapshot, snapshot_files
from program import SMALL_IMPACT, ejecta, run, summary

AT_START = {"regions": [], "time": {"end": 0}}


def test_a_snapshot_starts_a_new_run(tmp_path):
    run("impact", tmp_path / "a", SMALL_IMPACT)
    file = str(snapshot_files(tmp_path / "a")[-1])
    run("impact", tmp_path / "b", {**SMALL_IMPACT, **AT_START, "particles.file": file})
    old, new = read_history(tmp_path / "a"), read_history(tmp_path / "b")
    for column in ("particles", "mass", "momentum_z", "internal_energy"):
        assert new[column][0] == pytest.approx(old[column][-1], rel=1e-14)


def test_plain_hdf5_and_csv_give_the_same_particles(tmp_path):
    columns = {"x": [0.25, 0.5], "mass": [1, 2], "density": [3, 4], "pressure": [6, 8]}
    with h5py.File(tmp_path / "p.h5", "w") as file:
        file.update({**columns, "material": [0, 0]})
    text = "\ufeffx, mass, density, pressure\r\n\r\n0.25, 1, 3, 6\r\n# a note\r\n+0.5, 2, 4, 8\r\n"
    (tmp_path / "p.csv").write_text(text, encoding="utf-8")
    for name in ("p.h5", "p.csv"):
        run("sod", tmp_path / name[2:], {**AT_START, "particles.file": str(tmp_path / name)})
        history = read_history(tmp_path / name[2:])
        assert (history["mass"][0], history["internal_energy"][0]) == pytest.approx((3, 15))


def test_a_long_hdf5_table_keeps_its_rows_together_whatever_the_shapes(tmp_path):
    rows = 150_000  # over two of the reader's batches
    x = np.random.default_rng(1).permutation(rows) / rows
    settings = {**AT_START, "particles.file": str(tmp_path / "p.h5")}
    with h5py.File(tmp_path / "p.h5", "w") as file:
        file.update({"x": x, "mass": (1 + x).reshape(-1, 1), "density": (2 + x).reshape(300, -1)})
        file.create_dataset("velocity_x", data=3 + x, compression="gzip")
    run("sod", tmp_path / "out", settings)
    with h5py.File(snapshot_files(tmp_path / "out")[0]) as file:
        gas = file["data/0/particles/gas"]
        stored = gas["position/x"][:]
        assert np.sort(stored) == pytest.approx(np.sort(x), abs=1e-14)
        for offset, name in enumerate(("mass", "density", "velocity/x"), start=1):
            np.testing.assert_allclose(gas[name][:], offset + stored, rtol=1e-14)

    with h5py.File(tmp_path / "p.h5", "r+") as file:
        file["x"][140_000] = 2
    assert "row 140000: x = 2" in run("sod", tmp_path / "bad", settings, status=2).stderr


@pytest.mark.parametrize(
    ("text", "part"),
    [
        ("x,mas,density\n0.5,1,1", 'did you mean "mass"?'),
        ("x,mass,density,velocty_x\n0.5,1,1,1", 'did you mean "velocity_x"?'),
        ("x,mass,density_g_cm3\n0.5,1,1", "A unit goes in brackets"),
        ("x [ly],mass,density\n0.5,1,1", 'the unit "ly" is not known'),
        ("2\n0.5,1,1\n0.6,1,1", "there is no header"),
        ("x,density\n0.5,1", 'no column "mass"'),
        ("x,mass,density\n0.5,1,1\n\n0.5,one,1", 'line 4: mass is "one"'),
        ("x,mass,density\n1.5,1,1", "line 2: x = 1.5 is outside"),
        ("x,mass,density\n0,5,1,1", "4 values under 3 names"),
        ("x,mass\n0.5,1", "no positive density"),
        ("x,mass,density,material\n0.5,1,1,gass", 'did you mean "gas"?'),
    ],
)
def test_a_bad_particle_file_is_explained(tmp_path, text, part):
    (tmp_path / "p.csv").write_text(text)
    settings = {"particles.file": str(tmp_path / "p.csv")}
    assert part in run("sod", tmp_path / "out", settings, status=2).stderr


def test_a_file_with_no_particles_gets_a_warning(tmp_path):
    (tmp_path / "p.csv").write_text("x,mass\n")
    settings = {"particles.file": str(tmp_path / "p.csv"), "time.end": 0}
    assert "particles.file holds no particle" in run("sod", tmp_path / "out", settings).stderr


def test_a_file_that_is_not_hdf5_is_explained(tmp_path):
    (tmp_path / "p.h5").write_text("x,mass")
    settings = {"particles.file": str(tmp_path / "p.h5")}
    assert "cannot read" in run("sod", tmp_path / "out", settings, status=2).stderr


def test_a_table_of_an_ideal_gas_repeats_the_ideal_gas(tmp_path):
    run("sod", tmp_path / "ideal", {"grid.cells": [50]})
    rows = [f"{e},{rho},{0.4 * rho * e}" for e in (3, 0, 1) for rho in (0.2, 0.5)]
    header = "specific_internal_energy,density,pressure\n"
    (tmp_path / "gas.csv").write_text(header + "\n".join(rows))
    configuration = json.loads((tmp_path / "ideal/config.json").read_text())
    configuration["materials"]["gas"] = {"eos": "table", "file": "gas.csv"}
    (tmp_path / "table.json").write_text(json.dumps(configuration))

    ejecta("run", tmp_path / "table.json", "--out", tmp_path / "table")
    ejecta("run", tmp_path / "table/config.json", "--out", tmp_path / "again")
    ideal, table = (read_snapshot(snapshot_files(tmp_path / n)[-1], 1) for n in ("ideal", "again"))
    np.testing.assert_allclose(table.fields["pressure"], ideal.fields["pressure"], rtol=1e-9)

    (tmp_path / "gas.csv").write_text(header + "\n".join(rows[1:]))
    refusal = ejecta("run", tmp_path / "table.json", "--out", tmp_path / "none", status=2)
    assert "a row for every pairing" in refusal.stderr


def particles_from(tmp_path, name):
    """Those of the first snapshot, in order of x, and the warnings."""
    out = tmp_path / f"{name}_run"
    run("sod", out, {**AT_START, "particles.file": str(tmp_path / name)})
    gas = read_snapshot(snapshot_files(out)[0]).particles["gas"]
    order = np.argsort(gas["position_x"])
    columns = ("position_x", "velocity_x", "mass", "density")
    return np.array([gas[column][order] for column in columns]), summary(out)["warnings"]


TWO = np.array([[0.25, 0.5], [1000, -2000], [0.001, 0.002], [3, 4]])


@pytest.mark.parametrize(
    ("text", "skipped"),
    [
        ("x [mm],vx (km/s),Mass [g/m2],rho (g/L)\n250,1,1,3\n500,-2,2,4", None),
        ("id,position_x,v_x,m,density\n0,.25,1000,.001,3\n1,.5,-2000,.002,4", None),
        ("2\nx velocity/x mass density\n.25 1000 .001 3\n.5 -2000 .002 4", None),
        ("x;vx;mass;density\ncm;m/s;g;kg/m3\n25;1000;1;3\n50;-2000;2;4", None),
        ("x,vx,mass,density,colour,h\n.25,1e3,1e-3,3,red,1\n.5,-2e3,2e-3,4,blue,1", "colour, h"),
    ],
)
def test_particles_are_read_as_people_save_them(tmp_path, text, skipped):
    (tmp_path / "p.csv").write_text(text)
    found, warnings = particles_from(tmp_path, "p.csv")
    np.testing.assert_allclose(found, TWO, rtol=1e-14)
    assert [warning.split("not read: ")[1] for warning in warnings] == [skipped] * bool(skipped)


def test_every_column_of_a_snapshot_reads_back_from_csv(tmp_path):
    fields = ["mass", "velocity", "density", "pressure", "specific_internal_energy", "stress"]
    fields += ["damage", "temperature", "plastic_strain", "peak_pressure", "initial_position"]
    run("taylor", tmp_path / "a", {"time.max_steps": 20, "output.particle_fields": fields})
    bar = read_snapshot(snapshot_files(tmp_path / "a")[-1]).particles["bar"]
    table = np.transpose(list(bar.values()))
    np.savetxt(tmp_path / "p.csv", table, delimiter=",", header=",".join(bar))
    run("taylor", tmp_path / "b", {**AT_START, "particles.file": str(tmp_path / "p.csv")})
    old, new = read_history(tmp_path / "a"), read_history(tmp_path / "b")
    for column in ("particles", "mass", "momentum_z", "internal_energy"):
        assert new[column][0] == pytest.approx(old[column][-1], rel=1e-13)


def test_openpmd_has_offsets_units_constants_and_weightings(tmp_path):
    def constant(parent, name, value, unit=1.0):
        parent.create_group(name).attrs.update(value=value, shape=[2], unitSI=unit)

    with h5py.File(tmp_path / "p.h5", "w") as file:
        gas = file.create_group("data/7/particles/gas")
        gas.create_dataset("position/x", data=[50, 300]).attrs["unitSI"] = 1e-3
        constant(gas, "positionOffset/x", 2, unit=0.1)
        constant(gas, "mass", 1e-6)
        gas["weighting"] = [1000, 2000]
        gas.create_dataset("momentum/x", data=[1, -2]).attrs["unitSI"] = 1e-3
        gas["density"] = [3, 4]
    np.testing.assert_allclose(particles_from(tmp_path, "p.h5")[0], TWO, rtol=1e-14)

    with h5py.File(tmp_path / "p.h5", "r+") as file:
        del file["data/7/particles/gas/mass"]
    settings = {"particles.file": str(tmp_path / "p.h5")}
    assert "has no record mass" in run("sod", tmp_path / "no", settings, status=2).stderr

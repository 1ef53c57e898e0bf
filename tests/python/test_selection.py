"""The keys that keep large runs storable."""

import json

import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from openpmd_validator.check_h5 import check_file

import ejecta
import program
from program import SMALL_IMPACT, run
from test_models import BRIEF
from test_module import assert_same


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    run("impact", folder, SMALL_IMPACT)
    return ejecta.open(folder)


def test_compression_loses_nothing(tmp_path):
    for level in (0, 1):
        run("impact", tmp_path / str(level), {"time.max_steps": 9, "output.compression": level})
    plain, packed = (max(tmp_path.glob(f"{level}/snapshots/*.h5")) for level in (0, 1))
    assert packed.stat().st_size < plain.stat().st_size / 4
    assert_same(*(ejecta.open(tmp_path / level).snapshots[-1] for level in "01"))


def test_only_the_chosen_fields_are_written_and_drawn(tmp_path, whole):
    chosen = {"output.fields": ["pressure"], "output.particle_fields": ["velocity"]}
    run("impact", tmp_path, SMALL_IMPACT | chosen)
    last = ejecta.open(tmp_path).snapshots[-1]
    assert list(last.fields) == ["pressure"]
    assert_array_equal(last.fields["pressure"], whole.snapshots[-1].fields["pressure"])
    columns = {"id", "position_r", "position_z", "velocity_r", "velocity_z"}
    assert set(last.particles["target"]) == columns
    assert "density" not in (tmp_path / "mesh.xmf").read_text()
    program.ejecta("plot", tmp_path)
    assert "pressure" in run("impact", tmp_path, {"output.fields": ["presure"]}, status=2).stderr


def test_a_stride_keeps_the_same_particles_throughout(tmp_path, whole):
    run("impact", tmp_path, SMALL_IMPACT | {"output.particle_stride": 7})
    for thin, full in zip(ejecta.open(tmp_path).snapshots, whole.snapshots, strict=True):
        for material, columns in full.particles.items():
            kept = columns["id"] % 7 == 0
            for name, values in columns.items():
                assert_array_equal(thin.particles[material][name], values[kept])
    sample = {"particles.file": str(min(tmp_path.glob("snapshots/*.h5")))}
    assert "particle_stride" in run("impact", tmp_path / "next", sample, status=2).stderr


@pytest.mark.parametrize("example", [*BRIEF, "sod"])
def test_every_record_can_be_chosen_and_any_left_out(tmp_path, example):
    settings = BRIEF.get(example, {}) | {"time.max_steps": 3}
    model = ejecta.example(example)["model"]
    schemas = json.loads(program.ejecta("schema").stdout)["allOf"]
    (schema,) = (one["then"] for one in schemas if repr(model) in str(one["if"]))
    keys = schema["properties"]["output"]["properties"]
    lists = [name for name in ("fields", "particle_fields") if name in keys]

    run(example, tmp_path / "default", settings)
    named = {f"output.{name}": keys[name]["items"]["enum"] for name in lists}
    if model == "pic":
        assert set(named["output.particle_fields"]) == {*USUAL, *OF_SOLIDS, *OF_THE_PAST}
        named["output.particle_fields"] = USUAL + OF_SOLIDS
    if example == "fpu_long":  # too long to have a spectrum unless that is named
        named["output.fields"] = [name for name in named["output.fields"] if "mode" not in name]
    run(example, tmp_path / "named", settings | named)
    assert_same(*(ejecta.open(tmp_path / name).snapshots[-1] for name in ("default", "named")))

    least = {f"output.{name}": [] for name in lists} | {"output.particle_stride": 3}
    run(example, tmp_path / "least", settings | least)
    assert not ejecta.open(tmp_path / "least").snapshots[-1].fields
    assert np.any([axes.has_data() for axes in ejecta.open(tmp_path / "least").plot().axes])


USUAL = ["velocity", "mass", "density", "pressure", "specific_internal_energy"]
OF_SOLIDS = ["stress", "damage", "temperature", "plastic_strain", "distension", "burnt"]
OF_THE_PAST = ["peak_pressure", "initial_position"]
WITH_PAST = SMALL_IMPACT | {"output.particle_fields": USUAL + OF_THE_PAST}


def test_fields_of_a_particles_past_come_on_request_and_reach_every_reader(tmp_path, whole):
    run("impact", tmp_path, WITH_PAST)
    first, *_, last = ejecta.open(tmp_path).snapshots
    assert (tmp_path / "history.csv").read_bytes() == (whole.folder / "history.csv").read_bytes()
    assert "peak_pressure" not in whole.snapshots[-1].particles["target"]
    start, end = first.particles["target"], last.particles["target"]
    assert_array_equal(start["initial_position_z"], start["position_z"])
    last_bit = 1 + np.finfo(float).eps  # two kernels work the pressure out
    assert (last_bit * end["peak_pressure"] >= end["pressure"]).all()
    assert end["peak_pressure"].max() > 2 * end["pressure"].max() > 0

    newest = max(tmp_path.glob("snapshots/*.h5"))
    assert check_file(str(newest))[0] == 0
    with h5py.File(newest) as file:
        peak = file[f"data/{last.step}/particles/target/peak_pressure"]
        assert list(peak.attrs["unitDimension"][:3]) == [-1, 1, -2]
    assert "initial_position/z" in (tmp_path / "particles.xmf").read_text()

    restored = ejecta.Simulation.restore(ejecta.open(tmp_path).checkpoints[-1], device="cpu")
    assert_array_equal(restored.particles["target"]["id"], end["id"])
    assert_array_equal(restored.particles["target"]["peak_pressure"], end["peak_pressure"])
    again = ejecta.Simulation(
        ejecta.example("impact"), WITH_PAST | {"regions": None}, particles=restored.particles
    )
    fresh = again.particles["target"]
    assert_array_equal(fresh["initial_position_r"], fresh["position_r"])


def test_they_cannot_be_switched_on_at_a_resume_and_the_refusal_touches_nothing(tmp_path):
    run("impact", tmp_path, SMALL_IMPACT)
    before = program.contents(tmp_path), program.summary(tmp_path)
    for flags in ([], ["--dry-run"]):
        said = run(
            "impact", tmp_path, WITH_PAST | {"time.end": 9e-6}, "--resume", *flags, status=2
        ).stderr
        assert 'output.particle_fields: "peak_pressure" cannot be switched on' in said
    assert (program.contents(tmp_path), program.summary(tmp_path)) == before

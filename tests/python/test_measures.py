"""Results as a user meets them: in a run's folder, from its snapshots, and in Python."""

import json
import re
import tarfile

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ejecta
import program
from program import COARSE_CRATER, ROOT, SMALL_IMPACT, contents, run, summary


@pytest.fixture(scope="module")
def crater(tmp_path_factory):
    folder = tmp_path_factory.mktemp("crater")
    return folder, run("crater", folder, COARSE_CRATER).stderr


def test_the_results_are_flat_printed_with_units_and_the_historys_last(crater):
    folder, said = crater
    results, history = summary(folder)["results"], ejecta.open(folder).history
    for name in ("crater_radius", "crater_depth", "crater_volume", "ejecta_mass", "beta"):
        assert results[name] == history[name][-1] > 0
    assert results["target_mass"] + results["sphere_mass"] == pytest.approx(history["mass"][-1])
    assert results["largest_fragment_mass"] > 0.99 * results["target_mass"]
    assert results["hole_diameter"] == 0
    assert results["deep_peak_pressure"] > history["deep.pressure"].max()
    assert f"{results['crater_radius'] * 1e3:.4g} mm" in said
    assert re.search(r"deep_peak_pressure +[\d.]+ GPa", said)
    assert summary(folder)["result_units"]["ejecta_mass"] == "kg"


def test_a_simulation_gives_the_arrays_of_the_folder(crater):
    stored = ejecta.open(crater[0])
    live = ejecta.Simulation(crater[0] / "config.json", device=stored.summary["device"])
    for snapshot in stored.snapshots:
        live.advance(snapshot.time)
    assert (live.results, live.result_units) == (stored.results, stored.result_units)
    for name in ("crater", "ejecta", "fragments"):
        ours, theirs = getattr(live, name), getattr(stored, name)
        assert list(ours) == list(theirs)
        for column, values in ours.items():
            assert len(values) > 0
            assert_array_equal(values, theirs[column])
    assert stored.ejecta["id"].dtype == np.uint64
    with pytest.raises(ejecta.InputError, match=r"measure\.ejecta"):
        _ = ejecta.Simulation(ejecta.example("sod")).ejecta


def test_a_run_that_is_stopped_leaves_the_same_tables(crater, tmp_path):
    run("crater", tmp_path, COARSE_CRATER | {"time.max_steps": 77})
    run("crater", tmp_path, COARSE_CRATER, "--resume")
    for name in ("crater", "ejecta", "fragments"):
        assert (tmp_path / f"{name}.csv").read_bytes() == (crater[0] / f"{name}.csv").read_bytes()
    assert summary(tmp_path)["results"] == summary(crater[0])["results"]
    refusal = run(
        "crater", tmp_path, COARSE_CRATER | {"measure.ejecta": False}, "--resume", status=2
    )
    assert "measure.ejecta differs" in refusal.stderr


def test_only_tables_that_a_run_made_are_removed(tmp_path):
    run("impact", tmp_path, SMALL_IMPACT)
    (tmp_path / "crater.csv").write_text("mine")
    run("impact", tmp_path, SMALL_IMPACT | {"measure.fragments": True}, "--resume")
    assert (tmp_path / "fragments.csv").is_file()
    run("impact", tmp_path, SMALL_IMPACT, "--overwrite")
    assert [file.name for file in sorted(tmp_path.glob("*.csv"))] == ["crater.csv", "history.csv"]


def test_snapshots_give_what_the_run_found_and_are_left_alone(crater, tmp_path):
    before = contents(crater[0])
    done = program.ejecta("measure", crater[0], "--out", tmp_path)
    assert "only a run can measure it" in done.stderr
    assert contents(crater[0]) == before
    series = np.genfromtxt(tmp_path / "measures.csv", delimiter=",", names=True)
    assert len(series) == 4
    for name in ("crater_radius", "crater_depth", "crater_volume", "largest_fragment_mass"):
        assert series[name][-1] == pytest.approx(summary(crater[0])["results"][name], rel=1e-5)


def test_a_run_with_no_measure_gets_the_obvious_ones_even_on_a_grown_grid(tmp_path):
    growing = {"grid.cells": [16, 24], "boundaries": {"r": ["axis", "far"], "z": ["far", "open"]}}
    growing |= {"time.end": 3.2e-5, "output.snapshots": 1}
    run("impact", tmp_path / "plain", growing)
    run("impact", tmp_path / "measured", growing | {"measure.crater": True})
    assert summary(tmp_path / "plain")["counters"]["grid_changes"] > 0
    assert "crater_depth" in program.ejecta("measure", tmp_path / "plain").stdout
    plain, measured = ejecta.open(tmp_path / "plain"), ejecta.open(tmp_path / "measured")
    assert plain.measured["crater_depth"][-1] == pytest.approx(
        measured.results["crater_depth"], 1e-5
    )
    assert_allclose(plain.crater["depth"], measured.crater["depth"], 1e-4)


def test_every_run_of_the_first_release_can_be_measured(tmp_path):
    with tarfile.open(ROOT / "tests/data/format_1/runs.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    folders = [ejecta.open(folder) for folder in tmp_path.glob("*/stopped")]
    assert sum(one.configuration["model"] == "pic" for one in folders) > 10
    for one in folders:
        program.ejecta("measure", one.folder)
        if one.configuration["model"] == "pic":
            masses = [one.measured[f"{name}_mass"][-1] for name in one.configuration["materials"]]
            assert sum(masses) == pytest.approx(one.history["mass"][-1], rel=1e-6)


@pytest.mark.parametrize(
    ("settings", "flags", "said"),
    [
        ({"output.particle_stride": 2}, (), "output.particle_stride"),
        ({"output.particles": False}, (), "output.particles"),
        ({"output.snapshots": 0}, (), "output.snapshots"),
        ({}, ("--set=measure.shock=true",), 'lacks "peak_pressure"'),
        ({}, ("--snapshot=9",), "the run has 3"),
        ({}, ("--out=.",), "is used"),
    ],
)
def test_what_snapshots_cannot_give_is_refused_by_name(tmp_path, settings, flags, said):
    run("impact", tmp_path, SMALL_IMPACT | settings)
    assert said in program.ejecta("measure", ".", *flags, status=2, cwd=tmp_path).stderr
    assert not (tmp_path / "measured").exists()


def test_a_chain_gives_its_recurrence_once_it_has_passed(tmp_path):
    run("fpu", tmp_path, {"time.end": 9000})
    assert "recurrence_time" not in summary(tmp_path)["results"]
    run("fpu", tmp_path, {}, "--resume")
    assert summary(tmp_path)["results"]["recurrence_time"] == pytest.approx(9376, abs=64)
    assert "recurrence_time" in program.ejecta("measure", tmp_path).stdout


def test_a_sweep_has_the_results_and_extrapolates_them(tmp_path):
    """A standing wave presses on the wall with 1.4e-6 sin(pi t)."""
    wave = {
        "model": "pic",
        "grid": {"cells": [32], "lower": [0], "upper": [1]},
        "particles": {"per_cell": 16},
        "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
        "regions": [
            {"material": "gas", "density": 1.4, "pressure": 1, "velocity": ["-1e-6*sin(pi*x)"]}
        ],
        "probes": {"wall": {"at": [0]}},
        "time": {"end": 0.5},
        "output": {"snapshots": 0},
    }
    (tmp_path / "wave.json").write_text(json.dumps(wave))
    said = program.ejecta(
        "sweep", "wave.json", "--vary=grid.cells=[64],[128],[256]", cwd=tmp_path
    ).stderr
    sweep = ejecta.open(tmp_path / "runs/wave_sweep")
    assert list(sweep.table["wall_impulse"]) == [one.results["wall_impulse"] for one in sweep]
    found = {
        name: column[sweep.convergence["result"] == "wall_impulse"][0]
        for name, column in sweep.convergence.items()
    }
    exact = 1.4e-6 / np.pi
    assert found["order"] == pytest.approx(2, abs=0.5)
    assert abs(found["value"] - exact) < min(
        found["uncertainty"], abs(sweep.table["wall_impulse"][-1] - exact)
    )
    assert re.search(r"wall_impulse +converges to .* ± .* at order", said)
    titles = {axes.get_ylabel(): axes.get_title() for axes in sweep.plot().axes}
    assert "order" in titles["wall impulse (Pa s)"]
    assert not any("energy error" in label or "gas mass" in label for label in titles)


BISECT = ("sweep", "sod", "--set=time.end=0", "--set=grid.cells=[40]", "--set=probes.p.at=[0.2]")


def test_bisection_brackets_a_threshold_and_goes_on_from_its_folder(tmp_path):
    flags = ("--bisect=regions.1.pressure=1kPa:0.1bar", "--threshold=p_peak_pressure>3.3kPa")
    said = program.ejecta(*BISECT, *flags, "--out", tmp_path).stdout
    found = ejecta.open(tmp_path).bisection
    assert 0.98 * found["holds_at"] <= found["fails_at"] < 3300 < found["holds_at"]
    before = contents(tmp_path)
    assert program.ejecta("sweep", tmp_path).stdout == said
    assert contents(tmp_path) == before
    assert "p_peak_pressure>3.3kPa at" in ejecta.open(tmp_path).plot().axes[0].get_title()


def test_bisection_keeps_a_count_whole(tmp_path):
    flags = (
        "--bisect=bonds=4:41",
        "--threshold=temperature<0.05",
        "--set=time.end=0",
        '--set=initial={"velocity": "i == 1"}',
    )
    program.ejecta("sweep", "fpu", *flags, "--set=output.modes=0", "--out", tmp_path)
    found = ejecta.open(tmp_path).bisection
    assert (found["fails_at"], found["holds_at"]) == (21, 22)


@pytest.mark.parametrize(
    ("span", "threshold", "said"),
    [
        ("1:2", "p_peak_pressure>9", "widen the range"),
        ("1:2", "p_peak_presure>1.5", '"p_peak_pressure"'),
        ("1:2", "p_peak_pressure>1.5mm", "unit"),
        ("1:2", "p_peak_pressure", "< or >"),
        ("1", "p_peak_pressure>1", "LOW:HIGH"),
        ("1mm:2mm", "p_peak_pressure>1", "regions.1.pressure"),
    ],
)
def test_a_bisection_that_cannot_be_is_refused(tmp_path, span, threshold, said):
    flags = (f"--bisect=regions.1.pressure={span}", f"--threshold={threshold}")
    assert said in program.ejecta(*BISECT, *flags, "--out", tmp_path, status=2).stderr


@pytest.mark.slow
def test_the_shields_limit_is_found(tmp_path):
    flags = ("--bisect=regions.2.sphere.radius=0.3mm:1mm", "--threshold=hole_diameter>0")
    program.ejecta("sweep", "perforation", *flags, "--jobs=2", "--out", tmp_path)
    sweep = ejecta.open(tmp_path)
    is_large = sweep.table["regions.2.sphere.radius"] >= sweep.bisection["holds_at"]
    assert_array_equal(sweep.table["hole_diameter"] > 0, is_large)

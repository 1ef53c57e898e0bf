"""Each model but PIC, through the program: runs, pictures, resuming, sweeps and dry runs."""

import csv
import json

import numpy as np
import pytest
from openpmd_validator.check_h5 import check_file
from PIL import Image

from ejecta.run_folder import read_history, snapshot_files
from program import ROOT, contents, ejecta, run, summary

BRIEF = {
    "taylor": {"time.end": 5e-6},
    "fpu": {"time.end": 50},
    "fpu_equipartition": {"ensemble": 3, "time.end": 300},
    "fpu_long": {"bonds": 5000, "time.max_steps": 150},
    "heat_conduction": {"ensemble": 3, "time.end": 100, "averages.start": 20},
    "hard_rods": {"ensemble": 2, "time.end": 60},
    "dashpot_blast": {"time.end": 0.001},
    "quanta_paper": {"time.end": 2},
    "quad_blast": {"time.end": 0.01, "boundaries.y": "periodic"},
    "network": {"lattice.cells": [8, 8], "time.end": 2},
    "lennard_jones": {"lattice.cells": [8, 8], "time.max_steps": 20},
    "billow": {"points": 64, "output.snapshots": 3},
    "cluster": {"bodies": 9, "ensemble": 2, "time.end": 0.1},
    "trefoil": {"time.end": 10},
}


@pytest.mark.parametrize("example", BRIEF)
def test_a_run_is_valid_openpmd_and_has_a_picture(tmp_path, example):
    run(example, tmp_path, BRIEF[example])
    assert summary(tmp_path)["status"] == "done"
    assert all(np.isfinite(column).all() for column in read_history(tmp_path).values())
    assert check_file(str(snapshot_files(tmp_path)[-1]))[0] == 0
    ejecta("plot", tmp_path)
    assert (tmp_path / "plot.png").stat().st_size > 20_000


@pytest.mark.parametrize("example", ["taylor", "quad_blast", "network", "billow", "trefoil"])
def test_a_run_has_a_movie(tmp_path, example):
    run(example, tmp_path, BRIEF[example] | {"output.snapshots": 2})
    ejecta("plot", tmp_path, "--movie")
    with Image.open(tmp_path / "movie.gif") as movie:
        assert movie.n_frames == 3


@pytest.mark.parametrize("example", BRIEF)
def test_a_stopped_run_resumes_to_the_same_files(tmp_path, example):
    settings = BRIEF[example] | {"output.checkpoint_at_end": True}
    assert "particles" in run(example, tmp_path / "whole", settings, "--dry-run").stdout
    run(example, tmp_path / "whole", settings)
    run(example, tmp_path / "broken", settings, "--max-wall=0.000001", status=3)
    run(example, tmp_path / "broken", settings, "--resume")
    assert contents(tmp_path / "broken") == contents(tmp_path / "whole")


def test_the_recurrence_is_in_the_history(tmp_path):
    run("fpu", tmp_path, {})
    history = read_history(tmp_path)
    late = history["time"] > 7000
    share = history["mode_energy_1"][late] / history["mode_energy_1"][0]
    assert history["time"][late][share.argmax()] == pytest.approx(9376, abs=64)
    assert share.max() == pytest.approx(0.9813, abs=0.002)


def test_a_sweep_of_quanta_has_the_error_against_the_exact_solution(tmp_path):
    ejecta("sweep", ROOT / "configs/quanta_sod.json", "--out", tmp_path, "--vary=width=0.04,0.02")
    with (tmp_path / "sweep.csv").open() as table:
        coarse, fine = (float(row["error"]) for row in csv.DictReader(table))
    assert 1.4 < coarse / fine < 2


def test_a_users_own_lagrangian_blast_is_verified(tmp_path):
    gas = {"material": "gas", "density": 2}
    configuration = {
        "model": "dashpot",
        "geometry": "cylindrical",
        "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.6}},
        "layers": [
            gas | {"upper": 0.01, "cells": 1, "energy": 3},
            gas | {"upper": 2, "cells": 199},
        ],
        "time": {"end": 1},
        "exact": {"solution": "sedov", "limit": 0.005},
    }
    (tmp_path / "own.json").write_text(json.dumps(configuration))
    assert "radius on r" in ejecta("verify", tmp_path / "own.json").stdout


def test_a_front_that_crosses_itself_ends_as_done(tmp_path):
    assert "crossed itself" in run("billow", tmp_path, {"points": 64}).stderr
    found = summary(tmp_path)
    assert (found["status"], found["ending"]) == ("done", "the front has crossed itself")
    assert read_history(tmp_path)["crossing_time"][-1] == found["time"] < 2.5


def test_materials_are_compared_in_one_table_and_figure(tmp_path):
    files = [ROOT / f"configs/{name}.json" for name in ("sod", "quad_blast")]
    table = ejecta("materials-test", *files, "--out", tmp_path).stdout
    assert "a material under stress has no free surface" in table
    assert (tmp_path / "plot.png").stat().st_size > 20_000
    for material in json.loads((tmp_path / "materials.json").read_text())["materials"]:
        found = {
            (r["test"], r["measure"], r["moving"]): r.get("value") for r in material["results"]
        }
        assert found["moduli", "c11 / ρc²", False] == pytest.approx(1, abs=0.02)
        for moving in (False, True):
            assert found["pressure wave, 45°", "speed / c", moving] == pytest.approx(1, abs=0.02)
            assert found["shear wave, 0°", "speed / c", moving] == 0
            weak = found["shock, piston at 0.1 c", "speed / c", moving]
            assert weak == pytest.approx(0.06 + np.hypot(0.06, 1), abs=0.02)
            exact = 0.6 + np.hypot(0.6, 1)
            assert found["shock, piston at 1 c", "speed / c", moving] == pytest.approx(
                exact, rel=0.02
            )
            assert found["explosion", "R(45°) / R(0°)", moving] == pytest.approx(1, abs=0.03)
    assert "--overwrite" in ejecta("materials-test", *files, "--out", tmp_path, status=2).stderr
    chain = ejecta("materials-test", ROOT / "configs/fpu.json", "--out", tmp_path / "no", status=2)
    assert "no plane material" in chain.stderr

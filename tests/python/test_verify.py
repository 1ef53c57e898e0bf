import json

import pytest

from ejecta.run_folder import snapshot_files
from program import ejecta, run, summary


def own_case(folder, example, settings):
    run(example, folder / "start", {**settings, "time.max_steps": 0})
    configuration = json.loads((folder / "start/config.json").read_text())
    del configuration["time"]["max_steps"]
    (folder / "own.json").write_text(json.dumps(configuration))
    return folder / "own.json"


def test_the_table_the_json_and_the_picture(tmp_path):
    assert "sod_boosted" in ejecta("verify", "--list").stdout
    table = ejecta("verify", "sod", "--out", tmp_path).stdout
    (case,) = json.loads(ejecta("verify", "sod", "--json").stdout)["cases"]
    refined = case["checks"][1]
    assert 0.9 < refined["order"] < 1.1
    assert f"{refined['error']:.3g}" in table
    assert "--overwrite" in ejecta("verify", "sod", "--out", tmp_path, status=2).stderr
    ejecta("plot", tmp_path)
    assert (tmp_path / "plot.png").stat().st_size > 10_000


def test_an_unknown_case_gets_a_suggestion():
    assert 'did you mean "gresho"?' in ejecta("verify", "grescho", status=2).stderr


@pytest.mark.parametrize(("limit", "status"), [(0.02, 0), (1e-6, 1)])
def test_a_users_own_shock_tube(tmp_path, limit, status):
    settings = {
        "materials.gas.gamma": 1.2,
        "regions.1.velocity": [0.4],
        "regions.1.box.upper": [0.4],
        "boundaries.x": ["inflow", "wall"],
        "exact": {"solution": "riemann", "limit": limit},
    }
    table = ejecta("verify", own_case(tmp_path, "sod", settings), status=status).stdout
    assert ("MISS" in table) == (status == 1)


def test_a_users_own_blast_away_from_the_walls(tmp_path):
    settings = {
        "materials.gas.gamma": 3,
        "grid": {"cells": [200], "lower": [-1], "upper": [2]},
        "regions.0.density": 2,
        "regions.1": {"material": "gas", "where": "abs(x-0.4)<0.02", "density": 2, "energy": 1},
        "boundaries": {},
        "time.end": 0.4,
        "exact.solution": "sedov",
    }
    assert "radius on x" in ejecta("verify", own_case(tmp_path, "sedov", settings)).stdout


def test_the_wrong_exact_solution_is_refused(tmp_path):
    case = own_case(tmp_path, "sod", {"exact.solution": "sedov"})
    assert "not a strong blast" in ejecta("verify", case, status=2).stderr


def test_a_run_that_goes_wrong_leaves_a_snapshot(tmp_path):
    settings = {"time.step": 0.002, "output.snapshots": 0}
    message = run("sod", tmp_path, settings, status=1).stderr
    (snapshot,) = snapshot_files(tmp_path)
    assert str(snapshot) in message
    assert f"step {summary(tmp_path)['steps']}," in summary(tmp_path)["error"]
    assert summary(tmp_path)["status"] == "failed"

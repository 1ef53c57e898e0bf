import json
import os
import signal
import subprocess
from pathlib import Path

import pytest

from ejecta.sweep import read_sweep, sweep_figure
from program import ROOT, contents, ejecta, launch, run, summary, wait_for

STUDY = ROOT / "configs/per_cell_study.json"
SMALL = ("--set", "grid.cells=[50]")
GRID = ("--vary", "scheme=apic,classic", "--vary", "particles.per_cell=4:16:x2")
ENDLESS = ("--set", 'time={"max_steps":1e12}', "--set", "output.snapshots=0", "--set", "exact=null")


def sweep(out, *flags, **options):
    return ejecta("sweep", STUDY, "--out", out, *SMALL, *flags, **options)


def column(out, name):
    return [row[name] for row in read_sweep(out)[1]]


def points(out):
    return [out / name for name in column(out, "folder")]


def test_the_table_has_each_point_in_order_and_each_equals_a_plain_run(tmp_path):
    out = tmp_path / "sweep"
    sweep(out, *GRID, "--jobs", 2)
    keys, rows = read_sweep(out)
    assert keys == ["scheme", "particles.per_cell"]
    assert [(row["scheme"], row["particles.per_cell"], row["status"]) for row in rows] == [
        (scheme, count, "done") for scheme in ("apic", "classic") for count in ("4", "8", "16")
    ]
    assert sorted(path for path in out.iterdir() if path.is_dir()) == points(out)

    settings = {"grid.cells": [50], "scheme": "classic", "particles.per_cell": 8}
    run("per_cell_study", tmp_path / "plain", settings)
    assert contents(points(out)[4]) == contents(tmp_path / "plain")
    assert int(rows[4]["particle_steps"]) == summary(tmp_path / "plain")["particle_steps"]
    verified = json.loads(
        ejecta("verify", points(out)[0] / "config.json", "--json", status=None).stdout
    )
    assert float(rows[0]["error"]) == verified["cases"][0]["checks"][0]["error"]

    error, cost = sweep_figure(out).axes
    assert error.get_xlabel() == "particles.per_cell"
    assert list(error.lines[1].get_ydata()) == [float(row["error"]) for row in rows[3:]]
    assert list(cost.lines[0].get_xdata()) == [4, 8, 16]
    ejecta("plot", out)
    assert (out / "plot.png").is_file()


@pytest.mark.parametrize(
    ("flags", "part"),
    [
        (["--vary", "particles.per_cell=4,0"], "point 1 (particles.per_cell=0)"),
        (["--vary", "particles.percell=4"], 'did you mean "per_cell"?'),
        (["--vary", "regions.0.density=1,0.9-x"], "regions.0.density: is not finite and positive"),
        (["--vary", "regions.0.density=1,1+x"], "not a shock tube"),
        (["--vary", "grid.cells.0=50,1e9"], "What would fit"),
        (["--vary", "scheme=apic", "--index", "1"], "give 0 to 0"),
        ([], "nothing is varied"),
    ],
)
def test_one_bad_point_stops_all_before_any_starts(tmp_path, flags, part):
    assert part in sweep(tmp_path / "out", *flags, status=2).stderr
    assert not (tmp_path / "out").exists()


def test_a_failed_point_does_not_stop_the_rest(tmp_path):
    sweep(tmp_path, "--vary", "time.step=0.1,0.004", status=1)
    assert column(tmp_path, "status") == ["failed", "done"]
    assert "time.step is too large" in column(tmp_path, "message")[0]
    assert "1 of 2 points done" in sweep_figure(tmp_path).get_suptitle()


def test_running_again_does_only_what_is_unfinished_or_new(tmp_path):
    sweep(tmp_path, "--vary", "particles.per_cell=4,16")
    first = points(tmp_path)
    before = [summary(point) for point in first]
    assert "1 to run" in sweep(tmp_path, "--vary", "particles.per_cell=4,8,16").stderr
    assert points(tmp_path)[::2] == first
    assert [summary(point) for point in first] == before
    assert "0 to run" in ejecta("sweep", tmp_path).stderr

    changed = ("--vary", "particles.per_cell=4", "--set", "materials.gas.gamma=2")
    assert "materials.gas.gamma differs" in sweep(tmp_path, *changed, status=2).stderr
    assert "varies particles.per_cell" in sweep(tmp_path, "--vary=scheme=apic", status=2).stderr
    (first[1] / "notes.txt").write_text("mine")
    sweep(tmp_path, "--vary=scheme=apic", "--overwrite")
    assert {path for path in tmp_path.iterdir() if path.is_dir()} == {*points(tmp_path), first[1]}
    assert list(first[1].iterdir()) == [first[1] / "notes.txt"]


def test_a_folder_with_other_things_is_refused(tmp_path):
    (tmp_path / "thesis.tex").write_text("mine")
    assert "not by a sweep" in sweep(tmp_path, *GRID, status=2).stderr


def test_points_started_all_at_once_fill_one_table(tmp_path):
    out = tmp_path / "out"
    common = ("sweep", STUDY, "--out", out, *SMALL, *GRID, "--threads=1", "--quiet")
    for process in [launch(*common, "--index", index) for index in range(6)]:
        with process:
            assert process.wait() == 0, process.stderr.read()
    assert column(out, "status") == ["done"] * 6


def test_a_killed_point_is_noted_and_a_signal_stops_the_others(tmp_path):
    arguments = (
        "sweep",
        STUDY,
        "--out",
        tmp_path,
        *SMALL,
        *ENDLESS,
        "--vary=particles.per_cell=1:3",
    )
    with launch(*arguments) as process:
        wait_for(lambda: list(tmp_path.glob("0000*/history.csv")), process)
        child = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text()
        os.kill(int(child), signal.SIGKILL)
        wait_for(lambda: list(tmp_path.glob("0001*/history.csv")), process)
        process.terminate()
        assert process.wait() == 3
    assert column(tmp_path, "status") == ["failed", "stopped", "pending"]
    assert "signal 9" in column(tmp_path, "message")[0]

    steps = summary(points(tmp_path)[1])["steps"] + 5
    ejecta(*arguments, f"--set=time.max_steps={steps}")
    assert column(tmp_path, "steps") == [str(steps)] * 3


def test_a_limit_on_wall_time_exits_3(tmp_path):
    sweep(tmp_path, *ENDLESS, "--vary=particles.per_cell=1,2", "--max-wall=1e-3", status=3)
    assert column(tmp_path, "status") == ["stopped", "pending"]


def test_the_slurm_script_is_clean_and_keeps_awkward_text_as_text(tmp_path):
    out = tmp_path / "it's é $(touch oops) `touch oops`\n#SBATCH --mem=1"
    config = tmp_path / "study.json"
    config.write_text(STUDY.read_text())
    values = ["-x + 2", "x < 0.5 ? max(1, 2) : 3/2"]
    arguments = ("--set=exact=null", "--vary", "regions.0.density=" + ",".join(values))
    ejecta(
        "sweep", config, "--out", out, *SMALL, *arguments, "--slurm", "--jobs=5", "--max-wall=1h"
    )
    config.write_text("edited since")
    assert column(out, "status") == ["pending"] * 2

    script = out / "sweep.sh"
    subprocess.run(["shellcheck", script], check=True)
    directives = [line for line in script.read_text().splitlines() if line.startswith("#SBATCH")]
    assert "#SBATCH --array=0-1%5" in directives
    for index in "10":
        subprocess.run(
            [script], env={**os.environ, "SLURM_ARRAY_TASK_ID": index}, cwd=tmp_path, check=True
        )
    assert column(out, "status") == ["done"] * 2
    assert column(out, "regions.0.density") == ["'" + values[0], values[1]]
    assert all(point.parent == out and point.is_dir() for point in points(out))
    assert not list(tmp_path.rglob("oops"))


def test_a_dry_run_lists_the_points_and_writes_nothing(tmp_path):
    report = sweep(tmp_path / "out", *GRID, "--dry-run").stdout
    assert "point 5 (scheme=classic, particles.per_cell=16): 800 particles" in report
    assert not (tmp_path / "out").exists()

"""Histories and time series that outgrow a checkpoint, and runs that are stopped at odd times."""

import json
import os
import signal
import time
import xml.etree.ElementTree as ElementTree
from pathlib import Path

import pytest

from ejecta.run_folder import read_history, snapshot_files
from program import checkpoints, contents, ejecta, launch, run, run_arguments, summary, wait_for

LONG = {
    "grid.cells": [16],
    "particles.per_cell": 2,
    "time": {"max_steps": 4000},
    "output": {"snapshots": 400, "history_every": 1},
}
HALF = {**LONG, "time.max_steps": 2000, "output.snapshots": 200}


def test_a_long_history_stays_out_of_checkpoints_and_resumes_to_the_same_bytes(tmp_path):
    run("sod", tmp_path / "whole", LONG)
    assert (tmp_path / "whole/history.csv").stat().st_size > 500_000
    assert checkpoints(tmp_path / "whole")[-1].stat().st_size < 50_000

    with launch(*run_arguments("sod", tmp_path / "cut", LONG), "--quiet") as process:
        wait_for(lambda: len(snapshot_files(tmp_path / "cut")) > 280, process)
        process.send_signal(signal.SIGTERM)
    with launch(*run_arguments("sod", tmp_path / "cut", LONG), "--quiet", "--resume") as process:
        stopped = len(snapshot_files(tmp_path / "cut"))
        while process.poll() is None and len(snapshot_files(tmp_path / "cut")) < stopped + 10:
            time.sleep(0.001)
        process.kill()
    for name in ("mesh.xmf", "particles.xmf"):
        times = ElementTree.parse(tmp_path / "cut" / name).getroot().findall(".//Time")
        assert len(snapshot_files(tmp_path / "cut")) - len(times) in (0, 1)
    run("sod", tmp_path / "cut", LONG, "--resume")
    assert contents(tmp_path / "cut") == contents(tmp_path / "whole")


def test_a_long_history_that_was_edited_is_kept_beside_the_new_one(tmp_path):
    run("sod", tmp_path, HALF)
    edited = (tmp_path / "history.csv").read_text().replace(",", ";")
    (tmp_path / "history.csv").write_text(edited)
    run("sod", tmp_path, {**HALF, "time.max_steps": 2010}, "--resume")
    assert "history.csv.1" in summary(tmp_path)["warnings"][0]
    assert (tmp_path / "history.csv.1").read_text() == edited
    assert list(read_history(tmp_path)["step"]) == list(range(2001, 2011))


def test_the_dry_run_counts_the_history(tmp_path):
    settings = {**LONG, "output.snapshots": 0}
    said = run("sod", tmp_path, settings, "--dry-run").stdout
    run("sod", tmp_path, settings)
    kilobytes = float(said.split("disk")[1].split("kB")[0])
    assert 1000 * kilobytes == pytest.approx((tmp_path / "history.csv").stat().st_size, rel=0.3)


def catches(process, number):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.split("SigCgt:")[1].split()[0], 16) >> (number - 1) & 1


def test_ctrl_c_does_not_wait_for_the_particles_to_be_seeded(tmp_path):
    foam = [{"material": "target", "where": "sin(900*x) * sin(900*y) * sin(900*z) > 0.1"}]
    with launch(*run_arguments("impact_3d", tmp_path / "out", {"regions": foam})) as process:
        wait_for(lambda: catches(process, signal.SIGINT), process)
        process.send_signal(signal.SIGINT)
        assert "Nothing was written" in process.stderr.read()
    assert process.returncode == 3
    assert not (tmp_path / "out").exists()


def test_the_points_of_a_killed_sweep_stop_with_a_checkpoint(tmp_path):
    endless = ["--set", "time.end=1e9", "--vary", "particles.per_cell=4,8"]
    with launch("sweep", "sod", "--out", tmp_path, *endless) as sweep:
        wait_for(lambda: any(tmp_path.glob("0000*/history.csv")), sweep)
        (worker,) = Path(f"/proc/{sweep.pid}/task/{sweep.pid}/children").read_text().split()
        sweep.kill()
        (point,) = tmp_path.glob("0000*")
        try:
            sweep.stderr.read()  # which ends when the worker does
        except BaseException:
            os.kill(int(worker), signal.SIGKILL)
            raise
    assert json.loads((point / "summary.json").read_text())["status"] == "stopped"
    assert checkpoints(point)
    ejecta("sweep", tmp_path, "--dry-run")

"""Stopping a run in every way, and going on."""

import random
import resource
import shutil
import signal
import struct
import time
from xml.etree import ElementTree

import h5py
import pytest

from checkpoint_format import read_records, write_records
from ejecta.run_folder import read_history, read_snapshot, snapshot_files
from program import (
    ROOT,
    SMALL_IMPACT,
    checkpoints,
    contents,
    ejecta,
    launch,
    run,
    run_arguments,
    summary,
    wait_for,
)

# It splits, merges and changes its grid.
BLAST = {
    "grid.cells": [16, 16],
    "boundaries": {"r": ["axis", "far"], "z": ["wall", "far"]},
    "regions.1.sphere.radius": 0.15,
    "regions.1.particles_per_cell": 16,
    "time.end": 6,
    "output": {"snapshots": 12, "history_every": 7, "checkpoint_every": 0.01},
}
ENDLESS = {"time": {"max_steps": 10**12}, "output.snapshots": 0}
ONE_THREAD = ("--threads", 1)


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    run("sedov", folder, BLAST, *ONE_THREAD)
    assert min(summary(folder)["counters"][name] for name in ("splits", "grid_changes")) > 0
    return folder


def assert_same_run(folder, expected):
    assert contents(folder) == contents(expected)
    for key in (
        "status",
        "steps",
        "time",
        "particles",
        "particle_steps",
        "energy_error",
        "results",
        "counters",
    ):
        assert summary(folder)[key] == summary(expected)[key]


def open_every_visible_file(folder):
    for path in folder.glob("*.json"):
        assert path.read_text().endswith("}\n")
    if (folder / "history.csv").exists():
        steps = list(read_history(folder)["step"])
        assert steps == sorted(set(steps))
    for path in snapshot_files(folder):
        read_snapshot(path, 10**6)
    for path in folder.glob("*.xmf"):
        ElementTree.parse(path)
    for path in checkpoints(folder):
        read_records(path)


def test_a_run_in_many_short_spells_equals_an_unbroken_one(tmp_path, unbroken):
    arguments = run_arguments("sedov", tmp_path, BLAST)
    spells = 0
    limit = f"{summary(unbroken)['wall_seconds'] / 5}s"
    while not spells or summary(tmp_path)["status"] != "done":
        with launch(*arguments, "--resume", "--max-wall", limit, *ONE_THREAD) as process:
            assert process.wait() == {"done": 0, "stopped": 3}[summary(tmp_path)["status"]]
        assert len(checkpoints(tmp_path)) <= 2
        spells += 1
    assert_same_run(tmp_path, unbroken)


def test_twenty_kills_lose_nothing(tmp_path, unbroken):
    moments = random.Random(2628)
    arguments = run_arguments("sedov", tmp_path, BLAST)
    span = summary(unbroken)["wall_seconds"] / 8
    for _ in range(20):
        with launch(*arguments, "--resume", *ONE_THREAD) as process:
            if moments.random() < 0.8:
                process.stderr.readline()
            time.sleep(moments.uniform(0, span))
            process.kill()
            assert "error:" not in process.stderr.read()
        open_every_visible_file(tmp_path)
    ejecta(*arguments, "--resume")
    assert_same_run(tmp_path, unbroken)


@pytest.mark.parametrize("name", ["SIGTERM", "SIGINT", "SIGUSR1"])
def test_a_signal_leaves_a_checkpoint_and_exits_3(tmp_path, name):
    with launch(*run_arguments("sod", tmp_path / "a", ENDLESS)) as process:
        wait_for((tmp_path / "a/history.csv").exists, process)
        assert "another run" in run("sod", tmp_path / "a", ENDLESS, "--resume", status=2).stderr
        process.send_signal(getattr(signal, name))
        assert f"Stopped by {name}" in process.stderr.read()
        assert process.wait() == 3
    further = {**ENDLESS, "time": {"max_steps": summary(tmp_path / "a")["steps"] + 13}}
    assert "Resuming from" in run("sod", tmp_path / "a", further, "--resume").stderr
    run("sod", tmp_path / "b", further)
    assert_same_run(tmp_path / "a", tmp_path / "b")


def test_a_finished_run_goes_further_and_a_damaged_checkpoint_is_passed_over(tmp_path):
    def to_step(folder, steps, *flags):
        return run("sod", tmp_path / folder, {**ENDLESS, "time": {"max_steps": steps}}, *flags)

    to_step("a", 13)
    to_step("a", 26, "--resume")
    older, newest = checkpoints(tmp_path / "a")
    newest.write_bytes(newest.read_bytes()[:-100])
    said = to_step("a", 39, "--resume").stderr
    assert f"warning: {newest} is damaged" in said
    assert f"Resuming from {older}" in said
    to_step("b", 39)
    assert_same_run(tmp_path / "a", tmp_path / "b")


def test_a_refused_resume_changes_nothing(tmp_path):
    run("sod", tmp_path, {})
    before = contents(tmp_path)
    for settings, part in [
        ({"materials.gas.gamma": 2}, "materials.gas.gamma differs"),
        ({"time.end": 0.1}, "time.end: the run has already"),
    ]:
        assert part in run("sod", tmp_path, settings, "--resume", status=2).stderr
    assert contents(tmp_path) == before

    (last,) = checkpoints(tmp_path)
    write_records(last, read_records(last), version=2)
    assert "has format 2" in run("sod", tmp_path, {"time.end": 1}, "--resume", status=2).stderr
    last.unlink()
    assert (
        "left no checkpoint" in run("sod", tmp_path, {"time.end": 1}, "--resume", status=2).stderr
    )
    assert summary(tmp_path)["status"] == "done"


def test_new_output_keeps_the_old_snapshots_and_a_reader_disturbs_nothing(tmp_path):
    run("sod", tmp_path, {})
    with h5py.File(snapshot_files(tmp_path)[-2], locking=False) as held:
        run("sod", tmp_path, {"time.end": 0.4, "output.snapshots": 2}, "--resume")
        times = [read_snapshot(path, 1).time for path in snapshot_files(tmp_path)]
        assert times == pytest.approx([0, 0.05, 0.1, 0.15, 0.2, 0.4])
        assert len(ElementTree.parse(tmp_path / "mesh.xmf").findall(".//Time")) == len(times)
        run("sod", tmp_path, {}, "--overwrite")
        assert next(iter(held["data"].values()))["meshes/density"][0] == pytest.approx(1)


@pytest.mark.parametrize("most_bytes", [1_100, 3_000, 60_000, 200_000])
def test_writes_that_fail_are_reported_and_resuming_works(tmp_path, unbroken, most_bytes):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))

    message = run("sedov", tmp_path, BLAST, status=1, preexec_fn=limit).stderr
    assert "cannot write" in message
    assert "File too large" in message
    open_every_visible_file(tmp_path)
    run("sedov", tmp_path, BLAST, "--resume")
    assert_same_run(tmp_path, unbroken)


def test_a_checkpoint_that_cannot_be_written_leaves_the_last_one(tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    run("sod", tmp_path, ENDLESS, "--max-wall=1e-3", status=3)
    before = {path: path.read_bytes() for path in checkpoints(tmp_path)}
    failure = run(
        "sod", tmp_path, ENDLESS, "--max-wall=1e-3", "--resume", status=1, preexec_fn=limit
    )
    assert "cannot write" in failure.stderr
    assert {path: path.read_bytes() for path in (tmp_path / "checkpoints").iterdir()} == before


def test_a_moved_folder_or_a_checkpoint_alone_is_enough(tmp_path):
    settings = {**SMALL_IMPACT, "output.snapshots": 0}
    run("impact", tmp_path / "a", settings, "--max-wall=1e-3", status=3)
    shutil.copytree(tmp_path / "a/checkpoints", tmp_path / "b/checkpoints")
    moved = (tmp_path / "a").rename(tmp_path / "é c")
    ejecta("run", moved / "config.json", "--out", moved, "--resume")
    run("impact", tmp_path / "b", settings, "--resume")
    assert_same_run(tmp_path / "b", moved)


def test_a_stored_checkpoint_of_format_1_resumes_from_the_command_line(tmp_path):
    stored = ROOT / "tests/data/format_1_apic.ckpt"
    (tmp_path / "checkpoints").mkdir()
    shutil.copy(stored, tmp_path / "checkpoints/step_000000000010.ckpt")
    records = read_records(stored)
    (tmp_path / "config.json").write_bytes(records["configuration"])
    ejecta(
        "run", tmp_path / "config.json", "--out", tmp_path, "--resume", "--set=time.max_steps=20"
    )
    assert (tmp_path / "history.csv").read_bytes().startswith(records["notes/history"])
    assert summary(tmp_path)["steps"] == 20


def test_step_counts_pass_32_bits(tmp_path):
    run("sod", tmp_path, {**ENDLESS, "time": {"max_steps": 1}})
    (file,) = checkpoints(tmp_path)
    counts = {
        "model/steps": struct.pack("<q", 2**32 - 8),
        "model/particle_steps": struct.pack("<q", 2**45),
    }
    write_records(file, read_records(file) | counts)
    further = {"time": {"max_steps": 2**32 + 8}, "output": {"snapshots": 1, "history_every": 4}}
    run("sod", tmp_path, further, "--resume")
    assert list(read_history(tmp_path)["step"]) == [0, *range(2**32 - 4, 2**32 + 9, 4)]
    assert summary(tmp_path)["particle_steps"] == 2**45 + 16 * 6400
    assert read_snapshot(snapshot_files(tmp_path)[-1], 1).step == 2**32 + 8
    assert checkpoints(tmp_path)[-1].name == f"step_{2**32 + 8:012}.ckpt"

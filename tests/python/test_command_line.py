import contextlib
import fcntl
import os
import pty
import resource

import pytest

from ejecta.run_folder import read_history, snapshot_files
from program import (
    ROOT,
    SMALL_IMPACT,
    contents,
    ejecta,
    launch,
    run,
    run_arguments,
    summary,
)

NO_GPU = {**os.environ, "CUDA_VISIBLE_DEVICES": ""}


def test_a_run_reports_its_device_progress_and_result(tmp_path):
    result = ejecta("run", ROOT / "configs/sod.json", cwd=tmp_path, env=NO_GPU)
    assert result.stdout == ""
    for part in ("Device: cpu", " 50%", "left", "Done:", "energy error", "runs/sod"):
        assert part in result.stderr
    assert "\r" not in result.stderr
    found = summary(tmp_path / "runs/sod")
    assert (found["status"], found["device"], found["time"]) == ("done", "cpu", 0.2)
    assert found["particle_steps"] == found["steps"] * 6400
    assert 0 < found["step_seconds"] < found["wall_seconds"]
    errors = read_history(tmp_path / "runs/sod")["energy_error"]
    assert found["energy_error"] == abs(errors).max() <= 1e-12


def test_a_terminal_gets_a_bar(tmp_path):
    ours, theirs = pty.openpty()
    arguments = run_arguments("sedov", tmp_path, {"time.max_steps": 10**9, "time.end": 100})
    screen = b""
    with launch(*arguments, stderr=theirs) as process:
        os.close(theirs)
        with contextlib.suppress(OSError):
            while b"left" not in screen:
                screen += os.read(ours, 4096)
        process.kill()
    os.close(ours)
    assert b"\r\033[K[" in screen


def test_quiet_prints_nothing_and_profile_prints_the_kernels(tmp_path):
    assert run("impact", tmp_path / "a", SMALL_IMPACT, "--quiet").stderr == ""
    table = run("impact", tmp_path / "b", SMALL_IMPACT, "--quiet", "--profile").stderr
    launches = {line.split()[0]: line.split()[1] for line in table.splitlines()}
    assert int(launches["move"]) == summary(tmp_path / "b")["steps"]
    assert int(launches["deposit"]) == 3 * int(launches["move"])  # all matter, and each body


def test_without_a_gpu_asking_for_one_is_bad_input(tmp_path):
    message = run("sod", tmp_path / "out", {}, "--device", "cuda", status=2, env=NO_GPU).stderr
    assert "--device cpu" in message
    assert not (tmp_path / "out").exists()
    assert "auto chooses cpu" in ejecta("devices", env=NO_GPU).stdout


@pytest.mark.parametrize(
    ("flags", "part"),
    [
        (["--set", "time.ned=1"], 'did you mean "end"?'),
        (["--set", "time.end"], "KEY.PATH=VALUE"),
        (["--set", "regions.0.density=0.9-x"], "regions.0.density"),
        (["--threads", "0"], "--threads"),
        (["--overwrite", "--resume"], "excludes"),
        (["--frobnicate"], "--frobnicate"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(tmp_path, flags, part):
    assert part in run("sod", tmp_path / "out", {}, *flags, status=2).stderr
    assert not (tmp_path / "out").exists()


def test_the_saved_configuration_repeats_the_run_at_any_thread_count(tmp_path):
    run("impact", tmp_path / "1", {"grid.cells": [48, 72]}, "--threads", 1, "--device", "cpu")
    for threads in ("2", "5"):
        flags = ["--out", tmp_path / threads, "--threads", threads, "--device", "cpu"]
        ejecta("run", tmp_path / "1/config.json", *flags)
        assert contents(tmp_path / threads) == contents(tmp_path / "1")


def test_a_folder_does_not_hide_the_example_of_its_name(tmp_path):
    for name in ("sod", "mine"):
        (tmp_path / name).mkdir()
    assert "particles" in ejecta("run", "sod", "--dry-run", cwd=tmp_path).stdout
    assert "folder" in ejecta("run", "mine", "--dry-run", cwd=tmp_path, status=2).stderr


def test_a_used_folder_is_kept_unless_overwritten(tmp_path):
    run("impact", tmp_path, SMALL_IMPACT)
    (tmp_path / "snapshots/mine.h5").write_text("mine")
    before = contents(tmp_path)
    assert "--overwrite" in run("impact", tmp_path, SMALL_IMPACT, status=2).stderr
    run("impact", tmp_path, {"regions.0.density": "-z"}, "--overwrite", status=2)
    assert contents(tmp_path) == before

    run("sod", tmp_path, {"output": {"snapshots": 0, "checkpoint_at_end": False}}, "--overwrite")
    assert {str(path) for path in contents(tmp_path)} == {
        "config.json",
        "history.csv",
        "snapshots/mine.h5",
    }


def test_a_folder_in_use_is_refused(tmp_path):
    held = os.open(tmp_path, os.O_RDONLY)
    fcntl.flock(held, fcntl.LOCK_EX)
    assert "another run" in run("sod", tmp_path, {}, "--overwrite", status=2).stderr
    os.close(held)


def test_a_failed_write_is_reported_and_resuming_finishes_the_run(tmp_path):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))

    out = tmp_path / "out"
    message = run("impact", out, SMALL_IMPACT, status=1, preexec_fn=limit_file_size).stderr
    assert "cannot write" in message
    assert summary(out)["status"] == "failed"
    assert not list((out / "snapshots").iterdir())

    changed = {**SMALL_IMPACT, "scheme": "classic"}
    assert "differs" in run("impact", out, changed, "--resume", status=2).stderr
    run("impact", out, SMALL_IMPACT, "--resume")
    run("impact", tmp_path / "unbroken", SMALL_IMPACT)
    assert contents(out) == contents(tmp_path / "unbroken")
    assert "already done" in run("impact", out, SMALL_IMPACT, "--resume").stderr


@pytest.mark.parametrize(
    ("time", "snapshot_steps", "history_steps"),
    [
        ({"max_steps": 9}, [0, 3, 6, 9], [0, 4, 8, 9]),
        ({"max_steps": 2}, [0, 1, 2], [0, 2]),
        ({"max_steps": 5, "end": 1}, [0, 5], [0, 4, 5]),
        ({"end": 6e-4, "step": 1e-4}, [0, 2, 4, 6], [0, 4, 6]),
        ({"end": 0}, [0], [0]),
    ],
)
def test_the_first_limit_ends_the_run(tmp_path, time, snapshot_steps, history_steps):
    run("sod", tmp_path, {"time": time, "output": {"snapshots": 3, "history_every": 4}})
    assert [int(path.stem[5:]) for path in snapshot_files(tmp_path)] == snapshot_steps
    assert list(read_history(tmp_path)["step"]) == history_steps
    assert summary(tmp_path)["status"] == "done"

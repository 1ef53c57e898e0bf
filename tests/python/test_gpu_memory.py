"""Planning for a GPU's memory, and what happens when it fills."""

import json
import re

import pytest

from program import FILLING, SIMULATOR, WITH_MPI, checkpoints, contents, ejecta, summary

# Gas that flies apart, and splits as far as it may.
SPREADING = {
    "model": "pic",
    "precision": "mixed",
    "grid": {"cells": [92, 92], "lower": [0, 0], "upper": [1, 1]},
    "particles": {"per_cell": 4},
    "materials": {"gas": {"eos": "ideal_gas", "gamma": 1.4}},
    "regions": [
        {
            "material": "gas",
            "box": {"lower": [0, 0], "upper": [0.5, 0.5]},
            "density": 1,
            "pressure": 0.01,
            "velocity": ["4*x", "4*y"],
        }
    ],
    "time": {"end": 0.22},
    "output": {"snapshots": 0},
}


@pytest.fixture
def spreading(tmp_path):
    (tmp_path / "spreading.json").write_text(json.dumps(SPREADING))
    return tmp_path / "spreading.json"


def card(mebibytes):
    return [SIMULATOR, "--no-races", "--memory", str(mebibytes)]


def ways_in(message):
    """Each as flags."""
    ways = message.split("What would fit: ")[1].splitlines()[0].split(", or ")
    return [
        [f"--ranks={way.split()[0]}"]
        if "ranks" in way
        else [f"--set={key}" for key in way.split(" with ")]
        for way in ways
    ]


def test_what_would_fit_an_absent_gpu_does_with_all_its_splitting():
    plan = ["run", "vortices", "--dry-run", "--gpu-memory=170MB", "--set=grid.cells=[192,192]"]
    ways = ways_in(ejecta(*plan, status=2).stderr)
    offered = " ".join(flag for way in ways for flag in way)
    for key in ("per_cell", "grid.cells", "precision=mixed", "max_growth", "classic", "--ranks"):
        assert key in offered
    for way in ways:
        assert "warning" not in ejecta(*plan, *way).stderr, way
    assert (
        "mixed"
        not in ejecta(
            *plan, "--set=precision=mixed", "--set=particles.per_cell=32", status=2
        ).stderr.split("classic")[0]
    )


def test_classic_is_not_offered_for_solids():
    refusal = ejecta("run", "crater", "--dry-run", "--gpu-memory=17MB", status=2).stderr
    assert "precision=mixed" in refusal
    assert "classic" not in refusal


@pytest.mark.parametrize(
    ("flags", "remedy"),
    [
        (["--gpu-memory=24GB"], "add --dry-run"),
        (["--dry-run", "--gpu-memory=24"], "write it as 24GB"),
        (["--dry-run", "--gpu-memory=-1GB"], "write it as 24GB"),
        (["--dry-run", "--gpu-memory=24GB", "--device=cpu"], "leave out --device cpu"),
        (["--ranks=2"], "--dry-run"),
    ],
)
def test_a_plan_that_makes_no_sense_is_refused(tmp_path, flags, remedy):
    assert remedy in ejecta("run", "sod", *flags, cwd=tmp_path, status=2).stderr
    assert list(tmp_path.iterdir()) == []


def test_sizes_are_read_in_every_usual_form():
    for text, size in (("24GB", "24"), ("24 gb", "24"), ("24G", "24"), ("24564MiB", "25.8")):
        assert (
            f"a GPU of {size} GB" in ejecta("run", "sod", "--dry-run", "--gpu-memory", text).stdout
        )


def test_growth_may_change_on_resuming_but_not_after_the_end(tmp_path, spreading):
    command = ["run", spreading, "--out", tmp_path / "out", "--resume", "--device=cpu"]
    ejecta(*command, "--max-wall=1e-6s", status=3)
    less = "--set=particles.max_growth=1.1"
    assert "max_growth: it was changed on resuming" in ejecta(*command, less).stderr
    assert summary(tmp_path / "out")["particles"] <= 1.1 * 48**2 * 4
    assert "particles.max_growth differs" in ejecta(*command, status=2).stderr


@pytest.mark.cudasim
def test_a_plan_for_an_absent_gpu_gives_the_figure_of_a_real_run(tmp_path):
    brief = ["run", "impact", "--set=time.max_steps=1", "--out", tmp_path / "out"]
    plan = ejecta(*brief, "--dry-run", "--gpu-memory=24GB").stdout
    ejecta(*brief, prefix=card(4096))
    planned = float(re.search(r"memory +([\d.]+) MB", plan)[1]) * 1e6
    assert planned == pytest.approx(summary(tmp_path / "out")["peak_memory_bytes"], rel=0.05)


@pytest.mark.cudasim
def test_a_run_that_would_outgrow_the_gpu_merges_sooner_and_can_be_repeated(tmp_path, spreading):
    def go(name, memory, *flags, status=0):
        return ejecta(
            "run", spreading, "--out", tmp_path / name, *flags, prefix=card(memory), status=status
        ).stderr

    messages = go("tight", 4)
    assert "host's memory" not in messages
    growth = re.search(r"The run is that of (particles.max_growth=1\.\d+)", messages)[1]
    assert "warning" not in go("ample", 64, "--set", growth)
    history = (tmp_path / "tight/history.csv").read_bytes()
    assert (tmp_path / "ample/history.csv").read_bytes() == history

    go("broken", 4, "--max-wall=1e-6s", status=3)
    go("broken", 4, "--resume")
    assert contents(tmp_path / "broken") == contents(tmp_path / "tight")
    for way in ways_in(messages):
        if "ranks" not in way[0]:
            assert "warning" not in go("other", 4, "--overwrite", *way), way


@pytest.mark.cudasim
@pytest.mark.parametrize("way", ["same", "cpu", "ranks"])
def test_a_gpu_that_fills_all_the_same_leaves_a_checkpoint(tmp_path, way):
    (tmp_path / "filling.json").write_text(json.dumps(FILLING))
    command = ["run", tmp_path / "filling.json", "--resume", "--out"]
    stopped = ejecta(*command, tmp_path / "out", prefix=card(2), status=1).stderr
    assert re.search("out of memory at step .* Go on with --resume", stopped)
    assert summary(tmp_path / "out")["status"] == "failed"
    assert (
        0
        < int(checkpoints(tmp_path / "out")[-1].stem.split("_")[-1])
        == summary(tmp_path / "out")["steps"]
        < 60
    )

    if way == "same":  # each spell gets further, in more of the host's memory
        for _ in range(60):
            if ejecta(*command, tmp_path / "out", prefix=card(2), status=None).returncode == 0:
                break
    elif way == "cpu":
        ejecta(*command, tmp_path / "out", "--device=cpu")
    else:
        ejecta(*command, tmp_path / "out", prefix=["mpirun", "-n", "2", *card(8)], env=WITH_MPI)
    assert summary(tmp_path / "out")["steps"] == 60
    if way != "cpu":
        ejecta(*command, tmp_path / "ample", prefix=card(64))
        assert (tmp_path / "out/history.csv").read_text() == (
            tmp_path / "ample/history.csv"
        ).read_text()

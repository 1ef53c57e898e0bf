"""Runs under mpirun. The oracle is the same run in one process, byte for byte."""

import json
import os
import resource
import shlex
import shutil
import signal
import subprocess

import pytest

from program import (
    EJECTA,
    FILLING,
    ROOT,
    SIMULATOR,
    SMALL_IMPACT,
    WITH_MPI,
    checkpoints,
    contents,
    ejecta,
    run,
    run_arguments,
    summary,
    wait_for,
)
from random_flows import (
    WITH_OPTIONAL,
    contact_flow,
    graded_flow,
    random_flow,
    resting_flow,
    solid_flow,
)
from test_resume import BLAST, assert_same_run

CPU = ("--device=cpu", "--threads=1")
PATIENCE = 120
ENDLESS = {"grid.cells": [12, 18], "boundaries.z": "wall", "time": {"max_steps": 10**9}}
ENDLESS["output"] = {"snapshots": 0, "checkpoint_every": 0.05}
FAR_BOX = {
    "grid.cells": [16, 16, 16],
    "boundaries": {"x": ["wall", "far"], "y": "wall", "z": "far"},
}
FAR_BOX |= {"particles.per_cell": 2, "regions.1.particles_per_cell": 8, "time": {"max_steps": 12}}
OPTIONAL = {"output.particle_fields": WITH_OPTIONAL["particle_fields"]}
WIND = {"boundaries.z": "far", "regions.0.velocity": [0, 0.01], "gravity": [0, -1e-7]}
CASES = {
    "impact": ("impact", {"grid.cells": [24, 36], "particles.max_growth": 1.05}),
    "growing": ("sedov", BLAST),
    "growing_solid": ("sedov_3d", FAR_BOX),
    "growing_in_wind": ("sedov", BLAST | WIND),
    "selected": ("impact", SMALL_IMPACT | {"output.particle_stride": 3, "output.compression": 1}),
    "growing_with_optional_fields": ("sedov", BLAST | OPTIONAL),
    "a_row_each": ("vortices", {"grid.cells": [9, 3], "output.snapshots": 2}),
}


def mpirun(ranks, *arguments, status=0, prefix=()):
    launcher = [*prefix, "mpirun", "-n", str(ranks)]
    return ejecta(*arguments, prefix=launcher, env=WITH_MPI, timeout=PATIENCE, status=status)


def start(*commands):
    """A rank for each shell command."""
    ranks = [word for command in commands for word in (":", "-n", "1", "sh", "-c", command)]
    return subprocess.Popen(["mpirun", *ranks[1:]], env=WITH_MPI, stderr=subprocess.PIPE, text=True)


def command(*arguments):
    return "exec " + shlex.join(map(str, [EJECTA, *arguments]))


def errors(text):
    return [line for line in text.splitlines() if line.startswith("error:")]


def assert_same_on(counts, folder, arguments_for, status=0):
    one = ejecta(*arguments_for(folder / "1"), *CPU, status=status)
    for ranks in counts:
        split = mpirun(ranks, *arguments_for(folder / str(ranks)), *CPU, status=one.returncode)
        assert_same_run(folder / str(ranks), folder / "1")
        assert errors(split.stderr) == errors(one.stderr)
        assert summary(folder / str(ranks))["ranks"] == ranks


@pytest.mark.parametrize("scheme", ["apic", "classic"])
@pytest.mark.parametrize("case", CASES)
def test_the_folder_is_the_same_on_one_two_and_three_ranks(tmp_path, case, scheme):
    example, settings = CASES[case]
    settings = settings | {"scheme": scheme}
    assert_same_on((2, 3), tmp_path, lambda out: run_arguments(example, out, settings))
    counters = summary(tmp_path / "1")["counters"]
    assert counters["grid_changes"] > 0 or "growing" not in case
    if (case, scheme) == ("impact", "apic"):
        assert min(counters[name] for name in ("splits", "splits_put_off", "merges")) > 0


@pytest.mark.parametrize("example", ["crater", "taylor"])
def test_the_records_of_solids_are_the_same_on_two_ranks(tmp_path, example):
    settings = {"grid.cells": [14, 20], "time.end": 1e-5, "output.snapshots": 2}
    assert_same_on([2], tmp_path, lambda out: run_arguments(example, out, settings))


def seeds(quick, end):
    return [*range(quick), *(pytest.param(n, marks=pytest.mark.slow) for n in range(quick, end))]


@pytest.mark.parametrize("seed", seeds(15, 300))
def test_random_flows_are_the_same_on_any_number_of_ranks(tmp_path, seed):
    flow = random_flow(seed)
    (tmp_path / "flow.json").write_text(json.dumps(flow))
    ranks = min(2 + seed % 4, flow["grid"]["cells"][-1])
    arguments = ("run", tmp_path / "flow.json", "--out")
    status = None if flow["scheme"] == "rm2628" else 0  # if it blows up, it must do so alike
    assert_same_on([ranks], tmp_path, lambda out: (*arguments, out), status)


def assert_same_in_spells(folder, flow, spells):
    """Each spell is a number of ranks, and the step at which they stop."""
    flow["output"] |= {"snapshots": 0, "history_every": 5}
    (folder / "flow.json").write_text(json.dumps(flow))
    arguments = ("run", folder / "flow.json", "--device=cpu", "--resume", "--out")
    status = None if flow["scheme"] == "rm2628" else 0
    if ejecta(*arguments, folder / "whole", "--threads=2", status=status).returncode != 0:
        return  # that scheme may blow up
    for ranks, steps in spells:
        mpirun(ranks, *arguments, folder / "parts", "--threads=1", f"--set=time.max_steps={steps}")
    assert_same_run(folder / "parts", folder / "whole")
    assert abs(summary(folder / "whole")["energy_error"]) < (
        1e-13 if flow["precision"] == "double" else 1e-5
    )


@pytest.mark.parametrize("seed", seeds(4, 60))
def test_sleep_is_the_same_on_any_number_of_ranks_and_across_a_restart(tmp_path, seed):
    assert_same_in_spells(tmp_path, resting_flow(seed), ((2 + seed % 3, 35), (1, 45), (2, 100)))
    assert summary(tmp_path / "whole")["counters"]["particle_steps_asleep"] > 0


@pytest.mark.parametrize("seed", seeds(8, 100))
def test_graded_cells_and_open_air_are_the_same_over_ranks_and_a_restart(tmp_path, seed):
    assert_same_in_spells(tmp_path, graded_flow(seed), ((2 + seed % 3, 35), (2, 70)))


@pytest.mark.parametrize("seed", seeds(9, 60))
def test_solids_are_the_same_over_ranks_and_a_restart(tmp_path, seed):
    assert_same_in_spells(tmp_path, solid_flow(seed), ((2 + seed % 2, 35), (2, 70)))


@pytest.mark.parametrize("seed", seeds(8, 100))
def test_contacts_and_obstacles_are_the_same_over_ranks_and_a_restart(tmp_path, seed):
    assert_same_in_spells(tmp_path, contact_flow(seed), ((2 + seed % 2, 35), (2, 70)))


@pytest.mark.parametrize("example", ["sand_crater", "copper_tube"])
def test_pores_flaws_and_burning_are_the_same_over_ranks(tmp_path, example):
    flawed = {
        "like": "basalt",
        "spall_strength": 1e10,
        "damage": {"model": "weibull", "k": 4e35, "m": 9},
    }
    settings = {"grid.cells": [14, 30], "time": {"max_steps": 70}, "output.snapshots": 1}
    settings |= {"materials.tube" if example == "copper_tube" else "materials.bead": flawed}
    assert_same_on([2], tmp_path, lambda out: run_arguments(example, out, settings))


def test_particles_from_a_file_go_to_their_ranks(tmp_path):
    run("impact", tmp_path / "first", SMALL_IMPACT)
    last = max(tmp_path.glob("first/snapshots/*.h5"))
    settings = SMALL_IMPACT | {"particles.file": str(last), "regions": None}
    assert_same_on([3], tmp_path, lambda out: run_arguments("impact", out, settings))


@pytest.mark.parametrize("scheme", ["apic", "classic"])
def test_slabs_follow_the_particles(tmp_path, scheme):
    cloud = {
        "material": "gas",
        "density": 1,
        "pressure": 1e-3,
        "velocity": [0, 1],
        "where": "y < 0.3",
    }
    settings = {"scheme": scheme, "grid.cells": [8, 96], "regions": [cloud], "time": {"end": 0.65}}
    settings |= OPTIONAL if scheme == "apic" else {}
    assert_same_on([3], tmp_path, lambda out: run_arguments("vortices", out, settings))
    split = summary(tmp_path / "3")
    assert split["rebalances"] >= 3
    assert sum(split["rank_particles"]) == split["particles"]
    assert max(split["rank_particles"]) < 0.7 * split["particles"]  # unmoved slabs would give 1


def test_slabs_share_out_the_particles_that_are_awake(tmp_path):
    """The sleepers are nine tenths of all, so an even cut would leave one rank all the work."""
    still = {"material": "gas", "density": 1, "pressure": 1}
    stirred = still | {"velocity": ["0.3*sin(2*pi*x)", 0], "where": "y < 10"}
    settings = {"grid.cells": [8, 800], "grid.upper": [1, 100], "boundaries.y": "wall"}
    settings |= {"regions": [still, stirred], "time.max_steps": 20}
    assert_same_on([2], tmp_path, lambda out: run_arguments("vortices", out, settings))
    split = summary(tmp_path / "2")
    assert split["counters"]["particle_steps_asleep"] > 0.7 * split["particle_steps"]
    assert 0.04 < split["rank_particles"][0] / split["particles"] < 0.08


@pytest.mark.parametrize("seed", [0, 1, 2, 3])
def test_a_checkpoint_resumes_on_any_number_of_ranks(tmp_path, seed):
    flow = random_flow(seed)
    flow["output"] |= {"snapshots": 0, "history_every": 1}
    (tmp_path / "flow.json").write_text(json.dumps(flow))
    arguments = ("run", tmp_path / "flow.json", *CPU, "--resume", "--out")
    ejecta(*arguments, tmp_path / "whole")
    for ranks, steps in ((2, 17), (3, 30), (1, 41), (2, 50)):
        mpirun(ranks, *arguments, tmp_path / "parts", f"--set=time.max_steps={steps}")
    assert_same_run(tmp_path / "parts", tmp_path / "whole")


@pytest.mark.parametrize("scheme", ["apic", "classic"])
def test_a_stored_checkpoint_of_one_process_resumes_on_two(tmp_path, scheme):
    run("impact", tmp_path / "1", SMALL_IMPACT | {"scheme": scheme}, *CPU)
    shutil.copytree(tmp_path / "1", tmp_path / "2")
    longer = SMALL_IMPACT | {"scheme": scheme, "time.end": 1.2e-5}
    assert_same_on([2], tmp_path, lambda out: (*run_arguments("impact", out, longer), "--resume"))


def test_one_rank_prints(tmp_path):
    said = mpirun(3, *run_arguments("impact", tmp_path / "run", SMALL_IMPACT)).stderr
    assert (said.count("Device:"), said.count("Done:"), said.count("3 ranks")) == (1, 1, 1)
    sized = mpirun(2, *run_arguments("impact", tmp_path / "none", {}), "--dry-run").stdout
    assert [line.split()[0] for line in sized.splitlines()[:3]] == ["device", "ranks", "particles"]
    assert sized.count("ranks") == 1
    assert mpirun(2, "run", "--colour", status=2).stderr.count("--help") == 1


@pytest.mark.parametrize(
    ("example", "settings", "said"),
    [
        ("fpu", {}, "only pic"),
        ("sod", {}, "one dimension"),
        ("impact", {"grid.cells": [8, 2]}, "fewer ranks"),
        ("impact", {"particles.per_cel": 4}, "per_cell"),
        ("impact", {"regions.0.density": "z > 0.1 ? -1 : 2700"}, "regions.0.density"),
    ],
)
def test_what_cannot_run_is_refused_once_before_it_starts(tmp_path, example, settings, said):
    (error,) = errors(
        mpirun(3, *run_arguments(example, tmp_path / "run", settings), status=2).stderr
    )
    assert said in error
    assert not (tmp_path / "run").exists()


def test_a_flow_that_fails_is_diagnosed_and_written_as_by_one_process(tmp_path):
    settings = SMALL_IMPACT | {"time.step": 1e-6}
    assert_same_on([3], tmp_path, lambda out: run_arguments("impact", out, settings), status=1)


def test_processes_with_folders_of_their_own_run_apart(tmp_path):
    job = start(*(command(*run_arguments("sod", tmp_path / name, {}), *CPU) for name in "ab"))
    assert job.communicate(timeout=PATIENCE)[1].count("Done:") == 2
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


def test_an_error_on_one_rank_alone_ends_all_with_its_message(tmp_path):
    arguments = run_arguments("impact", tmp_path / "run", SMALL_IMPACT)
    job = start(command(*arguments), command(*arguments, "--device=cuda:99"), command(*arguments))
    (error,) = errors(job.communicate(timeout=PATIENCE)[1])
    assert job.returncode == 2
    assert error.startswith("error: rank 1: --device cuda:99")


def start_endless(folder):
    """Returns the job, and the ranks' processes, once there is a checkpoint."""
    own = command(*run_arguments("impact", folder / "run", ENDLESS), *CPU)
    job = start(*(f"echo $$ >{folder}/{rank}.pid; {own}" for rank in range(2)))
    wait_for(lambda: checkpoints(folder / "run"), job)
    return job, [int((folder / f"{rank}.pid").read_text()) for rank in range(2)]


def assert_resumes_to_the_same_bits(folder):
    steps = int(checkpoints(folder / "run")[-1].stem.removeprefix("step_")) + 5
    settings = ENDLESS | {"time": {"max_steps": steps}}
    resumed = mpirun(3, *run_arguments("impact", folder / "run", settings), *CPU, "--resume")
    assert "Resuming" in resumed.stderr
    assert "damaged" not in resumed.stderr
    run("impact", folder / "whole", settings, *CPU)
    assert contents(folder / "run") == contents(folder / "whole")


@pytest.mark.parametrize(
    ("target", "sent"), [(0, "SIGINT"), (1, "SIGTERM"), ("mpirun", "SIGUSR1"), (1, "SIGKILL")]
)
def test_a_signal_to_one_rank_ends_all_and_leaves_a_good_checkpoint(tmp_path, target, sent):
    job, processes = start_endless(tmp_path)
    os.kill(job.pid if target == "mpirun" else processes[target], getattr(signal, sent))
    said = job.communicate(timeout=PATIENCE)[1]
    if sent != "SIGKILL":
        assert (job.returncode, said.count(f"Stopped by {sent}")) == (3, 1)
    assert job.returncode != 0
    assert_resumes_to_the_same_bits(tmp_path)


def test_a_full_disk_ends_all_and_leaves_the_last_checkpoint(tmp_path):
    job, (root, _) = start_endless(tmp_path)
    resource.prlimit(root, resource.RLIMIT_FSIZE, (50_000, 50_000))
    (error,) = errors(job.communicate(timeout=PATIENCE)[1])
    assert (job.returncode, summary(tmp_path / "run")["status"]) == (1, "failed")
    assert "write" in error
    assert_resumes_to_the_same_bits(tmp_path)


@pytest.mark.cudasim
@pytest.mark.parametrize("flow", [0, 1, 8, "apic", "classic", "graded", "solid"])
def test_two_gpus_give_the_bits_of_one(tmp_path, flow):
    config = tmp_path / "flow.json"
    is_blast = flow in ("apic", "classic")
    if not is_blast:
        named = {"graded": graded_flow(10), "solid": solid_flow(1)}
        config.write_text(json.dumps(named.get(flow) or random_flow(flow)))
        settings = {"time.max_steps": 12, "output.snapshots": 1}
    else:
        shutil.copy(ROOT / "configs/sedov.json", config)
        settings = BLAST | {
            "scheme": flow,
            "regions.1.sphere.radius": 0.7,
            "time": {"max_steps": 9},
        }
        settings |= {"output": {"snapshots": 1}, "particles.per_cell": 4}
    arguments = [
        "run",
        config,
        *(f"--set={k}={json.dumps(v)}" for k, v in settings.items()),
        "--device=cuda",
        "--out",
    ]
    ejecta(*arguments, tmp_path / "1", prefix=[SIMULATOR])
    reports = [tmp_path / f"{rank}.json" for rank in range(2)]
    own = shlex.join(map(str, [EJECTA, *arguments, tmp_path / "2"]))
    job = start(*(f"exec {SIMULATOR} --devices 2 --report {report} {own}" for report in reports))
    said = job.communicate(timeout=10 * PATIENCE)[1]
    assert job.returncode == 0, said
    assert_same_run(tmp_path / "2", tmp_path / "1")
    assert summary(tmp_path / "2")["rank_devices"] == ["cuda:0", "cuda:1"]
    assert not is_blast or summary(tmp_path / "2")["counters"]["grid_changes"] > 0
    for report in reports:
        assert json.loads(report.read_text())["total"]["float_atomics"] == 0


@pytest.mark.cudasim
def test_a_step_over_gpus_waits_three_times(tmp_path):
    def waits(steps):
        settings = {"grid.cells": [16, 24], "particles.per_cell": 4, "time.max_steps": steps}
        settings["output.history_every"] = 1000
        own = shlex.join(
            map(str, [EJECTA, *run_arguments("vortices", tmp_path / str(steps), settings)])
        )
        reports = [tmp_path / f"{steps}_{rank}.json" for rank in range(2)]
        job = start(*(f"exec {SIMULATOR} --devices 2 --report {file} {own}" for file in reports))
        said = job.communicate(timeout=10 * PATIENCE)[1]
        assert job.returncode == 0, said
        return [json.loads(report.read_text())["host_waits"] for report in reports]

    assert [long - short for short, long in zip(waits(4), waits(14), strict=True)] == [30, 30]


@pytest.mark.cudasim
@pytest.mark.parametrize("small", [0, 1])
def test_a_gpu_that_fills_up_later_ends_all(tmp_path, small):
    (tmp_path / "filling.json").write_text(json.dumps(FILLING | {"time": {"max_steps": 200}}))
    own = shlex.join(
        map(str, [EJECTA, "run", tmp_path / "filling.json", "--out", tmp_path / "out"])
    )
    job = start(
        *(f"exec {SIMULATOR} --no-races --memory {2 if n == small else 99} {own}" for n in range(2))
    )
    (error,) = errors(job.communicate(timeout=10 * PATIENCE)[1])
    assert (job.returncode, summary(tmp_path / "out")["status"]) == (1, "failed")
    assert f"out of memory at step {summary(tmp_path / 'out')['steps']}." in error
    assert len(checkpoints(tmp_path / "out")) == 1

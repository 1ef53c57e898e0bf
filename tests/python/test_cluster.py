"""Launchers, schedulers and file systems, imitated by their variables and by mocks."""

import json
import os
import re
import subprocess

import pytest

import mocks
from program import (
    EJECTA,
    SMALL_IMPACT,
    WITH_MPI,
    Process,
    contents,
    ejecta,
    run,
    run_arguments,
    summary,
    wait_for,
)

BRIEF = {"time.max_steps": 2}
needs_mpi = pytest.mark.skipif("MPI    none" in ejecta("--version").stdout, reason="no MPI")


def mpirun(ranks, *options):
    return ["mpirun", "-n", str(ranks), *options]


def test_one_task_under_pmix_runs_any_model_any_number_of_times(tmp_path):
    """MPI could not start here, as it cannot a second time in one task."""
    task = os.environ | {"PMIX_RANK": "0", "SLURM_STEP_NUM_TASKS": "1"}
    for example in ("fpu", "sod"):
        run(example, tmp_path / example, BRIEF, env=task)


@needs_mpi
def test_a_launcher_that_gives_no_size_may_have_started_one_rank(tmp_path):
    unsized = mpirun(1, "env", "-u", "OMPI_COMM_WORLD_SIZE")
    run("fpu", tmp_path, BRIEF, prefix=unsized, env=WITH_MPI)
    assert summary(tmp_path)["ranks"] == 1


@pytest.mark.parametrize("locks", [True, False])
def test_tasks_that_mpi_has_not_joined_name_the_launcher(tmp_path, locks):
    task = os.environ | {"SLURM_STEP_NUM_TASKS": "2", "SLURM_JOB_ID": "7", "SLURM_STEP_ID": "0"}
    if not locks:
        task |= {"LD_PRELOAD": mocks.library(tmp_path, mocks.NO_FLOCK), "FLOCK_ERRNO": "38"}
    out = tmp_path / "out"
    endless = run_arguments("fpu", out, {"time.end": 1e9, "time.max_steps": None})
    with Process([EJECTA, *endless], env=task, stderr=subprocess.PIPE, text=True) as first:
        wait_for((out / "history.csv").exists, first)
        second = ejecta(*endless, "--overwrite", env=task, status=2).stderr
        first.kill()
        survivor = first.stderr.read()
    remedy = r"has not joined them.*(srun --mpi=pmix|build with MPI)"
    assert re.search("error: another task.*" + remedy, second)
    assert re.search("warning: .*" + remedy, survivor)
    run("fpu", out, BRIEF, "--overwrite", env=task | {"SLURM_STEP_ID": "1"})


@pytest.mark.parametrize("error", ["37", "38", "95", "524"])
def test_a_file_system_without_locks_will_do(tmp_path, error):
    lockless = os.environ | {
        "LD_PRELOAD": mocks.library(tmp_path, mocks.NO_FLOCK),
        "FLOCK_ERRNO": error,
    }
    run("impact", tmp_path / "plain", SMALL_IMPACT)
    run("impact", tmp_path / "out", SMALL_IMPACT, env=lockless)
    assert contents(tmp_path / "out") == contents(tmp_path / "plain")
    if error == "37":
        ejecta("plot", tmp_path / "out", env=lockless)
        assert "it has no locks" in ejecta("doctor", "--only=billow", env=lockless).stdout


@needs_mpi
@pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="one core")
def test_ranks_that_are_bound_to_a_few_cores_are_told_so(tmp_path):
    """Open MPI 5 binds them, and leaves no sign of whether it was asked to."""
    free = mpirun(2, "--bind-to", "none")
    bound = [*free, "taskset", "-c", str(min(os.sched_getaffinity(0)))]
    for prefix, warns in ((bound, True), (free, False)):
        flags = ("--dry-run", "--device=cpu")
        messages = run("impact", tmp_path, SMALL_IMPACT, *flags, prefix=prefix, env=WITH_MPI).stderr
        assert ("add --bind-to none" in messages) == warns


def directive(script, name):
    return re.search(rf"^#SBATCH --{name}=(\S+)", script.read_text(), re.MULTILINE)[1]


def test_an_array_keeps_within_slurms_limit(tmp_path):
    ejecta("sweep", "fpu", "--vary=seed=0:1100", "--slurm", "--quiet", "--out", tmp_path)
    assert directive(tmp_path / "sweep.sh", "array") == "0-999"


def test_tasks_share_the_points_and_a_failure_holds_up_no_other(tmp_path):
    steps = "--vary=time.step=0.1,50,0.2,0.3,0.15"
    ejecta("sweep", "fpu", steps, "--set=time.end=500", "--slurm", "--tasks=2", "--out", tmp_path)
    script = tmp_path / "sweep.sh"
    assert directive(script, "array") == "0-1"
    subprocess.run(["shellcheck", script], check=True)

    def statuses_after(task):
        subprocess.run(script, env=os.environ | {"SLURM_ARRAY_TASK_ID": task}, check=False)
        rows = (tmp_path / "sweep.csv").read_text().splitlines()[1:]
        return [row.split(",")[1] for row in rows]

    assert statuses_after("1") == ["pending", "failed", "pending", "done", "pending"]
    assert statuses_after("0") == ["done", "failed", "done", "done", "done"]
    assert "--part" in ejecta("sweep", tmp_path, "--part=2/2", status=2).stderr


def test_an_array_asks_for_the_memory_of_its_largest_point(tmp_path):
    settings = ["--set=time.max_steps=2", "--set=particles.splitting=false", "--device=cpu"]
    cells = "--vary=grid.cells=[20,20],[400,400]"
    sizes = ejecta("sweep", "vortices", cells, *settings, "--slurm", "--out", tmp_path).stderr
    assert re.search(r"point 1 .*2560000 particles, \d+ MB of memory", sizes)
    ejecta("sweep", tmp_path, "--index=1", "--device=cpu")
    peak = summary(max(tmp_path.glob("0*")))["peak_host_memory_bytes"]
    assert peak < int(directive(tmp_path / "sweep.sh", "mem")[:-1]) * 2**20 < 1.7 * peak


def test_an_array_is_planned_for_a_gpu_that_is_not_here(tmp_path):
    def plan(largest, status):
        cells = f"--vary=grid.cells=[40,40,60],{largest}"
        flags = ("--slurm", "--gpu-memory=24GB", "--out", tmp_path / "out")
        return ejecta("sweep", "impact_3d", cells, *flags, status=status).stderr

    assert re.search(r"point 1 .* a GPU of 24 GB has .* What would fit", plan("[400,400,600]", 2))
    assert not (tmp_path / "out").exists()
    assert re.search(
        r"point 1 .*about \d+ particles, [\d.]+ GB .* on the GPU", plan("[160,160,240]", 0)
    )
    assert directive(tmp_path / "out/sweep.sh", "gres") == "gpu:1"


def doctor(*flags, status=0, **options):
    report = ejecta("doctor", "--json", "--only=billow", *flags, status=status, **options).stdout
    return {finding["topic"]: finding for finding in json.loads(report)["findings"]}


@needs_mpi
def test_the_doctor_finds_launchers_that_do_not_suit(tmp_path):
    def found(mpirun_says, srun_says):
        mocks.program(tmp_path, "mpirun", f"echo '{mpirun_says}'")
        mocks.program(tmp_path, "srun", f"echo '{srun_says}' >&2")
        return doctor(env=os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}"})

    wrong = found("HYDRA build details:", "none pmi2")
    assert (wrong["mpirun"]["verdict"], wrong["srun"]["verdict"]) == ("warning", "warning")
    assert "first on PATH" in wrong["mpirun"]["remedy"]
    right = found(wrong["MPI"]["found"], "none pmi2 pmix_v4")
    assert (right["mpirun"]["verdict"], right["srun"]["verdict"]) == ("ok", "ok")


def test_the_doctor_tries_the_folder_and_leaves_nothing(tmp_path):
    assert doctor("--out", tmp_path / "new/runs")["folder"]["verdict"] != "failed"
    assert list(tmp_path.iterdir()) == []
    (tmp_path / "file").touch()
    assert "--out" in doctor("--out", tmp_path / "file/runs", status=1)["folder"]["remedy"]


@pytest.mark.skipif("cuda:0" in ejecta("devices").stdout, reason="there is a GPU")
def test_a_gpu_job_that_gets_the_cpu_is_told_why(tmp_path):
    def messages(visible, *flags):
        job = os.environ | {"CUDA_VISIBLE_DEVICES": visible}
        return run("impact", tmp_path, BRIEF, "--overwrite", *flags, env=job).stderr

    assert re.search("warning: this runs on the CPU.*(driver|no CUDA code)", messages("0"))
    assert summary(tmp_path)["warnings"]
    assert "warning" not in messages("0", "--device=cpu") + messages("") + messages("NoDevFiles")
    job = os.environ | {"CUDA_VISIBLE_DEVICES": "0"}
    assert doctor(env=job, status=1)["driver"]["verdict"] == "failed"
    assert doctor("--device=cuda", status=1)["kernels"]["verdict"] == "failed"

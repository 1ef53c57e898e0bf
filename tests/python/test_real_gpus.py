"""What real cards and drivers do, as the simulator imitates it."""

import json
import os
import re
import subprocess
import sys

import pytest

import mocks
from program import ROOT, SIMULATOR, SMALL_IMPACT, WITH_MPI, contents, ejecta, run, summary

pytestmark = pytest.mark.cudasim

BRIEF = {"time.max_steps": 2}
LARGE_ENOUGH = BRIEF | {"grid.cells": [16, 24]}
MPIRUN = ["mpirun", "-n", "2"]
BUILT = re.search(r"CUDA +(\d+)\.(\d+), for (.*)", ejecta("--version").stdout)


def card(*options):
    return [SIMULATOR, *map(str, options)]


def report_of(folder, example, settings, *flags):
    run(example, folder, settings, *flags, prefix=card("--report", folder.with_suffix(".json")))
    return json.loads(folder.with_suffix(".json").read_text())


def test_simulations_on_two_gpus_share_threads_and_leave_the_current_one_alone(tmp_path):
    script = f"""
import concurrent.futures, ctypes, ejecta
cuda = ctypes.CDLL(None)
def current():
    number = ctypes.c_int()
    cuda.cudaGetDevice(ctypes.byref(number))
    return number.value
def is_held(number):
    flags, active = ctypes.c_uint(), ctypes.c_int()
    cuda.cuDevicePrimaryCtxGetState(number, ctypes.byref(flags), ctypes.byref(active))
    return active.value == 1

def start(device):
    return ejecta.Simulation("{ROOT}/configs/sod.json", device=device)
second = start("cuda:1").advance(steps=2)
assert not is_held(0)
cuda.cudaSetDevice(2)  # as CuPy or PyTorch would
first = start("cuda:0").advance(steps=3)
second.advance(steps=1).save("{tmp_path}/saved")
with concurrent.futures.ThreadPoolExecutor(2) as pool:
    for each in (first, second):
        pool.submit(lambda: each.advance(steps=1).fields["density"]).result()
assert (first.fields["density"] == second.fields["density"]).all()
del first, second
assert current() == 2
"""
    subprocess.run([*card("--devices", 3), sys.executable, "-c", script], check=True)


def test_a_column_is_lent_as_dlpack_on_its_own_gpu():
    script = f"""
import ctypes, numpy, ejecta
class Tensor(ctypes.Structure):
    _fields_ = [("data", ctypes.c_void_p), ("device", ctypes.c_int32 * 2), ("ndim", ctypes.c_int32),
                ("type", ctypes.c_uint8 * 4), ("shape", ctypes.POINTER(ctypes.c_int64))]
opened = ctypes.pythonapi.PyCapsule_GetPointer
opened.argtypes, opened.restype = [ctypes.py_object, ctypes.c_char_p], ctypes.POINTER(Tensor)

tube = ejecta.Simulation("{ROOT}/configs/sod.json", device="cuda:1").advance(steps=2)
expected = tube.particles["gas"]["velocity_x"]
column = tube.device_column("gas", "velocity_x")
assert column.__dlpack_device__() == (2, 1)
capsule = column.__dlpack__(stream=1, max_version=(1, 0))
del tube, column
tensor = opened(capsule, b"dltensor").contents
assert (*tensor.device, *tensor.type[:2], tensor.shape[0]) == (2, 1, 2, 64, len(expected))
found = numpy.zeros_like(expected)
pointers = ctypes.c_void_p(found.ctypes.data), ctypes.c_void_p(tensor.data)
assert ctypes.CDLL(None).cudaMemcpy(*pointers, ctypes.c_size_t(found.nbytes), 2) == 0
assert expected.any() and (found == expected).all()
"""
    subprocess.run([*card("--devices", 2), sys.executable, "-c", script], check=True)


def test_a_card_older_than_the_build_is_named_and_passed_over(tmp_path):
    old = card("--arch", 70)
    assert "-DEJECTA_GPUS=70" in ejecta("devices", prefix=old).stdout
    refusal = run("impact", tmp_path, LARGE_ENOUGH, "--device=cuda", prefix=old, status=2).stderr
    assert "no code for sm_70" in refusal
    assert re.search("warning: .*sm_70", run("impact", tmp_path, LARGE_ENOUGH, prefix=old).stderr)
    assert summary(tmp_path)["device"] == "cpu"
    assert "sm_70" in ejecta("doctor", "--only=billow", prefix=old, status=1).stdout
    both = card("--devices", 2, "--arch", "70,86")
    run("impact", tmp_path, LARGE_ENOUGH, "--overwrite", prefix=both)
    assert summary(tmp_path)["device"] == "cuda:1"


@pytest.mark.parametrize("arch", [80, 90, 120])
def test_the_build_runs_on_an_a100_and_on_newer_cards(tmp_path, arch):
    run("impact", tmp_path, LARGE_ENOUGH, prefix=card("--arch", arch))
    assert f"sm_{arch}" in summary(tmp_path)["device_description"]


def test_an_old_driver_is_named(tmp_path):
    older = card("--driver", (int(BUILT[1]) - 1) * 1000 + 40)
    job = os.environ | {"CUDA_VISIBLE_DEVICES": "0"}
    messages = run("impact", tmp_path, LARGE_ENOUGH, prefix=older, env=job).stderr
    assert re.search(r"warning: .*driver runs only CUDA \d+\.4.*install driver", messages)


def test_auto_leaves_a_tiny_run_on_the_cpu(tmp_path):
    for example, settings, device in (
        ("fpu", {}, "cpu"),
        ("cluster", {}, "cpu"),
        ("cluster", {"bodies": 600}, "cuda:0"),
        ("impact", SMALL_IMPACT, "cpu"),
        ("impact", LARGE_ENOUGH, "cuda:0"),
    ):
        result = run(example, tmp_path, settings | BRIEF, "--overwrite", prefix=card())
        assert summary(tmp_path)["device"] == device
        assert ("too small to gain" in result.stderr) == (device == "cpu")


def test_a_clusters_sum_is_cut_into_a_block_for_each_warp(tmp_path):
    settings = {"bodies": 600, "time.max_steps": 1}
    kernels = report_of(tmp_path / "out", "cluster", settings)["kernels"]
    (pull,) = (kernel for kernel in kernels if "Pull" in kernel["name"])
    assert pull["threads"] / pull["launches"] == 19 * 32


def test_a_card_that_is_slow_in_double_suggests_mixed(tmp_path):
    for arch, precision, hints in (
        (86, "double", True),
        (86, "mixed", False),
        (80, "double", False),
    ):
        settings = LARGE_ENOUGH | {"precision": precision}
        result = run("impact", tmp_path, settings, "--overwrite", prefix=card("--arch", arch))
        assert ("precision=mixed" in result.stderr) == hints


def test_a_sweep_leaves_exclusive_gpus_to_its_points(tmp_path):
    exclusive = card("--devices", 2, "--exclusive", tmp_path)
    sweep = ["sweep", "sod", "--set=time.max_steps=1", "--vary=grid.cells.0=600,601,602,9"]
    ejecta(*sweep, "--out", tmp_path / "out", prefix=exclusive)
    devices = [summary(point)["device"] for point in sorted(tmp_path.glob("out/0*"))]
    assert devices[:2] + devices[3:] == ["cuda:0", "cuda:1", "cpu"]
    holder = ["flock", tmp_path / "card0", *exclusive]
    refusal = run("impact", tmp_path / "one", LARGE_ENOUGH, prefix=holder, status=1).stderr
    assert "Another process has it" in refusal


@pytest.mark.parametrize("example", ["impact", "air_blast", "lennard_jones"])
def test_no_copy_touches_pageable_memory(tmp_path, example):
    small = {"impact": SMALL_IMPACT, "air_blast": {"particles.per_cell": 1}}.get(example, {})
    report = report_of(tmp_path / "out", example, small | BRIEF, "--device=cuda")
    assert report["bytes_to_device"] > 0
    assert report["pageable_copies"] == 0


@pytest.mark.parametrize("device", ["cpu", "cuda"])
def test_ranges_carry_the_step_and_the_particles(tmp_path, device):
    settings = SMALL_IMPACT | {"time": {"max_steps": 5}, "particles.splitting": False}
    flags = (f"--device={device}", "--capture-steps=2:3", "--profile")
    report = report_of(tmp_path / "out", "impact", settings, *flags)
    assert report["nvtx"]["capture"] == 1
    assert report["nvtx_payloads"]["step"] == 5
    assert report["nvtx_payloads"]["move"] == summary(tmp_path / "out")["particles"]


@pytest.mark.parametrize("scheme", ["apic", "classic"])
def test_gpu_memory_goes_to_mpi_only_on_request(tmp_path, scheme):
    settings = LARGE_ENOUGH | {"scheme": scheme, "time": {"max_steps": 6}}
    run("impact", tmp_path / "one", settings, prefix=card())
    for name, flags, direct in (("liar", [], "0"), ("aware", ["-DDELIVERS"], "1")):
        mock = mocks.library(tmp_path, mocks.GPU_AWARE_MPI, *flags, compiler="mpicc")
        prefix = [*MPIRUN, *card(), "sh", "-c", f'LD_PRELOAD=$LD_PRELOAD:{mock} exec "$@"', "-"]
        environment = WITH_MPI | ({"EJECTA_GPU_DIRECT": "1"} if direct == "1" else {})
        result = run("impact", tmp_path / name, settings, prefix=prefix, env=environment)
        assert ("sent from the GPU" in result.stderr) == (direct == "1")
        assert contents(tmp_path / name) == contents(tmp_path / "one")


def test_ranks_are_told_of_unlike_cards(tmp_path):
    prefix = [*MPIRUN, *card("--devices", 2, "--arch", "86,80")]
    result = run("impact", tmp_path, LARGE_ENOUGH, prefix=prefix, env=WITH_MPI)
    assert "different models of GPU" in result.stderr


def test_ranks_on_one_gpu_share_its_memory(tmp_path):
    settings = {"grid.cells": [48, 72]}
    for devices, status in ((2, 0), (1, 2)):
        prefix = [*MPIRUN, *card("--devices", devices, "--memory", 8)]
        result = run(
            "impact", tmp_path, settings, "--dry-run", prefix=prefix, env=WITH_MPI, status=status
        )
    assert "for the 2 ranks on one GPU" in result.stderr


def doctor(*flags, simulator=(), status=0):
    return json.loads(
        ejecta("doctor", "--json", *flags, prefix=card(*simulator), status=status).stdout
    )


def test_the_doctor_passes_a_sound_gpu_and_launches_every_kernel(tmp_path):
    report = doctor(simulator=("--no-races", "--report", tmp_path / "counts.json"))
    assert report["passed"]
    assert [entry["case"] for entry in report["benchmarks"]] == ["apic", "apic_mixed", "triad"]
    # These are compiled for 1D too, where no side is dragged and no run is split.
    unreachable = r"EmptyKernel|DragSides<\w+, 1>|WeighRows<1>|SampleListed<.*, 1>, 1>"
    unlaunched = json.loads((tmp_path / "counts.json").read_text())["unlaunched"]
    assert [name for name in unlaunched if not re.search(unreachable, name)] == []


@pytest.mark.parametrize(
    ("fault", "only", "complaint"),
    [
        (("--break", "LimitViscosity"), "pic, 2D, apic", "from the CPU's"),
        (("--break", "CornerStrainRate"), "pic, 2D, solid, double", "from the CPU's"),
        (("--break", "4Pull"), "cluster, plane", "from the CPU's"),
        (("--drop", "4Pull:16"), "cluster, plane", "a repeat gives other bits"),
        (("--drop", "4Pull:30"), "cluster, plane", "a restart gives other bits"),
    ],
)
def test_the_doctor_catches_a_kernel_that_is_broken_on_purpose(fault, only, complaint):
    report = doctor("--only", only, simulator=fault, status=1)
    assert report["cases"]
    assert all(complaint in case["fault"] for case in report["cases"])

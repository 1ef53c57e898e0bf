"""The measuring tools, and what the compilers made of the kernels. Nothing here is timed."""

import json
import os
import platform
import subprocess

import numpy as np
import pytest

from ejecta.run_folder import read_history
from machine_code import arithmetic_by_width, assembler_options, gpu_resources, hot_kernels
from program import EJECTA, ROOT, SMALL_IMPACT, ejecta, run, run_arguments

BRIEF = ("--device", "cpu", "--particles", "3000", "--steps", "3")
on_x86 = pytest.mark.skipif(platform.machine() != "x86_64", reason="it reads x86 instructions")


def test_bench_reports_every_case_consistently():
    report = json.loads(ejecta("bench", "all", *BRIEF, "--json").stdout)
    listed = [line.split()[0] for line in ejecta("bench", "--list").stdout.splitlines()]
    assert [case["case"] for case in report["cases"]] == listed
    for case in report["cases"]:
        rate = case["particle_steps_per_second"]
        assert case["particles"] == pytest.approx(3000, rel=0.2)
        assert rate == pytest.approx(
            case["steps"] * case["particles"] / case["step_seconds"], rel=0.01
        )
        if case["case"].startswith("chain"):
            assert case["kernels"]["move"]["launches"] <= 2 < case["steps"] == 3 * 32
        else:
            assert case["kernels"]["move"]["launches"] == case["steps"] == 3
        assert sum(kernel["seconds"] for kernel in case["kernels"].values()) < case["step_seconds"]
        bandwidth = rate * case["modelled_bytes_per_particle_step"]
        assert case["share_of_triad"] == pytest.approx(bandwidth / report["triad_bytes_per_second"])


def test_bench_prints_the_table_that_profile_prints(tmp_path):
    profile = run("sod", tmp_path, {"time.max_steps": 2}, "--profile", "--quiet").stderr
    text = ejecta("bench", "apic", *BRIEF).stdout
    for part in (profile.splitlines()[0], "triad", "is a model"):
        assert part in text


def test_bad_requests_name_the_remedy(tmp_path):
    assert 'did you mean "apic_mixed"' in ejecta("bench", "apic-mixed", status=2).stderr
    assert "--particles" in ejecta("bench", "--particles", "0", status=2).stderr
    for window in ("0:3", "5:4"):
        result = run("sod", tmp_path / "run", {}, "--capture-steps", window, status=2)
        assert "FIRST:LAST" in result.stderr
    assert not (tmp_path / "run").exists()


def test_every_kernel_that_declares_itself_hot_is_found_in_the_program():
    declared = sum(
        path.read_text().count("EJECTA_HOT_KERNEL;") for path in ROOT.glob("kernels/**/*pp")
    )
    assert len({name.partition("<")[0] for name in hot_kernels(EJECTA)}) == declared > 0


@on_x86
def test_the_hot_loops_are_vectorised_at_full_width():
    bits = int(ejecta("devices").stdout.split("-bit SIMD")[0].split()[-1])
    loops = arithmetic_by_width(EJECTA)
    assert sorted(loops) == hot_kernels(EJECTA)
    for name, counts in loops.items():
        # A chain's tiles also have scalar code, for the ends.
        assert counts[bits] > (0.5 if "chain" in name else 0.7) * counts.total(), (name, counts)


def test_the_hot_gpu_kernels_use_no_stack():
    kernels = gpu_resources(EJECTA)
    if not kernels:
        pytest.skip("this build has no CUDA code, or there is no cuobjdump")
    assert sorted(kernels) == hot_kernels(EJECTA)
    assert {name: used for name, used in kernels.items() if used.stack_bytes} == {}


def test_a_gpu_fuses_only_what_the_simulator_has_run_fused():
    options = assembler_options(EJECTA)
    if not options:
        pytest.skip("this build has no CUDA code, or there is no cuobjdump")
    assert [line for line in options if "--fmad=false" not in line] == []


@on_x86
@pytest.mark.slow
def test_a_portable_build_picks_its_instructions_and_each_set_agrees(tmp_path):
    subprocess.run([ROOT / "tools/build", "portable"], check=True)
    program = ROOT / "build-portable/ejecta"
    native = ejecta("devices").stdout.splitlines()[0]
    assert subprocess.check_output([program, "devices"], text=True).splitlines()[0] == native
    for precision, tolerance in (("double", 1e-10), ("mixed", 1e-4)):
        settings = {**SMALL_IMPACT, "precision": precision, "time.max_steps": 20}
        run("impact", tmp_path / precision, settings, "--device", "cpu")
        expected = read_history(tmp_path / precision)["kinetic_energy"]
        for hidden, most_bits in (("", 512), ("-AVX512F", 256), ("-AVX2", 128)):
            out = tmp_path / f"{precision}{most_bits}"
            environment = {**os.environ, "GLIBC_TUNABLES": f"glibc.cpu.hwcaps={hidden}"}
            command = [program, *run_arguments("impact", out, settings)]
            said = subprocess.run(
                command, env=environment, capture_output=True, text=True, check=True
            )
            assert int(said.stderr.split("-bit SIMD")[0].split()[-1]) <= most_bits
            np.testing.assert_allclose(read_history(out)["kinetic_energy"], expected, tolerance)


@pytest.mark.slow
def test_taichi_gives_the_same_physics():
    command = [ROOT / "tools/peer-bench", "--cells=16", "--steps=2", "--rounds=1"]
    assert "ratio" in subprocess.check_output(command, text=True)


@pytest.mark.slow
@pytest.mark.parametrize("size", ["chain --sites=64", "pair_gas --cells=8", "cluster --bodies=20"])
def test_lammps_and_rebound_give_the_same_physics(size):
    command = [ROOT / "tools/peer-bench", *size.split(), "--steps=20"]
    assert "ratio" in subprocess.check_output(command, text=True)


@pytest.mark.slow
def test_kratos_gives_the_same_bar():
    command = [ROOT / "tools/peer-bench", "taylor", "--cells=6"]
    assert subprocess.check_output(command, text=True).count("ratio") == 3

"""What only a simulated GPU can count. The simulator itself fails a run on a fault or a race."""

import json
import os

import pytest

from gpu_counters import step_cost
from program import ROOT, SIMULATOR, SMALL_IMPACT, ejecta, run, summary

pytestmark = pytest.mark.cudasim


def counters(folder, example, settings, **options):
    report = folder.with_suffix(".json")
    run(
        example,
        folder,
        settings,
        "--device=cuda",
        prefix=[SIMULATOR, "--report", report],
        **options,
    )
    assert summary(folder)["device"] == "cuda:0"
    return json.loads(report.read_text())


@pytest.mark.parametrize("scheme", ["apic", "classic"])
def test_a_step_has_its_ranges_and_no_allocation_or_float_atomic(tmp_path, scheme):
    awake = {"particles.sleep_threshold": 0}  # waking may outgrow the arrays, and repeat a step
    short, long = (
        counters(
            tmp_path / str(steps),
            "impact",
            {**SMALL_IMPACT, **awake, "scheme": scheme, "time": {"max_steps": steps}},
            env=os.environ | {"EJECTA_GRAPHS": "0"},
        )
        for steps in (3, 6)
    )
    phases = {"bin", "deposit", "pressure", "move"} | (
        {"repartition"} if scheme != "apic" else set()
    )
    gained = {name: count - short["nvtx"].get(name, 0) for name, count in long["nvtx"].items()}
    ours = {name: count for name, count in gained.items() if count and "cub::" not in name}
    assert ours == dict.fromkeys(phases | {"step"}, 3)
    assert long["host_waits"] - short["host_waits"] <= 3
    assert long["allocations"] == short["allocations"]
    assert long["total"]["float_atomics"] == 0


QUIET = {"snapshots": 0, "history_every": 1000, "checkpoint_at_end": False}


def test_apic_replays_graphs_and_seldom_waits_while_particles_split_and_leave(tmp_path):
    settings = {"grid.cells": [12, 18], "output": QUIET}
    short, long = (
        counters(tmp_path / str(steps), "impact", settings | {"time": {"max_steps": steps}})
        for steps in (64, 192)
    )
    assert long["host_waits"] - short["host_waits"] <= 128 / 10
    assert long["graph_launches"] - short["graph_launches"] >= 120
    before, after = (summary(tmp_path / str(steps))["counters"] for steps in (64, 192))
    assert all(after[name] > before[name] for name in ("splits", "particles_removed"))


def test_outflow_sides_make_the_host_wait_only_when_gas_enters(tmp_path):
    grid = {"geometry": "axisymmetric", "cells": [12, 12], "lower": [0, 0], "upper": [2, 2]}
    settings = {"grid": grid | {"extend": {"upper": [9, 9], "ratio": 1.3}}, "output": QUIET}
    settings |= {"probes": {}, "regions.1.energy": 3e5, "particles.sleep_threshold": 0}
    short, long = (
        counters(tmp_path / str(steps), "air_blast", settings | {"time": {"max_steps": steps}})
        for steps in (2, 42)
    )
    assert long["host_waits"] - short["host_waits"] <= 40 / 10


def test_sleepers_and_vacuum_move_next_to_no_bytes(tmp_path):
    def traffic(rows):
        grid = {"geometry": "axisymmetric", "cells": [24, rows], "upper": [0.12, 0.18]}
        settings = {"grid": grid | {"lower": [0, 0.18 - rows * 0.005]}, "output": QUIET}
        settings |= {"regions.0.box.lower": [0, -1], "particles.per_cell": 4}
        short, long = (
            counters(tmp_path / f"{rows}_{n}", "impact", settings | {"time": {"max_steps": n}})
            for n in (4, 8)
        )
        keys = ("read_footprint", "write_footprint")
        return sum(long["total"][key] - short["total"][key] for key in keys) / 4

    more_sleepers = 24 * 200 * 4
    assert traffic(236) - traffic(36) < 0.02 * 700 * more_sleepers  # of what they would, awake


def test_the_general_sort_neither_allocates_nor_waits_in_a_step(tmp_path):
    def counted(steps):
        settings = {"rule": "symmetric", "time.max_steps": steps, "output": QUIET}
        return counters(tmp_path / str(steps), "pasta_ulam", settings)

    short, long = counted(2), counted(5)
    assert long["allocations"] == short["allocations"]
    assert long["host_waits"] - short["host_waits"] <= 3


@pytest.mark.parametrize(
    ("case", "scheme", "precision", "most_traffic", "most_memory"),
    [
        ("apic", "apic", "double", 490, 305),
        ("apic_mixed", "apic", "mixed", 315, 200),
        ("classic", "classic", "double", 200, 320),
    ],
)
def test_a_step_keeps_to_its_budget(case, scheme, precision, most_traffic, most_memory):
    cost = step_cost(scheme, precision, per_cell=16, steps=3)
    assert cost.dram_bytes <= most_traffic
    assert cost.sector_bytes <= 2.5 * cost.dram_bytes
    assert cost.peak_bytes <= most_memory
    assert cost.fp64 <= (621 if precision == "double" else 0.1)
    assert cost.launches <= (33 if scheme == "apic" else 16)
    assert cost.waits <= (0.1 if scheme == "apic" else 1)
    assert cost.allocations == 0
    assert cost.least_lanes >= 0.7
    assert step_cost(scheme, precision, per_cell=4, steps=3).least_lanes >= 0.7

    timed = ejecta("bench", case, "--particles=65536", "--steps=1", "--json", "--device=cpu")
    modelled = json.loads(timed.stdout)["cases"][0]["modelled_bytes_per_particle_step"]
    assert modelled == pytest.approx(cost.dram_bytes, rel=0.1)


def test_fifty_million_particles_of_a_solid_fit_in_24_gb():
    cost = step_cost("apic", "mixed", per_cell=8, steps=2, dimension=3, solid=True)
    assert 50e6 * cost.peak_bytes + 0.8e9 <= 24e9  # with what a plan keeps back
    assert cost.dram_bytes <= 850
    assert cost.fp64 <= 0.1


def test_a_long_chain_takes_many_steps_for_each_pass_over_memory(tmp_path):
    sites = 8192
    output = {"snapshots": 0, "checkpoint_at_end": False, "modes": 5}
    settings = {"bonds": sites, "output": output}
    short, long = (
        counters(tmp_path / str(steps), "fpu_long", settings | {"time.max_steps": steps})
        for steps in (100, 200)
    )
    moved = sum(long["total"][k] - short["total"][k] for k in ("read_footprint", "write_footprint"))
    assert moved / (100 * sites) <= 1.1
    assert long["allocations"] == short["allocations"]
    assert long["total"]["float_atomics"] == 0


def test_bench_and_a_capture_window_work_on_a_gpu(tmp_path):
    small = [SIMULATOR, "--memory", "8"]
    timed = ejecta("bench", "classic", "--steps=2", "--json", prefix=small)
    report = json.loads(timed.stdout)
    assert (report["device"], report["cases"][0]["kernels"]["move"]["launches"]) == ("cuda:0", 2)
    windowed = run(
        "sod", tmp_path, {"time.max_steps": 4}, "--capture-steps=2:3", "--device=cuda", prefix=small
    )
    assert "warning" not in windowed.stderr


def test_devices_are_listed_and_chosen(tmp_path):
    two = [SIMULATOR, "--devices", "2"]
    assert "cuda:1" in ejecta("devices", prefix=two).stdout
    brief = {"time.max_steps": 1}
    assert "Device: cuda:1" in run("sod", tmp_path, brief, "--device", "cuda:1", prefix=two).stderr
    refusal = run("sod", tmp_path / "none", brief, "--device", "cuda:2", prefix=two, status=2)
    assert "the last GPU is cuda:1" in refusal.stderr


def test_a_sweep_shares_the_gpus(tmp_path):
    two = [SIMULATOR, "--devices", "2"]
    ejecta(
        "sweep",
        ROOT / "configs/sod.json",
        "--out",
        tmp_path,
        "--set=time.max_steps=1",
        "--vary=particles.per_cell=1,2",
        "--device=cuda",
        prefix=two,
    )
    assert [summary(point)["device"] for point in sorted(tmp_path.glob("0*"))] == [
        "cuda:0",
        "cuda:1",
    ]


def test_a_run_too_large_for_the_gpu_is_refused_with_one_that_fits(tmp_path):
    small = [SIMULATOR, "--memory", "1"]
    brief = {"time.max_steps": 1}
    refusal = run("sod", tmp_path, brief, prefix=small, status=2).stderr
    for way in refusal.strip().split("What would fit: ")[1].split(", or "):
        keys = [f"--set={key}" for key in way.split(" with ")]
        result = run("sod", tmp_path, brief, *keys, "--overwrite", "--device=cuda", prefix=small)
        assert "warning" not in result.stderr

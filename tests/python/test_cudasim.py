"""What only a simulated GPU can count. The simulator itself fails a run on a fault or a race."""

import json
import os

import pytest

from program import SMALL_IMPACT, ejecta, run, summary

SIMULATOR = os.environ.get("EJECTA_CUDASIM")
pytestmark = [
    pytest.mark.cudasim,
    pytest.mark.skipif(not SIMULATOR, reason="EJECTA_CUDASIM names no simulator"),
]


def counters(folder, example, settings):
    report = folder.with_suffix(".json")
    run(example, folder, settings, prefix=[SIMULATOR, "--report", report])
    assert summary(folder)["device"] == "cuda:0"
    return json.loads(report.read_text())


@pytest.mark.parametrize("scheme", ["apic", "classic"])
def test_a_step_has_its_ranges_one_wait_and_no_allocation_or_float_atomic(tmp_path, scheme):
    short, long = (
        counters(
            tmp_path / str(steps),
            "impact",
            {**SMALL_IMPACT, "scheme": scheme, "time": {"max_steps": steps}},
        )
        for steps in (3, 6)
    )
    phases = {"bin", "deposit", "pressure", "move"} | (
        {"repartition"} if scheme != "apic" else set()
    )
    gained = {name: count - short["nvtx"].get(name, 0) for name, count in long["nvtx"].items()}
    ours = {name: count for name, count in gained.items() if count and "cub::" not in name}
    assert ours == dict.fromkeys(phases | {"step"}, 3)
    assert long["host_waits"] - short["host_waits"] == 3
    assert long["allocations"] == short["allocations"]
    assert long["total"]["float_atomics"] == 0


def test_devices_are_listed_and_chosen(tmp_path):
    two = [SIMULATOR, "--devices", "2"]
    assert "cuda:1" in ejecta("devices", prefix=two).stdout
    brief = {"time.max_steps": 1}
    assert "Device: cuda:1" in run("sod", tmp_path, brief, "--device", "cuda:1", prefix=two).stderr
    refusal = run("sod", tmp_path / "none", brief, "--device", "cuda:2", prefix=two, status=2)
    assert "the last GPU is cuda:1" in refusal.stderr


def test_a_full_gpu_names_the_remedy(tmp_path):
    result = run("sod", tmp_path, {}, prefix=[SIMULATOR, "--memory", "1"], status=1)
    assert "out of memory" in result.stderr

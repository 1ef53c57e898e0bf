"""What is known before a run starts: its size, and its keys."""

import json
import re
import resource

import jsonschema
import pytest

from program import ROOT, ejecta, run, summary

UNITS = {"kB": 1e3, "MB": 1e6, "GB": 1e9}


def figure(report, label):
    number, unit = re.search(rf"^{label} +([\d.]+) (\w+)", report, re.MULTILINE).groups()
    return float(number) * UNITS[unit]


@pytest.mark.parametrize(
    ("example", "settings"),
    [
        ("vortices", {"grid.cells": [200, 200]}),
        ("vortices", {"grid.cells": [300, 300], "scheme": "classic", "output.snapshots": 1}),
        ("impact", {"grid.cells": [256, 384], "precision": "mixed", "output.snapshots": 2}),
        ("impact_3d", {"grid.cells": [40, 40, 50], "output": {"particles": False, "snapshots": 1}}),
    ],
)
def test_a_dry_run_foretells_particles_memory_and_disk(tmp_path, example, settings):
    out = tmp_path / "out"
    settings = {**settings, "time": {"max_steps": 2}}
    report = run(example, out, settings, "--dry-run", "--device=cpu").stdout
    assert not out.exists()
    run(example, out, settings, "--device=cpu")
    assert f"particles  {summary(out)['particles']}\n" in report
    assert figure(report, "memory") == pytest.approx(
        summary(out)["peak_host_memory_bytes"], rel=0.1
    )
    written = sum(path.stat().st_size for path in out.rglob("*") if path.is_file())
    assert figure(report, "disk") == pytest.approx(written, rel=0.1)


def test_the_peak_on_the_host_is_the_runs_own_and_not_its_launchers(tmp_path):
    ballast = b"x" * 300_000_000
    run("sod", tmp_path, {"time.end": 0}, "--device=cpu")
    assert 1e6 < summary(tmp_path)["peak_host_memory_bytes"] < len(ballast) / 2


def test_a_dry_run_finds_what_only_seeding_would(tmp_path):
    bad = {"regions.0.density": "0.999 - x"}
    assert "regions.0.density" in run("sod", tmp_path, bad, "--dry-run", status=2).stderr
    hidden = {"regions.1.box.upper": [1]}
    assert "regions.0 holds no particle" in run("sod", tmp_path, hidden, "--dry-run").stderr


def test_a_run_too_large_is_refused_with_sizes_that_fit(tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (2**29, 2**29))

    flags = ("--device=cpu", "--threads=1")
    brief = {"time.max_steps": 1, "output.checkpoint_at_end": False}
    refusal = run("vortices", tmp_path / "out", brief, *flags, status=2, preexec_fn=limit).stderr
    assert "need 2.7" in refusal
    assert not (tmp_path / "out").exists()
    way = re.search(r"grid.cells=\[[\d,]+\]", refusal)[0]
    run("vortices", tmp_path / "out", brief, *flags, "--set", way, preexec_fn=limit)

    vast = ("--dry-run", "--gpu-memory=1000TB")
    unindexable = run(
        "vortices", tmp_path / "vast", {"particles.per_cell": 10**6}, *vast, status=2
    ).stderr
    count = int(re.search(r"use particles.per_cell=(\d+)", unindexable)[1])
    assert 0.9 * 2**31 < count * 768**2 < 2**31


def test_the_schema_accepts_the_examples_and_rejects_what_the_program_rejects(tmp_path):
    schema = json.loads(ejecta("schema").stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    for path in (ROOT / "configs").glob("*.json"):
        validator.validate(json.loads(re.sub(r"//.*", "", path.read_text())))

    run("sod", tmp_path / "out", {"$schema": "ejecta.schema.json", "time.end": 0})
    good = json.loads((tmp_path / "out/config.json").read_text())
    validator.validate(good)
    for fault in (
        {"sceme": "apic"},
        {"scheme": "flip"},
        {"particles": {"per_cell": 2.5}},
        {"gravity": [0, 0, 0, 0]},
        {"materials": {"gas": {"eos": "ideal_gas", "gamma": 1}}},
        {"materials": {"gas": {"eos": "ideal_gas"}}},
    ):
        assert not validator.is_valid(good | fault)
        (tmp_path / "bad.json").write_text(json.dumps(good | fault))
        ejecta("run", tmp_path / "bad.json", "--dry-run", cwd=tmp_path, status=2)

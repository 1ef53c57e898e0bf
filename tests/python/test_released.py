"""What format 1 stored, and what was written against it, must go on working."""

import json
import re
import shutil
import subprocess
import sys
import tarfile

import h5py
import numpy as np
import pytest

import ejecta
import program
from checkpoint_format import read_records
from ejecta import _core
from stored_runs import cases

FORMAT_1 = program.ROOT / "tests/data/format_1"
CASES = [name for name, _, _ in cases()]
DEVICES = ["cpu", pytest.param("cuda", marks=pytest.mark.cudasim)]
CORRECTED = "under the corrected ones"

pytestmark = pytest.mark.filterwarnings(f"ignore:.*{CORRECTED}")


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("format_1")
    subprocess.run(["tar", "-xf", FORMAT_1 / "runs.tar.xz", "-C", folder], check=True)
    return folder


def tolerance_of(name):
    """Processors round differently."""
    return 1e-5 if name.endswith("mixed") else 1e-12


def family(column):
    """A vector's parts, or numbered columns, share a scale: one of them may be all round-off."""
    return re.sub(r"_(\d+|[xyzr]{1,2})(?=$|[._])|_sem$", "", column)


def assert_close(found, expected, tolerance):
    # So may a whole momentum or a net force be, and then it differs from one processor to another.
    twice_energy = 2 * np.max(expected.get("kinetic_energy", 0)) * np.max(expected.get("mass", 1))
    scales = {family(name): 1 for name in expected if name.endswith("_squared")}
    scales["energy_error"] = 1
    scales |= dict.fromkeys(("momentum", "angular_momentum"), twice_energy**0.5)
    for name, values in expected.items():
        largest = np.max(np.abs(np.nan_to_num(values)), initial=0)
        scales[family(name)] = max(scales.get(family(name), 0), largest)
    for name, values in expected.items():
        limit = tolerance * scales[family(name)]
        np.testing.assert_allclose(found[name], values, rtol=0, atol=limit, err_msg=name)


def assert_same_state(found, expected, tolerance):
    assert found.step == expected.step
    assert found.time == pytest.approx(expected.time, rel=tolerance)
    assert_close(found.edges, expected.edges, 1e-15)
    assert_close(found.fields, expected.fields, tolerance)
    assert set(found.particles) == set(expected.particles)
    for species in expected.particles:
        ours, theirs = (
            {name: values[np.argsort(own["id"])] for name, values in own.items()}
            for own in (found.particles[species], expected.particles[species])
        )
        np.testing.assert_array_equal(ours["id"], theirs["id"])
        assert_close(ours, theirs, tolerance)


def assert_goes_the_same_way(found, expected, start):
    """For formulas that have been corrected: within half of what the stored steps had changed."""
    for field in ("density", "pressure"):
        difference, change = (
            np.abs(other.fields[field] - expected.fields[field]).sum() for other in (found, start)
        )
        assert difference < 0.5 * change, field
    assert found.time == pytest.approx(expected.time, abs=0.5 * (expected.time - start.time))


def assert_energy_is_kept_from(step, run, name):
    rows = run.history
    kept = rows["total_energy"] + rows["energy_out"] - rows["energy_in"] - rows["work"]
    since = kept[rows["step"] >= step]
    assert len(since) > 1
    assert np.ptp(since) < tolerance_of(name) * np.abs(rows["total_energy"]).max()


def test_the_archive_has_every_case_and_all_stays_small():
    with tarfile.open(FORMAT_1 / "runs.tar.xz") as archive:
        assert set(CASES) <= set(archive.getnames())
    assert sum(path.stat().st_size for path in FORMAT_1.parent.rglob("*")) < 1_000_000


@pytest.mark.parametrize("name", CASES)
def test_a_snapshot_opens_field_for_field(stored, name):
    run = ejecta.open(stored / name / "stopped")
    snapshot = run.snapshots[-1]
    opened = {f"meshes_{field}": values for field, values in snapshot.fields.items()}
    for species, columns in snapshot.particles.items():
        opened |= {f"particles_{species}_{column}": values for column, values in columns.items()}

    in_file = {}

    def note(path, item):
        if isinstance(item, h5py.Dataset) and not path.endswith("/t"):
            in_file[path.replace("/", "_")] = item[()].ravel()

    with h5py.File(max(run.folder.glob("snapshots/*.h5"))) as file:
        file[f"data/{snapshot.step}"].visititems(note)
    assert in_file
    assert_close({path: values.ravel() for path, values in opened.items()}, in_file, 0)


@pytest.mark.parametrize("name", CASES)
def test_a_checkpoint_opens_field_for_field(stored, tmp_path, name):
    run = ejecta.open(stored / name / "stopped")
    restored = ejecta.Simulation.restore(run.checkpoints[-1], device="cpu")
    assert_same_state(restored.snapshot(), run.snapshots[-1], tolerance_of(name))
    assert restored.counters.items() >= run.summary["counters"].items()

    ejecta.Simulation.restore(run.checkpoints[-1], device="cpu").save(tmp_path / "again.ckpt")
    again = read_records(tmp_path / "again.ckpt")
    for record, data in read_records(run.checkpoints[-1]).items():
        assert not record.startswith("model/") or again[record] == data, record


@pytest.mark.parametrize("device", DEVICES)
@pytest.mark.parametrize("name", CASES)
def test_a_run_resumes_as_its_release_went_on(stored, tmp_path, name, device):
    case = stored / name
    expected = ejecta.Run(case / "continued")
    last_step = expected.snapshots[-1].step
    shutil.copytree(case / "stopped", tmp_path / "run")
    said = program.ejecta(
        *("run", case / "input.json", *json.loads((case / "flags.json").read_text())),
        *(f"--set=time.max_steps={last_step}", "--out", tmp_path / "run", "--resume"),
        f"--device={device}",
        prefix=[program.SIMULATOR] if device == "cuda" else [],
    )
    assert "Resuming from" in said.stderr
    resumed = ejecta.open(tmp_path / "run")
    assert said.stderr.count(CORRECTED) == ("apic" in name)
    history = dict(expected.history)
    if name.startswith("pic"):
        assert_energy_is_kept_from(ejecta.open(case / "stopped").snapshots[-1].step, resumed, name)
        del history["work"], history["energy_error"]  # it booked a piston across inflow wrongly
    if "apic" in name:
        start = ejecta.open(case / "stopped").snapshots[-1]
        assert_goes_the_same_way(resumed.snapshots[-1], expected.snapshots[-1], start)
        return
    assert_close(resumed.history, history, tolerance_of(name))
    assert_same_state(resumed.snapshots[-1], expected.snapshots[-1], tolerance_of(name))


def test_an_older_run_keeps_its_old_keys_and_is_told_of_the_correction_once(stored, tmp_path):
    case = stored / "pic_apic_2d_double"
    folder = shutil.copytree(case / "stopped", tmp_path / "run")
    for steps, warnings in ((30, 1), (34, 0)):
        flags = (f"--set=time.max_steps={steps}", "--out", folder, "--resume", "--device=cpu")
        assert (
            program.ejecta("run", case / "input.json", *flags).stderr.count(CORRECTED) == warnings
        )
        keys = json.loads((folder / "config.json").read_text())
        assert keys["viscosity"] == {"linear": 0.5, "quadratic": 2, "smoothing_courant": 0.05}
        assert keys["contacts"] == "shared"


@pytest.mark.parametrize("name", CASES)
def test_a_run_is_drawn(stored, tmp_path, name):
    ejecta.open(stored / name / "stopped").plot().savefig(tmp_path / "plot.png", dpi=50)
    assert (tmp_path / "plot.png").stat().st_size > 5_000


@pytest.mark.parametrize(
    "path", sorted(FORMAT_1.parent.glob("format_1_*.ckpt")), ids=lambda p: p.stem
)
def test_a_lone_checkpoint_goes_on_as_that_release_took_it(path):
    expected = json.loads((FORMAT_1 / "lone_checkpoints.json").read_text())[path.name]
    resumed = ejecta.Simulation.restore(path, {"time.max_steps": expected["step"]}, device="cpu")
    precision = resumed.configuration.get("precision", "double")
    found = resumed.advance().observe()
    if resumed.configuration.get("scheme") == "apic":
        assert abs(found["energy_error"]) < tolerance_of(precision)
        totals = ("time", "mass", "kinetic_energy", "internal_energy")
        assert_close(found, {name: expected[name] for name in totals}, 0.05)
    else:
        assert_close(found, expected, tolerance_of(precision))


def keys_in(schema, path=""):
    """Each key's path and declaration. A choice of kind is a step of the path."""
    for name, key in schema.get("properties", {}).items():
        yield f"{path}.{name}", key
        inherited = {"changeable": True} if key.get("changeable") else {}
        yield from ((inner, own | inherited) for inner, own in keys_in(key, f"{path}.{name}"))
    for case in schema.get("allOf", []):
        (kind,) = (tag["const"] for tag in case["if"]["properties"].values())
        yield from keys_in(case["then"], f"{path}({kind})")
    for part in [*schema.get("anyOf", []), schema.get("items"), schema.get("additionalProperties")]:
        if isinstance(part, dict):
            yield from keys_in(part, path)


def test_every_key_stays_and_a_new_default_says_what_older_runs_had(stored):
    before = dict(keys_in(json.loads((stored / "schema.json").read_text())))
    now = dict(keys_in(json.loads(program.ejecta("schema").stdout)))
    assert len(before) > 300
    assert set(before) <= set(now)
    reached = {"", *before, *(path.rpartition(".")[0] for path in before)}
    for path, key in now.items():
        if path.rpartition(".")[0] not in reached or key.get("changeable") or "earlier" in key:
            continue
        if key.get("default") == {}:
            reached.add(path)
        else:
            assert key.get("default") == before.get(path, {}).get("default"), f"{path}: earlier"


@pytest.mark.parametrize("name", CASES)
def test_a_resume_fills_in_no_physics_but_the_earlier_values(stored, name):
    """This finds the defaults that a model works out from other keys."""
    checkpoint = ejecta.open(stored / name / "stopped").checkpoints[-1]
    declared = json.loads(_core.Checkpoint(checkpoint).configuration().json())
    resolved = ejecta.Simulation.restore(checkpoint, device="cpu").configuration
    no_physics = {"output": None, "watch": None, "measure": None}
    assert resolved | no_physics == declared | no_physics


def test_a_sweep_goes_on_from_its_folder(stored, tmp_path):
    folder = shutil.copytree(stored / "sweep/half", tmp_path / "sweep")
    assert [run.status for run in ejecta.open(folder)] == ["done", "pending"]
    program.ejecta("sweep", folder, "--device=cpu")
    assert [run.status for run in ejecta.open(folder)] == ["done", "done"]


def test_a_script_of_that_release_still_passes(tmp_path):
    command = [sys.executable, FORMAT_1 / "program.py", program.EJECTA]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr

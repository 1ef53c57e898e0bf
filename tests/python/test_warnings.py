"""A result that is wrong or empty never comes in silence, and a right one is left in peace."""

import json

import h5py
import numpy as np
import pytest

import ejecta as package
from program import SMALL_IMPACT, ejecta, run, summary

GAS = {"gas": {"eos": "ideal_gas", "gamma": 1.4}}
HEAD_ON = {
    "model": "cluster",
    "bodies": [{"position": [-0.5, 0]}, {"position": [0.5, 0]}],
    "softening": 0,
    "time": {"end": 2},
}


def tube(*regions, **keys):
    grid = {"cells": [20], "lower": [0], "upper": [1]}
    regions = [{"material": "gas", **region} for region in regions]
    usual = {"model": "pic", "grid": grid, "materials": GAS, "time": {"max_steps": 0}}
    return usual | {"regions": regions} | keys


@pytest.fixture
def launch(tmp_path):
    def start(configuration, *flags, status=0):
        (tmp_path / "c.json").write_text(json.dumps(configuration))
        return ejecta("run", "c.json", "--out", "out", *flags, status=status, cwd=tmp_path).stderr

    return start


@pytest.fixture
def warnings_of(launch, tmp_path):
    """Those of the summary, which must be those that were printed."""

    def found(configuration, *flags):
        said = launch(configuration, "--overwrite", *flags).splitlines()
        listed = summary(tmp_path / "out")["warnings"]
        assert [line[9:] for line in said if line.startswith("warning: ")] == listed
        return listed

    return found


def test_a_worthless_result_stops_the_run_unless_it_is_told_not_to(launch, warnings_of, tmp_path):
    said = launch(HEAD_ON, status=1)
    assert "raise softening" in said
    assert "watch.stop=false" in said
    assert summary(tmp_path / "out")["status"] == "failed"
    assert " s:" not in summary(tmp_path / "out")["error"]
    lost, worthless = warnings_of(HEAD_ON, "--set", "watch.stop=false")
    assert "energy is not conserved" in lost
    assert "worthless" in worthless
    launch(HEAD_ON, "--resume", "--set", "watch.stop=false", "--set", "time.end=3")
    assert summary(tmp_path / "out")["warnings"] == [lost, worthless]


def test_python_is_warned_too():
    with pytest.warns(UserWarning, match="not conserved|worthless"):
        package.Simulation(HEAD_ON).advance()


@pytest.mark.parametrize("precision", ["double", "mixed"])
@pytest.mark.parametrize(
    "force", [{"law": "lennard_jones"}, {"law": "polytropic", "gamma": 1}, {"law": "toda"}]
)
def test_a_tiny_wave_in_a_chain_is_no_error(warnings_of, tmp_path, force, precision):
    wave = {"displacement": "1e-6*sin(pi*i/n)"}
    chain = {"model": "chain", "bonds": 256, "force": force, "initial": wave, "time": {"end": 100}}
    assert warnings_of(chain | {"precision": precision}) == []
    assert summary(tmp_path / "out")["energy_error"] < 1e-5


@pytest.mark.parametrize(
    "configuration",
    [
        {"model": "network", "lattice": {"kind": "triangular", "cells": [5, 5], "spacing": 0.7}},
        {"model": "pair_gas", "lattice": {"kind": "triangular", "cells": [6, 6], "spacing": 1.1}},
        {"model": "chain", "bonds": 16, "force": {"law": "lennard_jones"}},
        tube({}, materials={"gas": "aluminium"}, precision="mixed"),
        tube({}, materials={"gas": "copper_ofhc"}),
        {
            "model": "dashpot",
            "materials": {"it": "iron"},
            "layers": [{"upper": 0.7, "cells": 30, "material": "it"}],
        },
    ],
    ids=lambda configuration: configuration["model"],
)
def test_matter_at_rest_is_no_error(warnings_of, configuration):
    assert warnings_of(configuration | {"time": {"max_steps": 200}}) == []


THIN = {"density": 1e-6, "pressure": 1e-6}
DENSE = {"where": "x < 0.3", "density": 1, "pressure": 1}
TALL = {"density": "exp(-10*x)", "pressure": "0.1*exp(-10*x)"}


@pytest.mark.parametrize(
    "configuration",
    [
        tube(THIN, DENSE),
        tube(TALL, gravity=[-1]),
        tube({"density": 2701}, materials={"gas": "aluminium"}),
    ],
)
def test_what_the_classic_scheme_spoils_gets_the_name_of_apic(warnings_of, configuration):
    assert warnings_of(configuration) == []
    (warning,) = warnings_of(configuration | {"scheme": "classic"})
    assert 'use the scheme "apic"' in warning


def test_a_negative_internal_energy_is_warned_of(warnings_of):
    spring = tube({"where": "x < 0.5", "density": 2750}, materials={"gas": "aluminium"})
    (warning,) = warnings_of(spring | {"time": {"max_steps": 40}})
    assert "gone negative" in warning


@pytest.mark.parametrize(
    ("count", "regions", "part"),
    [(8, [], "2.5 cells apart"), (20, [], None), (40, [DENSE], "overlap regions.0")],
)
def test_given_particles_are_held_against_the_grid_and_the_regions(
    warnings_of, tmp_path, count, regions, part
):
    rows = [f"{(n + 0.5) / count},{1 / count},1,1" for n in range(count)]
    (tmp_path / "p.csv").write_text("\n".join(["x,mass,density,pressure", *rows]))
    found = warnings_of(tube(*regions, particles={"file": "p.csv"}))
    assert [part in warning for warning in found] == ([True] if part else [])


def test_a_file_of_no_particles_is_no_run(launch, tmp_path):
    (tmp_path / "p.csv").write_text("x,mass\n")
    assert "holds no particle" in launch(tube(particles={"file": "p.csv"}), status=2)


def test_a_record_that_is_named_is_written_or_warned_of(warnings_of, tmp_path):
    chain = {"model": "chain", "bonds": 1024, "ensemble": 4, "time": {"end": 1}}
    chain["force"] = {"law": "fpu"}
    chain["initial"] = {"modes": [{"number": 1, "energy": 1}]}
    assert warnings_of(chain | {"output": {"snapshots": 1, "fields": ["mode_energy"]}}) == []
    spectrum = package.open(tmp_path / "out").snapshots[0].fields["mode_energy"]
    assert spectrum[1] == pytest.approx(1)
    (warning,) = warnings_of(tube(DENSE, output={"particle_fields": ["mass", "stress"]}))
    assert '"stress" is not written' in warning


def test_a_misspelt_material_is_refused_and_a_spare_one_warned_of(tmp_path):
    small = {**SMALL_IMPACT, "time.max_steps": 1}
    said = run("impact", tmp_path / "a", {**small, "materials.targt": "iron"}, status=2).stderr
    assert 'did you mean "target"?' in said
    constant = run("impact", tmp_path / "a", {"materials.targt.density": 1}, status=2).stderr
    assert 'did you mean "target"?' in constant
    spare = run("impact", tmp_path / "a", {**small, "materials.shield": "iron"}).stderr
    assert "materials.shield: is not used" in spare
    used = {**small, "materials.target2": "iron", "regions.0.material": "target2"}
    assert "materials.target: is not used" in run("impact", tmp_path / "b", used).stderr

    sweep = ["sweep", "impact", "--dry-run", "--out", tmp_path / "s"]
    assert "target" in ejecta(*sweep, "--vary", "materials.targt=iron,water", status=2).stderr
    assert "thousands" in ejecta(*sweep, "--vary", "time.max_steps=15,000", status=2).stderr
    ejecta(*sweep, "--set", "materials.target2=iron", "--vary", "regions.0.material=target,target2")


@pytest.mark.parametrize("seed", [0, 2])
def test_a_small_pair_gas_starts_at_its_temperature_with_no_drift(seed):
    lattice = {"kind": "square", "cells": [5, 5], "density": 0.7}
    keys = {"lattice": lattice, "initial": {"temperature": 1.5}, "seed": seed, "mass": 3}
    row = package.Simulation({"model": "pair_gas", "time": {"end": 0}} | keys).observe()
    assert row["temperature"] == pytest.approx(1.5, rel=1e-14)
    assert (row["momentum_x"], row["momentum_y"]) == pytest.approx((0, 0), abs=1e-13)


@pytest.mark.parametrize(("lower", "precision"), [(0, 4), (6371000, 8)])
def test_xdmf_keeps_places_far_from_the_origin(launch, tmp_path, lower, precision):
    grid = {"cells": [100], "lower": [lower], "upper": [lower + 1]}
    launch(tube({"density": 1, "pressure": 1}, grid=grid))
    with h5py.File(next((tmp_path / "out/snapshots").iterdir())) as file:
        assert len(np.unique(file["view/gas/xyz"][:, 0])) == 400
        assert file["view/gas/xyz"].dtype.itemsize == precision
    assert f'"{precision}" Dimensions="400 3"' in (tmp_path / "out/particles.xmf").read_text()


def test_a_resume_says_what_it_finds(launch):
    probed = tube(DENSE, probes={"a": {"at": [0.1]}, "b": {"at": [0.2]}})
    assert "no run in out to resume" in launch(probed, "--resume")
    added = launch(probed, "--resume", "--set", 'probes.c={"at": [0.3]}', status=2)
    assert "probes.c differs" in added
    probed["probes"] = dict(reversed(probed["probes"].items()))
    assert "the order of probes differs" in launch(probed, "--resume", status=2)


def test_the_closing_lines_can_be_read_and_pasted(tmp_path):
    said = ejecta("run", "sod", "--out", "my run", cwd=tmp_path).stderr
    assert "`ejecta plot 'my run'`" in said
    assert "t = 0.2 s in" in said
    assert "particle-steps spared" in said
    assert "t = 2 in" in ejecta("run", "fpu", "--set", "time.end=2", cwd=tmp_path).stderr
    assert 'just "impact"' in ejecta("run", "impcat.json", status=2, cwd=tmp_path).stderr

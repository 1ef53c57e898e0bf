"""The measures of chains in run folders, sweeps and pictures; and output at logarithmic times."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ejecta
import program
from ejecta.power_law import fit_power_law
from program import ROOT

SHORT_RINGS = {"bonds": 64, "ensemble": 4, "time.end": 20, "output.members": True}
SHORT_RINGS |= {"correlations": {"every": 40, "lags": 3}, "green_kubo": {"every": 10, "lags": 8}}


def labels(figure):
    return {axes.get_ylabel() for axes in figure.axes}


def sweep(example, out, vary, *flags):
    program.ejecta("sweep", ROOT / f"configs/{example}.json", "--out", out, "--vary", vary, *flags)
    return ejecta.open(out)


def test_a_run_has_the_tables_of_a_simulation_and_draws_them(tmp_path):
    settings = SHORT_RINGS | {"lyapunov": 3, "output.toda_integrals": 5, "mode_averages": {}}
    program.run("sound_peaks", tmp_path, settings)
    run = ejecta.open(tmp_path)
    simulation = ejecta.Simulation(ejecta.example("sound_peaks"), settings).advance()
    assert run.correlations["momentum"].shape == (4, 65)
    for table in ("correlations", "heat_current", "members"):
        for name, column in getattr(simulation, table).items():
            assert_array_equal(getattr(run, table)[name], column)
    assert run.results["conductivity"] == pytest.approx(run.members["conductivity"].mean())
    assert labels(run.plot()) >= {
        *("correlation of energy", "Green-Kubo integral", "Lyapunov exponent"),
        *("change of Toda's integrals", "share of the modes filled", "mean mode energy"),
    }
    assert labels(run.plot(show="momentum")) == {"correlation of momentum"}


def test_a_run_in_anothers_place_leaves_none_of_its_tables(tmp_path):
    program.run("sound_peaks", tmp_path, SHORT_RINGS)
    program.run("fpu", tmp_path, {"time.end": 1}, "--overwrite")
    assert [file.name for file in tmp_path.glob("*.csv")] == ["history.csv"]
    with pytest.raises(ejecta.InputError, match="green_kubo: it has not been measured"):
        _ = ejecta.open(tmp_path).heat_current


@pytest.mark.parametrize(
    ("example", "time", "grain"),
    [
        ("fpu", {"end": 1000, "step": 0.125}, 0.125),
        ("sod", {"end": 0.1}, 0),
        ("cluster", {"end": 1, "step": 0.001}, 0.001),
        ("dashpot_plates", {"max_steps": 1000}, 1),
    ],
)
def test_rows_and_snapshots_are_spaced_by_the_logarithm(tmp_path, example, time, grain):
    end = time.get("end") or time["max_steps"]
    spacing = {"first": end / 100, "rows_per_decade": 4}
    program.run(
        example, tmp_path, {"time": time, "output": {"logarithmic": spacing, "snapshots": 3}}
    )
    run = ejecta.open(tmp_path)
    along = "time" if "end" in time else "step"
    rows = [0, *np.geomspace(end / 100, end, 9)]
    assert_allclose(run.history[along], rows, rtol=1e-12, atol=grain / 2)
    assert_allclose([getattr(one, along) for one in run.snapshots], [0, end / 100, end / 10, end])
    assert "log" in {axes.get_xscale() for axes in run.plot().axes}


def test_a_logarithmic_run_that_is_taken_further_has_the_rows_of_a_whole_one(tmp_path):
    settings = {"time.end": 1000, "output": {"logarithmic": {"first": 1}, "snapshots": 1}}
    program.run("fpu", tmp_path / "whole", settings)
    program.run("fpu", tmp_path / "parts", settings | {"time.end": 10})
    program.run("fpu", tmp_path / "parts", settings, "--resume")
    whole, parts = (ejecta.open(tmp_path / name).history for name in ("whole", "parts"))
    assert_array_equal(parts["mode_energy_1"], whole["mode_energy_1"])


def test_a_power_law_is_found_with_an_honest_error():
    x = np.geomspace(1, 100, 12)
    exact = fit_power_law([*x, 0, 5], [*3 * x**-2.25, 1, np.nan])
    assert (exact.factor, exact.exponent, exact.exponent_sem) == pytest.approx(
        (3, -2.25, 0), abs=1e-12
    )
    assert fit_power_law([1, 1], [2, 3]) is None
    assert fit_power_law([1, np.e], [1, 1], [0.3, 0.4]).exponent_sem == pytest.approx(0.5)
    noise = np.random.default_rng(1).lognormal(0, 0.1, (400, 12))
    fits = [fit_power_law(x, x * own) for own in noise]
    scatter = np.std([fit.exponent for fit in fits])
    assert np.mean([fit.exponent_sem for fit in fits]) == pytest.approx(scatter, rel=0.15)


def test_a_sweeps_plot_has_error_bars_and_a_power_law_on_request(tmp_path):
    """A harmonic chain carries the same flux at any length."""
    brief = ["--set=force.beta=0", "--set=time.end=4000", "--set=averages.start=500"]
    lengths = sweep("heat_conduction", tmp_path, "bonds=10,18,34", *brief)
    fit = lengths.power_laws("conductivity")[""]
    assert fit.exponent == pytest.approx(np.log(32 / 8) / np.log(34 / 10), abs=0.05)
    first = lengths.plot(power_law=True).axes[0]
    assert (first.get_ylabel(), first.get_yscale()) == ("conductivity", "log")
    assert [text.get_text() for text in first.artists[0].texts] == [str(fit)]
    assert first.containers[0].has_yerr
    assert "conductivity sem" not in labels(lengths.plot())
    refused = program.ejecta("plot", lengths[0].folder, "--power-law", status=2)
    assert "name a sweep's folder" in refused.stderr


@pytest.mark.slow
def test_the_time_to_equipartition_goes_as_the_power_of_benettin_and_ponno(tmp_path):
    vary = "initial.fix.energy_density=0.004,0.008,0.016,0.032"
    fit = sweep("equipartition_time", tmp_path, vary).power_laws("equipartition_time")[""]
    assert fit.exponent == pytest.approx(-9 / 4, abs=0.25)


@pytest.mark.slow
def test_the_conductivity_grows_for_fpu_and_settles_for_phi4(tmp_path):
    def last_doubling(example):
        table = sweep(example, tmp_path / example, "bonds=256,512").table
        return np.log2(table["conductivity"][1] / table["conductivity"][0])

    assert last_doubling("heat_conduction") > 0.3
    assert abs(last_doubling("heat_conduction_phi4")) < 0.1


@pytest.mark.slow
def test_green_and_kubo_give_the_conductivity_that_baths_find():
    """The difference of two lengths leaves out the resistance of the ends."""
    phi4 = ejecta.example("heat_conduction_phi4") | {"ensemble": 128}
    baths = {"ends.0.temperature": 1.2, "ends.1.temperature": 0.8}
    short, long = (
        (bonds - 2)
        / ejecta.Simulation(phi4, baths | {"bonds": bonds}).advance().results["conductivity"]
        for bonds in (64, 192)
    )
    equilibrium = {"ends": "periodic", "bonds": 128, "averages": None, "time.end": 20000}
    equilibrium |= {"thermostat": {"temperature": 1, "until": 100}}
    equilibrium |= {"green_kubo": {"start": 100, "every": 5, "lags": 300}}
    found = ejecta.Simulation(phi4, equilibrium).advance().results["conductivity"]
    assert found == pytest.approx(128 / (long - short), rel=0.1), found

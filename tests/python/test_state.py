"""Python reads single arrays of a running state, and sets it."""

import copy
import gc
import json
import pickle
import weakref

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ejecta

CHAIN = {
    "model": "chain",
    "bonds": 16,
    "force": {"law": "fpu", "beta": 1},
    "time": {"end": 100, "step": 0.1},
}
SINE = np.sin(np.pi * np.arange(17) / 16)


def tube():
    return ejecta.Simulation(ejecta.example("sod"), {"grid.cells": [40]})


def test_a_chain_starts_from_arrays_and_comes_back_when_reversed():
    chain = ejecta.Simulation(CHAIN, particles={"displacement": SINE})
    from_formula = ejecta.Simulation(CHAIN, {"initial.displacement": "sin(pi*i/n)"})
    there = chain.advance(20).particles["sites"]["displacement_x"]
    assert_allclose(
        there, from_formula.advance(20).particles["sites"]["displacement_x"], atol=1e-12
    )
    back = chain.reverse_velocities().advance(40).particles["sites"]["displacement_x"]
    assert_allclose(back, SINE, atol=1e-12)


@pytest.mark.parametrize("given", [SINE, np.outer([1, 2, 3], SINE)])
def test_an_ensemble_takes_one_row_or_a_row_for_each_member(given):
    chains = ejecta.Simulation(CHAIN, {"ensemble": 3}, particles={"velocity": given})
    velocities = chains.particles["sites"]["velocity_x"].reshape(3, 17)
    assert_allclose(velocities, np.broadcast_to(given, (3, 17)), atol=1e-15)


def test_a_state_goes_to_another_law_in_place_or_as_arrays():
    chain = ejecta.Simulation(CHAIN, {"initial.temperature": 0.5}).advance(5)
    toda = ejecta.Simulation(CHAIN, {"force": {"law": "toda"}}, particles=chain.particles).advance(
        5
    )
    chain.change_laws({"force": {"law": "toda"}}).advance(10)
    assert chain.configuration["force"] == {"law": "toda"}
    assert abs(chain.observe()["energy_error"]) < 1e-5 < abs(chain.observe()["work"])
    assert_allclose(*(one.particles["sites"]["stretch"] for one in (chain, toda)), atol=1e-12)


def test_a_kick_is_booked():
    chain = ejecta.Simulation(CHAIN).set_particles("sites", id=8, velocity=2).advance(3)
    assert chain.observe()["work"] == 2
    assert chain.observe()["total_energy"] == pytest.approx(2, rel=1e-5)


def test_a_flow_takes_a_vector_for_each_particle():
    flow = ejecta.Simulation(ejecta.example("impact"), {"grid.cells": [8, 12]})
    material = next(iter(flow.particles))
    count = len(flow.particles[material]["id"])
    velocity = np.random.default_rng(1).normal(size=(count, 2))
    flow.set_particles(material, {"velocity": velocity})
    assert_allclose(flow.particles[material]["velocity_z"], velocity[:, 1])
    assert abs(flow.observe()["energy_error"]) < 1e-13


def test_bad_changes_are_refused_by_name():
    for change, complaint in (
        (lambda: tube().set_particles("gas", velocity_x="fast"), "must hold real numbers"),
        (lambda: tube().set_particles("gas", velocity=1, velocity_x=1), "given twice"),
        (lambda: tube().set_particles("gas"), "nothing to set"),
        (lambda: ejecta.Simulation(CHAIN, particles={"velocity": [1, 2]}), "2 values for 17"),
        (lambda: ejecta.Simulation(ejecta.example("cluster")).reverse_velocities(), "only pic"),
    ):
        with pytest.raises(ejecta.InputError, match=complaint):
            change()


def test_assigning_a_column_warns_and_changes_the_copy_alone():
    simulation = tube()
    own = simulation.particles["gas"]
    with pytest.warns(UserWarning, match="set_particles"):
        own["velocity_x"] += 1
    assert (own["velocity_x"] == 1).all()
    assert not simulation.particles["gas"]["velocity_x"].any()


@pytest.mark.parametrize(
    "change",
    [
        lambda simulation: simulation.advance(steps=3),
        lambda simulation: simulation.reverse_velocities(),
        lambda simulation: simulation.set_particles("gas", velocity=1),
    ],
)
def test_a_copy_that_is_held_stays_of_its_own_time(change):
    simulation = tube().advance(steps=5)
    expected = simulation.snapshot()
    fields, first, second = simulation.fields, simulation.particles, simulation.particles
    change(simulation)
    first["gas"]["velocity_x"][:] = 7
    assert_array_equal(fields["velocity_x"], expected.fields["velocity_x"])
    assert_array_equal(second["gas"]["velocity_x"], expected.particles["gas"]["velocity_x"])


def test_a_copy_does_not_keep_its_simulation_alive():
    simulation = tube()
    fields, source = simulation.fields, weakref.ref(simulation._copies)
    del simulation
    gc.collect()
    assert source() is None
    assert fields["density"][0] == pytest.approx(1)


@pytest.mark.parametrize(
    "use",
    [
        list,
        dict,
        copy.deepcopy,
        lambda fields: {**fields},
        lambda fields: {} | fields,
        lambda fields: list(reversed(fields))[::-1],
        lambda fields: pickle.loads(pickle.dumps(fields)),
        lambda fields: json.loads(json.dumps(fields, default=list)),
    ],
)
@pytest.mark.parametrize("looked_at", [[], ["pressure"]])
def test_copies_are_whole_dicts_however_they_are_used(use, looked_at):
    simulation = tube()
    fields = simulation.fields
    for name in looked_at:
        fields[name][0] = -1
    assert list(use(fields)) == list(simulation.snapshot().fields)
    assert (fields["pressure"][0] == -1) == bool(looked_at)
    with pytest.raises(KeyError):
        simulation.fields["spin"]


def test_a_device_column_is_lent_without_a_further_copy():
    simulation = ejecta.Simulation(ejecta.example("sod"), device="cpu").advance(steps=3)
    for name in ("velocity_x", "id"):
        column = simulation.device_column("gas", name)
        assert column.__dlpack_device__() == (1, 0)
        first, second = np.from_dlpack(column), np.from_dlpack(column)
        del column
        assert np.shares_memory(first, second)
        assert_array_equal(first, simulation.particles["gas"][name], strict=True)

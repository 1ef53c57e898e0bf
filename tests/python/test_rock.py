"""Set-ups for planetary work: surfaces, rubble, ground in balance, flaws and detonations."""

import itertools
import struct

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ejecta
from checkpoint_format import read_records

BOX = {
    "model": "pic",
    "grid": {"cells": [8, 8, 8], "lower": [-2, -2, -2], "upper": [2, 2, 2]},
    "materials": {"rock": "basalt", "soil": "regolith"},
    "time": {"max_steps": 1},
}
PLANE = BOX | {"grid": {"cells": [80, 80], "lower": [-2, -2], "upper": [2, 2]}}
OCTAHEDRON = [np.diag(signs).astype(float) for signs in itertools.product([1, -1], repeat=3)]


def as_obj(triangles):
    corners = "".join(f"v {x} {y} {z}\n" for x, y, z in np.vstack(triangles))
    return corners + "".join(
        f"f {n + 1}/1 {n + 2}//2 {n + 3}\n" for n in range(0, 3 * len(triangles), 3)
    )


def as_text_stl(triangles):
    loops = ("".join(f"vertex {x} {y} {z}\n" for x, y, z in own) for own in triangles)
    return "solid it\n" + "".join(
        f"facet normal 0 0 0\nouter loop\n{loop}endloop\nendfacet\n" for loop in loops
    )


def as_binary_stl(triangles):
    records = (struct.pack("<12fH", 0, 0, 0, *own.ravel(), 0) for own in triangles)
    return b"solid".ljust(80) + struct.pack("<I", len(triangles)) + b"".join(records)


def body(tmp_path, content, base=BOX, **placing):
    file = tmp_path / "shape"
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    region = {"material": "rock", "surface": {"file": file} | placing}
    return ejecta.Simulation(
        base | {"materials": {"rock": "basalt"}, "regions": [region]}
    ).particles["rock"]


def centre_of(own):
    return [np.average(own[f"position_{a}"], weights=own["mass"]) for a in "xyz"]


@pytest.mark.parametrize("written", [as_obj, as_text_stl, as_binary_stl])
def test_a_surface_holds_its_volume(tmp_path, written):
    """Its corners and edges lie on the grid's lines, where a ray is most easily miscounted."""
    own = body(tmp_path, written(OCTAHEDRON), scale=1.5)
    assert own["mass"].sum() == pytest.approx(2700 * 4 / 3 * 1.5**3, rel=1e-3)


def test_a_surface_is_scaled_turned_and_moved(tmp_path):
    aside = as_obj([own * [1, 1, 2] + [2, 0, 0] for own in OCTAHEDRON])
    own = body(tmp_path, aside, scale="40 cm", rotation=[17, 0, 90], offset=[0.3, 0, -0.2])
    assert own["mass"].sum() == pytest.approx(2700 * 8 / 3 * 0.4**3, rel=3e-3)
    assert_allclose(centre_of(own), [0.3, 0.8, -0.2], atol=2e-3)


def test_a_plane_grid_has_the_cut_and_a_cavity_stays_empty(tmp_path):
    hollow = as_obj(OCTAHEDRON + [own / 2 for own in OCTAHEDRON])
    assert body(tmp_path, hollow, PLANE)["mass"].sum() == pytest.approx(2700 * 1.5, rel=1e-3)


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (as_obj(OCTAHEDRON[1:]), "the surface is open, so it has no inside: 3 edges"),
        (as_binary_stl(OCTAHEDRON)[:-7], "not as long as its 8 triangles"),
        ("v 0 0 0\nf 1 2 3\n", "line 2: there is no vertex 2"),
        ("v 0 0 nan\n", "line 1: .* is not a finite number"),
        ("hello\n", "it has no faces"),
    ],
)
def test_a_bad_surface_is_refused_with_the_reason(tmp_path, content, complaint):
    with pytest.raises(ejecta.InputError, match=complaint):
        body(tmp_path, content)


def pile(**rubble):
    boulders = {"material": "rock", "radii": [0.05, 0.4], "exponent": 2} | rubble
    region = {
        "material": "soil",
        "where": "x^2 + 2*y^2 < 3",
        "rubble": boulders,
        "velocity": [1, 0],
    }
    return ejecta.Simulation(PLANE | {"regions": [region]}).particles


def test_rubble_has_its_share_stays_inside_and_follows_its_seed():
    first = pile()
    areas = [(own["mass"] / own["density"]).sum() for own in first.values()]
    assert sum(areas) == pytest.approx(3 * np.pi / np.sqrt(2), rel=2e-3)
    assert areas[0] / sum(areas) == pytest.approx(0.3, abs=0.01)
    assert (first["rock"]["velocity_x"] == 1).all()
    assert_array_equal(pile()["rock"]["position_x"], first["rock"]["position_x"])
    assert pile(seed=1)["rock"]["position_x"].mean() != first["rock"]["position_x"].mean()
    with pytest.warns(UserWarning, match="there was room for only"):
        pile(radii=[0.3, 0.3], share=0.7)


GROUND = BOX | {
    "grid": {"cells": [50], "lower": [-2000], "upper": [500]},
    "gravity": [-9.81],
    "regions": [
        {"material": "rock", "where": "x < 0", "lithostatic": True},
        {"material": "soil", "where": "-700 < x < -200", "lithostatic": True},
    ],
}


@pytest.mark.parametrize("precision", ["double", "mixed"])
def test_each_particle_of_the_ground_bears_the_weight_above_it(precision):
    ground = ejecta.Simulation(GROUND, {"precision": precision})
    x, mass, pressure = (
        np.hstack([own[name] for own in ground.particles.values()])
        for name in ("position_x", "mass", "pressure")
    )
    down = np.argsort(-x)
    assert_allclose(pressure[down], 9.81 * (np.cumsum(mass[down]) - mass[down] / 2), rtol=2e-4)
    assert ground.particles["soil"]["distension"].max() < 1.3
    assert_array_equal(
        ejecta.Simulation(ground.configuration).fields["density"], ground.fields["density"]
    )


@pytest.mark.parametrize(
    ("base", "settings", "complaint"),
    [
        (GROUND, {"gravity": [0]}, "it needs `gravity`"),
        (GROUND, {"regions.0.density": 2700}, "regions.0.density: a lithostatic region finds"),
        (GROUND, {"materials.soil": "air"}, "regions.1.lithostatic: it is for ground"),
        (PLANE, {"gravity": [0, -1], "regions": [GROUND["regions"][0]]}, "not level"),
        (GROUND, {"regions": [{"material": "soil", "pressure": 1}]}, "depends on the past"),
        (GROUND, {"detonations": [{"at": [0]}]}, "no material is an explosive"),
        (GROUND, {"materials.rock": {"like": "tnt", "E0": 4e6}}, "E0: it is below"),
        (GROUND, {"materials.soil": {"like": "sand", "porosity": {"transition": 2}}}, "transition"),
    ],
)
def test_what_is_wrong_is_named(base, settings, complaint):
    with pytest.raises(ejecta.InputError, match=complaint):
        ejecta.Simulation(base, settings)


FLAWED = {"like": "basalt", "strength": None, "spall_strength": 1e10}
FLAWED |= {"damage": {"model": "weibull", "k": 4e35, "m": 9}}


def strength_of_a_bar(rate, **settings):
    bar = ejecta.Simulation(
        {
            "model": "pic",
            "grid": {"cells": [60], "lower": [-0.15], "upper": [0.15]},
            "materials": {"it": FLAWED},
            "regions": [{"material": "it", "where": "abs(x) < 0.1", "velocity": [f"{rate}*x"]}],
            "time": {"end": 4e-3 / rate, "step": 2e-5 / rate},
        },
        settings,
    )
    pulls = []
    while not bar.finished:
        own = bar.advance(steps=2).particles["it"]
        pulls.append(own["stress_xx"][abs(own["position_x"]) < 0.03].mean())
    assert pulls[-1] < 0.1 * max(pulls)
    return max(pulls)


def test_flawed_rock_is_stronger_when_pulled_faster_and_alike_in_mixed():
    slow = strength_of_a_bar(1e3)
    assert 1.1 * slow < strength_of_a_bar(1e4, **{"time": {"end": 1.5e-6, "step": 5e-9}})
    assert strength_of_a_bar(1e3, precision="mixed") == pytest.approx(slow, rel=1e-3)
    assert strength_of_a_bar(1e3, **{"materials.it.damage.seed": 1}) != slow


def test_splitting_leaves_each_flaw_with_the_mass_that_had_it(tmp_path):
    block = ejecta.Simulation(
        {
            "model": "pic",
            "grid": {
                "cells": [80],
                "lower": [0],
                "upper": [1],
                "extend": {"lower": [-1], "ratio": 1.3},
            },
            "particles": {"per_cell": 4},
            "materials": {"it": FLAWED},
            "regions": [{"material": "it", "where": "-0.7 < x < -0.2", "velocity": [2000]}],
            "time": {"end": 4e-4},
        }
    )

    def mass_by_flaw():
        block.save(file := tmp_path / f"{len(list(tmp_path.iterdir()))}.ckpt")
        records = read_records(file)
        mass, weakness = (
            np.frombuffer(records[f"model/particles/{name}/0"])
            for name in ("mass", "flaw_weakness")
        )
        flaws, which = np.unique(weakness, return_inverse=True)
        return len(mass), flaws, np.bincount(which, mass)

    block.advance(steps=1)
    count, flaws, masses = mass_by_flaw()
    block.advance()
    later_count, later_flaws, later_masses = mass_by_flaw()
    assert len(flaws) == count <= later_count / 2
    assert_array_equal(later_flaws, flaws)
    assert_allclose(later_masses, masses, rtol=1e-14)


def test_a_late_detonation_is_not_slept_through_and_its_energy_is_booked():
    charges = ejecta.Simulation(
        {
            "model": "pic",
            "grid": {"cells": [200], "lower": [0], "upper": [1]},
            "boundaries": {"x": "outflow"},
            "materials": {"charge": "comp_b", "air": "air"},
            "regions": [{"material": "air"}, {"material": "charge", "where": "0.4 < x < 0.6"}],
            "detonations": [{"at": [0.6], "time": 5e-5}],
            "time": {"end": 1.5e-4},
        }
    )
    assert charges.advance(5e-5).observe()["energy_released"] == 0
    own = charges.advance(6e-5).particles["charge"]
    assert own["position_x"][own["burnt"] == 0].max() == pytest.approx(0.6 - 0.0798, abs=0.003)
    end = charges.advance().observe()
    assert end["energy_released"] == pytest.approx(0.2 * 8.5e9, rel=1e-9)
    assert abs(end["energy_error"]) < 1e-13

"""Tables in the layouts that people own, made here from a law with a closed form."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ejecta

DENSITIES = np.array([0, 1, 100, 1500, *np.arange(2000, 4001, 25.0)])
TEMPERATURES = np.array([0, 10, 10, 100, 250, *np.geomspace(400, 1e5, 20)])
RHO, KELVIN = np.meshgrid(DENSITIES, TEMPERATURES)
HEAT = 900 * (np.maximum(KELVIN, 10) - 293)  # flat at first


def pressure_of(density, energy):
    return 2.5e7 * (density - 2710) + 1.5 * density * energy


def fortran(value, width=15):
    return f"{value:{width}.{width - 7}E}"


def record(*more):
    blocks = [pressure_of(RHO, HEAT) / 1e9, (HEAT + 5e5) / 1e6, *more]
    return np.hstack([RHO.shape[::-1], DENSITIES / 1e3, TEMPERATURES, *map(np.ravel, blocks)])


def in_fives(numbers, width, flags=""):
    rows = [numbers[n : n + 5] for n in range(0, len(numbers), 5)]
    return "".join(
        "".join(fortran(x, width) for x in row).ljust(5 * width) + flags + "\n" for row in rows
    )


def sesame(material=3720, width=15):
    def header(flag, number, words):
        return f" {flag}{material:6}{number:6}{words:6}   r   10127   10127   1\n"

    constants = header(1, 201, 5) + in_fives([13, 27, 2.7, 0, 0], width)
    state = header(1, 301, len(record())) + in_fives(record(), width, "11111")
    return header(0, 101, 20) + "made from a formula\n" + constants + state


def stewart(*more):
    numbers = record(*more)
    lines = [numbers[n : n + 5] for n in range(0, len(numbers), 5)]
    return (
        " INDEX      MATID =      1    NWDS =       9\n 1 1 1 1 2\n 201 301 5 9\n"
        " RECORD     TYPE =  201     NWDS =       5\n 13 27 2.7 0 298\n"
        f" RECORD     TYPE =  301     NWDS ={len(numbers):8}\n"
    ) + "".join("".join(f"{x:16.8e}" for x in line) + "\n" for line in lines)


def swift():
    points = zip((HEAT + 5e5).ravel(), pressure_of(RHO, HEAT).ravel(), strict=True)
    axes = "".join(" ".join(map(str, axis)) + "\n" for axis in (DENSITIES, TEMPERATURES))
    head = f"# made\n20270101\n{len(DENSITIES)} {len(TEMPERATURES)}\n"
    return head + axes + "".join(f"{u} {p} 0 0\n" for u, p in points)


def slab(file, region=None, material=None, **more):
    return ejecta.Simulation(
        {
            "model": "pic",
            "grid": {"cells": [8], "lower": [0], "upper": [1]},
            "boundaries": {"x": "wall"},
            "materials": {"it": {"eos": "table", "file": file} | (material or {})},
            "regions": [{"material": "it"} | (region or {})],
            "time": {"max_steps": 5},
        }
        | more
    )


LAYOUTS = {"sesame": sesame(), "wide": sesame(width=22), "stewart": stewart(RHO), "swift": swift()}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_law_and_its_temperature(tmp_path, layout):
    (file := tmp_path / "table").write_text(LAYOUTS[layout])
    rest = slab(file).advance()
    assert_allclose(rest.particles["it"]["density"], 2710, rtol=3e-5)
    assert abs(rest.particles["it"]["pressure"]).max() < 1
    assert rest.counters["off_table"] == 0
    hot = {"density": "2750 + 1000*x", "specific_internal_energy": "3e6*x"}
    own = slab(file, hot).particles["it"]
    energy = own["specific_internal_energy"]
    assert_allclose(own["pressure"], pressure_of(own["density"], energy), rtol=2e-3)
    assert_allclose(own["temperature"], 293 + energy / 900, rtol=1e-6)


def test_an_ext_file_needs_its_std(tmp_path):
    (file := tmp_path / "NEW-SESAME-EXT.TXT").write_text(stewart(RHO, RHO))
    with pytest.raises(ejecta.InputError, match="put its STD file beside it"):
        slab(file)
    (tmp_path / "NEW-SESAME-STD.TXT").write_text(stewart(RHO))
    assert slab(file).particles["it"]["density"][0] == pytest.approx(2710, rel=3e-5)


def test_one_of_several_materials_is_chosen_by_its_number(tmp_path):
    (file := tmp_path / "library").write_text(sesame(3720) + sesame(2140))
    with pytest.raises(ejecta.InputError, match="materials 3720, 2140"):
        slab(file)
    assert slab(file, material={"material": 2140}).advance().finished


@pytest.mark.parametrize("precision", ["double", "mixed"])
def test_leaving_a_table_is_counted(tmp_path, precision):
    (file := tmp_path / "table").write_text(swift())
    assert (
        slab(file, {"density": 4100}, precision=precision, particles={"sleep_threshold": 0})
        .advance()
        .counters["off_table"]
        == 5 * 32
    )


def test_a_table_can_be_a_porous_solid(tmp_path):
    (file := tmp_path / "table").write_text(swift())
    keys = {
        "shear_modulus": 1e10,
        "spall_strength": 0,
        "porosity": {"model": "epsilon_alpha", "distension": 2},
    }
    own = slab(file, material=keys).advance().particles["it"]
    assert_allclose(
        [own["density"][0], own["distension"][0], own["temperature"][0]], [1355, 2, 293], rtol=3e-5
    )


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_damaged_file_is_refused_with_its_line(tmp_path, layout):
    lines = LAYOUTS[layout].splitlines(keepends=True)
    file = tmp_path / "table"
    file.write_text("".join([*lines[:40], lines[40][:4] + "x" + lines[40][5:], *lines[41:]]))
    with pytest.raises(ejecta.InputError, match=r"line 41: .* is not a finite number"):
        slab(file)
    file.write_text("".join(lines[:60]))
    with pytest.raises(ejecta.InputError, match="line 60: it ends before the table does"):
        slab(file)

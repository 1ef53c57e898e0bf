"""Small PIC problems that mix every kind of side, scheme and feature, from a seed."""

import random

GAS = {"eos": "ideal_gas", "gamma": 1.4}
WITH_OPTIONAL = {"particle_fields": ["velocity", "peak_pressure", "initial_position"]}
LIQUID = {"eos": "stiffened_gas", "density": 4, "gamma": 3, "p_infinity": 4}
AXES = {"plane": "xy", "axisymmetric": "rz", "solid": "xyz"}


def measures_for(axes, sides):
    heavy = {"materials": ["heavy"]}
    asked = {
        "fragments": heavy | {"min_density": 0.1},
        "shock": {"pressures": [1.5]},
        "materials": True,
    }
    for up, axis in reversed(list(enumerate(axes))):
        if sides[axis] != "periodic" and axis != "r":
            level = {"point": [0.5] * len(axes), "normal": [int(a == up) for a in range(len(axes))]}
            light = level | {"materials": ["light"]}
            return asked | {
                "crater": light,
                "hole": light,
                "ejecta": level | heavy | {"height": 0.2},
            }
    return asked


def random_flow(seed):
    chance = random.Random(seed)
    geometry = list(AXES)[seed % 3]
    axes = AXES[geometry]
    scheme = ("apic", "classic", "apic", "classic", "rm2628")[seed % 5]
    if geometry == "solid" and scheme == "rm2628":
        scheme = "classic"
    sides, drift, cells, more = {}, [], [], {}
    for axis in axes:
        kinds = (
            ["wall", "open"] if axis == "r" else ["wall", "open", "periodic", "periodic", "inflow"]
        )
        kind = chance.choice(kinds + ["piston"] * (axis != "r" and not more))
        speed = chance.uniform(0.3, 1) * chance.choice([-1, 1])
        pair = [kind, chance.choice(["wall", "open"])][:: 1 if speed > 0 else -1]
        sides[axis] = ["axis", kind] if axis == "r" else kind if kind == "periodic" else pair
        if kind == "piston":
            more = {"piston": {"speed": 0.5}}
        drift.append(0 if axis == "r" else speed)
        cells.append(chance.randint(3, 7) if geometry == "solid" else chance.randint(5, 16))

    def point():
        return [chance.uniform(0.25, 0.75) for _ in axes]

    ball = {"center": point(), "radius": 0.24}
    hole = {"material": "heavy", "sphere": ball, "density": 4, "pressure": 5}
    hole["velocity"] = [chance.uniform(-2, 2) for _ in axes]
    return more | {
        "model": "pic",
        "scheme": scheme,
        "precision": chance.choice(["double", "mixed"]),
        "grid": {
            "geometry": "axisymmetric" if geometry == "axisymmetric" else "cartesian",
            "cells": cells,
            "lower": [0] * len(axes),
            "upper": [1] * len(axes),
        },
        "boundaries": sides,
        "gravity": [0] * (len(axes) - 1)
        + [chance.choice([0, -1]) * (sides[axes[-1]] != "periodic")],
        "particles": {"per_cell": chance.randint(3, 9), "max_growth": 2 if seed % 2 else 1.05},
        "materials": {"light": GAS, "heavy": LIQUID if seed % 5 == 2 else GAS, "absent": GAS},
        "regions": [{"material": "light", "density": 1, "pressure": 1, "velocity": drift}, hole],
        "probes": {"fixed": {"at": point()}, "carried": {"follow": point()}},
        "measure": measures_for(axes, sides) if seed % 2 else {},
        "time": {"max_steps": 50},
        "output": {"snapshots": 3, "history_every": 4} | (WITH_OPTIONAL if seed % 3 == 0 else {}),
    }


def graded_flow(seed):
    """The same with growing cells, and sides that let waves or flow leave."""
    chance = random.Random(seed)
    flow = random_flow(seed) if seed % 4 else resting_flow(seed)
    grid = flow["grid"]
    extend = {"lower": [], "upper": [], "ratio": chance.uniform(1.05, 1.5)}
    for a, (axis, pair) in enumerate(flow["boundaries"].items()):
        grid["cells"][a] = max(grid["cells"][a], 4)
        below, above = (chance.choice([0, 0.3]) * grid["upper"][a] for _ in range(2))
        extend["lower"].append(0 if axis == "r" else -(above if pair == "periodic" else below))
        extend["upper"].append(grid["upper"][a] + above)
        if pair != "periodic" and flow["scheme"] != "rm2628":
            kinds = ["absorbing", "outflow", "outflow"]
            plain = ("wall", "open")
            flow["boundaries"][axis] = [
                chance.choice([s, *kinds]) if s in plain else s for s in pair
            ]
    grid["extend"] = extend
    flow["time"] = {"max_steps": 70}
    return flow


def resting_flow(seed):
    """Most of it is at rest. The threshold is high, so that it wakes and falls asleep again."""
    chance = random.Random(seed)
    flow = random_flow(5 * seed + 2 * (seed % 2))
    axes = AXES["solid" if len(flow["grid"]["cells"]) == 3 else "plane"]
    cells = [chance.randint(*((6, 22) if len(axes) == 3 else (20, 70))) for _ in axes]
    if len(axes) == 3:
        cells[chance.randrange(3)] = 36
    flow["grid"] |= {"cells": cells, "upper": [n / 40 for n in cells]}
    for axis, pair in flow["boundaries"].items():
        if pair != "periodic":
            flow["boundaries"][axis] = [s if s in ("axis", "piston") else "wall" for s in pair]
    medium, ball = flow["regions"]
    medium["velocity"] = [0] * len(axes)
    ball["sphere"] = {
        "center": [chance.choice([0.02, 0.3]) * n / 40 for n in cells],
        "radius": 0.06,
    }
    flow["gravity"] = [1e-9 * g for g in flow["gravity"]]
    flow["particles"] |= {"per_cell": chance.randint(2, 4), "sleep_threshold": 0.01}
    flow["particles"]["max_growth"] = chance.choice([1, 2])
    flow["probes"] = {"fixed": {"at": [0.1] * len(axes)}} if seed % 3 == 0 else {}
    for asked in flow["measure"].values():
        if isinstance(asked, dict) and "point" in asked:
            asked["point"] = [n / 80 for n in cells]
    flow["time"] = {"max_steps": 100}
    return flow


def solid_flow(seed):
    """Any of those with solids, in gas, in a solid or in vacuum. They yield, spall and melt."""
    chance = random.Random(seed)
    flow = (random_flow, graded_flow, resting_flow)[seed // 3 % 3](seed)
    hardening = {"model": "johnson_cook", "A": 0.1, "B": 0.2, "n": 0.4, "C": 0.02, "m": 1.1}
    stiffening = {"model": "steinberg_guinan", "Y0": 0.1, "Ymax": 0.3, "beta": 9, "n": 0.3}
    failure = {"model": "johnson_cook", "D1": 0.1, "D2": 0.2, "D3": -1, "D4": 0.01, "D5": 1}
    solid = LIQUID | {"shear_modulus": 5, "spall_strength": 0.3, "damage": failure}
    solid |= {"specific_heat": 1e-3, "melt_temperature": chance.choice([700, 2000])}
    flow["materials"]["heavy"] = solid | {"strength": hardening}
    surroundings = chance.choice(["gas", "solid", "solid", "vacuum"])
    if surroundings != "gas":
        light = {"density": 1, "p_infinity": 1, "shear_modulus": 1}
        flow["materials"]["light"] = solid | light | {"strength": stiffening | {"A": 1, "B": 1e-4}}
        del flow["materials"]["absent"], flow["regions"][0]["pressure"]
    if surroundings == "vacuum":
        flow["regions"][0]["where"] = f"{next(iter(flow['boundaries']))} < 0.8"
    return flow | {"scheme": "apic", "time": {"max_steps": 70}}


def contact_flow(seed):
    """Any of those with more bodies, rigid sides and obstacles; or a gas with sides that vary."""
    chance = random.Random(seed)
    is_gas = seed % 4 == 3
    flow = (random_flow, graded_flow)[seed // 4 % 2](5 * seed) if is_gas else solid_flow(seed)
    sides, upper = flow["boundaries"], flow["grid"]["upper"]
    near = flow["regions"][1]["sphere"]

    def ball():
        center = [x + chance.uniform(-1.5, 1.5) * near["radius"] for x in near["center"]]
        center = [min(max(x, 0), most) for x, most in zip(center, upper, strict=True)]
        return {"center": center, "radius": near["radius"] * chance.uniform(0.7, 1.1)}

    def varied(axis, side):
        if side != "wall" or chance.random() < 0.3:
            return side
        if not is_gas:
            return {"kind": "rigid", "friction": chance.choice([0, 0.4])}
        along = chance.choice([other for other in sides if other != axis])
        jet = {"kind": "inflow", "material": "light", "density": f"1 + t*{along}", "pressure": 1}
        jet["velocity"] = ["0.5*cos(4*t)"] * len(sides)
        stretch = chance.choice([jet, {"kind": "open"}, {"kind": "outflow"}])
        return ["wall", stretch | {"where": f"{along} > {chance.uniform(0.2, 0.6)}"}]

    for axis, pair in sides.items():
        if pair != "periodic":
            sides[axis] = [varied(axis, side) for side in pair]
    if (is_gas or seed % 3 == 0) and "piston" not in flow:
        post = {"obstacle": "post", "sphere": ball(), "friction": chance.choice([0, 0.3])}
        flow["regions"].insert(1, post)
    if not is_gas:
        flow["materials"] |= {"drop": LIQUID, "chip": flow["materials"]["heavy"]}
        for name in ("drop", "chip"):
            velocity = [chance.uniform(-2, 2) for _ in sides]
            flow["regions"].insert(1, {"material": name, "sphere": ball(), "velocity": velocity})
        rule = chance.choice([{"friction": 0}, {"friction": 0.3}, {"bonded": True}])
        flow["contacts"] = [{"between": ["heavy", chance.choice(["drop", "chip"])]} | rule]
    flow["probes"].pop("carried", None)
    return flow | {"scheme": "apic", "time": {"max_steps": 70}}

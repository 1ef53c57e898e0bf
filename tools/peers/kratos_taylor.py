"""The bar of configs/taylor.json in Kratos's explicit MPM, in rings. Prints its final length."""

import argparse
import json
import math
import tempfile
from typing import Any

import KratosMultiphysics as kratos
import KratosMultiphysics.MPMApplication as mpm
import numpy as np
from KratosMultiphysics.MPMApplication.mpm_explicit_solver import MPMExplicitSolver

RADIUS, LENGTH, SPEED, END = 3.81e-3, 25.4e-3, 190.0, 80e-6
DENSITY, SHEAR = 8960.0, 46e9
BULK = DENSITY * 3940.0**2  # its pressure is linear, so this is Mie-Gruneisen's slope at rest
COPPER = {
    "DENSITY": DENSITY,
    "YOUNG_MODULUS": 9 * BULK * SHEAR / (3 * BULK + SHEAR),
    "POISSON_RATIO": (3 * BULK - 2 * SHEAR) / (6 * BULK + 2 * SHEAR),
    "JC_PARAMETER_A": 90e6,
    "JC_PARAMETER_B": 292e6,
    "JC_PARAMETER_n": 0.31,
    "JC_PARAMETER_C": 0.025,
    "JC_PARAMETER_m": 1.09,
    "REFERENCE_STRAIN_RATE": 1.0,
    "TEMPERATURE": 294.0,
    "REFERENCE_TEMPERATURE": 294.0,
    "MELD_TEMPERATURE": 1356.0,
    "SPECIFIC_HEAT": 383.0,
    "TAYLOR_QUINNEY_COEFFICIENT": 1.0,
    "THICKNESS": 1.0,
    "MATERIAL_POINTS_PER_ELEMENT": 4,
}


def fill_with_squares(part: Any, element: str, across: int, up: int, side: float) -> None:
    def node(i: int, j: int) -> int:
        return 1 + i + j * (across + 1)

    for j, i in np.ndindex(up + 1, across + 1):
        part.CreateNewNode(node(i, j), i * side, j * side, 0.0)
    blank = part.CreateNewProperties(0)
    for j, i in np.ndindex(up, across):
        corners = [node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)]
        part.CreateNewElement(element, 1 + i + j * across, corners, blank)


def make_solver(model: Any, cells: int, step: float) -> Any:
    law = {"constitutive_law": {"name": "JohnsonCookThermalPlastic2DAxisymLaw"}}
    material = {"model_part_name": "Initial_MPM_Material.bar", "properties_id": 1}
    material["Material"] = law | {"Variables": COPPER, "Tables": {}}
    with tempfile.NamedTemporaryFile("w", suffix=".json") as materials:
        json.dump({"properties": [material]}, materials)
        materials.flush()
        settings = {
            "domain_size": 2,
            "axis_symmetric_flag": True,
            "analysis_type": "linear",
            "scheme_type": "forward_euler",
            "stress_update": "musl",
            "time_stepping": {"time_step": step},
            "model_import_settings": {"input_type": "use_input_model_part"},
            "grid_model_import_settings": {"input_type": "use_input_model_part"},
            "material_import_settings": {"materials_filename": materials.name},
        }
        solver = MPMExplicitSolver(model, kratos.Parameters(json.dumps(settings)))
        solver.AddVariables()
        side = RADIUS / cells
        rows = round(LENGTH / side)
        grid = model["Background_Grid"].CreateSubModelPart("cells")
        fill_with_squares(grid, "Element2D4N", 3 * cells, rows + 4, side)
        bar = model["Initial_MPM_Material"].CreateSubModelPart("bar")
        fill_with_squares(bar, "MPMUpdatedLagrangianAxisymmetry2D4N", cells, rows, side)
        solver.PrepareModelPart()
    solver.AddDofs()
    solver.Initialize()
    return solver


def top_of(bar: Any) -> float:
    places = (p.CalculateOnIntegrationPoints(mpm.MP_COORD, bar.ProcessInfo) for p in bar.Elements)
    return float(max(place[0][1] for place in places))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cells", type=int, help="to the bar's radius")
    cells = parser.parse_args().cells
    # Its best settings: MUSL, and a fixed step in which sound crosses a whole cell.
    steps = math.ceil(END * math.sqrt((BULK + 4 / 3 * SHEAR) / DENSITY) * cells / RADIUS)
    kratos.Logger.GetDefaultOutput().SetSeverity(kratos.Logger.Severity.WARNING)
    model = kratos.Model()
    solver = make_solver(model, cells, END / steps)
    bar = model["MPM_Material"]
    for node in model["Background_Grid"].Nodes:  # the axis, and a smooth anvil
        if node.X == 0:
            node.Fix(kratos.DISPLACEMENT_X)
        if node.Y == 0:
            node.Fix(kratos.DISPLACEMENT_Y)
    for point in bar.Elements:
        velocity = kratos.Array3([0.0, -SPEED, 0.0])
        point.SetValuesOnIntegrationPoints(mpm.MP_VELOCITY, [velocity], bar.ProcessInfo)
    solver.Check()

    first_top, time = top_of(bar), 0.0
    for _ in range(steps):
        time = solver.AdvanceInTime(time)
        solver.InitializeSolutionStep()
        solver.Predict()
        solver.SolveSolutionStep()
        solver.FinalizeSolutionStep()
    print(json.dumps({"length": LENGTH + top_of(bar) - first_top, "steps": steps}))


if __name__ == "__main__":
    main()

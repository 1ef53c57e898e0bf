"""Dependencies point one way: docs/architecture.md has the layers, and these tests hold them."""

import ast
import re
from graphlib import TopologicalSorter

import pytest

from program import ROOT

# From the top. A folder may include from itself and from later rows.
LAYERS = [
    ["src/cli", "src/python"],
    ["src/doctor"],
    ["src/sweep", "src/bench"],
    ["src/verify"],
    ["src/exact"],
    ["src/run"],
    ["src/models/*"],
    ["src/materials"],
    ["src/modelling"],
    ["src/parallel"],
    ["src/config"],
    ["src/io"],
    ["kernels/*"],
    ["kernels/materials"],
    ["kernels/binning", "kernels/boundary", "kernels/expression", "kernels/force"],
    ["kernels/exec"],
    ["include/ejecta"],
]
DEPTH = {folder: depth for depth, row in enumerate(LAYERS) for folder in row}
MODELS = sorted(path.name for path in (ROOT / "src/models").iterdir())
GENERATED = re.compile(r"\w+\.inc")
PACKAGE = ROOT / "tools/python/ejecta"


def place_of(path):
    """Its folder as LAYERS names it, and its model if it has one."""
    top, folder, *rest = path.split("/")
    if (top, folder) == ("src", "models"):
        return "src/models/*", rest[0]
    return (
        ("kernels/*", folder)
        if top == "kernels" and folder in MODELS
        else (f"{top}/{folder}", None)
    )


def fault_in(source, header):
    (upper, own_model), (lower, model) = place_of(source), place_of(header)
    if model not in (None, own_model):
        return "reaches into a model"
    return "points upward or sideways" if upper != lower and DEPTH[lower] <= DEPTH[upper] else None


def includes():
    for root in ("src", "kernels", "include"):
        for path in (ROOT / root).rglob("*"):
            if path.suffix not in (".cpp", ".hpp", ".cu", ".cuh"):
                continue
            for quote, name in re.findall(r'^ *# *include *(["<])([^">]+)', path.read_text(), re.M):
                found = [f"{top}/{name}" for top in ("src", "kernels", "include")]
                found = [header for header in found if (ROOT / header).is_file()]
                if found or (quote == '"' and not GENERATED.fullmatch(name)):
                    assert len(found) == 1, f"{path}: name {name} from one of the three roots"
                    assert ".." not in name
                    yield str(path.relative_to(ROOT)), found[0]


def test_no_include_points_upward_or_into_another_model():
    pairs = list(includes())
    assert len(pairs) > 500
    assert {pair: fault for pair in pairs if (fault := fault_in(*pair))} == {}


@pytest.mark.parametrize(
    ("source", "header"),
    [
        ("src/parallel/a.hpp", "src/modelling/archive.hpp"),
        ("src/verify/materials_test/a.cpp", "src/sweep/b.hpp"),
        ("src/sweep/a.cpp", "src/bench/b.hpp"),
        ("kernels/quad_fluid/a.hpp", "kernels/dashpot/b.hpp"),
        ("src/models/quanta/a.cpp", "src/models/pic/input/b.hpp"),
        ("src/run/a.cpp", "kernels/pic/grid/b.hpp"),
        ("kernels/expression/a.hpp", "src/config/b.hpp"),
    ],
)
def test_such_an_include_would_be_found(source, header):
    assert fault_in(source, header)


def test_each_model_has_its_two_folders_and_the_tests_mirror_the_code():
    for model in MODELS:
        for folder in ("src/models", "kernels", "tests/models"):
            assert (ROOT / folder / model).is_dir(), f"{folder}/{model}"
    for test in (ROOT / "tests").rglob("*_test.cpp"):
        folder = test.parent.relative_to(ROOT / "tests")
        assert (ROOT / ("" if folder.parts[0] == "kernels" else "src") / folder).is_dir(), test


def imports_of(module):
    """Those inside functions too."""
    names = set()
    for node in ast.walk(ast.parse(module.read_text())):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module}: import by the whole name"
            is_package = node.module == "ejecta"
            names |= {f"ejecta.{a.name}" for a in node.names} if is_package else {node.module}
    own = {name.removeprefix("ejecta.") for name in names if name.split(".")[0] == "ejecta"}
    return {name if any(PACKAGE.glob(f"{name}.py*")) else "__init__" for name in own}


def test_the_python_modules_import_in_one_direction():
    graph = {module.stem: imports_of(module) for module in PACKAGE.glob("*.py")}
    order = list(TopologicalSorter(graph).static_order())  # it raises on a cycle, and names it
    assert order.index("run_folder") < order.index("pictures") < order.index("results")

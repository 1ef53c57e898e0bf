"""Each way to install, used from outside the checkout."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest

from program import EJECTA, ROOT

# The flags of tools/build --dev, so that ccache already has nearly every object.
CACHED = [f"EJECTA_WERROR={os.environ.get('EJECTA_WERROR', 'OFF')}"]
CACHED += [f"EJECTA_GPUS={os.environ.get('EJECTA_GPUS', 'auto')}"]
CACHED += [f"CMAKE_{x}_COMPILER_LAUNCHER=ccache" for x in ("CXX", "CUDA")]
PIP_BUILD = ["-Cbuild-dir=build", *(f"-Ccmake.define.{setting}" for setting in CACHED)]


pytestmark = pytest.mark.timeout(3600)  # where the compiler's cache misses, these are whole builds


@pytest.fixture
def shell(tmp_path):
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("EJECTA", "PYTHON"))}
    environment |= {"CCACHE_BASEDIR": str(tmp_path), "TMPDIR": str(tmp_path)}
    environment.setdefault("CXX", "c++")  # as CMake would choose; ccache goes by the name
    environment["PATH"] += ":/usr/local/cuda/bin"

    def call(*command, **more):
        words = [str(word) for word in command]
        done = subprocess.run(
            words, cwd=tmp_path, env=environment | more, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
        return done.stdout

    return call


@pytest.fixture
def copy(tmp_path, shell):
    """A repository of the sources as they are, which the test can then remove."""
    folder = tmp_path / "copy"
    shutil.copytree(ROOT, folder, ignore=shutil.ignore_patterns("build", "build-*", "runs", ".*"))
    shutil.copy(ROOT / "tools/build", folder / "tools")  # it has the name of what is left out
    identity = ["-c", "user.name=test", "-c", "user.email=test@localhost"]
    for command in (["init"], ["add", "."], [*identity, "commit", "-m", "Copy"]):
        shell("git", "-C", folder, *command)
    return folder


def run_and_plot_the_impact(shell, folder, program, **more):
    (folder / "impact.json").write_text(shell(program, "examples", "impact"))
    shell(program, "run", "impact.json", "--set=grid.cells=[24,36]")
    shell(program, "plot", "runs/impact", **more)
    assert (folder / "runs/impact/plot.png").stat().st_size > 20_000


def build_and_run_the_example(shell):
    shell("cmake", "--build", "user", "--target", "shock_tube")
    pressure, error = map(float, shell("user/shock_tube").split()[1::2])
    assert pressure == pytest.approx(0.30313, rel=0.005)
    assert abs(error) < 1e-13


def test_cmake_installs_a_tree_that_can_be_moved(tmp_path, shell):
    shell("cmake", "--install", EJECTA.parent, "--prefix", tmp_path / "first")
    tree = (tmp_path / "first").rename(tmp_path / "moved")
    run_and_plot_the_impact(shell, tmp_path, tree / "bin/ejecta", EJECTA_PYTHON=sys.executable)
    assert (tree / "share/ejecta/configs/impact.json").is_file()
    example = tree / "share/ejecta/examples/cpp"
    shell("cmake", "-S", example, "-B", "user", f"-DCMAKE_PREFIX_PATH={tree}")
    build_and_run_the_example(shell)


@pytest.mark.parametrize("whole", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_fetch_content_gives_the_same_target(tmp_path, shell, copy, whole):
    options = [f"-DEJECTA_REPOSITORY=file://{copy}", "-DEJECTA_CUDA=OFF", "-GNinja"]
    shell("cmake", "-S", ROOT / "examples/cpp", "-B", "user", *options)
    shell("ninja", "-C", "user", "CMakeFiles/shock_tube.dir/shock_tube.cpp.o")
    assert "ejecta_tests" not in shell("ninja", "-C", "user", "-t", "targets", "all")
    if whole:
        build_and_run_the_example(shell)


@pytest.mark.parametrize("way", ["wheel", pytest.param("git", marks=pytest.mark.slow)])
def test_pip_installs_the_command_and_a_typed_module(tmp_path, shell, copy, way):
    commit = shell("git", "-C", copy, "rev-parse", "--short", "HEAD").strip()
    shell(sys.executable, "-m", "venv", "home")
    if way == "wheel":
        shell("home/bin/pip", "wheel", "--no-deps", *PIP_BUILD, copy)
        shutil.rmtree(copy)
        shell("home/bin/pip", "install", "--no-compile", *tmp_path.glob("ejecta-*.whl"))
    else:
        shell("home/bin/pip", "install", *PIP_BUILD, f"git+file://{copy}")
        shutil.rmtree(copy)

    run_and_plot_the_impact(shell, tmp_path, "home/bin/ejecta")
    assert "cudart" not in shell("ldd", *tmp_path.glob("home/lib/*/*/ejecta/bin/ejecta"))
    first, *build = shell("home/bin/ejecta", "--version").splitlines()
    assert commit in first + build[0]
    assert build[1:] == shell(EJECTA, "--version").splitlines()[2:]
    (tmp_path / "mine.py").write_text(
        "import ejecta\n"
        "steps: int = ejecta.Simulation('impact.json').advance(steps=2).step\n"
        "print(steps, len(ejecta.Run('runs/impact').snapshots))\n"
    )
    assert shell("home/bin/python", "mine.py").split() == ["2", "9"]
    shell(
        sys.executable, "-m", "mypy", "--strict", "--python-executable=home/bin/python", "mine.py"
    )


@pytest.mark.slow
def test_the_packages_run_with_no_checkout_and_no_toolkit(tmp_path, shell, copy):
    shell(copy / "tools/package")
    (copy / "dist").rename(tmp_path / "dist")
    copy.rename(tmp_path / "gone")
    shell("tar", "-xf", *tmp_path.glob("dist/*.tar.gz"))
    tree = next(tmp_path.glob("ejecta-*-linux-*")).rename(tmp_path / "moved")
    shell(sys.executable, "-m", "venv", "home")
    shell("home/bin/pip", "install", "--no-compile", *tmp_path.glob("dist/*.whl"))

    (in_wheel,) = tmp_path.glob("home/lib/*/*/ejecta")
    for binary in (tree / "bin/ejecta", in_wheel / "bin/ejecta", *in_wheel.glob("_core*.so")):
        needs = shell("ldd", binary).splitlines()
        assert not [line for line in needs if re.search("cuda|libmpi|not found", line)]
        bundled = [line for line in needs if re.search("hdf5|fmt|muparser|ejecta_cpu", line)]
        assert len(bundled) == 4
        assert all(str(tmp_path) in line for line in bundled)
    for name, program in (("archive", tree / "bin/ejecta"), ("wheel", "home/bin/ejecta")):
        assert re.search("sm_75 .* sm_120", shell(program, "--version"))
        checks = shell(program, "validate", "crater", "--json", "--device=cpu")
        assert json.loads(checks)["passed"]
        shell(program, "run", "crater", "--out", name)
        shell(program, "plot", name, EJECTA_PYTHON=str(tmp_path / "home/bin/python"))
        assert (tmp_path / name / "plot.png").stat().st_size > 20_000
    shell(
        "home/bin/python",
        "-c",
        "import ejecta; ejecta.Simulation('archive/config.json').advance(steps=2)",
    )
    shell(
        "cmake",
        "-S",
        tree / "share/ejecta/examples/cpp",
        "-B",
        "user",
        f"-DCMAKE_PREFIX_PATH={tree}",
    )
    build_and_run_the_example(shell)


@pytest.mark.slow
def test_the_first_run_draws_its_picture_before_the_rest_is_built(tmp_path, shell, copy):
    launchers = {f"CMAKE_{x}_COMPILER_LAUNCHER": "ccache" for x in ("CXX", "CUDA")}
    shell(copy / "tools/build", "--first", **launchers)
    shell(copy / "build/ejecta", "run", "crater", "--set=time.max_steps=2", "--out=first")
    assert not list(copy.glob("build/**/pic_float_3d.*.o"))
    shell(copy / "tools/run", copy / "configs/sod.json")
    assert (tmp_path / "runs/sod/plot.png").is_file()
    shell(copy / ".venv/bin/python", "-c", "import ejecta; ejecta.Simulation('first/config.json')")

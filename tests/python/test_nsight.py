"""The commands of docs/profiling.md, with a real Nsight Systems."""

import os
import re
import shutil
import sqlite3
import subprocess

import pytest

from program import EJECTA, ROOT, SIMULATOR, ejecta

PAGE = (ROOT / "docs/profiling.md").read_text()


@pytest.fixture(scope="module")
def path_with_nsys():
    if shutil.which("nsys"):
        return os.environ["PATH"]
    folder = ROOT / ".cache/nsight"
    if not folder.exists() and shutil.which("micromamba"):
        install = ["micromamba", "create", "-yq", "-p", folder, "-c", "conda-forge"]
        subprocess.run([*install, "nsight-compute"], check=True)
    for nsys in folder.glob("*/host/target-linux-*/nsys"):
        return f"{nsys.parent}:{os.environ['PATH']}"
    pytest.skip("there is no nsys, and no micromamba to install it")


def commands_for(tool):
    return re.findall(rf"^    ((?:\w+=\w+ )?{tool} .*)", PAGE.replace("\\\n", ""), re.MULTILINE)


@pytest.mark.slow
@pytest.mark.parametrize("device", ["cpu", "cuda"])
def test_the_pages_commands_record_a_window_of_steps_twice(tmp_path, path_with_nsys, device):
    if device == "cuda" and "CUDA   none" in ejecta("--version").stdout:
        pytest.skip("this build has no CUDA code")
    simulated = device == "cuda" and "cuda:0" not in ejecta("devices").stdout
    program = f"{SIMULATOR if simulated else ''} {EJECTA} run vortices --device={device}"
    program += " --set=grid.cells=[12,12]"
    script = "\n".join(commands_for("nsys")).replace("ejecta run configs/vortices.json", program)
    for _ in range(2):
        said = subprocess.run(
            ["bash", "-ec", script],
            cwd=tmp_path,
            env=os.environ | {"PATH": path_with_nsys},
            capture_output=True,
            text=True,
            check=False,
        )
        assert said.returncode == 0, said.stdout + said.stderr
    assert all(name in said.stdout for name in ("step", "bin", "deposit", "pressure", "move"))

    query = "select int64Value from NVTX_EVENTS where text = ? order by start"
    with sqlite3.connect(tmp_path / "steps.sqlite") as report:
        assert [step for (step,) in report.execute(query, ["step"])] == list(range(21, 31))
        assert {count for (count,) in report.execute(query, ["move"])} == {12 * 12 * 16}


def test_the_pages_filter_for_nsight_compute_names_the_move():
    (pattern,) = (re.search(r"regex:(\S+)", command)[1] for command in commands_for("ncu"))
    symbols = subprocess.check_output(["nm", EJECTA], text=True)
    names = subprocess.check_output(
        ["c++filt"], input="\n".join(re.findall(rf"\S*{pattern}\S*", symbols)), text=True
    )
    assert names
    assert all("pic::apic::Move<" in name for name in names.splitlines())

"""What CMake makes of a machine's toolkit, driver and cards, which are mocks here."""

import os
import re
import shutil
import subprocess

import pytest

import mocks
from program import EJECTA, ROOT

CODES = {
    "11.8": "35 70 75 80 86 90",
    "12.4": "50 70 75 80 86 89 90",
    "13.0": "75 80 86 89 90 100 120",
}
NVCC = shutil.which("nvcc", path=f"{os.environ['PATH']}:/usr/local/cuda/bin:{ROOT}/.venv/cuda/bin")


def machine(folder, toolkit, cards, driver=580):
    """An nvcc that lies about itself, and passes real work on."""
    mocks.program(
        folder,
        "nvcc",
        f"""case $1 in
        --version) echo "nvcc: NVIDIA (R) Cuda compiler driver"
          echo "Cuda compilation tools, release {toolkit}, V{toolkit}.1" ;;
        --list-gpu-code) printf 'sm_%s\\n' {CODES[toolkit]} ;;
        *) exec {NVCC} "$@" ;;
        esac""",
    )
    answer = f"case $1 in *compute_cap) printf '%s\\n' {cards} ;; *) echo {driver}.65.06 ;; esac"
    mocks.program(folder, "nvidia-smi", answer if cards else "exit 9")
    return {k: v for k, v in os.environ.items() if k != "CUDACXX"} | {
        "PATH": f"{folder}:{os.environ['PATH']}"
    }


def cmake(*arguments, env, status=0):
    done = subprocess.run(
        ["cmake", *map(str, arguments)], env=env, capture_output=True, text=True, check=False
    )
    assert done.returncode == status, done.stderr
    return " ".join((done.stdout + done.stderr).split())


@pytest.mark.parametrize(
    ("toolkit", "cards", "driver", "wanted", "choice", "warning"),
    [
        ("13.0", "", 0, "auto", "80;86;90 from 80", None),
        ("13.0", "8.9 7.5 8.9", 580, "auto", "75;89 from 75", None),
        ("13.0", "8.6", 550, "auto", "86 from 80", "driver is 550, and CUDA 13 needs 580"),
        ("12.4", "12.0", 580, "auto", "from 80", "does not know sm_120"),
        ("12.4", "", 0, "75,90,120", "75;90 from 75", "does not know sm_120"),
        ("12.4", "7.0", 550, "auto", "70 from 70", None),
        ("13.0", "7.0", 580, "auto", "sm_70 needs CUDA 12 from", "sm_70 is left out"),
        ("11.8", "8.6", 550, "auto", "12 or later is needed from", None),
    ],
)
def test_the_gpus_are_chosen_by_what_the_toolkit_knows(
    tmp_path, toolkit, cards, driver, wanted, choice, warning
):
    (tmp_path / "choose.cmake").write_text(
        f"cmake_minimum_required(VERSION 3.25)\ninclude({ROOT}/cmake/ChooseGpus.cmake)\n"
        f"ejecta_choose_gpus(nvcc {wanted})\n"
        'message(STATUS "${gpu_obstacle} ${gpu_machine_code} from ${gpu_ptx} .")\n'
    )
    said = cmake("-P", tmp_path / "choose.cmake", env=machine(tmp_path, toolkit, cards, driver))
    assert re.search(rf"(--|[,;]|and) {choice} \.", said), said
    assert warning in said if warning else "Warning" not in said


@pytest.mark.skipif(NVCC is None, reason="no nvcc")
@pytest.mark.parametrize(
    ("toolkit", "cards", "option", "status", "outcome"),
    [
        ("11.8", "8.6", "AUTO", 0, "for the CPU alone, since"),
        ("11.8", "8.6", "ON", 1, "EJECTA_CUDA is ON, but"),
        ("13.0", "", "IF_GPU", 0, "for the CPU alone"),
        ("13.0", "8.9", "IF_GPU", 0, "for CUDA (89; PTX 80)"),
    ],
)
def test_only_a_demand_for_cuda_stops_the_build(tmp_path, toolkit, cards, option, status, outcome):
    """The toolkit itself sees no GPU, as under too old a driver."""
    (tmp_path / "CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.25)\nproject(trial CXX)\n"
        f"include({ROOT}/cmake/Cuda.cmake)\n"
    )
    options = (f"-DEJECTA_CUDA={option}", "-DEJECTA_GPUS=auto")
    environment = machine(tmp_path / "bin", toolkit, cards)
    assert outcome in cmake(
        "-S", tmp_path, "-B", tmp_path / "b", *options, env=environment, status=status
    )


def test_no_binary_looks_for_libraries_in_the_current_folder():
    build = EJECTA.parent
    binaries = [
        EJECTA,
        *build.glob("to_install/ejecta"),
        *build.glob("lib/*.so"),
        *build.glob("python/*/*.so"),
    ]
    for binary in binaries:
        dynamic = subprocess.run(
            ["readelf", "-d", binary], capture_output=True, text=True, check=True
        ).stdout
        for path in re.findall(r"path: \[(.*)\]", dynamic):
            assert all(entry.startswith(("/", "$ORIGIN")) for entry in path.split(":")), binary

"""What the compilers made of the hot kernels: SIMD on the CPU, and registers on the GPU."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

DECLARED_HOT = re.compile(r" (ejecta::.*)::kHot$")
CPU_LOOP = re.compile(r"cpu::(?:lane_loop|tile_loop|SegmentedSum|TileSummer)<")
ARITHMETIC = re.compile(
    r"\tv?(?:add|sub|mul|div|sqrt|min|max|fn?m(?:add|sub)\d+)"
    r"(?P<form>[ps])[sd] .*%(?P<kind>[xyz])mm"
)
BITS = {"x": 128, "y": 256, "z": 512}


@dataclass(frozen=True)
class Resources:
    registers: int
    stack_bytes: int  # spills and arrays alike


def output_of(*command: str | Path) -> list[str]:
    return subprocess.check_output(command, text=True).splitlines()


def hot_kernels(program: Path) -> list[str]:
    """The instances of every struct that has EJECTA_HOT_KERNEL."""
    found = map(DECLARED_HOT.search, output_of("nm", "--demangle", program))
    return sorted({symbol[1] for symbol in found if symbol})


def finder_of_hot_kernels(program: Path) -> re.Pattern[str]:
    """It finds them as the template arguments of loops."""
    names = "|".join(map(re.escape, hot_kernels(program)))
    return re.compile(rf"(?:{names})(?= ?[,>])")


def arithmetic_by_width(program: Path) -> dict[str, Counter[int]]:
    """For each hot loop, its floating-point instructions by width in bits; 0 is scalar."""
    loops: dict[str, Counter[int]] = {}
    counts = None
    hot = finder_of_hot_kernels(program)
    for line in output_of("objdump", "-dC", "--no-show-raw-insn", program):
        if line.endswith(">:"):
            kernel = CPU_LOOP.search(line) and hot.search(line)
            counts = loops.setdefault(kernel[0], Counter()) if kernel else None
        elif counts is not None and (found := ARITHMETIC.search(line)):
            counts[BITS[found["kind"]] if found["form"] == "p" else 0] += 1
    return {name: counts for name, counts in loops.items() if counts}


def _gpu_listing(program: Path, option: str) -> str:
    """Empty for a build without CUDA, or where there is no cuobjdump."""
    wheel = Path(sysconfig.get_path("purelib"), "nvidia/cu13/bin")
    dump = shutil.which("cuobjdump") or shutil.which("cuobjdump", path=wheel)
    if dump is None:
        return ""
    command: list[str | Path] = [dump, option, program]
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout


def assembler_options(program: Path) -> list[str]:
    """For each unit of PTX: those with which a driver will compile it."""
    return re.findall(r"^ptxasOptions = (.*)", _gpu_listing(program, "--dump-ptx"), re.MULTILINE)


def gpu_resources(program: Path) -> dict[str, Resources]:
    """The same figures as `-Xptxas -v` gives."""
    listing = _gpu_listing(program, "--dump-resource-usage")
    readable = subprocess.check_output(["c++filt"], input=listing, text=True)
    hot = finder_of_hot_kernels(program)
    return {
        kernel[0]: Resources(int(registers), int(stack))
        for name, registers, stack in re.findall(
            r"Function (.*)\n *REG:(\d+) STACK:(\d+)", readable
        )
        if (kernel := hot.search(name))
    }


def main(program: Path) -> None:
    gpu = gpu_resources(program)
    print(f"{'kernel':<32}{'SIMD bits':>10}{'packed':>8}{'scalar':>8}{'registers':>11}{'stack':>7}")
    for name, counts in sorted(arithmetic_by_width(program).items()):
        widest = max(counts)
        used = f"{gpu[name].registers:>11}{gpu[name].stack_bytes:>7}" if name in gpu else ""
        short = re.sub(r"^ejecta::(pic::)?", "", name)
        print(f"{short:<32}{widest:>10}{counts[widest]:>8}{counts[0]:>8}{used}")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "build/ejecta"))

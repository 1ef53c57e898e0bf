"""Times this build and the first release by turns. Each time is the least of its rounds."""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

from own_run import ROOT, Timing, time_ejecta

WHOLE_RUNS = ["impact", "impact_3d", "shield"]
BENCH_CASES = ["apic", "apic_mixed", "apic_3d", "classic", "chain"]


def best_by_turns(
    rounds: int, runs: list[tuple[Path, str, int, dict[str, object]]]
) -> list[Timing]:
    def once(program: Path, example: str, threads: int, settings: dict[str, object]) -> Timing:
        with tempfile.TemporaryDirectory() as name:
            return time_ejecta(program, example, Path(name), "cpu", threads, settings)

    timings = zip(*([once(*run) for run in runs] for _ in range(rounds)), strict=True)
    return [min(own, key=lambda timing: timing.step_seconds) for own in timings]


def against(seconds: float, old_seconds: float) -> str:
    return f"{seconds:.2f}, {old_seconds / seconds:.2f}"


def bench_rate(program: Path, case: str) -> float:
    command: list[str | Path] = [program, "bench", case, "--json", "--device=cpu", "--threads=1"]
    command += [] if case == "chain" else ["--particles=2000000", "--steps=8"]
    printed = subprocess.run(command, check=True, capture_output=True).stdout
    return float(json.loads(printed)["cases"][0]["particle_steps_per_second"])


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/peer-bench release", description=__doc__)
    parser.add_argument("--ejecta", type=Path, default=ROOT / "build/ejecta")
    parser.add_argument("--first", type=Path, default=ROOT / "build-first/build-cpu/ejecta")
    parser.add_argument("--rounds", type=int, default=2)
    options = parser.parse_args()
    now, first = options.ejecta, options.first

    print("example: steps; whole seconds, ratio; seconds in steps, ratio; two threads over one")
    for example in [*WHOLE_RUNS, "crater"]:
        # The first release has no solids, so the crater is set against its impact.
        old, one, two, welded = best_by_turns(
            options.rounds,
            [
                (first, example if example in WHOLE_RUNS else "impact", 1, {}),
                (now, example, 1, {}),
                (now, example, 2, {}),
                (now, example, 1, {"contacts": "shared"}),
            ],
        )
        for name, own in (example, one), ("  with contacts=shared", welded):
            line = f"{name}: {own.steps}; {against(own.whole_seconds, old.whole_seconds)}; "
            line += against(own.step_seconds, old.step_seconds)
            gain = f"; {one.step_seconds / two.step_seconds:.2f}" if own is one else ""
            print(line + gain, flush=True)

    print("case: million particle-steps a second, ratio")
    for case in BENCH_CASES:
        rates = [(bench_rate(first, case), bench_rate(now, case)) for _ in range(options.rounds)]
        old_rate, rate = map(max, zip(*rates, strict=True))
        print(f"{case}: {rate / 1e6:.1f}, {rate / old_rate:.2f}", flush=True)


if __name__ == "__main__":
    main()

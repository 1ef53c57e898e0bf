"""Finds the compiled program, and is the `ejecta` command that pip installs."""

import os
import shutil
import signal
import sys
from pathlib import Path

PACKAGED = Path(__file__).parent / "bin/ejecta"


def find_program() -> Path | None:
    """The one that started this process; or else that of the wheel, the build or the PATH."""
    built = (Path(folder).parent.parent / "ejecta" for folder in sys.modules["ejecta"].__path__)
    places = [os.environ.get("EJECTA_PROGRAM"), PACKAGED, *built, shutil.which("ejecta")]
    return next((Path(place) for place in places if place and Path(place).is_file()), None)


def main() -> None:
    os.environ.setdefault("EJECTA_PYTHON", sys.executable)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and that is inherited
    os.execv(PACKAGED, ["ejecta", *sys.argv[1:]])

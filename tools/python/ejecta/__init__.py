"""Runs, reads and draws particle simulations. docs/python.md is the guide."""

import importlib
import pkgutil
from typing import TYPE_CHECKING

from ejecta.errors import DamagedCheckpoint, Error, FolderError, InputError, RunFailure

# In a checkout, the compiled part lies in the build's folder.
__path__ = pkgutil.extend_path(__path__, __name__)

__all__ = [
    "DamagedCheckpoint",
    "Error",
    "FolderError",
    "InputError",
    "Run",
    "RunFailure",
    "Simulation",
    "Snapshot",
    "Sweep",
    "example",
    "examples",
    "open",
]

if TYPE_CHECKING:
    from ejecta.results import Run, Sweep, open
    from ejecta.simulation import Simulation, example, examples
    from ejecta.simulation import __version__ as __version__
    from ejecta.snapshot import Snapshot
else:
    # Loaded on first use: the command starts without NumPy, and plotting needs no compiled part.
    _HOMES = {
        **dict.fromkeys(["Run", "Sweep", "open"], "results"),
        **dict.fromkeys(["Simulation", "example", "examples", "__version__"], "simulation"),
        "Snapshot": "snapshot",
    }

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module 'ejecta' has no attribute {name!r}")
        return getattr(importlib.import_module(f"ejecta.{_HOMES[name]}"), name)

    def __dir__():
        return sorted({*globals(), *_HOMES})

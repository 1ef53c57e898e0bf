"""A simulation that runs in this process."""

import json
import math
import operator
import os
import threading
import warnings
import weakref
from collections.abc import Iterable, Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ejecta.answers import Answers, Table
from ejecta.columns import Particles, changed_columns, particle_columns
from ejecta.copies import Source, shaped
from ejecta.dlpack import DeviceColumn
from ejecta.errors import InputError
from ejecta.snapshot import Columns, Snapshot, coordinates

try:
    import ejecta._core as _core
except ModuleNotFoundError as missing:
    raise ImportError(
        "this copy of ejecta can read and draw runs, but lacks its compiled part; "
        "run `pip install .` or tools/build in the checkout"
    ) from missing

__version__ = _core.version()

FilePath = str | os.PathLike[str]
MOST_STEPS = 2**63 - 1
MOST_THREADS = 4096


def examples() -> list[str]:
    """The names of the shipped examples."""
    return list(_core.examples())


def example(name: str) -> dict[str, Any]:
    """A shipped example, as a configuration to change and run."""
    return dict(json.loads(_core.Configuration.from_text(_core.example(name), name).json()))


class Simulation(Answers):
    """A model on a device. It writes no files unless asked to.

    `config` is a dict or the path of a JSON file. `settings` changes keys as `--set` does:
    `{"regions.1.velocity.1": -5000}`. `particles` adds particles to a PIC run, as arrays under the
    names of the columns of `particles.file`, or gives a chain's sites their start. `device` is
    auto, cpu, cuda or cuda:N.
    """

    def __init__(
        self,
        config: Mapping[str, Any] | FilePath,
        settings: Mapping[str, Any] | None = None,
        *,
        particles: Particles | None = None,
        device: str = "auto",
        threads: int | None = None,
    ) -> None:
        if isinstance(config, Mapping):
            given = _core.Configuration.from_text(_json(config, "configuration"), "configuration")
        elif isinstance(config, str | os.PathLike):
            given = _core.Configuration.from_file(config)
        else:
            raise TypeError(f"config must be a dict or a path, not {type(config).__name__}")
        _change(given, settings)
        columns = None
        if particles is not None:
            columns = particle_columns(particles, json.loads(given.json()))
        self._adopt(_core.Simulation.start(given, columns, device, _thread_count(threads)))

    @classmethod
    def restore(
        cls,
        checkpoint: FilePath,
        settings: Mapping[str, Any] | None = None,
        *,
        device: str = "auto",
        threads: int | None = None,
    ) -> Self:
        """Goes on from a checkpoint, to the same bits. `settings` may change the end."""
        saved = _core.Checkpoint(checkpoint)
        given = saved.configuration()
        _change(given, settings)
        restored = cls.__new__(cls)
        restored._adopt(_core.Simulation.restore(given, saved, device, _thread_count(threads)))
        return restored

    def _adopt(self, core: _core.Simulation) -> None:
        self._core = core
        self._busy = threading.RLock()  # other threads run while this one computes
        self._copies = Source(core, self._busy)
        # A copy that outlives this must not hold on to the device's memory.
        last_call: Any = weakref.finalize(self, self._copies.complete_all)
        last_call.atexit = False
        self._warned: set[str] = set()
        self._warn(stacklevel=4)

    def _warn(self, stacklevel: int = 3, more: Iterable[str] = ()) -> None:
        for warning in (*self._core.warnings(), *more):
            if warning not in self._warned:
                self._warned.add(warning)
                warnings.warn(warning, stacklevel=stacklevel)

    def advance(self, time: float | None = None, *, steps: int | None = None) -> Self:
        """Steps until `time`, for `steps` more steps, or to the end, whichever comes first.

        Ctrl-C stops it between two steps, and it can then be called again.
        """
        most = MOST_STEPS if steps is None else min(operator.index(steps), MOST_STEPS)
        with self._busy:
            self._copies.complete_all()
            self._core.advance(math.inf if time is None else float(time), most)
            if steps is None:  # a loop over single steps should not pay for the totals
                self._core.observe()
                self._warn()
        return self

    def observe(self) -> dict[str, float]:
        """What a row of history.csv would hold now."""
        with self._busy:
            row = {"step": self.step, "time": self.time, "dt": self.dt} | self._core.observe()
            self._warn()
            return row

    def snapshot(self, *, particles: bool = True) -> Snapshot:
        """A copy of the state: changing its arrays does not change the simulation."""
        with self._busy:
            axisymmetric, edges, fields, species = self._core.snapshot(particles)
            step, time, _ = self._core.progress()
        return Snapshot(
            step=step,
            time=time,
            axisymmetric=axisymmetric,
            edges=edges,
            fields=shaped(fields, edges),
            positions={
                name: {axis: own[column] for axis, column in coordinates(own).items()}
                for name, own in species.items()
            },
            particles=species,
        )

    def device_column(self, species: str, column: str) -> DeviceColumn:
        """One column of `particles`, which never leaves the device. Later steps do not alter it."""
        with self._busy:
            return DeviceColumn(self._core.device_column(species, column), column)

    def set_particles(
        self, species: str, columns: Mapping[str, ArrayLike] | None = None, **more: ArrayLike
    ) -> Self:
        """Changes the state, and books the energy and momentum that this gives.

        A column has a value for each particle, in the order of `particles`, or one for all. With
        the column `id`, it is for those particles alone.
        """
        given = changed_columns("set_particles", {**(columns or {}), **more}, self.configuration)
        with self._busy:
            self._copies.complete_all()
            self._core.set_particles(species, given)
        return self

    def reverse_velocities(self) -> Self:
        with self._busy:
            self._copies.complete_all()
            self._core.reverse_velocities()
        return self

    def change_laws(self, settings: Mapping[str, Any]) -> Self:
        """Sets keys of a chain's `force` and `on_site`, and books the change of energy."""
        texts = {key: _json(value, key) for key, value in settings.items()}
        with self._busy:
            self._copies.complete_all()
            self._core.change_laws(texts)
        return self

    def save(self, checkpoint: FilePath) -> None:
        """Writes a checkpoint, whole or not at all."""
        with self._busy:
            self._core.save(checkpoint)

    def _measure(self) -> tuple[dict[str, tuple[float, str]], dict[str, dict[str, Any]]]:
        with self._busy:
            values, listings, doubts = self._core.results()
            self._warn(4, doubts)
        return values, listings

    @property
    def results(self) -> dict[str, float]:
        """As they would be if the run ended now."""
        return {name: value for name, (value, _) in self._measure()[0].items()}

    @property
    def result_units(self) -> dict[str, str]:
        return {name: unit for name, (_, unit) in self._measure()[0].items()}

    def listing(self, name: str) -> Table | None:
        if (columns := self._measure()[1].get(name)) is None:
            return None
        kinds: dict[str, Any] = {"id": np.uint64, "material": str}
        return {key: np.asarray(column, kinds.get(key)) for key, column in columns.items()}

    @property
    def fields(self) -> Columns:
        """As `snapshot().fields`, but only those that are used are fetched."""
        return self._copies.fields()

    @property
    def particles(self) -> Mapping[str, Columns]:
        """As `snapshot().particles`, but only the columns that are used are fetched."""
        return self._copies.particles()

    @property
    def step(self) -> int:
        with self._busy:
            return self._core.progress()[0]

    @property
    def time(self) -> float:
        with self._busy:
            return self._core.progress()[1]

    @property
    def dt(self) -> float:
        """The length of the last step."""
        with self._busy:
            return self._core.progress()[2]

    @property
    def finished(self) -> bool:
        with self._busy:
            return self._core.finished()

    @property
    def ending(self) -> str:
        """Why the model has come to an end of its own; or else empty."""
        with self._busy:
            return self._core.ending()

    @property
    def counters(self) -> dict[str, int]:
        """How often each floor, cap and removal has acted."""
        with self._busy:
            return self._core.counters()

    @property
    def configuration(self) -> dict[str, Any]:
        """With every default filled in."""
        return dict(json.loads(self._core.configuration().json()))

    @property
    def device(self) -> str:
        return self._core.device()

    def __repr__(self) -> str:
        model = self.configuration["model"]
        return f"<Simulation of {model} on {self.device}, at step {self.step}, t = {self.time:.6g}>"


def _change(configuration: _core.Configuration, settings: Mapping[str, Any] | None) -> None:
    for key, value in (settings or {}).items():
        configuration.set(key, _json(value, key))


def _thread_count(threads: int | None) -> int:
    if threads is not None and not 1 <= threads <= MOST_THREADS:
        raise InputError(f"threads: {threads} is not allowed; give 1 to {MOST_THREADS}, or None")
    return operator.index(threads or 0)


def _json(value: Any, key: str) -> str:
    return json.dumps(_plain(value, key))


def _plain(value: Any, key: str) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(name): _plain(item, f"{key}.{name}") for name, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item, f"{key}.{n}") for n, item in enumerate(value)]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, str | int | None) or (isinstance(value, float) and math.isfinite(value)):
        return value
    raise InputError(f"{key}: {value!r} is not allowed; give finite numbers, text, lists and dicts")

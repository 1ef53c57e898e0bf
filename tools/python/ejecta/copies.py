"""`Simulation.fields` and `.particles`: dicts of copies, of which only what is used is fetched."""

import warnings
import weakref
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import wraps
from typing import TYPE_CHECKING, Any

from ejecta.snapshot import Array

if TYPE_CHECKING:
    from ejecta import _core

# The C parts of Python take a dict with nothing stored for an empty one.
_MORE = "(not fetched yet)"


def shaped(fields: dict[str, Array], edges: dict[str, Array]) -> dict[str, Array]:
    shape = [len(along) - 1 for along in reversed(edges.values())]
    return {name: values.reshape(shape) for name, values in fields.items()}


class Copies(dict[str, Any]):
    """Of the fields, or of one species. Anything but a look at one array fetches them all."""

    def __init__(
        self, arrays: Any = (), source: "Source | None" = None, species: str | None = None
    ) -> None:
        super().__init__({_MORE: None} if source else arrays)
        self._source = source
        self.species = species

    def __missing__(self, name: str) -> Any:
        if (source := self._source) and isinstance(name, str):
            with source.busy:
                if self._source:
                    super().update(source.fetch(self.species, name) | dict(super().items()))
        if not super().__contains__(name) and name not in self:
            raise KeyError(name)
        return super().__getitem__(name)

    def __setitem__(self, name: str, values: Any) -> None:
        warnings.warn(
            f'"{name}" was assigned in a copy, and the simulation is as it was; call '
            "set_particles to change it, or take snapshot() for a copy to work on",
            stacklevel=2,
        )
        self.fetch_all()
        super().__setitem__(name, values)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)

    def fetch_all(self) -> None:
        if source := self._source:
            source.complete_all()

    def complete(self, arrays: dict[str, Array]) -> None:
        """Arrays that have been handed out stay, since they may have been written to."""
        handed_out = {name: own for name, own in super().items() if name != _MORE}
        super().clear()
        super().update(arrays | handed_out)
        self._source = None


def _when_whole(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def whole(*arguments: Any, **keywords: Any) -> Any:
        for one in arguments:
            if isinstance(one, Copies):
                one.fetch_all()
        return method(*arguments, **keywords)

    return whole


for _name in (
    *("clear", "copy", "get", "items", "keys", "pop", "popitem", "setdefault", "update", "values"),
    *("__contains__", "__delitem__", "__iter__", "__len__", "__repr__", "__reversed__"),
    *("__eq__", "__ne__", "__ior__", "__or__", "__ror__"),
):
    setattr(Copies, _name, _when_whole(getattr(dict, _name)))


class Source:
    """Hands out copies. Those that are still held must be completed before the state changes."""

    def __init__(self, core: "_core.Simulation", busy: AbstractContextManager[Any]) -> None:
        self._core = core
        self.busy = busy
        self._partial = weakref.WeakValueDictionary[int, Copies]()

    def fields(self) -> Copies:
        with self.busy:
            return self._lend(None)

    def particles(self) -> Copies:
        with self.busy:
            # A model that cannot fetch less gives every column at once.
            species = self._core.fetch([], "", [])[3]
            return Copies(
                {name: Copies(own) if own else self._lend(name) for name, own in species.items()}
            )

    def _lend(self, species: str | None) -> Copies:
        copies = Copies(source=self, species=species)
        self._partial[id(copies)] = copies
        return copies

    def fetch(self, species: str | None, name: str) -> dict[str, Array]:
        if species is not None:
            return self._core.fetch([], species, [name])[3][species]
        _, edges, fields, _ = self._core.fetch([name], "", [])
        return shaped(fields, edges)

    def complete_all(self) -> None:
        with self.busy:
            if not (held := list(self._partial.values())):
                return
            with_particles = any(one.species is not None for one in held)
            _, edges, fields, species = self._core.snapshot(with_particles)
            given: set[str | None] = set()
            for one in held:
                own = shaped(fields, edges) if one.species is None else species[one.species]
                one.complete({n: a.copy() for n, a in own.items()} if one.species in given else own)
                given.add(one.species)
            self._partial.clear()

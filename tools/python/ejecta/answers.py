"""What a run has measured, whether from its folder or from memory."""

import csv
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ejecta.errors import InputError

Table = dict[str, NDArray[Any]]
CHAIN_LISTINGS = {
    "correlations": "correlations",
    "heat_current": "green_kubo",
    "members": "output.members",
}
"""With the key that asks for each."""
TEXT_COLUMNS = ("material", "folder", "message", "key", "others", "result", "verdict")


def with_row_for_each_time(table: Table) -> Table:
    times = max(len(np.unique(table["time"])), 1)
    return {name: own.reshape(times, len(own) // times) for name, own in table.items()}


class Answers(ABC):
    """All in SI units. docs/measures.md has the names and the columns."""

    @property
    @abstractmethod
    def results(self) -> dict[str, float]:
        """NaN for one that could not be measured."""

    @property
    @abstractmethod
    def result_units(self) -> dict[str, str]: ...

    @abstractmethod
    def listing(self, name: str) -> Table | None:
        """The table of that name, or None if it has not been measured."""

    @property
    def crater(self) -> Table:
        """Its profile, from the centre to the rim along each spoke."""
        return self._required("crater")

    @property
    def ejecta(self) -> Table:
        """A row for each launch, in order of time."""
        return self._required("ejecta")

    @property
    def fragments(self) -> Table:
        """The heaviest first."""
        return self._required("fragments")

    @property
    def correlations(self) -> Table:
        """Of a chain. Each column has a row for each time, and a place for each distance."""
        return with_row_for_each_time(self._required("correlations"))

    @property
    def heat_current(self) -> Table:
        """Of a chain: its autocorrelation, and the integral of that."""
        return self._required("heat_current")

    @property
    def members(self) -> Table:
        """A row for each chain of an ensemble."""
        return self._required("members")

    def _required(self, name: str) -> Table:
        if (table := self.listing(name)) is None:
            key = CHAIN_LISTINGS.get(name, f"measure.{name}")
            raise InputError(f"{key}: it has not been measured; set that key, and let the run end")
        return table


def column_of(name: str, texts: list[str]) -> NDArray[Any]:
    """Where they are numbers, a blank is NaN."""
    try:
        if name not in TEXT_COLUMNS:
            numbers = np.array([float(text or "nan") for text in texts])
            return numbers.astype(np.uint64) if name == "id" else numbers
    except ValueError:
        pass
    return np.array(texts, str)


def read_table(path: Path) -> Table:
    with path.open(newline="", encoding="utf-8", errors="replace") as file:
        names, *rows = csv.reader(file)
    return {name: column_of(name, [row[n] for row in rows]) for n, name in enumerate(names)}

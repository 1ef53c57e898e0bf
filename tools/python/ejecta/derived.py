"""Fields that a picture can show, beyond those of the mesh."""

from collections import ChainMap
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ejecta.answers import Table
from ejecta.errors import FolderError
from ejecta.snapshot import Snapshot
from ejecta.solids import record_names, with_particle_fields

SPEED = "speed"
PEAK = "peak_pressure"


def with_fields(snapshot: Snapshot, names: Sequence[str], flag: str) -> Snapshot:
    """Raises FolderError, naming the flag, for one that it cannot give."""
    velocity = [name for name in snapshot.fields if name.startswith("velocity_")]
    known = [*snapshot.fields, *[SPEED] * bool(velocity), *record_names(snapshot)]
    if unknown := [name for name in names if name not in known]:
        raise FolderError(f"{flag}: there is no {unknown[0]}; choose from {', '.join(known)}")
    if records := [name for name in names if name in record_names(snapshot)]:
        snapshot = with_particle_fields(snapshot, records)
    if SPEED not in names:
        return snapshot
    speed = np.sqrt(sum(snapshot.fields[name] ** 2 for name in velocity))
    return replace(snapshot, fields=ChainMap({SPEED: speed}, snapshot.fields))  # type: ignore[arg-type]


def peaks_at_start(first: Snapshot, later: Sequence[Snapshot], ejecta: Table | None) -> Snapshot:
    """`peak_pressure` where each particle began. One that has gone has the last that is known."""
    if PEAK not in record_names(first):
        raise FolderError(
            f"--show {PEAK}: the particles lack it; run again with --set measure.shock=true"
        )
    particles = {}
    for name, columns in first.particles.items():
        ids = columns["id"]
        peak = np.array(columns[PEAK])
        for known in (*(snapshot.particles[name] for snapshot in later), *filter(None, [ejecta])):
            _, own, its = np.intersect1d(ids, known["id"], return_indices=True)
            peak[own] = np.maximum(peak[own], known[PEAK][its])
        particles[name] = ChainMap({PEAK: peak}, columns)  # type: ignore[arg-type]
    return replace(first, time=later[-1].time, particles=particles)

"""What a study learns from, frozen in its folder so that every chunk sees the same."""

import gzip
import json
from collections import defaultdict
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from apps.catalogs.models import Catalog, EventStatus
from apps.processing.detections import in_batches
from apps.processing.inputs import restore, snapshot_of
from apps.processing.models import Detection
from apps.training.models import Study
from microseis.detect.detection import Picks
from microseis.errors import InputError
from microseis.times import NS_PER_S, to_ns
from microseis.train import Data, Label, Stage

_FILE = "data.json.gz"


def freeze_data(study: Study) -> None:
    catalog = study.catalog
    frozen = snapshot_of(study.site, catalog.stage if catalog else None)
    if catalog:
        if not any(entry["files"] for entry in frozen["fibers"]):
            raise InputError(f"{catalog.stage} has no usable recordings for {catalog} to label.")
        frozen["labels"] = _labels(catalog, round(study.clock_offset_s * NS_PER_S))
    study.folder.mkdir(parents=True, exist_ok=True)
    (study.folder / _FILE).write_bytes(gzip.compress(json.dumps(frozen).encode(), 1))


def data_of(study: Study) -> Data:
    return _thaw(study.folder / _FILE, study.site_geometry)


def _labels(catalog: Catalog, offset_ns: int) -> dict[str, Any]:
    """Review counts: picks are as the analyst left them, and rejected events are noise."""
    seen: dict[Any, dict[str, Any]] = defaultdict(dict)
    first_ns: dict[Any, int] = {}
    for row, detection in in_batches(Detection.objects.filter(event__catalog=catalog)):
        first_ns.setdefault(row.event_id, detection.time_ns)
        picks = [(p.phase, p.channel.tolist(), p.time_ns.tolist()) for p in detection.picks]
        seen[row.event_id][row.fiber] = picks

    def times(events: Any) -> list[tuple[int, int]]:
        rows = events.values_list("pk", "time")
        return [(pk, first_ns.get(pk, to_ns(time) + offset_ns)) for pk, time in rows]

    reviewed = catalog.events.filter(status=EventStatus.ACCEPTED).count()
    return {
        "name": f"{catalog.stage}, labelled by {catalog} ({reviewed} events accepted in review)",
        "events": [(time_ns, seen[pk]) for pk, time_ns in times(catalog.events.kept())],
        "rejected_ns": [t for _, t in times(catalog.events.filter(status=EventStatus.REJECTED))],
    }


@lru_cache(maxsize=1)
def _thaw(path: Path, site_geometry: bool) -> Data:
    frozen = json.loads(gzip.decompress(path.read_bytes()))
    inputs, stage = restore(frozen), None
    if labels := frozen.get("labels"):
        records = [(source.fiber, source.record) for source in inputs.sources.values()]
        events = [_label(time_ns, fibers) for time_ns, fibers in labels["events"]]
        stage = Stage(labels["name"], records, events, labels["rejected_ns"])
    return Data(inputs.site if site_geometry else None, stage)


def _label(time_ns: int, fibers: dict[str, Any]) -> Label:
    def picks(curves: Any) -> list[Picks]:
        return [Picks(phase, np.array(channels), np.array(t)) for phase, channels, t in curves]

    return Label(time_ns, {name: picks(curves) for name, curves in fibers.items()})

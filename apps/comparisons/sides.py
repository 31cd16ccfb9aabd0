"""One side of a comparison: a catalog, or one catalog from each of a site's stages."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from apps.catalogs.models import Catalog
from apps.catalogs.storage import Ids, read_events
from microseis.catalog.events import EventTable
from microseis.compare.coverage import Coverage, covered_time


@dataclass(frozen=True, eq=False)
class SideEvents:
    ids: Ids
    stage_ids: Ids
    table: EventTable
    coverage: Coverage


def load_side(catalogs: Sequence[Catalog], margin_ns: int) -> SideEvents:
    """Without a stated coverage, each catalog covers the span of its own events."""
    parts = [(catalog, *read_events(catalog.events.kept())) for catalog in catalogs]
    spans = (covered_time(table.time_ns, c.coverage_ns, margin_ns) for c, _, table in parts)
    return SideEvents(
        ids=_joined(ids for _, ids, _ in parts),
        stage_ids=_joined(np.full(len(ids), catalog.stage_id) for catalog, ids, _ in parts),
        table=EventTable.joined([table for _, _, table in parts]),
        coverage=[(start, end) for span in spans for start, end in span.tolist()],
    )


def _joined(parts: Iterable[Ids]) -> Ids:
    return np.concatenate([np.empty(0, np.int64), *parts])


def kind_of(catalog: Catalog) -> str:
    """What catalogs of different stages must share to be counted as one series."""
    return f"DAS, {catalog.detector}" if catalog.detector else catalog.get_sensor_display()


def name_of(catalogs: Sequence[Catalog]) -> str:
    names = {catalog.name for catalog in catalogs}
    return names.pop() if len(names) == 1 else " and ".join(sorted(set(map(kind_of, catalogs))))


def newest_by_kind(catalogs: Iterable[Catalog]) -> dict[str, list[Catalog]]:
    """For each kind, the newest catalog of each stage. Runs come first, the newest leading."""
    newest: dict[str, dict[int, Catalog]] = {}
    for catalog in sorted(catalogs, key=lambda c: (not c.detector, c.sensor != "das", -c.pk)):
        newest.setdefault(kind_of(catalog), {}).setdefault(catalog.stage_id, catalog)
    return {kind: list(by_stage.values()) for kind, by_stage in newest.items()}

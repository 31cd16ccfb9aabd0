"""Counts for each stage, after Tables 1 and 2 of Ma et al. (2023)."""

from collections import Counter
from typing import Any

from django.db.models import Count

from apps.catalogs.models import Catalog, Event
from apps.comparisons.pairing import Pairing
from apps.comparisons.sides import newest_by_kind


def stage_table(pairing: Pairing) -> list[dict[str, Any]]:
    """Pairs count in the stage of their event from A. Filters do not apply."""
    compared = [*pairing.a.catalogs, *pairing.b.catalogs]
    stages = {catalog.stage_id: catalog.stage for catalog in compared}
    kinds = newest_by_kind(Catalog.objects.filter(stage__in=stages).defer("coverage_ns"))
    runs = {c.stage_id: c for c in reversed(compared) if c.detector}
    seen_by = _counts_by_fibers(list(runs.values()))
    a, b = pairing.a, pairing.b
    outcomes = {
        "matched": Counter(a.events.stage_ids[a.paired].tolist()),
        "only_a": Counter(a.events.stage_ids[a.only].tolist()),
        "only_b": Counter(b.events.stage_ids[b.only].tolist()),
    }
    return [
        {
            "stage": pk,
            "name": stage.name,
            **_fiber_counts(seen_by.get(pk)),
            "catalogs": {
                k: c.event_count for k, cs in kinds.items() for c in cs if c.stage_id == pk
            },
            **{outcome: counts[pk] for outcome, counts in outcomes.items()},
        }
        for pk, stage in sorted(stages.items())
    ]


def _counts_by_fibers(runs: list[Catalog]) -> dict[int, list[tuple[list[str], int]]]:
    groups = Event.objects.kept().filter(catalog__in=runs).values_list("catalog__stage", "fibers")
    by_stage: dict[int, list[tuple[list[str], int]]] = {run.stage_id: [] for run in runs}
    for stage_id, fibers, count in groups.annotate(count=Count("*")).order_by():
        by_stage[stage_id].append((fibers, count))
    return by_stage


def _fiber_counts(groups: list[tuple[list[str], int]] | None) -> dict[str, Any]:
    if groups is None:
        return {"fibers": {}, "common_to_fibers": None}
    each: Counter[str] = Counter()
    for fibers, count in groups:
        each.update(dict.fromkeys(fibers, count))
    common = sum(count for fibers, count in groups if len(fibers) > 1)
    return {"fibers": dict(sorted(each.items())), "common_to_fibers": common}


def as_grid(rows: list[dict[str, Any]], is_pair: bool) -> dict[str, Any]:
    """The table for a template: a heading and a total for each column that any stage has."""
    fibers = sorted({name for row in rows for name in row["fibers"]})
    kinds = dict.fromkeys(kind for row in rows for kind in row["catalogs"])
    columns = [(f"Fiber {name}", [row["fibers"].get(name) for row in rows]) for name in fibers]
    if len(fibers) > 1:
        columns.append(("On 2+ fibers", [row["common_to_fibers"] for row in rows]))
    columns += [(kind, [row["catalogs"].get(kind) for row in rows]) for kind in kinds]
    if is_pair:
        outcomes = {"matched": "Matched", "only_a": "A only", "only_b": "B only"}
        columns += [(label, [row[key] for row in rows]) for key, label in outcomes.items()]
    return {
        "headings": [heading for heading, _ in columns],
        "rows": [(row, [cells[n] for _, cells in columns]) for n, row in enumerate(rows)],
        "totals": [sum(filter(None, cells)) for _, cells in columns] if len(rows) > 1 else None,
    }

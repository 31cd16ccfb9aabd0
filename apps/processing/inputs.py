"""A run's own copy of its fibers and file index.

Edits and uploads made while it runs then change nothing, and the run can always say what it read.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from django.forms import model_to_dict

from apps.datasets.models import original_path
from apps.datasets.records import recordings_by_fiber
from apps.processing.models import Run
from apps.sites.models import Fiber, Stage
from microseis.geometry import site as geometry
from microseis.read import FileInfo, Record, build_record

INPUTS_VERSION = 1
_FILE_FIELDS = ["id", "name", "sha256", "location", "in_place", "header"]


@dataclass(frozen=True)
class FiberInput:
    fiber: geometry.Fiber
    record: Record


def snapshot_of(stage: Stage) -> dict[str, Any]:
    fibers = [
        {
            "fiber": model_to_dict(fiber, exclude=["site", "well"]),
            "files": [model_to_dict(recording, _FILE_FIELDS) for recording in recordings],
        }
        for fiber, recordings in recordings_by_fiber(stage).items()
    ]
    return {"version": INPUTS_VERSION, "fibers": fibers}


@lru_cache(maxsize=4)
def inputs_of(run_id: int) -> dict[int, FiberInput]:
    """By fiber id. Cached, or each of a long stage's chunks would sort all its files again."""
    snapshot = Run.objects.values_list("inputs", flat=True).get(pk=run_id)
    return restore(snapshot)


def restore(snapshot: Any) -> dict[int, FiberInput]:
    return {
        entry["fiber"]["id"]: FiberInput(
            Fiber(**entry["fiber"]).to_science(), build_record(map(_info, entry["files"]))
        )
        for entry in snapshot["fibers"]
    }


def _info(file: dict[str, Any]) -> FileInfo:
    return FileInfo.from_json(original_path(file["location"], file["in_place"]), file["header"])

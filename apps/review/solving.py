"""Review locates with the run's settings, but with the site and the files as they are today."""

import json
from functools import lru_cache

from apps.accounts.models import User
from apps.catalogs.models import Catalog
from apps.datasets.records import files_stamp
from apps.processing.inputs import restore, snapshot_of
from apps.processing.models import Run
from apps.processing.solutions import detections_by_event, geophone_picks_of, solver_for
from apps.review.models import Shot
from apps.sites.columns import to_columns
from apps.sites.models import PointSet, Site, Stage, VelocityModel
from microseis.errors import InputError
from microseis.locate import calibration
from microseis.pipeline import ProcessSettings, Solver


def run_of(catalog: Catalog) -> Run:
    run = Run.objects.filter(catalog=catalog).defer("inputs").first()
    if run is None:
        raise InputError(f"{catalog} was imported, so its events have no picks to work on.")
    return run


def geophone_names(site: Site) -> list[str]:
    sets = site.pointsets.filter(kind=PointSet.Kind.GEOPHONES)
    return [name for row in sets for name in row.points["name"]]


def current_solver(catalog: Catalog, velocity: VelocityModel | None) -> Solver:
    stage = catalog.stage
    state = json.dumps(snapshot_of(stage.site, velocity=velocity)), files_stamp(stage)
    return _solver(stage, velocity, run_of(catalog).process_settings, state)


@lru_cache(maxsize=2)
def _solver(
    stage: Stage, velocity: VelocityModel | None, settings: ProcessSettings, _state: object
) -> Solver:
    return solver_for(restore(snapshot_of(stage.site, stage, velocity)), settings)


def calibrate_velocities(site: Site, user: User, name: str, anisotropy: bool) -> VelocityModel:
    """Fits the site's newest model to its shots. The result becomes the newest."""
    model = VelocityModel(site=site, name=name)
    model.validate_constraints()
    marked = list(Shot.objects.filter(catalog__stage__site=site).select_related("event"))
    detections = detections_by_event([shot.event for shot in marked])
    shots = [
        calibration.Shot(
            f"event {shot.event.label}",
            (shot.east_m, shot.north_m, shot.depth_m),
            {detection.fiber: detection.picks for detection in detections[shot.event_id]},
            tuple(geophone_picks_of(shot.event)),
        )
        for shot in marked
    ]
    inputs = restore(snapshot_of(site))
    fit = calibration.calibrate_velocities(inputs.site, shots, None, inputs.geophones, anisotropy)
    model.layers = to_columns(fit.model)
    model.notes = (
        f"Calibrated by {user} from {len(shots)} shot(s). The misfit went from "
        f"{fit.misfit_before_s * 1000:.2f} to {fit.misfit_after_s * 1000:.2f} ms."
    )
    model.save()
    return model

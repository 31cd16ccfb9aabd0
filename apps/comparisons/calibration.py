"""Putting a run's magnitudes on the scale of another catalog, from the events that they share."""

from itertools import islice
from typing import Any

from django.db import transaction
from django.utils import timezone

from apps.accounts.models import User
from apps.catalogs.magnitudes import MAGNITUDE_FIELDS, measured, set_magnitude
from apps.catalogs.models import Catalog, Event
from apps.catalogs.storage import note_change
from apps.comparisons.pairing import Filters, pair_up
from microseis.compare import CompareSettings
from microseis.errors import InputError
from microseis.magnitude import fit_calibration

_MOST_PAIRS = 5000
_BATCH = 1000


def calibrate_magnitudes(
    catalog: Catalog, user: User, reference: Catalog, settings: dict[str, Any]
) -> None:
    if reference == catalog or reference.stage.site_id != catalog.stage.site_id:
        raise InputError("The reference must be another catalog of the same site.")
    pairing = pair_up([catalog], [reference], CompareSettings(**settings), Filters())
    step = pairing.found.matched // _MOST_PAIRS + 1
    ids = pairing.a.events.ids[pairing.a.paired][::step].tolist()
    wanted = dict(zip(ids, pairing.b.table.magnitude[pairing.b.paired][::step], strict=True))
    rows = Event.objects.filter(pk__in=ids).values_list("pk", "sizes")
    sizes = {pk: size for pk, stored in rows if (size := measured(stored))}
    fit = fit_calibration(list(sizes.values()), [wanted[pk] for pk in sizes])
    who = {"reference": reference.name, "user": str(user), "time": timezone.now().isoformat()}
    set_calibration(catalog, {"fit": fit.model_dump(mode="json"), **who})


@transaction.atomic
def set_calibration(catalog: Catalog, calibration: dict[str, Any] | None) -> None:
    """What was measured is kept, so None brings back the uncalibrated values."""
    catalog.calibration = calibration
    sized = catalog.events.filter(sizes__isnull=False).select_for_update(no_key=True)
    events = sized.only("sizes", "catalog").order_by("id").iterator(_BATCH)
    while batch := list(islice(events, _BATCH)):
        for event in batch:
            set_magnitude(event, catalog)
        Event.objects.bulk_update(batch, MAGNITUDE_FIELDS)
    catalog.save(update_fields=["calibration"])
    note_change(catalog)

from django.db import models

from apps.accounts.models import ProjectData, User
from apps.catalogs.models import Catalog, Event

# Both go with the catalog. See `Event` for why their key to it says DO_NOTHING.


class Change(ProjectData):
    """Who changed an event, when, and what it was before. Changes are never removed."""

    project_path = "catalog__stage__site__project_id"

    catalog = models.ForeignKey(Catalog, models.CASCADE, related_name="changes")
    event = models.ForeignKey(Event, models.DO_NOTHING, related_name="changes")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    time = models.DateTimeField(auto_now_add=True)
    summary = models.TextField()
    before = models.JSONField(null=True)  # see `state.py`; null for an undo
    undone = models.BooleanField(default=False)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.summary


class Shot(ProjectData):
    """An event known to be a perforation shot at this place, for calibrating velocities."""

    project_path = "catalog__stage__site__project_id"

    catalog = models.ForeignKey(Catalog, models.CASCADE, related_name="shots")
    event = models.OneToOneField(Event, models.DO_NOTHING, related_name="shot")
    east_m = models.FloatField("east (m)")
    north_m = models.FloatField("north (m)")
    depth_m = models.FloatField("depth (m)")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Shot at {self.east_m:,.0f} E, {self.north_m:,.0f} N, {self.depth_m:,.0f} m"

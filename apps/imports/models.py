import uuid
from pathlib import Path

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models

from apps.accounts.models import ProjectData
from apps.sites.models import Fiber, Site, SitePart, Stage, Well, unique_name


class TableKind(models.TextChoices):
    EVENTS = "events", "Event catalog"
    PUMPING = "pumping", "Pumping curve"
    SURVEY = "survey", "Well survey"
    CHANNELS = "channels", "Channel positions"
    VELOCITY = "velocity", "Velocity model or sonic log"
    GEOPHONES = "geophones", "Geophone positions"
    PERFORATIONS = "perforations", "Perforations"


# What a table of each kind must be attached to.
TARGETS = {"events": "stage", "pumping": "stage", "survey": "well", "channels": "fiber"}


class Table(ProjectData):
    """An uploaded table. It is kept after its import, as the record of what was read and how."""

    project_path = "site__project_id"

    site = models.ForeignKey(Site, models.CASCADE, related_name="tables")
    kind = models.CharField(max_length=12, choices=TableKind)
    name = models.CharField(max_length=255)
    stage = models.ForeignKey(Stage, models.CASCADE, null=True, blank=True, related_name="+")
    fiber = models.ForeignKey(Fiber, models.CASCADE, null=True, blank=True, related_name="+")
    well = models.ForeignKey(
        Well,
        models.CASCADE,
        null=True,
        blank=True,
        related_name="+",
        help_text="Perforations given by measured depth are placed along its survey.",
    )
    key = models.UUIDField(default=uuid.uuid4, editable=False)
    mapping = models.JSONField(default=dict, blank=True)  # a TableMapping, with its own version
    created_at = models.DateTimeField(auto_now_add=True)
    imported_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if (target := TARGETS.get(self.kind)) and getattr(self, target) is None:
            raise ValidationError({target: f"Say which {target} this table belongs to."})
        for name in ("stage", "fiber", "well"):
            if (part := getattr(self, name)) and part.site_id != self.site_id:
                raise ValidationError({name: f"This {name} belongs to another site."})

    @property
    def path(self) -> Path:
        return settings.STORAGE_DIR / "tables" / str(self.key)


class SavedMapping(SitePart):
    """How to read a kind of table that comes again with every stage."""

    kind = models.CharField(max_length=12, choices=TableKind)
    mapping = models.JSONField()

    class Meta(SitePart.Meta):
        constraints = [unique_name("site", "saved mapping")]

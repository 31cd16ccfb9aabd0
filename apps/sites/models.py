from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models

from apps.accounts.models import Project, ProjectData
from apps.sites.columns import from_columns
from microseis.catalog.pumping import PumpingCurve
from microseis.geometry import site as geometry
from microseis.read import ReadHints


def unique_name(parent: str, what: str) -> models.UniqueConstraint:
    return models.UniqueConstraint(
        fields=[parent, "name"],
        name=f"{what.replace(' ', '_')}_name_is_unique",
        violation_error_message=f"This {parent} already has a {what} of that name.",
    )


class Site(ProjectData):
    project_path = "project_id"

    project = models.ForeignKey(Project, models.CASCADE, related_name="sites")
    name = models.CharField(max_length=200)
    crs = models.CharField(
        "coordinate system",
        max_length=2000,
        blank=True,
        help_text="A projected system in metres, such as EPSG:26912. Empty for a local grid.",
    )
    datum_elevation_m = models.FloatField(
        "datum elevation (m)",
        null=True,
        blank=True,
        help_text="Height above sea level of the level from which depths count down.",
    )
    simulated = models.BooleanField(
        default=False, help_text="Marks its data as not from the field."
    )
    notes = models.TextField(blank=True, max_length=10_000)

    class Meta:
        ordering = ["name", "id"]
        constraints = [unique_name("project", "site")]

    def __str__(self) -> str:
        return self.name

    @property
    def newest_velocity(self) -> "VelocityModel | None":
        """The one that location uses unless told otherwise."""
        return self.velocitymodels.order_by("id").last()


class SitePart(ProjectData):
    project_path = "site__project_id"

    site = models.ForeignKey(Site, models.CASCADE, related_name="%(class)ss")
    name = models.CharField(max_length=200)

    class Meta:
        abstract = True
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name


class Well(SitePart):
    path = models.JSONField(null=True, blank=True)
    notes = models.TextField(blank=True, max_length=10_000)

    class Meta(SitePart.Meta):
        constraints = [unique_name("site", "well")]

    @property
    def well_path(self) -> geometry.WellPath | None:
        return from_columns(geometry.WellPath, self.path) if self.path else None


def _require_own_well(well: Well | None, site: Site) -> None:
    if well and well.site_id != site.pk:
        raise ValidationError({"well": "This well belongs to another site."})


class Fiber(SitePart):
    well = models.ForeignKey(Well, models.SET_NULL, null=True, blank=True, related_name="fibers")
    files = models.CharField(
        "file pattern",
        max_length=200,
        default="*",
        help_text="Which files are this fiber's, by name, such as 78-32_*.sgy.",
    )
    gauge_length_m = models.FloatField(
        "gauge length (m)", null=True, blank=True, validators=[MinValueValidator(0.01)]
    )
    units = models.CharField(max_length=40, blank=True, help_text="Of the samples, such as nm/m/s.")
    ignore_channels = models.CharField(
        "channels to ignore",
        max_length=10_000,
        blank=True,
        help_text="Numbers and ranges, counted from 0, such as 0-120, 455.",
    )
    positions = models.JSONField(null=True, blank=True)
    hints = models.JSONField(default=dict, blank=True)

    class Meta(SitePart.Meta):
        constraints = [unique_name("site", "fiber")]

    def clean(self) -> None:
        _require_own_well(self.well, self.site)

    def to_science(self) -> geometry.Fiber:
        positions = self.positions
        return geometry.Fiber(
            name=self.name,
            files=self.files,
            positions=from_columns(geometry.ChannelPositions, positions) if positions else None,
            gauge_length_m=self.gauge_length_m,
            units=self.units or None,
            ignored_channels=geometry.parse_channel_ranges(self.ignore_channels),
            hints=ReadHints.model_validate(self.hints),
        )


class VelocityModel(SitePart):
    layers = models.JSONField()
    notes = models.TextField(blank=True, max_length=10_000)

    class Meta(SitePart.Meta):
        constraints = [unique_name("site", "velocity model")]

    def to_science(self) -> geometry.VelocityModel:
        return from_columns(geometry.VelocityModel, self.layers)


class PointSet(SitePart):
    class Kind(models.TextChoices):
        GEOPHONES = "geophones"
        PERFORATIONS = "perforations"

    kind = models.CharField(max_length=12, choices=Kind)
    points = models.JSONField()

    class Meta(SitePart.Meta):
        constraints = [unique_name("site", "point set")]

    def to_science(self) -> geometry.Points:
        return from_columns(geometry.Points, self.points)


class Stage(SitePart):
    well = models.ForeignKey(
        Well,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="stages",
        verbose_name="treatment well",
    )
    start_time = models.DateTimeField(
        "start", null=True, blank=True, help_text="UTC, such as 2022-04-21T13:00:00Z. Optional."
    )
    end_time = models.DateTimeField("end", null=True, blank=True)
    notes = models.TextField(blank=True, max_length=10_000)

    class Meta(SitePart.Meta):
        ordering = ["id"]  # by name, stage 10 would come before stage 2
        constraints = [unique_name("site", "stage")]

    def clean(self) -> None:
        _require_own_well(self.well, self.site)
        if self.start_time and self.end_time and self.end_time <= self.start_time:
            raise ValidationError({"end_time": "The end must come after the start."})


class Pumping(ProjectData):
    project_path = "stage__site__project_id"

    stage = models.OneToOneField(Stage, models.CASCADE, related_name="pumping")
    name = models.CharField(max_length=200)
    curve = models.JSONField(
        help_text="The columns time_ns, rate_m3_min, pressure_mpa and proppant_kg_m3."
    )

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name

    def to_science(self) -> PumpingCurve:
        return from_columns(PumpingCurve, self.curve)

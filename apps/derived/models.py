from pathlib import Path

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models

from apps.accounts.models import ProjectData, User
from apps.catalogs.models import Catalog
from apps.jobs.models import Job
from apps.registry.models import ModelVersion
from apps.sites.models import Site, Stage


class DerivedKind(models.TextChoices):
    DENOISED = "denoised", "Denoised"
    LOW_FREQUENCY = "low-frequency", "Low-frequency strain rate"
    SCREENED = "screened", "Screened to events"


class Derivation(ProjectData):
    """A set of derived files, with all that is needed to say how they came about."""

    project_path = "stage__site__project_id"

    stage = models.ForeignKey(Stage, models.CASCADE, related_name="derivations")
    job = models.OneToOneField(Job, models.CASCADE, related_name="derivation")
    kind = models.CharField(max_length=20, choices=DerivedKind)
    catalog = models.ForeignKey(
        Catalog,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        help_text="The events that are kept, measured or drawn. Empty: the newest run's.",
    )
    model = models.ForeignKey(
        ModelVersion,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="+",
        help_text="A denoiser of your own, which then decides the method.",
    )
    denoising = models.JSONField(null=True)
    screening = models.JSONField(null=True)
    software_version = models.CharField(max_length=40)
    inputs = models.JSONField(null=True)  # as a run's
    catalog_revision = models.PositiveIntegerField(null=True)  # when the work was planned
    report = models.JSONField(null=True, help_text="Sizes, and for denoising the SNR gain.")

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        method = f" by {self.model or self.denoising['method']}" if self.denoising else ""
        return f"{self.get_kind_display()}{method}"

    def clean(self) -> None:
        if self.catalog and self.catalog.stage.site_id != self.stage.site_id:
            raise ValidationError({"catalog": "This catalog belongs to another site."})

    @property
    def folder(self) -> Path:
        return settings.STORAGE_DIR / "derived" / str(self.pk)


class DerivedFile(ProjectData):
    project_path = "derivation__stage__site__project_id"

    derivation = models.ForeignKey(Derivation, models.CASCADE, related_name="files")
    fiber = models.CharField(max_length=200, help_text="Its name when the work began.")
    name = models.CharField(max_length=300)
    size_bytes = models.BigIntegerField()
    sha256 = models.CharField(max_length=64)
    start_time = models.DateTimeField()
    end_time = models.DateTimeField()
    snr = models.JSONField(default=list)  # at each event measured: the pair before, and after

    class Meta:
        ordering = ["start_time", "fiber", "id"]

    def __str__(self) -> str:
        return self.name

    @property
    def path(self) -> Path:
        return Derivation(pk=self.derivation_id).folder / self.name


class RetentionRule(ProjectData):
    """While a site has one, its screened stages lose their uploaded originals."""

    project_path = "site__project_id"

    site = models.OneToOneField(Site, models.CASCADE, related_name="retention_rule")
    keep_days = models.PositiveIntegerField(
        "days to keep",
        default=30,
        validators=[MaxValueValidator(36_500)],
        help_text="After this long, a screened stage's uploaded originals are deleted for good, "
        "and the seconds around its events take their place.",
    )
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Originals are kept for {self.keep_days} days"

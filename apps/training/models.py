from pathlib import Path

from django.conf import settings as django_settings
from django.core.exceptions import ValidationError
from django.db import models

from apps.accounts.models import ProjectData
from apps.catalogs.models import Catalog
from apps.jobs.models import Job
from apps.registry.models import ModelVersion
from apps.sites.models import Site


class Study(ProjectData):
    """A job over simulated or labelled data, with its settings."""

    project_path = "site__project_id"

    site = models.ForeignKey(Site, models.CASCADE, related_name="%(class)s_set")
    job = models.OneToOneField(Job, models.CASCADE, related_name="%(class)s")
    settings = models.JSONField()
    catalog = models.ForeignKey(
        Catalog,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="labels",
        help_text="A catalog whose events label its stage's recordings. Not needed to simulate.",
    )
    clock_offset_s = models.FloatField(
        "clock offset of the labels (s)",
        default=0,
        help_text="The recordings' clock minus the catalog's, as the comparison shows it.",
    )
    site_geometry = models.BooleanField(
        "simulate in this site's geometry",
        default=False,
        help_text="Needs channel positions. Otherwise wells and rocks are drawn at random.",
    )

    class Meta:
        abstract = True
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.job.title

    def clean(self) -> None:
        if self.catalog and self.catalog.stage.site_id != self.site_id:
            raise ValidationError({"catalog": "This catalog belongs to another site."})
        if abs(self.clock_offset_s) > 2e9:
            raise ValidationError({"clock_offset_s": "No two clocks are this far apart."})

    @property
    def folder(self) -> Path:
        return django_settings.STORAGE_DIR / "studies" / str(self.job_id)


class Training(Study):
    name = models.CharField(
        max_length=100, help_text="Of the model. A name in use gets a new version."
    )
    parent = models.ForeignKey(
        ModelVersion,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="start from",
        help_text="A model to fine-tune. Without one, training starts from scratch.",
    )
    config = models.JSONField(default=dict, blank=True, help_text="The size of a new network.")
    history = models.JSONField(default=list, help_text="The losses of each finished epoch.")
    model = models.ForeignKey(ModelVersion, models.SET_NULL, null=True, related_name="+")


class Evaluation(Study):
    model = models.ForeignKey(ModelVersion, models.CASCADE, related_name="evaluations")
    result = models.JSONField(null=True)


class Search(Study):
    class Meta(Study.Meta):
        verbose_name_plural = "searches"


class Trial(models.Model):
    search = models.ForeignKey(Search, models.CASCADE, related_name="trials")
    sampler = models.CharField(max_length=10)
    number = models.PositiveIntegerField()
    params = models.JSONField()
    score = models.FloatField(help_text="Accuracy on the validation windows.")

    class Meta:
        ordering = ["number", "sampler"]

    def __str__(self) -> str:
        return f"{self.sampler} trial {self.number + 1}"

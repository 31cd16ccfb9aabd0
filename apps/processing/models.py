from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models

from apps.accounts.models import ProjectData
from apps.catalogs.models import Catalog, Event
from apps.jobs.models import Job
from apps.registry.models import ModelVersion
from apps.sites.models import Stage, VelocityModel
from microseis.pipeline import ProcessSettings


class Run(ProjectData):
    """One processing of a stage, with all that is needed to say how its catalog came about."""

    project_path = "stage__site__project_id"

    stage = models.ForeignKey(Stage, models.CASCADE, related_name="runs")
    job = models.OneToOneField(Job, models.CASCADE, related_name="run")
    catalog = models.OneToOneField(Catalog, models.CASCADE, null=True, related_name="run")
    name = models.CharField(max_length=200, blank=True, help_text="For its catalog. Optional.")
    settings = models.JSONField()
    model = models.ForeignKey(
        ModelVersion,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Decides the detector. Empty: the site's default, or else a shipped one.",
    )
    denoising_model = models.ForeignKey(
        ModelVersion,
        models.RESTRICT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Denoises first with this model. Empty: as the settings say.",
    )
    velocity_model = models.ForeignKey(
        VelocityModel,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="+",
        help_text="Empty: the site's newest.",
    )
    software_version = models.CharField(max_length=40)
    inputs = models.JSONField(null=True)  # see `inputs.py`; set when the run begins
    inputs_revision = models.PositiveIntegerField(default=0)  # rises as a live run takes in files
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name or f"Run {self.pk}"

    @property
    def process_settings(self) -> ProcessSettings:
        return ProcessSettings.model_validate(self.settings)

    @property
    def weights(self) -> dict[str, Any]:
        """As the arguments of `process_chunk`."""
        chosen = {"model": self.model, "denoiser": self.denoising_model}
        return {name: version.path for name, version in chosen.items() if version}

    @property
    def folder(self) -> Path:
        return settings.STORAGE_DIR / "runs" / str(self.pk)

    def overview_dir(self, fiber_id: int) -> Path:
        return self.folder / f"fiber-{fiber_id}"


# Both go with their run. With DO_NOTHING on the other keys, each is one DELETE statement.


class Detection(ProjectData):
    """What one fiber saw. The run's last step joins detections into events."""

    project_path = "run__stage__site__project_id"

    run = models.ForeignKey(Run, models.CASCADE, related_name="detections")
    event = models.ForeignKey(Event, models.DO_NOTHING, null=True, related_name="detections")
    fiber = models.CharField(max_length=200, help_text="Its name when the run began.")
    time = models.DateTimeField(help_text="The first arrival.")
    duration_s = models.FloatField()
    confidence = models.FloatField()
    channel = models.IntegerField(null=True, help_text="Where the first arrival is.")
    boxes = models.JSONField(default=list, help_text="From a detector that draws them.")
    place = models.JSONField(null=True, help_text="From a detector that also locates.")

    class Meta:
        ordering = ["time", "id"]
        indexes = [models.Index(fields=["run", "time"])]

    def __str__(self) -> str:
        return f"{self.fiber} at {self.time}"


class PickSet(models.Model):
    """One phase's arrivals along a fiber, as arrays: there can be thousands for an event."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="+")
    detection = models.ForeignKey(Detection, models.DO_NOTHING, related_name="picks")
    phase = models.CharField(max_length=1)
    channels = ArrayField(models.IntegerField())
    delays_us = ArrayField(models.IntegerField(), help_text="After the detection's time.")
    probabilities = ArrayField(models.FloatField(), null=True)
    errors_s = ArrayField(models.FloatField(), null=True, help_text="One standard deviation.")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.phase} picks"

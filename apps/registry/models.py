from pathlib import Path

from django.conf import settings
from django.db import models

from apps.accounts.models import Project, ProjectData, User
from apps.sites.models import Site
from microseis.networks import DENOISING


class ModelVersion(ProjectData):
    """One safetensors file. Neither it nor this row is ever changed."""

    project_path = "project_id"
    shared_rows = models.Q(project=None)

    project = models.ForeignKey(
        Project,
        models.CASCADE,
        null=True,
        related_name="model_versions",
        help_text="Null for a model that came with the product.",
    )
    name = models.CharField(max_length=100)
    version = models.PositiveIntegerField(help_text="Counts the models of this name, from 1.")
    sha256 = models.CharField(max_length=64)
    size_bytes = models.BigIntegerField()
    architecture = models.CharField(max_length=40)
    card = models.JSONField()  # a ModelCard, which carries its own format version
    parent = models.ForeignKey("self", models.SET_NULL, null=True, related_name="+")
    created_by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = [models.F("project_id").asc(nulls_last=True), "architecture", "-id"]
        constraints = [
            models.UniqueConstraint(fields=["project", *key], name=name)
            for name, key in (("one_copy", ["sha256"]), ("one_version", ["name", "version"]))
        ]

    def __str__(self) -> str:
        return f"{self.name} v{self.version}"

    @property
    def denoises(self) -> bool:
        return self.architecture in DENOISING

    @property
    def path(self) -> Path:
        return settings.MODELS_DIR / f"{self.sha256}.safetensors"


class DefaultModel(ProjectData):
    """What a site's runs use unless they say otherwise."""

    project_path = "site__project_id"

    site = models.OneToOneField(Site, models.CASCADE, related_name="default_model")
    model = models.ForeignKey(ModelVersion, models.RESTRICT, related_name="+")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return str(self.model)

"""Adding models to the registry, and choosing one for a run."""

import shutil
import tempfile
from collections.abc import Collection
from pathlib import Path
from typing import IO, Any

from django.db import transaction
from django.db.models import Max, Q, QuerySet
from django.db.models.signals import post_delete
from django.dispatch import receiver

from apps.accounts.models import Project, User
from apps.registry.models import DefaultModel, ModelVersion
from apps.sites.models import Site
from microseis.errors import InputError
from microseis.networks import ARCHITECTURES, checksum, load_model, read_card, shipped_models


def usable_in(project_id: int | None) -> QuerySet[ModelVersion]:
    return ModelVersion.objects.filter(Q(project=project_id) | ModelVersion.shared_rows)


@transaction.atomic
def register(path: Path, project: Project | None, user: User | None = None) -> ModelVersion:
    """Copies a sound model into the registry. One that is there already is returned as it is."""
    card, sha256 = read_card(path), checksum(path)
    if project:  # two models of one name must not take the same number
        Project.objects.select_for_update(no_key=True).get(pk=project.pk)
    known = usable_in(project.pk if project else None)
    model = known.filter(sha256=sha256).first()
    if model is None:
        earlier = known.filter(name=card.name).aggregate(last=Max("version"))["last"]
        model = ModelVersion.objects.create(
            project=project,
            name=card.name,
            version=(earlier or 0) + 1,
            sha256=sha256,
            size_bytes=path.stat().st_size,
            architecture=card.architecture,
            card=card.model_dump(mode="json"),
            parent=known.filter(sha256=card.parent_checksum or "").first(),
            created_by=user,
        )
    if not model.path.exists():
        model.path.parent.mkdir(parents=True, exist_ok=True)
        Path(shutil.copyfile(path, model.path.with_suffix(".new"))).replace(model.path)
    return model


def register_upload(file: IO[bytes], name: str, project: Project, user: User) -> ModelVersion:
    """The tensors are checked against the architecture now, so that no run fails on them later."""
    with tempfile.NamedTemporaryFile() as received:
        shutil.copyfileobj(file, received)
        received.flush()
        load_model(Path(received.name), name)
        return register(Path(received.name), project, user)


def register_shipped(**_: Any) -> None:
    """After every migration. Being copied, they outlast the release that brought them."""
    for path in shipped_models().values():
        register(path, None)


def model_for(site: Site, detector: str) -> ModelVersion | None:
    """The site's default if it is of this kind, else the shipped one. None for a classical one."""
    default = site_default(site)
    if default and default.architecture == detector:
        return default
    return ModelVersion.objects.filter(project=None, architecture=detector).order_by("id").last()


def site_default(site: Site) -> ModelVersion | None:
    chosen = DefaultModel.objects.filter(site=site).select_related("model").first()
    return chosen.model if chosen else None


def model_choices(site: Site, architectures: Collection[str]) -> list[tuple[int, str]]:
    models = usable_in(site.project_id).filter(architecture__in=architectures).defer("card")
    return [(model.pk, str(model)) for model in models]


def require_usable(
    model: ModelVersion | None, site: Site, architectures: Collection[str] = ARCHITECTURES
) -> None:
    if model and model.project_id not in (None, site.project_id):
        raise InputError(f"{model} belongs to another project. Download it, and upload it here.")
    if model and model.architecture not in architectures:
        does, needed = ("denoises", "a detector") if model.denoises else ("detects", "a denoiser")
        raise InputError(f"{model} {does}, and this needs {needed}.")


@receiver(post_delete, sender=ModelVersion)
def _delete_file(instance: ModelVersion, **_: Any) -> None:
    def unless_shared() -> None:
        if not ModelVersion.objects.filter(sha256=instance.sha256).exists():
            instance.path.unlink(missing_ok=True)

    transaction.on_commit(unless_shared)

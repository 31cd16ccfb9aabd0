from functools import reduce
from typing import ClassVar

from django.contrib.auth.models import AbstractUser
from django.db import models


class User(AbstractUser):
    """A superuser administers the installation: its users, its import folder, every project."""


class Role(models.TextChoices):
    """Each role may do all that the ones before it may."""

    VIEWER = "viewer"
    ANALYST = "analyst"
    ADMIN = "admin"


class ProjectData(models.Model):
    """A row that belongs to one project, and that only its members may see."""

    project_path: ClassVar[str]  # the lookup from this model to the project's id
    shared_rows: ClassVar[models.Q] = models.Q()  # any that belong to no project, and all may read

    class Meta:
        abstract = True

    @property
    def owning_project_id(self) -> int:
        return reduce(getattr, self.project_path.split("__"), self)  # type: ignore[return-value]


class Project(ProjectData):
    project_path = "id"

    name = models.CharField(max_length=200)
    notes = models.TextField(blank=True, max_length=10_000)
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name


class Membership(ProjectData):
    project_path = "project_id"

    project = models.ForeignKey(Project, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    role = models.CharField(
        max_length=10,
        choices=Role,
        default=Role.VIEWER,
        help_text="A viewer reads. An analyst also uploads, processes and edits. "
        "An admin also manages members, and deletes sites, stages and the project.",
    )

    class Meta:
        verbose_name = "member"
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(
                fields=["project", "user"],
                name="one_role_per_member",
                violation_error_message="This user is already a member of the project.",
            )
        ]

    def __str__(self) -> str:
        return self.user.username


class Token(models.Model):
    """Only a hash is stored, so a copy of the database holds no working token."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=200, help_text="What will use it, such as a rig's script.")
    prefix = models.CharField(max_length=16, editable=False)
    sha256 = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    last_used_at = models.DateTimeField(null=True, editable=False)
    revoked_at = models.DateTimeField(null=True, editable=False)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

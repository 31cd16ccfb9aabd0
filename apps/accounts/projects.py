"""Rules that keep a project, and the installation, in someone's hands."""

from django.db import transaction

from apps.accounts.models import Membership, Project, Role, User
from apps.common.api import Conflict


@transaction.atomic
def create_project(owner: User, name: str, notes: str = "") -> Project:
    project = Project.objects.create(name=name, notes=notes)
    Membership.objects.create(project=project, user=owner, role=Role.ADMIN)
    return project


def require_another_admin(leaving: Membership) -> None:
    """Call in the transaction that removes or demotes a member."""
    admins = Membership.objects.select_for_update().filter(project=leaving.project, role=Role.ADMIN)
    if list(admins) == [leaving]:
        raise Conflict("A project needs an admin. Make someone else an admin first.")


def local_administrator() -> User | None:
    return User.objects.filter(is_superuser=True, is_active=True).order_by("id").first()

"""Tests of the platform, on the embedded PostgreSQL and broker, with jobs run in this process."""

from types import SimpleNamespace
from unittest.mock import patch

import pytest
from django.contrib.contenttypes.management import create_contenttypes
from django.db import connection
from django.db.models.signals import post_migrate

from apps.accounts.models import Membership, Project, User
from apps.sites.loading import load_site
from apps.sites.models import Site, Stage
from dasweb.embedded.stack import embedded_servers
from dasweb.installation import Installation
from microseis.geometry.site_file import read_site
from tests.web.helpers import client_for, upload
from tests.web.pad import simulated_pad


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    with embedded_servers(Installation.from_environment()):
        yield


@pytest.fixture(scope="session", autouse=True)
def _quick_flush():
    """Each test would end by making every table's files anew, and permissions that go unused."""

    def deleting(_style, tables, **_):
        return [f'DELETE FROM "{table}"' for table in tables]

    post_migrate.disconnect(create_contenttypes)
    post_migrate.disconnect(dispatch_uid="django.contrib.auth.management.create_permissions")
    with patch.object(connection.ops, "sql_flush", deleting):
        yield


@pytest.fixture(autouse=True)
def _committing_database(transactional_db, settings, tmp_path):
    """Jobs and storage act on commit, so these tests commit for real."""
    settings.STORAGE_DIR = tmp_path / "storage"


@pytest.fixture
def project():
    return Project.objects.create(name="Field trial")


@pytest.fixture
def users(project):
    """One user in each role, one from another project, and the installation's administrator."""
    users = {name: User.objects.create(username=name) for name in ("viewer", "analyst", "admin")}
    for role, user in users.items():
        Membership.objects.create(project=project, user=user, role=role)
    outsider = User.objects.create(username="outsider")
    elsewhere = Project.objects.create(name="Elsewhere")
    Membership.objects.create(project=elsewhere, user=outsider, role="admin")
    root = User.objects.create(username="root", is_superuser=True)
    return SimpleNamespace(**users, outsider=outsider, root=root)


@pytest.fixture
def site(project):
    return Site.objects.create(project=project, name="Pad A")


@pytest.fixture
def stage(site):
    return Stage.objects.create(site=site, name="Stage 1")


@pytest.fixture
def api(users):
    """The analyst's client."""
    return client_for(users.analyst)


@pytest.fixture
def pad(api, project):
    """A simulated stage with three fibers and a velocity model, uploaded."""
    site, _ = load_site(project, read_site(simulated_pad().site_file), overwrite=True)
    stage = site.stages.create(name="Stage 1")
    for path in simulated_pad().files:
        upload(api, stage, path)
    return stage

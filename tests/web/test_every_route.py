"""Rules that hold for every route, generated from the URL table so that a new one cannot escape."""

import re
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.core.management import call_command
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, reverse

from apps.accounts.models import ProjectData
from apps.catalogs.models import Catalog
from microseis.networks import shipped_models
from tests.web.helpers import Api, client_for
from tests.web.world import PAGE_MODELS, SECRET, populate

PUBLIC = {"login", "healthz", "api:schema", "api:docs", "fdsn-version", "fdsn-application.wadl"}
# Anyone signed in may use these on their own behalf.
PERSONAL = re.compile(r"logout|api:(token|user)-.*|api:project-list")
INSTALLATION = ("users", "api:metrics")
ONLY_THE_INSTALLATIONS = {"get users", "get metrics", "post recording-register"}
ONLY_AN_ADMINS = {
    *(
        f"{method} {name}-detail"
        for method in ("patch", "delete")
        for name in ("project", "membership")
    ),
    *(f"delete {name}-detail" for name in ("site", "stage", "monitor", "retentionrule", "webhook")),
    "post webhook-test",
}
PATH_VALUES = {"file_format": "csv"}


def routes(patterns=None, prefix=""):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(pattern, URLResolver):
            namespace = f"{pattern.namespace}:" if pattern.namespace else ""
            yield from routes(pattern.url_patterns, prefix + namespace)
            continue
        view = pattern.callback
        queryset = getattr(getattr(view, "cls", None), "queryset", None)
        yield SimpleNamespace(
            name=prefix + pattern.name,
            parameters=list(pattern.pattern.regex.groupindex),
            methods=[m for m in getattr(view, "actions", ["get"]) if m not in ("head", "put")],
            model=queryset.model
            if queryset is not None
            else PAGE_MODELS.get(str(pattern.pattern).split("/")[0]),
        )


def url_of(route, project):
    """The route's address for one of the project's own rows."""
    values = {name: PATH_VALUES[name] for name in route.parameters if name != "pk"}
    if "pk" in route.parameters:
        values["pk"] = (
            route.model.objects.filter(**{route.model.project_path: project.pk}).first().pk
        )
    query = {}
    if route.name.startswith("api:comparison-"):
        oldest = Catalog.objects.filter(stage__site__project=project).order_by("id")
        query = {"a": oldest[0].pk, "b": oldest[1].pk}
    return reverse(route.name, kwargs=values, query=query)


def project_routes():
    return [r for r in routes() if r.name not in PUBLIC and not PERSONAL.fullmatch(r.name)]


def text_of(response):
    return (
        b"".join(response.streaming_content) if response.streaming else response.content
    ).decode(errors="replace")


@pytest.fixture
def world(api, stage, tmp_path):
    populate(api, stage, tmp_path)
    return stage.site.project


def test_a_stranger_gets_nothing(world):
    for route in project_routes():
        for method in route.methods:
            answer = getattr(Api(), method)(url_of(route, world))
            if route.name.startswith(("api:", "fdsn-")):
                assert answer.status_code == 401, (route.name, method)
            else:
                assert answer["Location"].startswith("/login/"), route.name


def test_another_projects_member_sees_no_trace(world, users):
    outsider = client_for(users.outsider)
    for route in project_routes():
        for method in route.methods:
            answer = getattr(outsider, method)(url_of(route, world))
            assert SECRET not in text_of(answer), (route.name, method)
            if "pk" in route.parameters:
                assert answer.status_code == 404, (route.name, method)
            elif route.name.endswith("-list") and method == "get":
                theirs = {"api:membership-list": 1, "api:modelversion-list": len(shipped_models())}
                assert answer.json()["count"] == theirs.get(route.name, 0), route.name


def test_another_projects_id_is_as_unknown_as_one_that_does_not_exist(world, users, site):
    outsider = client_for(users.outsider)
    refusals = [
        outsider.post("stages/", {"site": pk, "name": "x"}).json() for pk in (site.pk, 10**9)
    ]
    assert all("does not exist" in refusal["site"][0] for refusal in refusals)
    assert (
        outsider.results("stages/", site=site.pk) == outsider.results("stages/", site=10**9) == []
    )


def test_a_viewer_reads_everything_and_changes_nothing(world, users):
    viewer = client_for(users.viewer)
    for route in project_routes():
        for method in route.methods:
            status = getattr(viewer, method)(url_of(route, world), follow=True).status_code
            if method == "get" and route.name not in INSTALLATION:
                assert status in (200, 204, 400), route.name  # 400: it needs a query
            elif "pk" in route.parameters:
                assert status == 403, (route.name, method)


@pytest.mark.parametrize("role", ["analyst", "admin"])
def test_a_higher_role_is_refused_exactly_what_is_above_it(world, users, role):
    client, refused = client_for(getattr(users, role)), set()
    for route in project_routes():
        for method in route.methods:
            with transaction.atomic():  # so that each request meets the same world
                status = getattr(client, method)(url_of(route, world)).status_code
                transaction.set_rollback(True)
            assert status < 500, (route.name, method)
            assert status != 404, (route.name, method)
            if status == 403:
                refused.add(f"{method} {route.name.removeprefix('api:')}")
    assert refused == ONLY_THE_INSTALLATIONS | (ONLY_AN_ADMINS if role == "analyst" else set())


def test_a_viewer_creates_nothing(world, users, stage):
    viewer = client_for(users.viewer)
    body = {"project": world.pk, "site": stage.site_id, "stage": stage.pk, "name": "New"}
    body["kind"] = "denoised"
    for path in ("sites/", "wells/", "fibers/", "stages/", "runs/", "derivations/", "monitors/"):
        assert viewer.post(path, body).status_code == 403, path


def test_only_an_admin_deletes_stages_sites_and_projects(world, api, users, stage):
    for path in (f"stages/{stage.pk}/", f"sites/{stage.site_id}/", f"projects/{world.pk}/"):
        assert api.delete(path).status_code == 403
        assert client_for(users.admin).delete(path).status_code == 204


def test_names_stay_text_on_every_page(world, users):
    admin = client_for(users.admin)
    pages = [r for r in project_routes() if not r.name.startswith(("api:", "fdsn-"))]
    answers = [admin.get(url_of(route, world)) for route in pages]
    texts = [text_of(each) for each in answers if each["Content-Type"] != "application/json"]
    assert sum("&lt;b&gt;" in text for text in texts) > 5
    assert not any("<b>" + SECRET in text for text in texts)


def test_no_route_asks_more_of_the_database_as_rows_grow(world, api, users, stage, tmp_path):
    admin = client_for(users.admin)
    urls = [url_of(route, world) for route in project_routes() if "get" in route.methods]
    urls.remove(reverse("fdsn-query"))  # it reads each catalog, however large, in one query

    def counts():
        for url in urls:
            admin.get(url)  # fills any cache
            with CaptureQueriesContext(connection) as queries:
                admin.get(url)
            yield url, len(queries)

    before = dict(counts())
    populate(api, stage, tmp_path, number=2)
    assert {url: count for url, count in counts() if count > before[url]} == {}


def test_every_project_model_reaches_its_project(world):
    for model in apps.get_models():
        if issubclass(model, ProjectData):
            assert (
                model.objects.filter(**{model.project_path: world.pk}).first().owning_project_id
                == world.pk
            )


def test_the_openapi_document_is_valid_and_complete(tmp_path):
    call_command("spectacular", validate=True, fail_on_warn=True, file=str(tmp_path / "schema.yml"))
    assert "/api/v1/events/" in Api().get("schema/", {"format": "json"}).json()["paths"]


def test_the_models_and_migrations_agree():
    call_command("makemigrations", check=True, dry_run=True, verbosity=0)

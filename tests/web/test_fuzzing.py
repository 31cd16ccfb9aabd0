"""schemathesis makes requests, valid and not, from the OpenAPI document. None may end in a 5xx."""

import os

import pytest
import schemathesis
from django.apps import apps
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from django.urls import resolve
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from apps.accounts.tokens import issue_token
from tests.web.world import populate

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "6"))
MODELS = {"stage": "sites.Stage", "site": "sites.Site", "project": "accounts.Project"}
MODELS |= {"fiber": "sites.Fiber", "catalog": "catalogs.Catalog", "event": "catalogs.Event"}
MODELS |= {"model": "registry.ModelVersion", "a": "catalogs.Catalog", "b": "catalogs.Catalog"}


@schemathesis.serializer("application/offset+octet-stream")
def as_bytes(_, value):
    return value if isinstance(value, bytes) else str(value).encode(errors="replace")


@pytest.fixture
def _world_on_one_connection(api, stage, tmp_path):
    populate(api, stage, tmp_path)  # first, since Django's test client connects the signals again
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    yield
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def aim(case):
    """Random ids would only ever meet a 404, so they become those of real rows."""
    if "id" in (case.path_parameters or {}):
        path = case.path.replace("{id}", "1").replace("{file_format}", "csv")
        case.path_parameters["id"] = str(resolve(path).func.cls.queryset.first().pk)
    for values in (case.query, case.body):
        for name in MODELS.keys() & (values if isinstance(values, dict) else ()):
            values[name] = apps.get_model(MODELS[name]).objects.last().pk


@pytest.mark.usefixtures("_world_on_one_connection")
def test_no_request_meets_a_server_error(users):
    schema = schemathesis.openapi.from_wsgi("/api/v1/schema/?format=json", get_wsgi_application())
    headers = {"Authorization": f"Bearer {issue_token(users.root, 'fuzz')[1]}"}
    faults, succeeded = {}, set()

    for operation in (each.ok() for each in schema.get_all_operations()):
        modes = schemathesis.GenerationMode
        valid = operation.as_strategy(generation_mode=modes.POSITIVE)

        @settings(
            max_examples=EXAMPLES, suppress_health_check=list(HealthCheck), phases=[Phase.generate]
        )
        @given(valid | operation.as_strategy(generation_mode=modes.NEGATIVE), st.booleans())
        def ask(case, is_blind):
            if not is_blind:
                aim(case)
            with transaction.atomic():
                status = case.call(headers=headers).status_code
                transaction.set_rollback(True)
            if status >= 500:
                faults[case.operation.label] = (case.path_parameters, case.query, case.body)
            elif status < 300:
                succeeded.add(case.operation.label)

        ask()
    assert faults == {}
    assert len(succeeded) > 80

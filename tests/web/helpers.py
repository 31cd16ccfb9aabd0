import base64
import json

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.models.functions import Now
from rest_framework.test import APIClient
from safetensors.numpy import load_file, save_file

from apps.accounts.tokens import issue_token
from apps.jobs.kinds import QUEUES
from apps.jobs.models import Chunk, Status
from apps.jobs.runner import run_next_chunk
from apps.monitoring.jobs import follow_new_files
from apps.monitoring.light import update_lights
from apps.monitoring.watching import scan_folders
from microseis.networks import read_card, shipped_models

TUS = {"Tus-Resumable": "1.0.0"}


class Api(APIClient):
    """Takes paths under /api/v1/, and sends JSON unless told otherwise."""

    default_format = "json"

    def generic(self, method, path, *args, **kwargs):
        full = path if path.startswith(("/", "http")) else f"/api/v1/{path}"
        return super().generic(method, full, *args, **kwargs)

    def results(self, path, **query):
        response = self.get(path, query)
        assert response.status_code == 200, response.content
        return response.json()["results"]

    def create(self, path, /, **values):
        response = self.post(path, values)
        assert response.status_code == 201, response.content
        return response.json()


def client_for(user):
    """Signed in for the pages, and with a token for the API."""
    client = Api()
    client.force_login(user)
    client.credentials(HTTP_AUTHORIZATION=f"Bearer {issue_token(user, 'test')[1]}")
    return client


def drain():
    """Does what workers would, without sitting out the pauses between attempts."""
    for _ in range(500):
        Chunk.objects.filter(status=Status.QUEUED).update(free_at=Now())
        if not [queue for queue in QUEUES if run_next_chunk(queue)]:
            return
    raise AssertionError("the jobs do not end")


def tick():
    """Does what the scheduler and the workers would, until a live stage has caught up."""
    scan_folders()
    drain()
    follow_new_files()
    drain()
    update_lights()


def begin_upload(api, stage, name, size, **metadata):
    pairs = {"stage": stage.pk, "filename": name, **metadata}
    encoded = ",".join(
        f"{k} {base64.b64encode(str(v).encode()).decode()}" for k, v in pairs.items()
    )
    return api.post("uploads/", headers=TUS | {"Upload-Length": size, "Upload-Metadata": encoded})


def send_piece(api, url, offset, piece):
    return api.patch(
        url,
        piece,
        content_type="application/offset+octet-stream",
        headers=TUS | {"Upload-Offset": str(offset)},
    )


def upload(api, stage, path, name=None, **metadata):
    data = path.read_bytes()
    begun = begin_upload(api, stage, name or path.name, str(len(data)), **metadata)
    assert begun.status_code == 201, begun.content
    if data:
        assert send_piece(api, begun["Location"], 0, data).status_code == 204


def process(api, stage, **settings):
    """Runs the classical detector to its end, and returns the run."""
    run = api.create("runs/", stage=stage.pk, settings={"detector": "sta-lta", **settings})
    drain()
    return api.get(f"runs/{run['id']}/").json()


def send_table(api, site, kind, data, file_name="table.csv", mapping=None, **form):
    form |= {"site": site.pk, "kind": kind, "file": SimpleUploadedFile(file_name, data)}
    return api.post("tables/", form | {"mapping": json.dumps(mapping or {})}, "multipart")


def import_table(api, site, kind, data, form=None, **choices):
    sent = send_table(api, site, kind, data, **(form or {}))
    assert sent.status_code == 201, sent.content
    imported = api.post(f"tables/{sent.json()['id']}/import/", choices)
    assert imported.status_code == 200, imported.content
    return imported.json()


def renamed_model(folder, name):
    """The default model's weights under another card, which makes them another model."""
    shipped, path = shipped_models()["neural"], folder / "renamed.safetensors"
    card = read_card(shipped).model_copy(update={"name": name})
    save_file(load_file(shipped), path, {"card": card.model_dump_json()})
    return path


def body_of(response):
    assert response.status_code == 200, response.content
    return b"".join(response.streaming_content) if response.streaming else response.content

import pickle

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.jobs.models import Chunk
from apps.jobs.runner import run_next_chunk
from apps.registry.models import ModelVersion
from microseis.networks import ARCHITECTURES
from tests.web.helpers import body_of, client_for, drain, process, renamed_model

BRIEF = {"epochs": 3, "scenes_per_epoch": 2, "batch_size": 2, "repeats": 1}
BRIEF |= {"validation_scenes": 2, "threshold_scenes": 2}


def send_model(api, project, data):
    form = {"project": project.pk, "file": SimpleUploadedFile("mine.safetensors", data)}
    return api.post("models/", form, "multipart")


def shipped(architecture="neural"):
    return ModelVersion.objects.get(project=None, architecture=architecture).pk


@pytest.fixture
def own(api, project, tmp_path):
    return send_model(api, project, renamed_model(tmp_path, "Ours").read_bytes()).json()


def test_every_architecture_is_shipped_and_cannot_be_deleted(api, users):
    assert {model["architecture"] for model in api.results("models/")} == set(ARCHITECTURES)
    assert client_for(users.root).delete(f"models/{shipped()}/").status_code == 409


def test_an_upload_is_kept_once_and_never_changes(api, project, own, tmp_path):
    data = (tmp_path / "renamed.safetensors").read_bytes()
    assert body_of(api.get(f"models/{own['id']}/download/")) == data
    assert send_model(api, project, data).json()["id"] == own["id"]
    assert api.patch(f"models/{own['id']}/", {"name": "Other"}).status_code == 405


def test_a_pickle_and_a_damaged_file_are_refused(api, project, tmp_path):
    whole = renamed_model(tmp_path, "Ours").read_bytes()
    for data in (pickle.dumps({"weights": [1.0]}), whole[:-100]):
        assert "mine.safetensors" in send_model(api, project, data).json()["detail"]
    assert not project.model_versions.exists()


def test_runs_use_the_sites_default_unless_they_name_another(api, pad, own):
    def run(**values):
        started = api.create("runs/", stage=pad.pk, **values)
        return started["model"], started["settings"]["detector"]

    assert run() == (shipped(), "neural")
    api.create("default-models/", site=pad.site_id, model=own["id"])
    assert run() == (own["id"], "neural")
    assert run(settings={"detector": "sta-lta"}) == (None, "sta-lta")
    assert run(model=shipped("yolo")) == (shipped("yolo"), "yolo")
    assert api.delete(f"models/{own['id']}/").status_code == 409
    pad.site.project.delete()
    assert not ModelVersion.objects.exclude(project=None).exists()


def test_a_model_stays_in_its_project(api, own):
    site = api.create("sites/", project=api.create("projects/", name="Second")["id"], name="B")
    refusal = api.post("default-models/", {"site": site["id"], "model": own["id"]})
    assert "another project" in refusal.json()["detail"]


def test_yolos_boxes_are_stored_for_the_waterfall(api, pad):
    process(api, pad, detector="yolo")
    boxes = [box for detection in api.results("detections/") for box in detection["boxes"]]
    assert boxes
    assert all(0 <= box["first_channel"] <= box["last_channel"] < 128 for box in boxes)


def test_a_cancelled_training_resumes_to_the_same_model(api, site):
    def start():
        return api.create(
            "trainings/", site=site.pk, name="Tuned", parent=shipped(), settings=BRIEF
        )

    straight = start()
    drain()
    paused = start()
    run_next_chunk("cpu")
    run_next_chunk("gpu")
    api.post(f"jobs/{paused['job']}/cancel/")
    drain()
    assert len(api.get(f"trainings/{paused['id']}/").json()["history"]) == 1
    api.post(f"jobs/{paused['job']}/retry/")
    drain()

    straight, paused = (api.get(f"trainings/{t['id']}/").json() for t in (straight, paused))
    assert len(paused["history"]) == 3
    assert (paused["history"], paused["model"]) == (straight["history"], straight["model"])
    assert api.get(f"models/{paused['model']}/").json()["parent"] == shipped()
    assert set(Chunk.objects.filter(step="epoch").values_list("queue", flat=True)) == {"gpu"}


def test_a_stage_needs_labels_and_a_catalog_gives_them(api, pad):
    form = {"site": pad.site_id, "model": shipped(), "settings": {"source": "stage"}}
    assert "choose a catalog of that stage" in api.post("evaluations/", form).json()["detail"]
    evaluation = api.create("evaluations/", **form, catalog=process(api, pad)["catalog"])
    drain()
    result = api.get(f"evaluations/{evaluation['id']}/").json()["result"]
    assert result["recall"] > 0.8
    assert result["curve"]
    assert b"Recall by threshold" in api.get(f"/evaluations/{evaluation['id']}/").content


def test_a_search_runs_both_samplers_and_its_best_can_be_trained(api, site):
    settings = {"trials": 2, "steps": 10, "width_scale": 0.05, "validation_scenes": 2}
    search = api.create("searches/", site=site.pk, settings=settings)
    drain()
    trials = api.get(f"searches/{search['id']}/").json()["trials"]
    assert [(t["number"], t["sampler"]) for t in trials] == [
        (n, s) for n in (0, 1) for s in ("bayesian", "random")
    ]
    assert b"Bayesian against random" in api.get(f"/searches/{search['id']}/").content
    training = api.create(f"searches/{search['id']}/train-best/", name="Winner")
    best = max(trials, key=lambda trial: trial["score"])
    assert training["settings"]["learning_rate"] == best["params"]["learning_rate"]

"""One row or more of everything that a project can hold, for the tests of every route."""

from apps.accounts.models import Project
from apps.catalogs.models import Catalog, Event
from apps.derived.models import Derivation, RetentionRule
from apps.imports.models import Table
from apps.jobs.models import Job
from apps.registry.versions import register
from apps.sites.models import Site, Stage
from apps.training.models import Evaluation, Search, Training
from tests.recordings import write_recording
from tests.web.helpers import import_table, process, renamed_model, tick, upload

SECRET = "confidential"

# The model whose id a page's address holds, by the address's first part.
PAGE_MODELS = {
    "projects": Project,
    "sites": Site,
    "stages": Stage,
    "jobs": Job,
    "events": Event,
    "tables": Table,
    "catalogs": Catalog,
    "trainings": Training,
    "evaluations": Evaluation,
    "searches": Search,
    "derivations": Derivation,
}

TABLES = {
    "events": f"event_id,time,east_m,north_m,depth_m,magnitude\n"
    f"<b>{SECRET},2024-04-03T12:30:07.2Z,200,0,120,-1\n",
    "geophones": f"name,east_m,north_m,depth_m\n<b>{SECRET},50,60,70\n",
    "pumping": "time,rate (m3/min)\n2024-04-03T12:30:05Z,1\n2024-04-03T12:30:09Z,2\n",
}


def populate(api, stage, folder, number=1):
    """Every name holds SECRET and markup. A second call adds two more of each thing."""
    site = stage.site
    for model in (Project, Site, Stage):
        model.objects.filter(**{model.project_path: site.project_id}).update(name=f"<b>{SECRET}")
    for copy in range(number):
        tag = f"{number}-{copy}"
        name = f"<b>{SECRET} {tag}"
        line = {"east_m": [0, 0], "north_m": [0, 0], "depth_m": [0, 380]}
        well = api.create("wells/", site=site.pk, name=name, path={"md_m": [0, 380], **line})
        fiber = {"well": well["id"], "files": f"*{tag}*", "positions": {"channel": [0, 95], **line}}
        api.create("fibers/", site=site.pk, name=name, **fiber)
        layers = {"depth_m": [0], "vp_m_s": [4500], "vs_m_s": [2600]}
        api.create("velocity-models/", site=site.pk, name=name, layers=layers)
        upload(
            api, stage, write_recording(folder / "a.sgy", seconds=3, arrivals_s=[2]), f"{name}.sgy"
        )
        _review(api, process(api, stage)["catalog"])
        api.create("derivations/", stage=stage.pk, kind="screened")
        site.webhooks.create(url="http://a.invalid/", host=name, secret=SECRET)
        _follow(api, stage)
        _study(api, site, renamed_model(folder, name), name)
        for kind, text in TABLES.items():
            import_table(api, site, kind, text.encode(), {"stage": stage.pk}, name=name)
        api.create("saved-mappings/", site=site.pk, name=name, kind="events", mapping={})


def _review(api, catalog):
    event = api.results("events/", catalog=catalog)[0]["id"]
    assert (
        api.post(f"events/{event}/decide/", {"version": 0, "status": "accepted"}).status_code == 200
    )
    api.create("shots/", event=event, east_m=1, north_m=2, depth_m=3)


def _follow(api, stage):
    """With an alarm to acknowledge."""
    RetentionRule.objects.get_or_create(site=stage.site)
    if not api.results("monitors/", stage=stage.pk):
        run = {"settings": {"detector": "sta-lta"}}
        api.create("monitors/", stage=stage.pk, run=run, rules={"red_count": 1})
    tick()


def _study(api, site, weights, name):
    model = register(weights, site.project).pk
    api.create("default-models/", site=site.pk, model=model)
    for path, values in {
        "trainings/": {"name": name},
        "evaluations/": {"model": model},
        "searches/": {},
    }.items():
        api.post(f"jobs/{api.create(path, site=site.pk, **values)['job']}/cancel/")

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from apps.sites.models import Fiber, Site, Well

TOML = b"""name = "Pad B"
[[fibers]]
name = "A"
files = "a_*.sgy"
channels = "tables/a.csv"
ignore_channels = ["0-2", 7]
"""
CHANNELS = b"channel,east_m,north_m,depth_m\n0,1,2,30\n1,1,2,31\n"


def load(api, project, files, **form):
    sent = [SimpleUploadedFile(name, data) for name, data in files.items()]
    return api.post("sites/load/", {"project": project.pk, "files": sent, **form}, "multipart")


def test_the_forge_site_loads_whole(api, project, real_data):
    names = ("site.toml", "channels.csv", "velocity.csv")
    site = load(api, project, {n: (real_data / "forge2019" / n).read_bytes() for n in names}).json()
    assert (site["crs"], site["datum_elevation_m"]) == ("EPSG:26912", 1701.9)
    (fiber,) = api.results("fibers/", site=site["id"])
    assert (fiber["name"], fiber["gauge_length_m"], fiber["units"]) == ("78-32", 10, "nm/m/s")
    assert len(fiber["positions"]["channel"]) == 960
    assert fiber["positions"]["depth_m"][0] == 7.67
    (velocity,) = api.results("velocity-models/", site=site["id"])
    assert velocity["layers"]["vp_m_s"][0] == 1568


def test_loading_again_keeps_edits_unless_told_to_overwrite(api, project):
    files = {"site.toml": TOML, "a.csv": CHANNELS}
    assert load(api, project, files).json()["kept"] == []
    assert load(api, project, files).json()["kept"] == []
    Fiber.objects.update(ignore_channels="9")

    assert "ignore_channels" in load(api, project, files).json()["kept"][0]
    assert Fiber.objects.get().ignore_channels == "9"
    load(api, project, files, overwrite=True)
    assert Fiber.objects.get().to_science().ignored_channels == (0, 1, 2, 7)


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"site.toml": TOML}, "tables/a.csv"),
        ({"a.csv": CHANNELS}, "exactly one .toml"),
        ({"site.toml": b"name = "}, "TOML"),
        ({"site.toml": b'name = "' + b"x" * 300 + b'"'}, "200 characters"),
    ],
)
def test_a_faulty_site_file_is_refused_whole(api, project, files, cause):
    refusal = load(api, project, files)
    assert refusal.status_code == 400
    assert cause in refusal.json()["detail"]
    assert not Site.objects.exists()


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"ignore_channels": "10-5"}, "must ascend"),
        ({"gauge_length_m": "NaN"}, "valid number"),
        ({"hints": {"sample_rate_hz": -1}}, "greater than 0"),
        ({"hints": {"start_time": "2024-01-01T00:00:00Z"}}, "each file"),
        ({"positions": dict(channel=[0, 1], east_m=[0], north_m=[0], depth_m=[0])}, "same length"),  # noqa: C408
    ],
)
def test_a_faulty_fiber_is_refused_with_the_field_named(api, site, values, cause):
    refusal = api.post("fibers/", {"site": site.pk, "name": "A", **values})
    assert refusal.status_code == 400
    assert cause in str(refusal.json()[next(iter(values))])


def test_a_coordinate_system_must_exist(api, site):
    assert "crs" in api.patch(f"sites/{site.pk}/", {"crs": "EPSG:0"}).json()
    assert api.patch(f"sites/{site.pk}/", {"crs": "EPSG:26912"}).status_code == 200


def test_names_are_unique_within_their_parent(api, stage):
    refusal = api.post("stages/", {"site": stage.site_id, "name": stage.name})
    assert refusal.status_code == 400
    assert "already has a stage" in str(refusal.json())


def test_parts_stay_with_their_own_site(api, stage, project):
    other = Site.objects.create(project=project, name="Pad C")
    well = Well.objects.create(site=other, name="C1")
    assert "another site" in str(api.patch(f"stages/{stage.pk}/", {"well": well.pk}).json())
    assert "cannot be changed" in str(api.patch(f"stages/{stage.pk}/", {"site": other.pk}).json())

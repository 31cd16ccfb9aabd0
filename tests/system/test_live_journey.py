"""A stage is replayed, and a stage is denoised, as a user would do it."""

import re
import subprocess

from playwright.sync_api import expect

from microseis.simulate.demo import write_demo_stage
from tests.receiver import receiver
from tests.system.browsing import fill_dialog
from tests.system.running import DASWEB, dasweb, wait_for


def test_a_replayed_stage_turns_the_light_red_and_calls_a_webhook(page, platform, tmp_path):
    demo = write_demo_stage(tmp_path, 5, duration_s=20, file_s=5, channels=96, events=6)
    project = platform.create("projects/", name="Replayed")
    files = [("files", path.open("rb")) for path in (demo.site_file, *tmp_path.glob("*.csv"))]
    loaded = platform.request("POST", "sites/load/", data={"project": project["id"]}, files=files)
    stage = platform.create("stages/", site=loaded.json()["id"], name="Replay")["id"]
    with receiver(platform.receiver_port) as server:
        page.goto(f"/stages/{stage}/live/")
        hook = {"Address": f"http://{server.host}/rig", "Secret": "sixteen letters or more"}
        fill_dialog(page, "Add…", "Create webhook", **hook)
        expect(page.locator("#webhooks")).to_contain_text(server.host)
        fill_dialog(page, "Follow live…", "Start", **{"Red from magnitude": "-3"})
        light = page.locator("#light")
        expect(light).to_contain_text("No data has arrived yet")

        where = {"url": platform.url, "token": platform.token, "site": demo.site_file}
        options = [f"--{name}={value}" for name, value in (where | {"project": "Replayed"}).items()]
        replay = subprocess.Popen([*DASWEB, "replay", *demo.files, "--speed=3", *options])
        expect(light).to_have_attribute("data-level", "red")
        expect(light).to_contain_text("has magnitude")
        wait_for(lambda: any(m.body["level"] == "red" for m in server.messages), "the webhook")
        assert replay.wait(120) == 0
        (monitor,) = platform.get("monitors/", stage=stage)["results"]
        wait_for(lambda: not platform.get(f"monitors/{monitor['id']}/health/")["lag_s"], "the lag")
        fill_dialog(page, "Acknowledge…", "Acknowledge", Note="Pumps are off")
        expect(page.locator("#trail")).to_contain_text("Pumps are off")
        wait_for(lambda: server.messages[-1].body["type"] == "acknowledged", "the second webhook")

    live = platform.request("GET", f"catalogs/{monitor['run']['catalog']}/export/csv/").text
    assert (
        dasweb("process", *demo.files, "--site", demo.site_file, "--out", tmp_path).returncode == 0
    )
    times = [
        re.findall(r"T12:\d\d:\d\d\.\d{3}", t)
        for t in (live, (tmp_path / "events.csv").read_text())
    ]
    assert times[0] == times[1] != []
    expect(page.locator("#event-count")).to_have_text(str(len(times[0])))
    expect(page.locator("#waterfall image")).to_be_visible()
    expect(page.locator("#figure-map .point").first).to_be_attached()


def test_a_dashboard_that_loses_the_server_does_not_stay_as_it_was(page, platform):
    stage = platform.new_stage("Cut off")["id"]
    monitor = platform.create("monitors/", stage=stage)
    page.goto(f"/stages/{stage}/live/")
    page.route("**/live/status/", lambda route: route.abort())
    expect(page.locator("#light")).to_contain_text("cannot reach the server")
    platform.create(f"monitors/{monitor['id']}/stop/")


def test_denoising_in_the_waterfall_and_as_a_job(page, platform):
    run = platform.get("runs/", ordering="id")["results"][0]
    event = platform.get("events/", catalog=run["catalog"], ordering="-magnitude")["results"][5]
    page.goto(f"/events/{event['id']}/waterfall/")
    page.get_by_label("Show").select_option("denoised")
    expect(page.locator("#view-status")).to_contain_text("Denoised from")
    page.get_by_label("f-k spectrum").check()
    expect(page.locator("#fk image")).to_be_visible()

    page.get_by_role("link", name="Derived").click()
    fill_dialog(page, "Low frequency…", "Start")
    expect(page.locator("#figure-strain-0 image")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download all").click()
    assert download.value.path().stat().st_size > 100_000

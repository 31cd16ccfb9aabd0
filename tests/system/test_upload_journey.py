import csv
import os

import pandas as pd
from playwright.sync_api import expect

from tests.recordings import write_recording
from tests.system.browsing import fill_dialog, sign_in
from tests.system.running import wait_for


def drop_on_page(page, folder):
    """A real drag from the desktop, which only the browser's own protocol can fake."""
    browser = page.context.new_cdp_session(page)
    drag = {
        "x": 300,
        "y": 300,
        "data": {"items": [], "files": [str(folder)], "dragOperationsMask": 1},
    }
    for step in ("dragEnter", "dragOver", "drop"):
        browser.send("Input.dispatchDragEvent", {"type": step, **drag})


def test_a_new_user_gets_from_a_folder_to_an_event_in_the_waterfall(page, real_data):
    page.get_by_role("link", name="Users").click()
    fill_dialog(page, "New user", "Create user", Username="newcomer", Password="a long phrase")
    expect(page.get_by_role("cell", name="newcomer")).to_be_visible()
    page.get_by_role("button", name="Sign out").click()
    sign_in(page, "newcomer", "a long phrase")
    expect(page.get_by_text("Start with a project")).to_be_visible()

    fill_dialog(page, "New project", "Create project", Name="Utah")
    fill_dialog(page, "New site", "Create site", Name="FORGE")
    fill_dialog(page, "New stage", "Create stage", Name="April 2019")
    expect(page.get_by_text("Drop a folder or files here")).to_be_visible()
    page.wait_for_load_state()
    drop_on_page(page, real_data / "forge2019" / "events")
    expect(page.get_by_text("Uploaded 14 of 14 files")).to_be_visible()
    expect(page.locator("#activity tr", has_text="Process")).to_contain_text("Succeeded")
    expect(page.locator("#timeline .bars .point").first).to_be_attached()

    page.get_by_text("Download", exact=True).click()
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    found = pd.to_datetime(pd.read_csv(download.value.path())["time"])
    with (real_data / "forge2019" / "published_events.csv").open() as table:
        published = [pd.Timestamp(row["time"]) for row in csv.DictReader(table)]
    counts = [((found - time).abs() < pd.Timedelta(seconds=1)).sum() for time in published]
    assert counts.count(1) >= 10

    page.get_by_role("link", name="Open in waterfall").first.click()
    expect(page.locator("#view-status")).to_contain_text("1 event. From the originals")
    expect(page.locator("#waterfall .hm image")).to_be_visible()
    expect(page.locator("#waterfall .colorbar")).to_be_visible()


def test_hundreds_of_files_arrive_and_a_bad_one_is_named(page, platform, tmp_path):
    for number in range(210):
        write_recording(
            tmp_path / "day" / f"{number:03}.sgy", number / 10, seconds=0.1, seed=number
        )
    (tmp_path / "day" / "broken.sgy").write_text("?" * 5000)
    (tmp_path / "day" / "notes.txt").write_text("not a recording")
    page.goto(f"/stages/{platform.new_stage('Hundreds')['id']}/")
    drop_on_page(page, tmp_path / "day")
    expect(page.get_by_text("Uploaded 211 of 211 files. Skipped 1")).to_be_visible()
    expect(page.locator("#summary .error")).to_contain_text("day/broken.sgy")
    expect(page.locator("#activity tr", has_text="Process")).to_contain_text("Succeeded")
    expect(page.locator("#event-count")).to_have_text("0")  # noise alone


def test_an_upload_survives_a_lost_connection_and_a_reload(page, platform, tmp_path):
    big = tmp_path / "big.sgy"
    big.write_bytes(os.urandom(40 * 2**20))
    stage = platform.new_stage("Interrupted")["id"]
    offsets, passes = [], [True]

    def cut_the_line(route):
        if passes and passes.pop():
            offsets.append(int(route.request.headers["upload-offset"]))
            route.continue_()
        else:
            route.abort()

    page.route("**/uploads/*-*/", cut_the_line)
    page.goto(f"/stages/{stage}/")
    page.locator("#pick-files").set_input_files(big)
    expect(page.get_by_text("The connection is lost")).to_be_visible()
    passes.append(True)
    wait_for(
        lambda: page.wait_for_timeout(50) or _received(platform, stage) == 32 * 2**20, "a retry"
    )

    page.reload()
    expect(page.locator("#unfinished")).to_contain_text("big.sgy, 32.0 MB of 40.0 MB")
    passes.append(True)
    page.locator("#pick-files").set_input_files(big)
    expect(page.get_by_text("Uploaded 1 of 1 files")).to_be_visible()
    assert offsets == [0, 16 * 2**20, 32 * 2**20]
    platform.wait_for_jobs(stage)
    (recording,) = platform.get("recordings/", stage=stage)["results"]
    assert (
        platform.request("GET", f"recordings/{recording['id']}/download/").content
        == big.read_bytes()
    )


def _received(platform, stage):
    return platform.get("uploads/", stage=stage)["results"][0]["received_bytes"]

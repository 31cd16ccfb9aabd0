from urllib.parse import parse_qs, urlparse

import pandas as pd
import pytest
import requests
from playwright.sync_api import expect

from tests.system.browsing import fill_dialog


@pytest.fixture
def demo_page(page, platform):
    stage = platform.get("stages/", ordering="id")["results"][0]
    page.goto(f"/stages/{stage['id']}/")
    return page


def window_s(page):
    expect(page.locator("#waterfall")).to_have_attribute("aria-busy", "false")
    query = parse_qs(urlparse(page.evaluate("location.href")).query)
    return (pd.Timestamp(query["end"][0]) - pd.Timestamp(query["start"][0])).total_seconds()


def heatmap(page, attribute):
    return page.evaluate(f"document.getElementById('waterfall').data[0].{attribute}")


def test_the_demo_is_marked_and_shows_its_gap_rate_and_events(demo_page):
    expect(demo_page.get_by_text("Simulated data", exact=True)).to_be_visible()
    expect(demo_page.locator("#timeline .legend")).to_contain_text("Gap")
    expect(demo_page.locator("#timeline .y2tick")).to_have_count(3)
    first = demo_page.locator("#events tbody tr").first.inner_text()
    demo_page.locator("#events").get_by_role("link", name="Next").click()
    expect(demo_page.locator("#events footer")).to_contain_text("Page 2")
    assert demo_page.locator("#events tbody tr").first.inner_text() != first


def test_the_waterfall_zooms_from_the_whole_stage_to_single_samples(demo_page):
    page, status = demo_page, demo_page.locator("#view-status")
    page.get_by_role("link", name="Waterfall", exact=True).click()
    expect(status).to_contain_text("From the overview")
    whole_s = window_s(page)

    box = page.locator("#waterfall .nsewdrag").first.bounding_box()
    page.mouse.move(box["x"] + 200, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 400, box["y"] + 250, steps=4)
    with page.expect_response("**/waterfall/?*"):
        page.mouse.up()
    assert window_s(page) == pytest.approx(whole_s * 200 / box["width"], rel=0.05)

    with page.expect_response("**/waterfall/?*"):
        page.keyboard.press("n")
    assert window_s(page) == 1.5
    for _ in range(5):
        page.keyboard.press("+")
    zoomed_s = window_s(page)
    rate_hz = page.evaluate("JSON.parse(document.getElementById('fibers').text)[0].sample_rate_hz")
    assert (heatmap(page, "dx"), heatmap(page, "dy")) == (1 / rate_hz, 1)

    limit = heatmap(page, "zmax")
    page.get_by_label("Gain").fill("20")
    assert heatmap(page, "zmax") == pytest.approx(limit / 10)
    filtered = heatmap(page, "z[3][3]")
    page.get_by_label("High cut (Hz)").fill("40")
    with page.expect_response("**/waterfall/?*high_hz=40*"):
        page.keyboard.press("Tab")
    window_s(page)
    assert heatmap(page, "z[3][3]") != filtered

    page.reload()
    assert window_s(page) == zoomed_s
    expect(page.get_by_label("High cut (Hz)")).to_have_value("40")


def test_a_form_shows_a_refusal_at_its_field_and_keeps_what_was_typed(page, platform):
    page.goto(f"/sites/{platform.new_stage('Forms')['site']}/")
    values = {"Name": "<i>East", "Channels to ignore": "9-3"}
    dialog = fill_dialog(page, "New fiber", "Create fiber", **values)
    expect(dialog.locator(".field-error")).to_contain_text("must ascend")
    dialog.get_by_label("Channels to ignore").fill("3-9,4")
    dialog.get_by_role("button", name="Create fiber").click()
    expect(page.locator("tr", has_text="<i>East")).to_contain_text("3-9")


def test_a_site_loads_from_its_file_and_is_mapped(page, platform, real_data):
    page.goto(f"/projects/{platform.create('projects/', name='From a file')['id']}/")
    page.get_by_role("button", name="Load site.toml").click()
    names = ("site.toml", "channels.csv", "velocity.csv")
    page.get_by_label("Files").set_input_files([real_data / "forge2019" / name for name in names])
    page.get_by_role("button", name="Load", exact=True).click()
    expect(page.get_by_text("960 channels")).to_be_visible()
    expect(page.locator("#site-map .legend")).to_contain_text("78-32")


def test_a_token_is_shown_once_and_can_be_revoked(page, platform):
    page.goto("/account/")
    fill_dialog(page, "New token", "Create token", Name="Rig script")
    expect(page.locator("#new-secret")).to_be_visible()
    headers = {"Authorization": f"Bearer {page.locator('#new-secret code').inner_text()}"}
    assert requests.get(f"{platform.url}/api/v1/events/", headers=headers).ok
    page.locator("tr", has_text="Rig script").get_by_role("button", name="Revoke").click()
    expect(page.locator("tr", has_text="Rig script")).to_contain_text("Revoked")
    assert requests.get(f"{platform.url}/api/v1/events/", headers=headers).status_code == 401


def test_the_api_docs_work_offline(page):
    page.get_by_role("link", name="API", exact=True).click()
    expect(page.locator('[data-tag="events"]').first).to_be_visible()

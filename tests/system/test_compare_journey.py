import re
from urllib.parse import parse_qs, urlparse

import pandas as pd
import pytest
from obspy import UTCDateTime, read_events
from obspy.clients.fdsn import Client
from obspy.clients.fdsn.header import FDSNNoDataException, FDSNUnauthorizedException
from playwright.sync_api import expect

from tests.system.browsing import fill_dialog


def preview(page, path):
    page.get_by_role("link", name="Import a catalog").click()
    page.get_by_label("File", exact=True).set_input_files(path)
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("heading", name=path.name)).to_be_visible()
    page.wait_for_load_state()


def import_as_it_is(page, path, rows, sensor):
    preview(page, path)
    expect(page.locator("#preview-plot .main-svg").first).to_be_visible()
    expect(page.locator("#assumptions, #stored-rows").first).to_be_visible()
    expect(page.get_by_label("Recorded by")).to_have_value(sensor.lower())  # from its name
    page.get_by_role("button", name=f"Import {rows} rows").click()
    expect(page.get_by_role("heading", name=path.stem)).to_be_visible()


def test_the_forge_2019_pair_imports_as_it_is_and_matches(page, platform, real_data):
    page.goto(f"/stages/{platform.new_stage('FORGE pair')['id']}/catalogs/")
    import_as_it_is(page, real_data / "forge2019" / "geophone_catalog.dat", 424, "Geophone")
    import_as_it_is(page, real_data / "forge2019" / "das_catalog.csv", 110, "DAS")
    page.get_by_role("link", name="Compare", exact=True).click()
    expect(page.locator("#matched")).to_have_text("107 of 110 in A")
    expect(page.locator("#clock-offset")).to_have_text(re.compile(r"\+6 h \+ 0\.2\d\d s"))

    page.get_by_label("Clock offset (s)").fill("21637")
    page.keyboard.press("Tab")
    expect(page.locator("#matched")).to_have_text(re.compile(r"^\d{1,2} of"))
    page.get_by_label("Clock offset (s)").fill("")
    page.keyboard.press("Tab")
    expect(page.locator("#matched")).to_contain_text("107")


def test_an_ambiguous_table_asks_and_its_mapping_serves_the_next(page, platform, tmp_path):
    table = tmp_path / "vendor.csv"
    table.write_text(
        "Date;Time;X (m);Y (m);Depth (m)\n03/04/2024;10:00:00;1;2;3\n03/04/2024;oops;1;2;3\n"
    )
    stage = platform.new_stage("Ambiguous")["id"]
    page.goto(f"/stages/{stage}/catalogs/")
    preview(page, table)
    expect(page.get_by_role("button", name=re.compile("^Import"))).to_have_count(0)
    page.get_by_role("button", name="day, month, year").click()
    expect(page.locator("#stored-rows")).to_contain_text("2024-04-03T10:00")
    expect(page.locator("#rejected tbody")).to_contain_text("oops")
    page.get_by_label("Time zone", exact=True).fill("UTC-6")
    page.keyboard.press("Tab")
    expect(page.locator("#stored-rows")).to_contain_text("2024-04-03T16:00")
    fill_dialog(page, "Save this mapping…", "Save", Name="Vendor")
    expect(page.get_by_text("The mapping is saved")).to_be_visible()

    page.goto(f"/stages/{stage}/catalogs/")
    page.get_by_role("link", name="Import a catalog").click()
    page.get_by_label("File", exact=True).set_input_files(table)
    page.get_by_label("Saved mapping").select_option("Vendor")
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("#stored-rows")).to_contain_text("2024-04-03T16:00")


@pytest.fixture
def demo_geophones(platform):
    return platform.get("catalogs/", sensor="geophone", ordering="id")["results"][0]


def test_filters_live_in_the_url_and_a_geophone_only_event_opens_the_waterfall(
    page, platform, demo_geophones
):
    page.goto(f"/stages/{demo_geophones['stage']}/compare/")
    expect(page.locator("#figure-rate .legend")).to_contain_text("Pressure")
    page.get_by_label("Show").select_option("Found by B only")
    page.get_by_label("Color by").select_option("Magnitude")
    expect(page.locator("#sides")).to_contain_text("0 of")
    page.reload()
    expect(page.get_by_label("Show")).to_have_value("only_b")

    page.locator("#figure-space").scroll_into_view_if_needed()
    expect(page.locator("#figure-space canvas").first).to_be_visible()
    page.locator("#figure-map").scroll_into_view_if_needed()
    expect(page.locator("#figure-map .legend")).to_contain_text("perforations")
    page.locator("#figure-map .trace").last.locator(".point").first.click(force=True)
    expect(page.locator("#waterfall .hm image")).to_be_visible()
    query = {
        name: values[0]
        for name, values in parse_qs(urlparse(page.evaluate("location.href")).query).items()
    }
    event = platform.get(f"events/{query['event']}/")
    assert event["catalog"] == demo_geophones["id"]
    assert pd.Timestamp(query["start"]) < pd.Timestamp(event["time"]) < pd.Timestamp(query["end"])


def test_the_report_works_offline_and_prints(page, browser, demo_geophones, tmp_path):
    page.goto(f"/stages/{demo_geophones['stage']}/compare/")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the report").click()
    download.value.save_as(tmp_path / "report.html")
    with browser.new_context(offline=True) as offline:
        report = offline.new_page()
        report.goto((tmp_path / "report.html").as_uri())
        expect(report.get_by_text("Simulated data", exact=True)).to_be_visible()
        expect(report.locator(".js-plotly-plot")).to_have_count(report.locator("figure").count())
        expect(report.locator("#figure-map .point").first).to_be_attached()
        assert 2 <= report.pdf(format="A4").count(b"/Type /Page\n") <= 9


def test_obspys_client_reads_the_catalogs(platform, demo_geophones, tmp_path):
    client, catalog = Client(platform.url), demo_geophones["id"]
    with pytest.raises(FDSNUnauthorizedException):
        client.get_events()
    client.request_headers["Authorization"] = f"Bearer {platform.token}"
    assert len(client.get_events(catalog=catalog)) == demo_geophones["event_count"]

    stored = platform.get("events/", catalog=catalog, ordering="-magnitude")["results"][0]
    (event,) = client.get_events(catalog=catalog, orderby="magnitude", limit=1)
    origin, datum_m = (
        event.preferred_origin(),
        platform.get("sites/", ordering="id")["results"][0]["datum_elevation_m"],
    )
    assert (origin.time, event.preferred_magnitude().mag) == (
        UTCDateTime(stored["time"]),
        stored["magnitude"],
    )
    assert origin.depth == pytest.approx(stored["depth_m"] - datum_m, abs=0.01)

    near = {"latitude": origin.latitude, "longitude": origin.longitude, "maxradius": 1e-6}
    box = {"minlongitude": origin.longitude - 1e-6, "maxlongitude": origin.longitude + 1e-6}
    depths = {"mindepth": origin.depth / 1000 - 1e-6, "maxdepth": origin.depth / 1000 + 1e-6}
    for query in (near, box, depths, {"eventid": stored["id"]}):
        assert [found.origins[0].time for found in client.get_events(catalog=catalog, **query)] == [
            origin.time
        ]
    text = str(tmp_path / "events.txt")
    client.get_events(eventid=stored["id"], format="text", filename=text)
    assert read_events(text, "EVENTTXT")[0].origins[0].time == origin.time
    times = [
        (e.origins or e.picks)[0].time
        for e in client.get_events(starttime=origin.time, orderby="time-asc")
    ]
    assert times == sorted(times)
    with pytest.raises(FDSNNoDataException):
        client.get_events(minmagnitude=9)

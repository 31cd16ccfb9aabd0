import re

import pytest
from playwright.sync_api import expect

from tests.system.browsing import fill_dialog


@pytest.fixture
def demo_run(platform):
    return platform.get("runs/", ordering="id")["results"][0]


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)
    expect(page.locator("#review")).to_have_attribute("aria-busy", "false")


def test_an_analyst_reviews_from_the_keyboard(page, platform, demo_run):
    page.goto(f"/stages/{demo_run['stage']}/?catalog={demo_run['catalog']}")
    page.get_by_role("link", name="Review").click()
    title, history = page.locator("#title"), page.locator("#history")
    expect(page.locator("#fibers .hm image")).to_have_count(3)
    first = title.inner_text()
    press(page, "a", "r", "k")
    expect(page.locator("#status")).to_have_text("rejected")
    press(page, "u", "k")
    expect(title).to_have_text(first)
    expect(page.locator("#status")).to_have_text("accepted")

    solution = page.locator("#solution").inner_text()
    press(page, "p", "Space", "Shift+ArrowDown", "ArrowRight", "Space", "Enter", "l")
    expect(history).to_contain_text(re.compile("Relocated it.*Redrew the P picks"))
    assert page.locator("#solution").inner_text() != solution
    press(page, "u", "u")
    assert page.locator("#solution").inner_text() == solution

    event = page.evaluate("location.pathname").split("/")[2]
    version = platform.get(f"events/{event}/")["version"]
    platform.create(f"events/{event}/decide/", version=version, status="unreviewed")
    press(page, "r")
    expect(page.locator("#toast")).to_contain_text("admin changed it")
    expect(page.locator("#status")).to_have_text("unreviewed")

    press(page, "w")
    assert page.evaluate("document.querySelector('#fibers .plot').data[0].zmin") == 0
    press(page, "w", "m")
    expect(history).to_contain_text("Added it")
    press(page, "u", "j")
    expect(page.locator("#spectrum .trace")).to_have_count(1)


def test_a_user_fine_tunes_a_model_makes_it_the_default_reruns_and_compares(
    page, platform, demo_run
):
    site = platform.get(f"stages/{demo_run['stage']}/")["site"]
    parent = platform.get(f"models/{demo_run['model']}/")
    labels = platform.get(f"catalogs/{demo_run['catalog']}/")["name"]
    page.goto(f"/sites/{site}/models/")
    page.get_by_role("button", name="Train…").click()
    dialog = page.locator("dialog[open]")
    dialog.get_by_text("More settings").click()
    brief = {"Epochs": "2", "Scenes in an epoch": "16", "Validation scenes": "8"}
    chosen = {
        "Start from": f"{parent['name']} v1",
        "Labels": f"Stage 1: {labels}",
        "Learn from": "both",
    }
    fill_dialog(page, None, "Start", Name="Tuned", **chosen, **brief)
    expect(page.locator("#figure-loss .legend")).to_contain_text("Validation")
    page.locator("#trained").get_by_role("button", name="Make default").click()
    expect(page.locator("#trained .badge")).to_have_text("Default")

    page.goto(f"/stages/{demo_run['stage']}/")
    fill_dialog(page, "Process…", "Start")
    expect(page.locator("#activity tr", has_text="Process with Tuned v1")).to_contain_text(
        "Succeeded", timeout=180_000
    )
    page.get_by_role("link", name="Compare", exact=True).click()
    expect(page.get_by_label("A", exact=True).locator("option:checked")).to_contain_text("Tuned v1")
    page.wait_for_load_state()
    page.get_by_label("B", exact=True).select_option(labels)
    expect(page.locator("#sides")).to_contain_text(labels)
    matched, of_a = map(int, re.findall(r"\d+", page.locator("#matched").inner_text()))
    assert matched > 0.8 * of_a > 20

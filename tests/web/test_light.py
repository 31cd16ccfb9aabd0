"""The traffic light, its audit trail and its webhooks."""

import hashlib
import hmac
from datetime import timedelta
from itertools import count

import numpy as np
import pytest
from django.db.models import F
from django.db.models.functions import Now

from apps.catalogs.models import Event
from apps.datasets.models import Recording
from apps.monitoring.light import update_lights
from apps.monitoring.models import Delivery, Monitor, Stretch
from apps.monitoring.webhooks import MOST_ATTEMPTS, send_what_is_due
from tests.receiver import receiver
from tests.recordings import CHANNELS, RATE_HZ, START_NS, write_recording, write_segy
from tests.web.helpers import client_for, tick, upload

SECRET = "a secret of some length"


@pytest.fixture
def live(api, stage, tmp_path):
    """Amber from two events in 10 s, and red from three."""
    rules = {"amber_count": 2, "red_count": 3, "window_s": 10}
    run, numbers = {"settings": {"detector": "sta-lta"}}, count()
    created = api.create("monitors/", stage=stage.pk, run=run, rules=rules, trust_clock=False)

    class Live:
        url = f"monitors/{created['id']}/"

        def send(self, *arrivals_s, processed=True):
            number = next(numbers)
            path = write_recording(tmp_path / f"{number}.sgy", 8 * number, 8, arrivals_s, number)
            upload(api, stage, path)
            if processed:
                tick()
            return self.light()[0]

        def light(self):
            update_lights()
            monitor = api.get(self.url).json()
            return monitor["level"], monitor["reason"]

    return Live()


def time_passes(seconds):
    passed = timedelta(seconds=seconds)
    Recording.objects.update(created_at=F("created_at") - passed)
    Stretch.objects.update(searched_at=F("searched_at") - passed)


def test_red_stays_until_it_is_acknowledged_and_all_is_in_the_trail(api, live):
    assert live.light() == ("unknown", "No data has arrived yet.")
    assert [live.send(7), live.send(2), live.send(1, 3, 5)] == ["green", "amber", "red"]
    assert [live.send(), live.send()] == ["red", "red"]
    assert (
        api.post(live.url + "acknowledge/", {"note": "Pumps are off."}).json()["level"] == "green"
    )
    assert api.post(live.url + "acknowledge/").status_code == 409
    api.patch(live.url, {"rules": {"red_count": 50}})
    trail = [(e["kind"], e["level"], e["username"]) for e in api.results("audit-trail/")][::-1]
    assert trail == [
        ("settings", "unknown", "analyst"),
        *(("light", level, "") for level in ("green", "amber", "red")),
        ("acknowledged", "red", "analyst"),
        ("light", "green", ""),
        ("settings", "green", "analyst"),
    ]


def test_each_new_event_over_the_magnitude_alarms_again(api, live):
    api.patch(live.url, {"rules": {"red_magnitude": 1}})
    assert live.send(2, 5) == "unknown"  # with no velocities, no event has a magnitude
    for event in Event.objects.all():
        Event.objects.filter(pk=event.pk).update(magnitude=1.2)
        assert live.light()[0] == "red"
        assert not api.post(live.url + "acknowledge/").json()["needs_acknowledgement"]
    assert len(api.results("audit-trail/", kind="light", level="red")) == 2


def test_it_is_unknown_when_data_stops(api, live):
    assert live.send() == "green"
    time_passes(61)
    assert live.light()[0] == "unknown"
    assert "sent nothing new" in live.light()[1]
    assert live.send(1, 3, 5) == "red"
    time_passes(61)
    assert live.light()[0] == "red"
    api.post(live.url + "acknowledge/")
    assert live.light()[0] == live.light()[0] == "unknown"


def test_it_is_unknown_when_processing_lags(live):
    assert [live.send(), live.send(processed=False)] == ["green", "green"]
    progress = Monitor.objects.get().progress
    Monitor.objects.update(progress=progress | {"caught_up_to": None})
    time_passes(31)
    assert live.light() == ("unknown", "Processing lags by more than 30 s.")


def test_it_is_unknown_when_the_fiber_goes_dead_or_the_data_is_old(api, live, stage, tmp_path):
    assert live.send() == "green"
    api.patch(live.url, {"trust_clock": True})
    assert "not live" in live.light()[1]
    api.patch(live.url, {"trust_clock": False})
    values = np.zeros((CHANNELS, 4000), np.float32)
    values[:5] = np.random.default_rng(0).standard_normal((5, 4000))
    upload(api, stage, write_segy(tmp_path / "dead.sgy", values, START_NS + 20 * 10**9, RATE_HZ))
    tick()
    assert "are dead" in live.light()[1]


def test_it_is_unknown_when_nothing_keeps_it_or_it_is_stopped(api, live):
    assert live.send() == "green"
    Monitor.objects.update(checked_at=Now() - timedelta(seconds=11))
    assert "scheduler is not running" in api.get(live.url).json()["reason"]
    assert api.post(live.url + "stop/").json()["level"] == "unknown"


@pytest.fixture
def hook(users, site, settings):
    with receiver() as server:
        settings.WEBHOOK_HOSTS = [server.host]
        url = f"http://{server.host}/token-in-the-path"
        client_for(users.admin).create("webhooks/", site=site.pk, url=url, secret=SECRET)
        yield server


def send_all():
    for _ in range(MOST_ATTEMPTS + 2):
        Delivery.objects.update(due_at=Now())
        send_what_is_due()


def test_messages_are_signed_retried_and_in_order(api, live, hook):
    hook.answers += [500, 307]
    assert [live.send(), live.send(1, 3, 5)] == ["green", "red"]
    send_what_is_due()
    send_what_is_due()
    assert len(hook.messages) == 1  # the next try is not due yet
    send_all()
    assert [m.body["level"] for m in hook.messages] == ["green", "green", "green", "red"]
    assert len({m.headers["Dasweb-Id"] for m in hook.messages}) == 2
    assert {m.path for m in hook.messages} == {"/token-in-the-path"}  # no redirect was followed
    last = hook.messages[-1]
    signed = last.headers["Dasweb-Timestamp"].encode() + b"." + last.raw
    digest = hmac.new(SECRET.encode(), signed, hashlib.sha256).hexdigest()
    assert last.headers["Dasweb-Signature"] == f"sha256={digest}"
    shown = api.get("webhooks/").text + api.get("deliveries/").text
    assert SECRET not in shown
    assert "token-in-the-path" not in shown


def test_a_host_that_was_struck_off_gets_nothing_more(api, live, hook, settings):
    live.send()
    settings.WEBHOOK_HOSTS = []
    send_all()
    (delivery,) = api.results("deliveries/")
    assert (delivery["status"], delivery["attempts"], hook.messages) == (
        "failed",
        MOST_ATTEMPTS,
        [],
    )


@pytest.mark.parametrize(
    "url",
    [
        "http://other.invalid/",
        "http://allowed.invalid:8080/",
        "http://allowed.invalid@other.invalid/",
        "http://other.invalid\\@allowed.invalid/",
        "http://allowed.invalid.other.invalid/",
        "ftp://allowed.invalid/",
        "allowed.invalid",
    ],
)
def test_only_an_allowed_host_can_be_named(users, site, settings, url):
    settings.WEBHOOK_HOSTS, values = ["allowed.invalid"], {"site": site.pk, "secret": SECRET}
    assert "url" in client_for(users.admin).post("webhooks/", values | {"url": url}).json()
    allowed = values | {"url": "https://ALLOWED.invalid/x"}
    assert client_for(users.analyst).post("webhooks/", allowed).status_code == 403
    assert client_for(users.admin).post("webhooks/", allowed).status_code == 201

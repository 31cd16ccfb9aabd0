import base64
import hashlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.datasets import uploads
from apps.datasets.models import Recording, Upload
from apps.datasets.tus import parse_metadata
from apps.sites.models import Stage
from tests.recordings import write_recording
from tests.web.helpers import TUS, Api, begin_upload, body_of, drain, send_piece, upload


@pytest.fixture
def recording(tmp_path):
    return write_recording(tmp_path / "a.sgy", seconds=1)


def stored_files(settings):
    return [path for path in settings.STORAGE_DIR.rglob("*") if path.is_file()]


def test_the_server_says_what_it_supports():
    answer = Api().options("uploads/")
    assert (answer["Tus-Version"], answer["Tus-Extension"]) == ("1.0.0", "creation,termination")


def test_pieces_add_up_to_the_original(api, stage, recording):
    data = recording.read_bytes()
    url = begin_upload(api, stage, "día 1/a.sgy", str(len(data)))["Location"]
    assert send_piece(api, url, 0, data[:1000])["Upload-Offset"] == "1000"
    assert api.head(url, headers=TUS)["Upload-Offset"] == "1000"
    assert not Recording.objects.exists()
    send_piece(api, url, 1000, data[1000:])
    drain()

    (stored,) = api.results("recordings/")
    assert (stored["name"], stored["status"]) == ("día 1/a.sgy", "ready")
    assert stored["sha256"] == hashlib.sha256(data).hexdigest()
    assert body_of(api.get(f"recordings/{stored['id']}/download/")) == data
    assert api.head(url, headers=TUS)["Upload-Offset"] == str(len(data))


def test_a_faulty_piece_changes_nothing(api, stage):
    url = begin_upload(api, stage, "a.sgy", "10")["Location"]
    send_piece(api, url, 0, b"1234")
    assert send_piece(api, url, 2, b"xx").status_code == 409
    assert send_piece(api, url, 4, b"too many bytes").status_code == 413
    assert api.patch(url, {}, headers=TUS | {"Upload-Offset": "4"}).status_code == 415
    assert api.patch(url, {}).status_code == 412
    assert Upload.objects.get().path.read_bytes() == b"1234"


def test_a_stalled_sender_gives_way_to_the_one_that_resumed(api, stage):
    url = begin_upload(api, stage, "a.sgy", "8")["Location"]

    def stalled():
        yield b"12"
        assert send_piece(api, url, 2, b"3456").status_code == 204
        yield b"34"

    with pytest.raises(Exception, match="the server holds 6 bytes"):
        uploads.append(Upload.objects.get(), 0, stalled())
    assert Upload.objects.get().path.read_bytes() == b"123456"


def test_a_fingerprint_finds_the_earlier_upload(api, stage):
    first = begin_upload(api, stage, "a.sgy", "10", fingerprint="one")
    send_piece(api, first["Location"], 0, b"1234")
    again = begin_upload(api, stage, "a.sgy", "10", fingerprint="one")
    assert (again["Location"], again["Upload-Offset"]) == (first["Location"], "4")
    assert begin_upload(api, stage, "a.sgy", "10", fingerprint="two")["Upload-Offset"] == "0"


def test_an_upload_whose_last_answer_was_lost_still_becomes_a_recording(api, stage):
    url = begin_upload(api, stage, "a.sgy", "4")["Location"]
    Upload.objects.get().path.write_bytes(b"1234")
    api.head(url, headers=TUS)
    api.head(url, headers=TUS)
    assert Recording.objects.count() == 1


@pytest.mark.parametrize(("size", "status"), [("-1", 400), ("many", 400), (str(10**15), 413)])
def test_an_impossible_size_is_refused_before_any_byte(api, stage, size, status):
    assert begin_upload(api, stage, "a.sgy", size).status_code == status


def test_a_file_larger_than_the_free_space_is_refused(api, stage, settings):
    settings.MAX_UPLOAD_BYTES = 10**17
    refusal = begin_upload(api, stage, "a.sgy", str(10**16))
    assert refusal.status_code == 507
    assert "GB free" in refusal.json()["detail"]


def test_discarding_an_upload_frees_its_bytes(api, stage, settings):
    url = begin_upload(api, stage, "a.sgy", "10")["Location"]
    send_piece(api, url, 0, b"1234")
    assert api.delete(url, headers=TUS).status_code == 204
    assert stored_files(settings) == []


def test_a_file_sent_twice_is_stored_once(api, stage, recording, settings):
    upload(api, stage, recording)
    upload(api, stage, recording, name="copy of a.sgy")
    drain()
    assert [row["name"] for row in api.results("recordings/")] == ["a.sgy"]
    assert len(stored_files(settings)) == 1


def test_a_shared_file_lasts_as_long_as_any_stage_needs_it(api, stage, recording, settings):
    other = Stage.objects.create(site=stage.site, name="Stage 2")
    for target in (stage, other):
        upload(api, target, recording)
    drain()
    assert len(stored_files(settings)) == 1
    stage.delete()
    assert Recording.objects.get().path.read_bytes() == recording.read_bytes()
    other.delete()
    assert stored_files(settings) == []


@given(st.dictionaries(st.from_regex(r"[a-z_]+", fullmatch=True), st.text()))
def test_metadata_survives_its_encoding(pairs):
    header = ",".join(f"{key} {base64.b64encode(v.encode()).decode()}" for key, v in pairs.items())
    assert parse_metadata(header) == pairs

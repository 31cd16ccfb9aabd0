import os

from apps.operations import audit as auditing
from tests.web.world import populate


def test_the_audit_finds_what_is_missing_damaged_or_unused(
    api, stage, tmp_path, settings, monkeypatch
):
    monkeypatch.setattr(auditing, "_YOUNG_S", -1)
    populate(api, stage, tmp_path)
    assert list(auditing.audit(read_all=True)) == []

    original, derived = stage.recordings.get().path, stage.derivations.get().files.get().path
    original.write_bytes(os.urandom(original.stat().st_size))
    derived.unlink()
    orphan, not_ours = original.with_name("left over"), settings.STORAGE_DIR / "notes.txt"
    orphan.touch()
    not_ours.touch()
    quick = {("missing", derived), ("orphan", orphan)}
    assert {found[:2] for found in auditing.audit(read_all=False)} == quick
    assert {found[:2] for found in auditing.audit(read_all=True)} == quick | {("damaged", original)}

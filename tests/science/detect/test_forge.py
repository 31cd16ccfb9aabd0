import pytest

from benchmarks.detection_accuracy import delays_s
from benchmarks.detection_noise import QUIET_RECORDS, RATE_HZ, forge_like_noise
from microseis.geometry.site_file import read_site
from microseis.pipeline import ProcessSettings
from microseis.read import build_record, inspect_file, read_samples
from tests.science.pipeline.recordings import FIBER, record_of, run, times_s


@pytest.mark.parametrize("has_site", [True, False])
def test_real_records_give_one_event_each_at_the_p_wave(real_data, has_site):
    forge = real_data / "forge2019"
    fiber = read_site(forge / "site.toml").fibers[0] if has_site else FIBER
    events = [inspect_file(path) for path in (forge / "events").glob("*.sgy")]
    delays = delays_s(events, fiber, ProcessSettings(detector="sta-lta"))
    assert len(delays) >= 12
    assert all(-0.02 < delay < 0.2 for delay in delays)  # S is 0.4 s or more after P


@pytest.mark.parametrize("name", QUIET_RECORDS)
def test_realistic_noise_gives_only_the_real_event_buried_in_it(real_data, tmp_path, name):
    folder = real_data / "forge2019" / "events"
    noise = forge_like_noise(folder / name, seconds=8, seed=1)
    assert run(record_of(tmp_path, noise, RATE_HZ, 1.02))[0] == []

    strong = read_samples(inspect_file(folder / "FORGE_78-32_UTC190502024445.sgy"))
    noise[:, 8000:10_000] += 0.5 * strong
    found, _ = run(record_of(tmp_path, noise, RATE_HZ, 1.02, cuts=(8500,)))
    assert times_s(found) == pytest.approx([4.025], abs=0.1)


@pytest.mark.parametrize(
    "name", ["iDAS005_tdms_example.626.tdms", "FORGE_78-32_iDASv3-P11_UTC190428135038.sgy"]
)
def test_real_noise_gives_nothing(real_data, name):
    assert run(build_record([inspect_file(real_data / "interrogators" / name)]))[0] == []

import numpy as np
import pytest

from microseis.errors import InputError
from microseis.geometry.site import fiber_for
from microseis.geometry.site_file import read_site
from microseis.read import build_record, inspect_file, read_samples
from microseis.simulate import write_demo_stage

SMALL = {"duration_s": 6, "file_s": 2, "channels": 12, "rate_hz": 500}


def test_the_stage_reads_back_marked_as_simulated_with_one_gap(tmp_path):
    stage = write_demo_stage(tmp_path, **SMALL)
    site = read_site(stage.site_file)
    assert site.simulated
    assert "simulated" in site.name
    assert all("SIMULATED" in path.read_bytes()[:80].decode("cp037") for path in stage.files)
    assert [np.ptp(f.positions.depth_m) > 0 for f in site.fibers] == [False, False, True]
    gaps = []
    for fiber in site.fibers:
        infos = [inspect_file(p) for p in stage.files if fiber_for(p.name, site.fibers) is fiber]
        assert {(i.channels, i.channel_spacing_m, i.units, i.warnings) for i in infos} == {
            (12, 4.0, "nm/m/s", ())
        }
        gaps.append(len(build_record(infos).gaps))
    assert gaps == [0, 1, 0]


def test_the_seed_decides_the_samples(tmp_path):
    stages = (write_demo_stage(tmp_path / str(n), s, **SMALL) for n, s in enumerate((1, 1, 2)))
    first, again, other = ([path.read_bytes() for path in stage.files] for stage in stages)
    assert first == again != other


def test_sources_follow_gutenberg_richter_the_pumps_and_a_fracture(tmp_path):
    sources = write_demo_stage(tmp_path, duration_s=3, channels=2, rate_hz=250, events=400).sources
    b_value = np.log10(np.e) / (sources.magnitude.mean() - sources.magnitude.min())
    assert b_value == pytest.approx(1.1, abs=0.2)
    start, *_, middle, _, _, end = np.histogram(sources.time_ns, 8)[0]
    assert start < middle / 1.5 > end
    assert sources.north_m.std() > 2 * sources.depth_m.std() > 4 * sources.east_m.std()


def test_the_strongest_wave_arrives_when_the_velocity_file_says(tmp_path):
    stage = write_demo_stage(tmp_path, duration_s=3, channels=100, events=1)
    site, source = read_site(stage.site_file), stage.sources
    info, channels = inspect_file(stage.files[0]), site.fibers[0].positions
    offset_m = [getattr(channels, a) - getattr(source, a) for a in ("east_m", "north_m", "depth_m")]
    travel_s = np.linalg.norm(offset_m, axis=0) / site.velocity.vs_m_s[0]
    arrival_s = (source.time_ns[0] - info.start_ns) / 1e9 + travel_s
    peak_s = np.abs(read_samples(info)).argmax(axis=1) / 1000
    assert 0 <= np.median(peak_s - arrival_s) < 0.004


def test_sampling_that_segy_cannot_hold_is_refused(tmp_path):
    with pytest.raises(InputError, match="whole microseconds"):
        write_demo_stage(tmp_path, rate_hz=300)

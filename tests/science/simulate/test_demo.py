import numpy as np
import pytest

from microseis.errors import InputError
from microseis.geometry.site import fiber_for
from microseis.geometry.site_file import read_site
from microseis.read import build_record, inspect_file
from microseis.simulate import write_demo_stage
from microseis.simulate.arrivals import VP_M_S, VS_M_S, Source, add_arrivals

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


@pytest.mark.parametrize(("slip", "velocity"), [([1, 0, 0], VP_M_S), ([0, 0, 1], None)])
def test_along_the_fiber_only_p_strains_it(slip, velocity):
    channels_m = np.outer(np.arange(500.0, 520), [1, 0, 0])
    source = Source(0, np.zeros(3), 0, np.array([1.0, 0, 0]), np.array(slip, float))
    samples = np.zeros((20, 2000), np.float32)
    add_arrivals(samples, 0, 4000, channels_m, 10, source)
    assert samples.any() == bool(velocity)
    if velocity:
        onset_s = (samples != 0).argmax(axis=1) / 4000
        assert onset_s == pytest.approx((channels_m[:, 0] - 5) / velocity, abs=3e-4)


def test_s_arrives_on_time_and_grows_tenfold_with_magnitude():
    channels_m = np.outer(np.arange(300.0, 302), [1, 0, 0]) + np.array([0, 400, 0])
    samples = np.zeros((2, 2, 1000), np.float32)
    for magnitude, each in zip((-4, -3), samples, strict=True):
        source = Source(
            0, np.zeros(3), magnitude, np.array([0.6, 0.8, 0]), np.array([0.8, -0.6, 0])
        )
        add_arrivals(each, 0, 2000, channels_m, 10, source)
    np.testing.assert_allclose(samples[1], 10 * samples[0], atol=1e-3)
    assert np.abs(samples[1, 0]).argmax() / 2000 == pytest.approx(500 / VS_M_S, abs=0.008)


def test_sampling_that_segy_cannot_hold_is_refused(tmp_path):
    with pytest.raises(InputError, match="whole microseconds"):
        write_demo_stage(tmp_path, rate_hz=300)

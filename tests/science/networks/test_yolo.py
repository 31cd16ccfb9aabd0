import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logit

from microseis.networks.network import Window
from microseis.networks.panels import Curve, Panel, Region, Scene, Truth
from microseis.networks.yolo import PUBLISHED, Yolo, YoloConfig
from microseis.networks.yolo.anchors import decode, encode, overlap, slots_of
from microseis.networks.yolo.boxes import boxes_in, events_of
from microseis.networks.yolo.examples import make_example
from microseis.networks.yolo.loss import yolo_loss

SIZE = Window(96, 384)
SURE = 12.0  # a logit


def spiked_scene(clarity=1.0):
    """Faint noise, and a P and an S that are three loud samples on every row."""
    values = np.random.default_rng(0).normal(0, 0.01, (96, 768)).astype(np.float32)
    rows = np.arange(96)
    curves = [
        Curve(phase, at + rows // 4, np.full(96, clarity)) for phase, at in (("P", 350), ("S", 400))
    ]
    for curve in curves:
        values[rows[:, None], curve.column[:, None] + np.arange(3)] = 1
    return Scene(Panel(values, 500, 4.0), (Truth(350, 423, tuple(curves), clarity == 1),))


def outputs_for(*boxes):
    outputs = np.tile(np.float32([0, 0, 0, 0, -SURE, SURE]), (len(slots_of(SIZE).anchor), 1))
    for box in boxes:
        slots, offsets = encode(np.float32(box), SIZE)
        outputs[slots, :2] = logit(offsets[:, :2].clip(1e-6, 1 - 1e-6))
        outputs[slots, 2:4], outputs[slots, 4] = offsets[:, 2:], SURE
    return outputs


def loss_of(outputs, example):
    batch = {key: torch.from_numpy(value[None]) for key, value in example.items()}
    return yolo_loss(torch.from_numpy(outputs[None]), batch).item()


def test_the_published_size_has_the_papers_75_convolutions():
    with torch.device("meta"):
        network = Yolo(PUBLISHED)
        outputs = network.layers(torch.empty(1, 512, 512))
    assert sum(isinstance(module, torch.nn.Conv2d) for module in network.modules()) == 75
    assert outputs.shape == (1, 3 * (16**2 + 32**2 + 64**2), 6)


def test_the_schedule_is_that_of_the_papers_second_run():
    network = Yolo(YoloConfig(burn_in=PUBLISHED.burn_in))
    shares = [network.rate_share(step, 2000) for step in (99, 499, 999, 1599, 1600, 1800)]
    assert shares == pytest.approx([0.1**4, 0.5**4, 1, 1, 0.1, 0.01])


def test_slots_are_in_the_order_of_the_networks_output():
    layers = Yolo(YoloConfig()).layers.eval()

    def own_corner(_head, _inputs, output):
        stride = SIZE.rows // output.shape[2]
        output[:, 0::6] = stride * torch.arange(output.shape[3])
        output[:, 1::6] = stride * torch.arange(output.shape[2])[:, None]

    for head in layers.heads:
        head.register_forward_hook(own_corner)
    with torch.no_grad():
        assert (layers(torch.zeros(1, *SIZE))[0, :, :2].numpy() == slots_of(SIZE).corner).all()


@given(st.integers(0, 200), st.integers(0, 40), st.integers(8, 184), st.integers(4, 56))
def test_any_box_is_decoded_as_it_was_encoded(left, top, width, height):
    box = [left, top, left + width, top + height]
    outputs = outputs_for(box)
    decoded = decode(outputs, SIZE)[outputs[:, 4] > 0]
    assert len(decoded)
    assert np.allclose(decoded, box, atol=0.01)


def test_overlap_is_intersection_over_union():
    others = np.float32([[0, 0, 4, 2], [2, 1, 6, 3], [5, 5, 6, 6]])
    assert overlap(others[0], others) == pytest.approx([1, 2 / 14, 0])


def test_the_box_stays_on_the_event_through_every_augmentation():
    random, scene, checked = np.random.default_rng(0), spiked_scene(), 0
    for _ in range(60):
        example = make_example(scene, SIZE, random)
        left, top, right, bottom = example["boxes"][0]
        if left > 0 and right < SIZE.columns - 30:
            rows, columns = np.nonzero(np.abs(example["image"]) > 2)
            assert columns.min() - left == pytest.approx(7, abs=2.5)
            assert columns.max() < right
            assert (top, bottom) == pytest.approx((rows.min(), rows.max() + 1), abs=2)
            checked += 1
    assert checked > 20


def test_the_loss_is_nil_for_the_truth_and_counts_each_kind_of_error():
    example = make_example(spiked_scene(), SIZE, np.random.default_rng(2))
    right = outputs_for(example["boxes"][0])
    shifted, false = right.copy(), right.copy()
    shifted[:, 2] += 0.5
    false[-1, 4] = SURE
    assert loss_of(right, example) < 0.05
    assert loss_of(shifted, example) == pytest.approx(example["box_weight"].sum() / 4, abs=0.05)
    assert loss_of(false, example) == pytest.approx(SURE, abs=0.05)
    assert loss_of(outputs_for(), example) > SURE


def test_a_box_on_an_event_too_faint_to_ask_for_costs_nothing():
    clear, faint = (
        make_example(spiked_scene(clarity), Window(96, 768), np.random.default_rng(2))
        for clarity in (1, 0.5)
    )
    assert not faint["box_weight"].any()
    assert faint["excused"][clear["box_weight"] > 0].all()
    assert faint["excused"].mean() < 0.25


def test_a_box_is_placed_by_its_tile_and_cut_to_the_panel():
    panel = Panel(np.zeros((500, 700), np.float32), 500, spacing_m=1.0)
    (box,) = boxes_in(outputs_for([250, 10, 350, 90]), SIZE, (40, 384), panel)
    assert box == pytest.approx((634, 700, 200, 499, 1), abs=1e-4)


def test_boxes_at_one_time_are_one_event_and_a_cut_copy_is_dropped():
    upper, lower = Region(100, 200, 0, 95, 0.9), Region(130, 260, 80, 175, 0.8)
    cut, later = Region(170, 200, 0, 95, 0.7), Region(600, 700, 0, 95, 0.6)
    first, second = events_of([later, cut, lower, upper], rate_hz=500)
    assert (first.boxes, first.confidence, first.last) == ((upper, lower), 0.9, 260)
    assert second.boxes == (later,)

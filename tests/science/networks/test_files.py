import pickle
import subprocess
import sys

import pytest
import torch
from safetensors.torch import save_file

from microseis.errors import InputError
from microseis.networks import ARCHITECTURES, load_model, read_card, shipped_models
from tests.science.networks.tiny import rewrite, write_tiny_model

BIAS, VARIANCE = "layers.head.bias", "layers.near.1.running_var"


@pytest.fixture
def model(tmp_path):
    return write_tiny_model(tmp_path / "tiny.safetensors")


def test_a_file_gives_back_its_card_and_weights(model):
    rewrite(model, {"notes": "é"}, {BIAS: torch.arange(6.0)})
    loaded = load_model(model)
    assert loaded.card == read_card(model)
    assert loaded.card.notes == "é"
    assert loaded.network.state_dict()[BIAS].tolist() == [0, 1, 2, 3, 4, 5]


@pytest.mark.parametrize(
    ("card", "tensors", "cause"),
    [
        ({"format_version": 2}, {}, "a newer release"),
        ({"architecture": "os:system"}, {}, "is none of neural"),
        ({"task": "detect"}, {}, "the task of neural"),
        ({"threshold": float("nan")}, {}, "threshold"),
        ({"name": "a\x00b"}, {}, "name"),
        ({"notes": "x" * 200_000}, {}, "longer than"),
        ({"sampling": {"rate_hz": [500, 250], "spacing_m": [1, 2]}}, {}, "least value first"),
        ({"config": {"width": 10**9}}, {}, "width: Input should be less"),
        ({"config": {"width": 64}}, {}, r"must be F32 \[64,"),
        ({}, {BIAS: None}, "which it lacks"),
        ({}, {"extra": torch.zeros(1)}, "has no tensor 'extra'"),
        ({}, {BIAS: torch.zeros(6, dtype=torch.float64)}, "is F64"),
        ({}, {BIAS: torch.full((6,), torch.nan)}, "NaN"),
        ({}, {VARIANCE: -torch.ones(3)}, "negative variance"),
    ],
)
def test_a_bad_model_is_refused_with_its_name_and_the_cause(model, card, tensors, cause):
    rewrite(model, card, tensors)
    with pytest.raises(InputError, match=f"^upload.bin: .*{cause}"):
        load_model(model, "upload.bin")


def test_other_files_are_refused_and_a_pickle_is_not_run(model, tmp_path):
    class Trap:
        def __reduce__(self):
            return open, (str(tmp_path / "ran"), "w")

    for content in (pickle.dumps(Trap()), model.read_bytes()[:-9], b""):
        model.write_bytes(content)
        with pytest.raises(InputError, match="not a whole safetensors file"):
            load_model(model)
    assert not (tmp_path / "ran").exists()
    for metadata, cause in ((None, "no model card"), ({"card": "[" * 9000}, "not JSON")):
        save_file({"a": torch.zeros(1)}, model, metadata)
        with pytest.raises(InputError, match=cause):
            read_card(model)
    with pytest.raises(InputError, match="no such file"):
        read_card(tmp_path)


def test_every_architecture_ships_weights_that_say_how_they_were_made():
    assert list(shipped_models()) == list(ARCHITECTURES)
    for name, path in shipped_models().items():
        card = load_model(path).card
        assert card.architecture == name
        assert card.commands[-1].startswith("dasweb train")
    assert shipped_models()["neural"].stat().st_size < 2_000_000


def test_cards_and_planning_do_not_import_torch():
    code = (
        "import sys, microseis.pipeline, microseis.train, microseis.networks as n;"
        "n.read_card(n.shipped_models()['neural']);"
        "sys.exit('torch' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)

"""The table of architectures. A new one is a subclass of `Network` and a line here."""

from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from microseis.networks.network import Network

Task = Literal["detect", "detect-and-pick"]

_WEIGHTS = Path(__file__).parent / "weights"


@dataclass(frozen=True)
class Architecture:
    title: str
    task: Task
    location: str  # of the class, as text because importing it imports torch
    context_s: float  # how far from an event's first arrival the samples can matter to it

    @property
    def network(self) -> type["Network"]:
        return resolve_name(self.location)


# The key is also the name of the detector, and of its shipped weights. The first is the default.
ARCHITECTURES = {
    "neural": Architecture("2-D U-Net", "detect-and-pick", "microseis.networks.unet:UNet", 7.0),
    "huot-vgg": Architecture("Huot's VGG", "detect", "microseis.networks.huot.model:Vgg", 4.0),
    "huot-resnet": Architecture(
        "Huot's ResNet", "detect", "microseis.networks.huot.model:ResNet", 4.0
    ),
    "yolo": Architecture("YOLOv3 (Stork)", "detect", "microseis.networks.yolo:Yolo", 7.0),
}


def shipped_models() -> dict[str, Path]:
    """The weights that come with the product, by the name of their detector."""
    paths = {name: _WEIGHTS / f"{name}.safetensors" for name in ARCHITECTURES}
    return {name: path for name, path in paths.items() if path.is_file()}

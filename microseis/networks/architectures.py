"""The table of architectures. A new one is a subclass of `Network` and a line here."""

from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from microseis.networks.network import Network

Task = Literal["detect", "detect-and-pick", "detect-and-locate", "denoise"]

_WEIGHTS = Path(__file__).parent / "weights"


@dataclass(frozen=True)
class Architecture:
    title: str
    task: Task
    location: str  # of the class, as text because importing it imports torch
    context_s: float = 0  # how far from an event's first arrival samples can matter to a detector

    @property
    def network(self) -> type["Network"]:
        return resolve_name(self.location)


# The key also names the method and its shipped weights. The first for a task is its default.
ARCHITECTURES = {
    "neural": Architecture("2-D U-Net", "detect-and-pick", "microseis.networks.unet:UNet", 7.0),
    "huot-vgg": Architecture("Huot's VGG", "detect", "microseis.networks.huot.model:Vgg", 4.0),
    "huot-resnet": Architecture(
        "Huot's ResNet", "detect", "microseis.networks.huot.model:ResNet", 4.0
    ),
    "yolo": Architecture("Stork's YOLOv3", "detect", "microseis.networks.yolo:Yolo", 7.0),
    "ma-cnn": Architecture("Ma's CNN", "detect", "microseis.networks.ma:Classifier", 7.0),
    "ma-unet": Architecture(
        "Ma's 1-D U-Net", "detect-and-pick", "microseis.networks.ma:Picker", 7.0
    ),
    "wamriew-resnet": Architecture(
        "Wamriew's ResNet-50", "detect-and-locate", "microseis.networks.wamriew.model:ResNet50", 7.0
    ),
    "wamriew-inception": Architecture(
        "Wamriew's Inception-ResNet",
        "detect-and-locate",
        "microseis.networks.wamriew.model:InceptionResNet",
        7.0,
    ),
    "spectral": Architecture("Learned f-k mask", "denoise", "microseis.networks.spectral:Spectral"),
    "masked-trace": Architecture(
        "Ma's masked-trace U-Net", "denoise", "microseis.networks.masked_trace.model:MaskedTrace"
    ),
}
DENOISING = tuple(name for name, each in ARCHITECTURES.items() if each.task == "denoise")
DETECTING = tuple(name for name in ARCHITECTURES if name not in DENOISING)


def shipped_weights(architecture: str) -> Path:
    return _WEIGHTS / f"{architecture}.safetensors"


def shipped_models() -> dict[str, Path]:
    """The weights that come with the product, by the name of their architecture."""
    return {name: path for name in ARCHITECTURES if (path := shipped_weights(name)).is_file()}

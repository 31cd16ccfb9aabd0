"""What a user can choose about training and evaluation."""

from typing import TYPE_CHECKING, Literal, Self

from pydantic import Field, model_validator

from microseis.condition.settings import Settings
from microseis.networks import ARCHITECTURES

if TYPE_CHECKING:
    ArchitectureName = str
else:
    ArchitectureName = Literal[tuple(ARCHITECTURES)]


class TrainSettings(Settings):
    architecture: ArchitectureName = Field(
        next(iter(ARCHITECTURES)),
        title="Architecture",
        description="The kind of network. A parent must be of the same kind.",
    )
    source: Literal["simulation", "stage", "both"] = Field(
        "simulation",
        title="Learn from",
        description="Simulated events, the labelled events of a stage, or half of each.",
    )
    noise: Literal["modelled", "stage"] = Field(
        "modelled",
        title="Noise under simulated events",
        description="Modelled noise, or in half of the scenes the stage's own quiet periods.",
    )
    epochs: int = Field(
        10, ge=1, le=1000, title="Epochs", description="Each ends with a checkpoint."
    )
    scenes_per_epoch: int = Field(
        256,
        ge=1,
        le=20_000,
        title="Scenes in an epoch",
        description="Each is a new window of a second or two.",
    )
    repeats: int = Field(
        2,
        ge=1,
        le=20,
        title="Uses of a scene",
        description="A scene costs as much to make as to learn from, so it is reused, changed.",
    )
    validation_scenes: int = Field(
        128,
        ge=1,
        le=20_000,
        title="Validation scenes",
        description="Held out, to tell after each epoch whether training still helps.",
    )
    threshold_scenes: int = Field(
        200,
        ge=2,
        le=20_000,
        title="Threshold scenes",
        description="Simulated at the end, to choose the threshold and fill in the card. "
        "A stage's held-out part is used instead if its events were learned from.",
    )
    validation_share: float = Field(
        0.25,
        ge=0.05,
        le=0.5,
        title="Share of the stage held out",
        description="The stage is split in time, so that this share of its events comes last.",
    )
    batch_size: int = Field(8, ge=1, le=256, title="Batch size", description="Scenes in a step.")
    learning_rate: float | None = Field(
        None,
        ge=1e-7,
        le=0.1,
        title="Learning rate",
        description="If empty, the architecture's own, or a tenth of it from a parent.",
    )
    patience: int = Field(
        4,
        ge=1,
        le=1000,
        title="Patience (epochs)",
        description="Stop after this many epochs with no lower validation loss.",
    )
    seed: int = Field(
        0, ge=0, lt=2**31, title="Seed", description="The same seed gives the same model."
    )


class EvaluateSettings(Settings):
    source: Literal["simulation", "stage"] = Field(
        "simulation",
        title="Evaluate on",
        description="Simulated events, or a stage's record against its labels.",
    )
    scenes: int = Field(
        200,
        ge=2,
        le=20_000,
        title="Simulated scenes",
        description="Three seconds each. Half hold one event, and half hold noise alone.",
    )
    min_snr: float = Field(
        3.0,
        ge=0.1,
        le=1000,
        title="Lowest SNR",
        description="A simulated event's largest P or S, over the RMS of the noise.",
    )
    max_snr: float = Field(
        7.0, ge=0.1, le=1000, title="Highest SNR", description="The other end of that range."
    )
    well: Literal["any", "vertical", "horizontal"] = Field(
        "any",
        title="Simulated well",
        description="Unless a site gives it. With any well, the sampling is random too.",
    )
    plain: bool = Field(
        False,
        title="Plain scenes",
        description="As the papers simulate: direct waves from within 500 m, in steady noise.",
    )
    last_share: float = Field(
        1.0,
        ge=0.05,
        le=1,
        title="Share of the stage",
        description="Counted in events from the end. For a model that learned from this stage, "
        "give the share that was held out.",
    )
    threshold: float | None = Field(
        None, gt=0, lt=1, title="Threshold", description="If empty, the model's own."
    )
    seed: int = Field(0, ge=0, lt=2**31, title="Seed", description="Decides the simulated scenes.")

    @model_validator(mode="after")
    def _check_snr(self) -> Self:
        if self.min_snr > self.max_snr:
            raise ValueError("the lowest SNR must not exceed the highest")
        return self

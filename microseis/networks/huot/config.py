"""The choices that make one of Huot's networks. The defaults are those of the shipped weights."""

from typing import Literal

from pydantic import Field

from microseis.networks.card import Frozen

Growth = Literal["linear", "double-every-other", "double"]
Activation = Literal["relu", "leaky-relu"]
Downsampling = Literal["max-pool", "strided"]
Regularization = Literal["none", "l1", "l2"]


class HuotConfig(Frozen):
    rows: int = Field(64, ge=32, le=512, multiple_of=16, description="In a window of 512 m.")
    blocks: int = Field(5, ge=2, le=5)
    filters: int = Field(8, ge=1, le=64, description="In the first block.")
    growth: Growth = Field("double", description="Of the filters, from block to block.")
    last_filters: int = Field(32, ge=1, le=512, description="In the last hidden layer.")
    activation: Activation = "relu"
    downsampling: Downsampling = "strided"
    batch_norm: bool = True
    block_dropout: float = Field(0.0, ge=0, le=0.2, description="Residual blocks ignore it.")
    last_dropout: float = Field(0.0, ge=0, le=0.8)
    regularization: Regularization = "none"
    regularization_weight: float = Field(1e-4, ge=1e-5, le=1e-3)
    optimizer: Literal["adam", "muon"] = "muon"

    @property
    def widths(self) -> list[int]:
        """The filters of each block."""
        factors = {
            "linear": (1, 2, 3, 4, 5),
            "double-every-other": (1, 1, 2, 2, 4),
            "double": (1, 2, 4, 8, 16),
        }
        return [self.filters * factor for factor in factors[self.growth][: self.blocks]]


# The paper's winner was a VGG. Its text gives the window, the depth, the downsampling and the
# optimizer, but no filter counts; these come from the ranges that it searched.
PUBLISHED = HuotConfig(rows=512, filters=16, last_filters=128, optimizer="adam")

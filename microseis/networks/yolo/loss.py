"""YOLOv3's loss: squared error for a box, and cross-entropy for what is in it."""

import torch
from torch import Tensor
from torch.nn.functional import softplus

from microseis.networks.network import Window
from microseis.networks.yolo.anchors import decode, overlap

_NEAR_MISS = 0.5  # a slot whose box overlaps an event's by this much is not told that it is wrong
# Which slot answers for an event is often a toss-up, which would keep all of them unsure.
_OBJECT_WEIGHT = 3.0


def yolo_loss(outputs: Tensor, batch: dict[str, Tensor]) -> Tensor:
    """The mean over images of the sum over slots."""
    has_event = batch["box_weight"] > 0
    found = outputs[has_event]
    offsets = torch.cat([found[:, :2].sigmoid(), found[:, 2:4]], dim=1)
    box = batch["box_weight"][has_event] @ (offsets - batch["offsets"][has_event]).square().sum(1)
    present = _OBJECT_WEIGHT * softplus(-found[:, 4]).sum() + softplus(-found[:, 5]).sum()
    is_empty = ~(has_event | batch["excused"] | _is_near_miss(outputs, batch))
    return (box + present + softplus(outputs[..., 4][is_empty]).sum()) / len(outputs)


def _is_near_miss(outputs: Tensor, batch: dict[str, Tensor]) -> Tensor:
    proposed = decode(outputs.detach().cpu().numpy(), Window(*batch["image"].shape[1:]))
    boxes = batch["boxes"][:, batch["boxes"].any(dim=2).any(dim=0)].cpu().numpy()
    is_near = (overlap(proposed[:, None], boxes[:, :, None]) > _NEAR_MISS).any(axis=1)
    return torch.from_numpy(is_near).to(outputs.device)

"""Trains and evaluates networks of any architecture. Importing this does not import torch."""

from microseis.train.checkpoints import EpochResult
from microseis.train.data import Data, Label, Stage
from microseis.train.evaluation import evaluate
from microseis.train.finish import finish_training
from microseis.train.scores import Evaluation
from microseis.train.settings import EvaluateSettings, TrainSettings
from microseis.train.trainer import check_training, train_epoch

__all__ = [
    "Data",
    "EpochResult",
    "EvaluateSettings",
    "Evaluation",
    "Label",
    "Stage",
    "TrainSettings",
    "check_training",
    "evaluate",
    "finish_training",
    "train_epoch",
]

"""What a model says about itself. It is stored in its file, so that one file is a whole model."""

import hashlib
import json
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, JsonValue, ValidationError, model_validator
from safetensors import SafetensorError, safe_open

from microseis.errors import InputError
from microseis.networks.architectures import ARCHITECTURES, Task

FORMAT_VERSION = 1
CARD_KEY = "card"
MAX_FILE_BYTES = 1_000_000_000
_MAX_CARD_CHARACTERS = 100_000
_ROUNDING = 1e-3  # a rate worked out from time stamps differs in its last digits

Parsed = TypeVar("Parsed", bound=BaseModel)
Text = Annotated[str, Field(max_length=4000, pattern=r"^[^\x00]*$")]
Positive = Annotated[float, Field(gt=0)]


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Sampling(Frozen):
    """The least and the most that a model accepts, in the working copy."""

    rate_hz: tuple[Positive, Positive]
    spacing_m: tuple[Positive, Positive]

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.rate_hz[0] > self.rate_hz[1] or self.spacing_m[0] > self.spacing_m[1]:
            raise ValueError("a range must give its least value first")
        return self


class ModelCard(Frozen):
    format_version: int = Field(FORMAT_VERSION, ge=1, le=FORMAT_VERSION)
    name: str = Field(min_length=1, max_length=100, pattern=r"^[^\x00-\x1f]*$")
    task: Task
    architecture: str
    config: dict[str, JsonValue] = Field(description="The architecture's size.")
    sampling: Sampling
    threshold: float = Field(gt=0, lt=1, description="The least confidence of a detection.")
    training_data: Text
    parent_checksum: str | None = Field(None, pattern="^[0-9a-f]{64}$")
    commands: tuple[Text, ...] = Field((), description="What trained it, its ancestors first.")
    metrics: dict[Text, float] = Field({}, description="On data held out from training.")
    notes: Text = ""

    @model_validator(mode="after")
    def _check_architecture(self) -> Self:
        if self.architecture not in ARCHITECTURES:
            known = ", ".join(ARCHITECTURES)
            raise ValueError(f"its architecture {self.architecture!r} is none of {known}")
        if self.task != ARCHITECTURES[self.architecture].task:
            raise ValueError(f"the task of {self.architecture} is not {self.task}")
        return self

    def check_sampling(self, rate_hz: float, spacing_m: float | None) -> None:
        for what, unit, value, (least, most), setting in (
            ("rate", "Hz", rate_hz, self.sampling.rate_hz, "high corner"),
            ("spacing", "m", spacing_m, self.sampling.spacing_m, "working spacing"),
        ):
            if value is not None and not least * (1 - _ROUNDING) <= value <= most * (1 + _ROUNDING):
                raise InputError(
                    f"the model {self.name!r} accepts a working {what} of {least:g} to {most:g} "
                    f"{unit}, not {value:g} {unit}; change the {setting}, or use sta-lta"
                )


def read_card(path: Path, name: str | None = None) -> ModelCard:
    """From the header alone. An error calls the file `name`, by default its own."""
    name = name or path.name
    text = _read_metadata(path, name).get(CARD_KEY)
    if text is None:
        raise InputError(f"{name}: it has no model card, so it was not trained by this program")
    if len(text) > _MAX_CARD_CHARACTERS:
        raise InputError(f"{name}: its card is longer than {_MAX_CARD_CHARACTERS:,} characters")
    try:
        stored = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name}: its card is not JSON") from error
    version = stored.get("format_version") if isinstance(stored, dict) else None
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(f"{name}: a newer release wrote it, in format {version}")
    return parse(ModelCard, stored, f"{name}: its card")


def parse(kind: type[Parsed], values: Any, what: str) -> Parsed:
    """Validates, and words the first problem for a user."""
    try:
        return kind.model_validate(values)
    except ValidationError as error:
        problem = error.errors()[0]
        where = ".".join(map(str, problem["loc"]))
        cause = problem["msg"].removeprefix("Value error, ")
        raise InputError(f"{what} is not valid: {f'{where}: ' if where else ''}{cause}") from error


def checksum(path: Path) -> str:
    """SHA-256, which identifies a model."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _read_metadata(path: Path, name: str) -> dict[str, str]:
    if not path.is_file():
        raise InputError(f"{name}: there is no such file")
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError(f"{name}: a model may have at most {MAX_FILE_BYTES // 10**6} MB")
    try:
        with safe_open(path, framework="numpy") as file:
            return file.metadata() or {}
    except SafetensorError as error:
        raise InputError(
            f"{name}: it is not a whole safetensors file. Pickled models (.pt, .pth, .ckpt) can "
            "run code, and are never opened"
        ) from error

"""Options for what a recording does not say about itself, one for each field of `ReadHints`."""

from collections.abc import Callable
from typing import Any

import click
from pydantic import ValidationError

from microseis.read import ReadHints


def hint_options(function: Callable[..., None]) -> Callable[..., None]:
    for name, field in reversed(ReadHints.model_fields.items()):
        function = click.option(_option(name), metavar="VALUE", help=field.description)(function)
    return function


def parse_hints(stated: dict[str, Any]) -> ReadHints:
    try:
        return ReadHints(**stated)
    except ValidationError as error:
        first = error.errors()[0]
        raise click.BadParameter(first["msg"], param_hint=_option(first["loc"][0])) from error


def _option(name: object) -> str:
    return f"--{name}".replace("_", "-")

"""`--set KEY=VALUE`, for any group of settings."""

from collections.abc import Iterable
from typing import Any, TypeVar

import click
from pydantic import BaseModel, ValidationError

Settings = TypeVar("Settings", bound=BaseModel)


def changed_settings(kind: type[Settings], changes: Iterable[str]) -> Settings:
    values = kind().model_dump()
    for change in changes:
        name, equals, value = change.partition("=")
        *groups, key = name.strip().split(".")
        target: Any = values
        for group in groups:
            target = target.get(group) if isinstance(target, dict) else None
        if not equals or not isinstance(target, dict) or key not in target:
            known = ", ".join(_setting_names(values))
            raise click.BadParameter(f"{change!r} sets none of {known}", param_hint="--set")
        target[key] = value.strip()
    try:
        return kind.model_validate(values)
    except ValidationError as error:
        problem = error.errors()[0]
        cause = problem["msg"].removeprefix("Value error, ")
        where = ".".join(map(str, problem["loc"]))
        raise click.BadParameter(f"{where}: {cause}", param_hint="--set") from error


def _setting_names(values: dict[str, Any]) -> list[str]:
    return [
        name
        for group, value in values.items()
        for name in ([f"{group}.{key}" for key in value] if isinstance(value, dict) else [group])
    ]

"""Page forms, derived from serializers.

A page changes nothing by itself: js/forms.js sends each form to the REST API. So there is one
set of checks, and the API can do whatever a page can.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from django.db.models import Model
from django.urls import reverse
from django.utils.text import capfirst
from pydantic import BaseModel
from rest_framework import serializers

from apps.common.fields import PydanticField
from apps.common.tags import in_words

Choices = list[tuple[Any, str]]


@dataclass(frozen=True)
class Input:
    name: str  # dots nest it in the JSON body
    label: str
    kind: str  # an <input> type, "select" or "textarea"
    value: Any = None
    help: str = ""
    required: bool = False
    when_empty: str = "omit"  # or "null", or "text" for an empty string
    choices: Choices = field(default_factory=list)
    group: str = ""


@dataclass(frozen=True)
class ApiForm:
    id: str
    title: str
    method: str
    url: str
    inputs: list[Input]
    submit: str = "Save"
    next_url: str = ""  # where to go afterwards, with {id} from the answer; else refresh

    @property
    def grouped_inputs(self) -> list[Input]:
        """Those of no group first, and the groups as they first appear."""
        order = ["", *(item.group for item in self.inputs)]
        return sorted(self.inputs, key=lambda item: order.index(item.group))


def create_form(
    serializer: type[serializers.ModelSerializer[Any]],
    names: str,
    next_url: str = "",
    choices: Mapping[str, Choices] | None = None,
    **fixed: Any,
) -> ApiForm:
    """A form for the fields in `names`. `fixed` values, such as the parent's id, go along."""
    model: Any = serializer.Meta.model
    meta = model._meta
    hidden = [Input(name, "", "hidden", value) for name, value in fixed.items()]
    return ApiForm(
        id=f"new-{meta.model_name}",
        title=f"New {meta.verbose_name}",
        method="POST",
        url=reverse(f"api:{meta.model_name}-list"),
        inputs=hidden + inputs_for(serializer(), names, {}, choices),
        submit=f"Create {meta.verbose_name}",
        next_url=next_url,
    )


def edit_form(
    serializer: type[serializers.ModelSerializer[Any]],
    instance: Model,
    names: str,
    choices: Mapping[str, Choices] | None = None,
) -> ApiForm:
    meta = instance._meta
    values = {name: instance.serializable_value(name) for name in names.split()}
    return ApiForm(
        id=f"edit-{meta.model_name}-{instance.pk}",
        title=f"Edit {instance}",
        method="PATCH",
        url=reverse(f"api:{meta.model_name}-detail", args=[instance.pk]),
        inputs=inputs_for(serializer(), names, values, choices),
    )


def inputs_for(
    serializer: serializers.Serializer[Any],
    names: str,
    values: Mapping[str, Any],
    choices: Mapping[str, Choices] | None = None,
) -> list[Input]:
    inputs: list[Input] = []
    for name in names.split():
        source = serializer.fields[name]
        if isinstance(source, PydanticField):
            inputs += settings_inputs(source.model, name, values.get(name), str(source.label or ""))
            continue
        plain = _field_input(source, name, values.get(name, _default_of(serializer, name)))
        options = (choices or {}).get(name)
        inputs.append(plain if options is None else replace(plain, kind="select", choices=options))
    return inputs


def settings_inputs(
    model: type[BaseModel], name: str, values: Any = None, group: str = ""
) -> list[Input]:
    schema = model.model_json_schema()
    return list(_schema_inputs(schema, schema.get("$defs", {}), name, values, group))


_KINDS: list[tuple[Any, str]] = [
    (serializers.BooleanField, "checkbox"),
    (serializers.ChoiceField, "select"),
    (serializers.IntegerField | serializers.FloatField, "number"),
    (serializers.EmailField, "email"),
    (serializers.DateTimeField, "time"),
    (serializers.FileField, "file"),
]


def _field_input(source: Any, name: str, value: Any) -> Input:
    kind = next((kind for types, kind in _KINDS if isinstance(source, types)), "text")
    if source.style.get("base_template") == "textarea.html":
        kind = "textarea"
    blank = "text" if getattr(source, "allow_blank", False) else "omit"
    return Input(
        name=name,
        label=str(source.label),
        kind=source.style.get("input_type", kind),
        value=value.isoformat().replace("+00:00", "Z") if isinstance(value, datetime) else value,
        help=str(source.help_text or ""),
        required=source.required,
        when_empty="null" if source.allow_null else blank,
        choices=list(source.choices.items()) if kind == "select" else [],
    )


def _default_of(serializer: Any, name: str) -> Any:
    model = getattr(getattr(serializer, "Meta", None), "model", None)
    defaults = (f.get_default() for f in (model._meta.fields if model else ()) if f.name == name)
    return next(defaults, serializer.fields[name].initial)


def _schema_inputs(
    schema: dict[str, Any], definitions: dict[str, Any], path: str, values: Any, group: str
) -> Iterator[Input]:
    for name, spec in schema["properties"].items():
        options = spec.get("anyOf", [spec])
        shape = definitions.get(options[0].get("$ref", "").rpartition("/")[2], options[0])
        label = spec.get("title") or capfirst(name.replace("_", " "))
        value = (values or {}).get(name, spec.get("default"))
        if "properties" in shape:
            yield from _schema_inputs(shape, definitions, f"{path}.{name}", value, label)
            continue
        allowed = shape.get("enum") or ([shape["const"]] if "const" in shape else [])
        # An emptied field means "none", unless none is the default anyway.
        clears = {"type": "null"} in options and spec.get("default") is not None
        yield Input(
            name=f"{path}.{name}",
            label=label,
            kind="select" if allowed else _schema_kind(shape),
            value=value,
            help=spec.get("description", ""),
            required=bool(allowed) and {"type": "null"} not in options,
            when_empty="null" if clears else "omit",
            choices=[(option, in_words(option)) for option in allowed],
            group=group,
        )


def _schema_kind(shape: dict[str, Any]) -> str:
    if shape.get("format") == "date-time":
        return "time"
    kinds = {"boolean": "checkbox", "integer": "number", "number": "number"}
    return kinds.get(shape.get("type", ""), "text")

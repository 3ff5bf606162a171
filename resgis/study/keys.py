"""Walks the keys of the study file."""

from collections.abc import Iterator
from typing import Any, get_args, get_origin

from pydantic.fields import FieldInfo

from resgis.study.schema import Study
from resgis.study.section import Section


def sections_in(annotation: Any) -> Iterator[type[Section]]:
    """The study tables that a key's type holds."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        yield annotation
    for argument in get_args(annotation):
        yield from sections_in(argument)


def all_keys(
    table: type[Section] = Study, prefix: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], FieldInfo]]:
    """Every key's path and definition, each table before its own keys."""
    for key, field in table.model_fields.items():
        yield (*prefix, key), field
        for section in sections_in(field.annotation):
            yield from all_keys(section, (*prefix, key))


def default_settings(table: type[Section] = Study) -> dict[str, Any]:
    """Every key's default by table; None where it has none."""
    defaults: dict[str, Any] = {}
    for key, field in table.model_fields.items():
        section = next(sections_in(field.annotation), None)
        if section is not None and get_origin(field.annotation) not in (list, dict):
            defaults[key] = default_settings(section)
        else:
            defaults[key] = (
                None if field.is_required() else field.get_default(call_default_factory=True)
            )
    return defaults

"""Writes study-file.md from the schema. Run it after changing a key."""

import json
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from resgis.study.keys import all_keys, sections_in

PAGE = Path(__file__).with_name("study-file.md")
OPENING = """# The study file

<!-- Written by write_study_reference.py from the schema. -->

A study is a TOML file. Only `[network]` and `[bridges]` are required, and a stage that lacks its
inputs is skipped with the reason. Paths are relative to the study file. An unknown key is an error.
`resgis init` writes a commented file to start from.

```toml
[network]
roads = "county.osm.pbf"

[bridges]
file = "nbi.csv"

[hazard]
shakemap = "grid.xml"
```
"""
HEADER = "| Key | Default | Meaning |\n|---|---|---|"


def _choices(annotation: Any) -> list[str]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for argument in get_args(annotation) for choice in _choices(argument)]


def _default(field: Any) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    return "" if value in (None, [], {}) else f"`{json.dumps(value)}`"


def _repeats_hazard(path: tuple[str, ...]) -> bool:
    return path[:2] == ("hazard", "scenarios") and ("hazard", *path[2:]) in dict(all_keys())


def reference() -> str:
    """The whole page."""
    tables = {(): ["## Top level", "", HEADER]}
    for path, field in all_keys():
        section = next(sections_in(field.annotation), None)
        if section is not None:
            name = f"[{'.'.join(path)}]"
            name = f"[{name}]" if get_origin(field.annotation) is list else name
            about = field.description or section.__doc__.splitlines()[0]
            if path == ("hazard", "scenarios"):
                about += " Each takes the keys of `[hazard]` too."
            tables[path] = [f"## {name}", "", about, "", HEADER]
            continue
        choices = ", ".join(f"`{choice}`" for choice in _choices(field.annotation))
        meaning = field.description + (f" Choices: {choices}." if choices else "")
        row = f"| `{path[-1]}` | {_default(field)} | {meaning} |"
        if not _repeats_hazard(path):
            tables[path[:-1]].append(row)
    listed = ("\n".join(rows) for rows in tables.values() if rows[-1] != HEADER)
    return "\n\n".join([OPENING.rstrip(), *listed]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")

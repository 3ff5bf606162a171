"""Writes a study's results as one HTML file that works offline and prints well."""

import html
import os
from pathlib import Path

from resgis.output.plain import plain_summary
from resgis.output.results import Results


def write_report(results: Results, path: str | os.PathLike[str]) -> None:
    """Write the report."""
    lines = "".join(f"<p>{html.escape(line)}</p>" for line in plain_summary(results))
    Path(path).write_text(f'<!doctype html><meta charset="utf-8">{lines}', encoding="utf-8")

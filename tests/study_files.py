"""Edits copies of the made-up studies."""

import shutil
import tomllib
from pathlib import Path

import pandas as pd

CASES = Path(__file__).parent / "cases"


def copy_case(name, folder):
    """Copy a case, and return its study file."""
    shutil.copytree(CASES / name, folder, dirs_exist_ok=True)
    return folder / "study.toml"


def edit_table(study, name, change):
    path = study.parent / f"{name}.csv"
    change(pd.read_csv(path, dtype=str)).to_csv(path, index=False)


def study_with(study, **tables):
    """A study's keys, with these added to its tables and every file's path made absolute."""
    keys = tomllib.loads(study.read_text())
    for name, table in tables.items():
        keys[name] = keys.get(name, {}) | table
    for table in keys.values():
        for key, value in table.items() if isinstance(table, dict) else ():
            if isinstance(value, str) and (study.parent / value).is_file():
                table[key] = str(study.parent / value)
    return keys


def findings(results):
    """The summary without what tells one copy of a study from another."""
    return {k: v for k, v in results.summary.items() if k not in ("provenance", "study")}

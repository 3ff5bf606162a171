"""Writes the plans as CSV files for spreadsheets."""

from pathlib import Path

from resgis.output.results import Results


def write_spreadsheets(results: Results, folder: Path) -> None:
    """Write a CSV file for each stage that was run."""
    marks = {"retrofit": "retrofit", "emergency": "emergency_crew", "recovery": "repair_crew"}
    for stage, column in marks.items():
        if stage in results.summary:
            table = results.bridges.filter(["id", column])
            table.to_csv(folder / f"{stage}.csv", index=False)

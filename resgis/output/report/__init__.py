"""Writes a study's results as one HTML file that works offline and prints well."""

import os
from functools import partial
from pathlib import Path

from resgis.output.findings.earthquake import data_finding, is_inspected
from resgis.output.plain import findings
from resgis.output.report import data_tables, plan_tables, risk_tables
from resgis.output.results import Results


def write_report(results: Results, path: str | os.PathLike[str]) -> None:
    """Write the report of a run or of a data check. The same results give the same bytes.

    Parameters
    ----------
    results
        From `run`, `check` or `load_results`.
    path
        The HTML file to write, which needs no other file and no network.
    """
    # Both are slow to import, and a run that saves nothing needs neither.
    import jinja2

    from resgis.output.report.svg import figure_svg

    pages = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.globals |= {"draw": partial(figure_svg, results), "zip": zip}
    page = pages.get_template("report.html").render(
        results=results,
        summary=results.summary,
        findings=findings(results),
        data=data_finding(results),
        inspected=is_inspected(results),
        risk_tables=risk_tables,
        plan_tables=plan_tables,
        data_tables=data_tables,
    )
    # A file name can hold bytes that are no text at all.
    Path(path).write_bytes(page.encode("utf-8", errors="replace"))

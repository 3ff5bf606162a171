"""The commands. Each imports what it needs when it runs, so that help comes at once."""

import gc
import io
import json
import signal
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from resgis.cli.console import Console, Style, reporting
from resgis.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

StudyFile = Annotated[Path, typer.Argument(help="The study file.")]
ResultsFolder = Annotated[Path, typer.Argument(help="A folder of results.")]
Out = Annotated[Path, typer.Option(help="The folder to write to.")]
Stages = Annotated[str, typer.Option(help="The stages to run, or none for the metrics only.")]
Threads = Annotated[int | None, typer.Option(min=1, help="By default one for each core.")]
Scheduler = Annotated[str | None, typer.Option(help="The address of a Dask scheduler to use.")]
Shown = Annotated[Style, typer.Option("--progress", help="How to report progress.")]
Endpoint = Annotated[str | None, typer.Option(help="Another address for this service.")]

_ALL_STAGES = "retrofit,emergency,recovery"


def _names(listed: str) -> list[str]:
    return [name.strip().lower() for name in listed.split(",")]


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"resgis {__version__}")
        raise typer.Exit


@app.callback()
def _resgis(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Plan the earthquake resilience of a road network: retrofit, reopen, rebuild."""


@app.command()
def run(
    study: StudyFile,
    out: Out = Path("results"),
    stages: Stages = _ALL_STAGES,
    threads: Threads = None,
    scheduler: Scheduler = None,
    style: Shown = Style.BARS,
) -> None:
    """Run a study, and write its maps, plans and report."""
    with reporting(style) as console:
        _run(study, out, stages, threads, scheduler, console)


@app.command()
def demo(
    name: Annotated[
        str, typer.Argument(help="shelby, shelby-table, community or community-roads.")
    ] = "shelby",
    out: Out = Path("results"),
    stages: Stages = _ALL_STAGES,
    threads: Threads = None,
    scheduler: Scheduler = None,
    style: Shown = Style.BARS,
) -> None:
    """Run a bundled example, and put a copy of its study beside the results."""
    with reporting(style) as console:
        from resgis.workflow.examples import copy_example

        _run(copy_example(name, out), out, stages, threads, scheduler, console)


def _run(
    study: Path,
    out: Path,
    stages: str,
    threads: int | None,
    scheduler: str | None,
    console: Console,
) -> None:
    from resgis.output.plain import plain_summary
    from resgis.parallel import Workers, connect
    from resgis.workflow.run import run

    names = _names(stages)
    with connect(scheduler) as client:
        results = run(
            study,
            out=out,
            stages=[] if names == ["none"] else names,
            workers=Workers(threads, client),
            progress=console.progress,
        )
    lines = [*plain_summary(results), f"Open {out / 'report.html'} for the maps and plans."]
    console.done(lines, results.summary["warnings"], out, brief=True)


@app.command()
def check(study: StudyFile, out: Out = Path("checked"), style: Shown = Style.BARS) -> None:
    """Read and match the data, and list what needs attention."""
    with reporting(style) as console:
        from resgis.output.plain import plain_summary
        from resgis.workflow.run import check

        results = check(study, out=out, progress=console.progress)
        lines = [*plain_summary(results), f"The layers are in {out / 'results.gpkg'}."]
        console.done(lines, results.summary["warnings"], out)


@app.command()
def init(
    study: Annotated[Path, typer.Argument(help="The file, or its folder.")] = Path("study.toml"),
) -> None:
    """Write a commented study file to start from."""
    with reporting() as console:
        from resgis.workflow.init import start_study

        path = start_study(study)
        console.done([f"Wrote {path}. Name your files in it, then run: resgis check"], [], path)


@app.command()
def fetch(
    place: Annotated[str, typer.Argument(help='An area, such as "Shelby County, Tennessee".')],
    out: Out = Path("study"),
    classes: Annotated[
        str | None, typer.Option(help="Road classes, with commas. By default tertiary and above.")
    ] = None,
    buffer_km: Annotated[
        float | None, typer.Option(help="How far beyond the boundary to go. By default 5.")
    ] = None,
    nbi: Annotated[bool, typer.Option(help="Download the US National Bridge Inventory.")] = True,
    refresh: Annotated[bool, typer.Option("--refresh", help="Replace earlier downloads.")] = False,
    nominatim_url: Endpoint = None,
    overpass_url: Endpoint = None,
    nbi_url: Endpoint = None,
    style: Shown = Style.BARS,
) -> None:
    """Download a place's roads, facilities and bridges, beside a ready study file."""
    with reporting(style) as console:
        from resgis.notes import Notes
        from resgis.workflow.fetch import fetch

        given = {
            "classes": classes and _names(classes),
            "buffer_km": buffer_km,
            "nominatim_url": nominatim_url,
            "overpass_url": overpass_url,
            "nbi_url": nbi_url,
        }
        options: dict[str, Any] = {k: v for k, v in given.items() if v is not None}
        if not nbi:
            options["nbi_url"] = None
        notes = Notes()
        study = fetch(
            place, out, refresh=refresh, notes=notes, progress=console.progress, **options
        )
        lines = [f"Wrote {study}. Set its [hazard], then run: resgis check {study}"]
        console.done(lines, notes.warnings, out)


@app.command()
def report(folder: ResultsFolder) -> None:
    """Rebuild report.html from stored results."""
    with reporting() as console:
        from resgis.output.store import rebuild_report

        console.done([f"Wrote {rebuild_report(folder)}."], [], folder)


@app.command()
def pathways(
    folder: ResultsFolder,
    origin: Annotated[str, typer.Argument(help="The id of a place or facility.")],
    destination: Annotated[str, typer.Argument(help="The id of another.")],
) -> None:
    """Print the independent pathways between two places, as GeoJSON."""
    with reporting():
        from resgis.output.store import load_results
        from resgis.workflow.trace import trace_pathways

        print(trace_pathways(load_results(folder), origin, destination).to_json(drop_id=True))


@app.command()
def show(
    study: Annotated[Path | None, typer.Argument(help="The study file.")] = None,
    defaults: Annotated[bool, typer.Option("--defaults", help="Print every default.")] = False,
) -> None:
    """Print a study file's keys as JSON."""
    if study is None and not defaults:
        raise typer.BadParameter("Name a study file, or give --defaults.")
    with reporting():
        from resgis.study.keys import default_settings
        from resgis.study.load import read_toml

        keys = default_settings() if defaults or study is None else read_toml(study)
        print(json.dumps(keys, indent=1, default=str))


def main() -> None:
    """The entry point of the ``resgis`` command."""
    # A console that lacks a letter of some name must not lose the results' summary.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Being told to end is handled like Ctrl-C, so that half-written files are cleared away.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Imports make half a million lasting objects, and sweeping them costs a fifth of a small study.
    gc.set_threshold(1_000_000)
    try:
        app(prog_name="resgis")
    finally:
        gc.freeze()

"""How a command reports its progress, its outcome and its errors: to a person, or as JSON lines."""

import json
import sys
import time
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Any

import typer

from resgis.errors import InputError, ResgisError

_BAD_INPUT, _FAILED, _INTERRUPTED = 2, 1, 130
_SECONDS_BETWEEN_LINES = 0.1
_WARNINGS_SHOWN = 8


class Style(StrEnum):
    BARS = "bars"
    JSON = "json"
    NONE = "none"


class Console:
    """Reports in plain text, with no progress."""

    def progress(self, step: str, done: int, total: int) -> None:
        pass

    def close(self) -> None:
        pass

    def done(
        self, lines: Sequence[str], warnings: Sequence[str], out: Path, *, brief: bool = False
    ) -> None:
        self.close()
        # One last warning takes no more room than the line that would count it.
        cut = brief and len(warnings) > _WARNINGS_SHOWN + 1
        shown = warnings[:_WARNINGS_SHOWN] if cut else warnings
        for warning in shown:
            print(f"Warning: {warning}", file=sys.stderr)
        if cut:
            print(f"The report lists {len(warnings) - len(shown)} more warnings.", file=sys.stderr)
        print("\n".join(lines))

    def error(self, message: str, details: str) -> None:
        self.close()
        print(f"{details}Error: {message}", file=sys.stderr)


class _Bars(Console):
    def __init__(self) -> None:
        from rich import console, progress

        columns = (
            progress.TextColumn("{task.description:<36}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
        )
        self._bars = progress.Progress(
            *columns, console=console.Console(stderr=True), transient=True
        )
        self._tasks: dict[str, Any] = {}
        self._bars.start()

    def progress(self, step: str, done: int, total: int) -> None:
        if step not in self._tasks:
            self._tasks[step] = self._bars.add_task(step)
        self._bars.update(self._tasks[step], completed=done, total=total)

    def close(self) -> None:
        self._bars.stop()


class _JsonLines(Console):
    def __init__(self) -> None:
        self._last = ("", 0.0)

    def progress(self, step: str, done: int, total: int) -> None:
        last_step, last_time = self._last
        now = time.monotonic()
        if step != last_step or done == total or now - last_time > _SECONDS_BETWEEN_LINES:
            self._last = step, now
            self._emit("progress", step=step, done=int(done), total=int(total))

    def done(
        self, lines: Sequence[str], warnings: Sequence[str], out: Path, *, brief: bool = False
    ) -> None:
        for warning in warnings:
            self._emit("warning", message=warning)
        self._emit("done", out=str(out), message="\n".join(lines))

    def error(self, message: str, details: str) -> None:
        self._emit("error", message=message, details=details)

    def _emit(self, event: str, **fields: object) -> None:
        print(json.dumps({"event": event, **fields}), flush=True)


@contextmanager
def reporting(style: Style = Style.NONE) -> Iterator[Console]:
    """Give a console, and turn any failure into a message and an exit status."""
    if style is Style.JSON:
        console: Console = _JsonLines()
    else:
        console = _Bars() if style is Style.BARS and sys.stderr.isatty() else Console()
    try:
        yield console
    except ResgisError as error:
        console.error(str(error), "")
        raise typer.Exit(_BAD_INPUT if isinstance(error, InputError) else _FAILED) from None
    except KeyboardInterrupt:
        console.error("Interrupted. Any earlier results are unchanged.", "")
        raise typer.Exit(_INTERRUPTED) from None
    except MemoryError:
        console.error("Out of memory. Use fewer places or samples.", "")
        raise typer.Exit(_FAILED) from None
    except Exception as error:
        console.error(f"A fault in resgis stopped the work: {error!r}", traceback.format_exc())
        raise typer.Exit(_FAILED) from None
    finally:
        console.close()

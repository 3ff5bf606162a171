"""The resgis command."""

from resgis.cli.commands import main

__all__ = ["main"]

"""The `gridplan` command."""

from planning.cli.commands import main

__all__ = ["main"]

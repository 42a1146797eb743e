"""The command line: thin commands over the workflows."""

from workstation.cli.main import main

__all__ = ["main"]

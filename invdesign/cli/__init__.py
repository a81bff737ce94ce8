"""The command line: arguments in, one library call, a table out."""

from invdesign.cli.entry import main

__all__ = ["main"]

"""The ``skhalftone`` command.

This module imports next to nothing, so that Ctrl-C is handled from the first moment.
"""

from collections.abc import Sequence

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. Return 0, or 1 if the work failed; wrong usage exits with 2."""
    try:
        from ._main import run_command

        return run_command(argv)
    except KeyboardInterrupt:
        from ._messages import say

        say("interrupted")
        return 130

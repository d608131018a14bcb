"""Remake one of the package's tables from its seed."""

import argparse
import os
import sys
from pathlib import Path

from .._filter._files import encode
from .._shared._atomic import atomic_file
from ._recipes import RECIPES


def main(arguments: list[str] | None = None) -> int:
    files = {Path(file).stem: file for file in RECIPES}
    parser = argparse.ArgumentParser(prog="python -m skhalftone.design", description=__doc__)
    parser.add_argument("name", choices=sorted(files), help="the table")
    parser.add_argument(
        "--folder",
        type=Path,
        default=Path(),
        help="where to write it (default: here); the package's own are in skhalftone/_tables",
    )
    parser.add_argument("--workers", type=int, help="threads (default: all cores)")
    options = parser.parse_args(arguments)
    if not options.folder.is_dir() or not os.access(options.folder, os.W_OK):
        parser.error(f"{options.folder} is not a folder that can be written to")

    path = options.folder / files[options.name]
    checkpoint = options.folder / f"{options.name}.checkpoint"
    try:
        table = RECIPES[path.name](workers=options.workers, progress=True, checkpoint=checkpoint)
        with atomic_file(path) as file:
            file.write(table if isinstance(table, bytes) else encode(table))
    except KeyboardInterrupt:
        print("Interrupted. The same command goes on from the finished levels.", file=sys.stderr)
        return 130
    except (OSError, ValueError) as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        return 1
    checkpoint.unlink(missing_ok=True)
    print(path)
    return 0


if __name__ == "__main__":
    sys.exit(main())

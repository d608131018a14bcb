"""Print what skhalftone and the named extras need. With --oldest, pin the declared minimums."""

import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

PYPROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
EXTRAS = {
    **PYPROJECT["project"]["optional-dependencies"],
    "build": [*PYPROJECT["build-system"]["requires"], "ninja"],
}


def expand(requirements: list[str]) -> Iterator[str]:
    for requirement in requirements:
        if requirement.startswith("skhalftone["):
            for extra in requirement.removeprefix("skhalftone[").rstrip("]").split(","):
                yield from expand(EXTRAS[extra])
        else:
            yield requirement


if __name__ == "__main__":
    extras = [f"skhalftone[{name}]" for name in sys.argv[1:] if name != "--oldest"]
    text = "\n".join(expand(PYPROJECT["project"]["dependencies"] + extras))
    print(text.replace(">=", "==") if "--oldest" in sys.argv else text)

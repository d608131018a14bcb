"""The finished levels of a search, kept in a file from which it can go on."""

import contextlib
import json
import os
import tempfile
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from .._shared import _json
from .._shared._atomic import atomic_file
from .._shared._checks import Seed, check_integer
from .._shared._weights import frozen_floats
from ._optimizers import Vector

_FORMAT = _json.Format("checkpoint", version=1)

Upgrade: TypeAlias = Callable[[Vector], Vector]


class Checkpoint:
    """A search's seed and results. With a path, they are read from it and written to it.

    A trainer whose vectors are not laid out as in release 0.1 passes `upgrade`, which converts one
    of those. Its checkpoints are marked by ``"layout": 2`` among their settings.
    """

    def __init__(
        self,
        path: str | os.PathLike[str] | None,
        settings: dict[str, Any],
        rng: Seed,
        upgrade: Upgrade | None = None,
    ) -> None:
        self._upgrade = upgrade
        self._path = None if path is None else _json.check_path(path, "checkpoint")
        self._settings = json.loads(json.dumps(settings | ({"layout": 2} if upgrade else {})))
        self.seed = int(np.random.default_rng(rng).integers(2**53))
        self.results: dict[int, Vector] = {}
        if self._path is not None:
            if os.path.exists(self._path):
                self._resume(self._path, any_seed=rng is None)
            self._write(self._path)  # a path that cannot be written fails before any work

    def add(self, level: int, result: Vector) -> None:
        self.results[level] = result
        if self._path is not None:
            self._write(self._path)

    def rescue(self, failure: BaseException) -> None:
        """See that the results outlive `failure`, and add a note to it that says where they are."""
        if not self.results:
            return
        with contextlib.suppress(OSError):  # the first failure is the one to report
            path = self._path
            if path is None:
                handle, path = tempfile.mkstemp(prefix="skhalftone-", suffix=".json")
                os.close(handle)
            self._write(path)
            failure.add_note(
                f"The finished levels ({len(self.results)}) are kept. To go on, repeat the call "
                f"with checkpoint={path!r}."
            )

    def _write(self, path: str) -> None:
        results = {str(level): self.results[level] for level in sorted(self.results)}
        with atomic_file(path) as file:
            file.write(_FORMAT.encode(settings=self._settings, seed=self.seed, results=results))

    def _resume(self, path: str, any_seed: bool) -> None:
        with open(path, "rb") as file, _FORMAT.decoding(file, path) as fields:
            settings, seed = dict(fields["settings"]), check_integer(fields["seed"], "seed", 0)
            for level, result in dict(fields["results"]).items():
                self.results[int(level)] = frozen_floats(result, f"Level {level}")
                if np.ndim(result) != 1:
                    raise ValueError(f"level {level} is not a list of numbers.")
            is_ours = settings.get("trainer") == self._settings["trainer"]
            if self._upgrade and is_ours and "layout" not in settings:
                self.results = {level: self._upgrade(old) for level, old in self.results.items()}
                settings["layout"] = 2
        changed = [key for key, value in self._settings.items() if settings.get(key) != value]
        if not any_seed and seed != self.seed:
            changed.append("rng")
        if changed:
            raise ValueError(
                f"The checkpoint {path!r} is from a search with another {changed[0]}. Repeat that "
                "search's arguments (rng may be left out), or name a new file."
            )
        self.seed = seed

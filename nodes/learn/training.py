"""One run of a recipe: its output file, its progress, and its way back after an interruption."""

import json
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from tempfile import TemporaryFile
from time import monotonic
from typing import Any

import numpy as np

from visiongraph import InputError

from ..models.file import Arrays, load_model, save_model

_UNFINISHED = "unfinished training"


def require_writable(out: Path, replace: bool) -> None:
    """Said before the training, not after it."""
    if out.is_dir():
        raise InputError(f"{out} is a folder. Give the model's file name, such as {out}/model.npz.")
    if out.exists() and not replace:
        raise InputError(f"{out} exists already. Choose another name, or add --replace.")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=out.parent).close()
    except OSError as error:
        raise InputError(f"cannot write to the folder {out.parent}: {error.strerror}.") from None


class Training:
    """Every stage has a seed of its own and is saved, so a resumed run gives the same model."""

    def __init__(self, out: Path, settings: Mapping[str, Any]) -> None:
        self._out, self._settings = out, dict(settings)
        self._file = out.with_name(f"{out.name}.unfinished")
        self._started = monotonic()
        self._steps: dict[str, Arrays] = {}
        if self._file.exists():
            load_model(self._file, _UNFINISHED, self._resume)
            self.report(f"resuming from {self._file}")

    def report(self, text: str) -> None:
        minutes, seconds = divmod(int(monotonic() - self._started), 60)
        print(f"{minutes:3}:{seconds:02} {text}", file=sys.stderr, flush=True)

    def generator(self, step: str) -> np.random.Generator:
        return np.random.default_rng([self._settings["seed"], *step.encode()])

    def step(self, name: str, work: Callable[[np.random.Generator], tuple[Arrays, str]]) -> Arrays:
        """The work's arrays, from now or before an interruption. It also says what it did."""
        if name not in self._steps:
            self._steps[name], outcome = work(self.generator(name))
            arrays = {f"{s}/{n}": a for s, own in self._steps.items() for n, a in own.items()}
            about = {"settings": self._settings, "steps": list(self._steps)}
            save_model(self._file, _UNFINISHED, arrays, about)
            self.report(name + outcome)
        return self._steps[name]

    def abandon(self) -> None:
        self._file.unlink()

    def finish(self, kind: str, arrays: Arrays, **about: Any) -> None:
        save_model(self._out, kind, arrays, self._settings | about)
        self._file.unlink(missing_ok=True)

    def _resume(self, arrays: Arrays) -> None:
        about = json.loads(str(arrays["about"]))
        if changed := [n for n, value in self._settings.items() if about["settings"][n] != value]:
            raise InputError(
                f"{self._file} is from a training with other {' and '.join(changed)}. Repeat that "
                "command to resume it, or remove the file to start afresh."
            )
        for step in about["steps"]:
            own = (name for name in arrays if name.startswith(f"{step}/"))
            self._steps[step] = {name.removeprefix(f"{step}/"): arrays[name] for name in own}

"""One run of a recipe: its output file, its progress, its checkpoints and its parallel jobs."""

import json
import sys
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from pathlib import Path
from tempfile import TemporaryFile
from time import monotonic
from typing import Any, TypeVar

import numpy as np

from visiongraph import InputError
from visiongraph.toolkit import Array

from ..models.file import Arrays, load_model, save_model

T = TypeVar("T")
Columns = TypeVar("Columns", bound=tuple[Array, ...])

_UNFINISHED = "unfinished training"


def seeded_map(
    threads: Executor,
    job: Callable[[int, np.random.Generator], T],
    count: int,
    rng: np.random.Generator,
) -> list[T]:
    """Run numbered jobs, each with its own generator, so the number of threads changes nothing."""
    return list(threads.map(job, range(count), rng.spawn(count)))


def joined(parts: Sequence[Columns]) -> Columns:
    """Concatenate named tuples of arrays, field by field."""
    return type(parts[0])(*map(np.concatenate, zip(*parts, strict=True)))


def require_writable(out: Path, replace: bool) -> None:
    """Refuse an output file that cannot be written, before any time is spent on training."""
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
    """Checkpoints every step, each with its own seed, so a resumed run gives the same model."""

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
        """Return a step's arrays from the checkpoint, or from `work`, which also gives a report."""
        if name not in self._steps:
            self._steps[name], outcome = work(self.generator(name))
            arrays = {f"{s}/{n}": a for s, saved in self._steps.items() for n, a in saved.items()}
            about = {"settings": self._settings, "steps": list(self._steps)}
            save_model(self._file, _UNFINISHED, arrays, about)
            self.report(name + outcome)
        return self._steps[name]

    def abandon(self) -> None:
        self._file.unlink()

    def start_validation(self) -> np.random.Generator:
        self.report("trying it on the held-out pictures")
        return self.generator("verification")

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
            names = (name for name in arrays if name.startswith(f"{step}/"))
            self._steps[step] = {name.removeprefix(f"{step}/"): arrays[name] for name in names}

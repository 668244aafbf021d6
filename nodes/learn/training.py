"""One run of a recipe: its output file, its progress, and its way back after an interruption."""

import json
import sys
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryFile
from time import monotonic
from typing import Any

import numpy as np

from visiongraph import InputError
from visiongraph.runtime.threads import limited_libraries, worker_count

from ..model_file import Arrays, load_model, save_model
from .layers import LayerTrainer, Stage
from .samples import Layer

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


@contextmanager
def training_threads(workers: int | None) -> Iterator[Executor]:
    threads = ThreadPoolExecutor(worker_count(workers))
    try:
        with limited_libraries(workers=1):
            yield threads
    finally:
        threads.shutdown(cancel_futures=True)


class Training:
    """Every stage has a seed of its own and is saved, so a resumed run gives the same model."""

    def __init__(self, out: Path, settings: Mapping[str, Any]) -> None:
        self._out, self._settings = out, dict(settings)
        self._file = out.with_name(f"{out.name}.unfinished")
        self._started = monotonic()
        self._stages: dict[str, list[Layer]] = {}
        if self._file.exists():
            load_model(self._file, _UNFINISHED, self._resume)
            self.report(f"resuming from {self._file}")

    def report(self, text: str) -> None:
        minutes, seconds = divmod(int(monotonic() - self._started), 60)
        print(f"{minutes:3}:{seconds:02} {text}", file=sys.stderr, flush=True)

    def generator(self, step: str) -> np.random.Generator:
        return np.random.default_rng([self._settings["seed"], *step.encode()])

    def layers(self, name: str, trainer: LayerTrainer, stages: Sequence[Stage]) -> list[Layer]:
        layers: list[Layer] = []
        for number, stage in enumerate(stages, 1):
            if (step := f"{name}, layer {number}") not in self._stages:
                self._stages[step], passed = trainer.next_layers(
                    layers, stage, self.generator(step)
                )
                self._save()
                added = sum(len(layer.features) for layer in self._stages[step])
                before = f", for the {passed:.1e} of empty windows that got here" if layers else ""
                self.report(f"{step} of {len(stages)}: {added} features{before}")
            if not self._stages[step]:
                break
            layers += self._stages[step]
        if not layers:
            self._file.unlink()
            raise InputError("the backgrounds are too small or too plain to learn from. Add more.")
        return layers

    def finish(self, kind: str, arrays: Arrays, **about: Any) -> None:
        save_model(self._out, kind, arrays, self._settings | about)
        self._file.unlink(missing_ok=True)

    def _save(self) -> None:
        arrays = {
            f"{step}.{n}.{field}": np.asarray(value)
            for step, layers in self._stages.items()
            for n, layer in enumerate(layers)
            for field, value in layer._asdict().items()
        }
        counts = {step: len(layers) for step, layers in self._stages.items()}
        save_model(self._file, _UNFINISHED, arrays, {"settings": self._settings, "layers": counts})

    def _resume(self, arrays: Arrays) -> None:
        about = json.loads(str(arrays["about"]))
        if changed := [n for n, value in self._settings.items() if about["settings"][n] != value]:
            raise InputError(
                f"{self._file} is from a training with other {' and '.join(changed)}. Repeat that "
                "command to resume it, or remove the file to start afresh."
            )
        for step, count in about["layers"].items():
            stored = (
                [arrays[f"{step}.{n}.{field}"] for field in Layer._fields] for n in range(count)
            )
            self._stages[step] = [Layer(int(view), *rest) for view, *rest in stored]

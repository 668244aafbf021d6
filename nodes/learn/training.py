"""One run of a recipe: its output file, its progress, and its way back after an interruption."""

import json
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np

from visiongraph import InputError
from visiongraph.jobs import folder as folders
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
    folders.require_writable(out.parent)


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

    def layers(self, name: str, trainer: LayerTrainer, stages: Sequence[Stage]) -> list[Layer]:
        layers: list[Layer] = []

        def train(stage: Stage, rng: np.random.Generator) -> tuple[Arrays, str]:
            new, passed = trainer.next_layers(layers, stage, rng)
            fields = ((n, *item) for n, layer in enumerate(new) for item in layer._asdict().items())
            added = sum(len(layer.features) for layer in new)
            before = f", for the {passed:.1e} of empty windows that got here" if layers else ""
            outcome = f" of {len(stages)}: {added} features{before}"
            return {f"{n}.{field}": np.asarray(value) for n, field, value in fields}, outcome

        for number, stage in enumerate(stages, 1):
            arrays = self.step(f"{name}, layer {number}", partial(train, stage))
            if not arrays:
                break
            for n in range(len(arrays) // len(Layer._fields)):
                view, *rest = (arrays[f"{n}.{field}"] for field in Layer._fields)
                layers.append(Layer(int(view), *rest))
        if not layers:
            self._file.unlink()
            raise InputError("the backgrounds are too small or too plain to learn from. Add more.")
        return layers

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

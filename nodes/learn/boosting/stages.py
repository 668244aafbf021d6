"""What the commands that train people detectors share: their settings, and resumable layers."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from visiongraph import InputError

from ...models.file import Arrays
from ..training import Training
from .layers import LayerTrainer, Stage
from .people import Pictures
from .samples import Layer


def settings_of(
    recipe: str, training: Pictures, held_out: Pictures, samples: int, seed: int
) -> dict[str, object]:
    """Return the settings that a resumed training must share with the interrupted one."""
    pictures = training.digest()[:16] + held_out.digest()[:16]
    return {"recipe": recipe, "pictures": pictures, "samples": samples, "seed": seed}


def train_layers(
    run: Training, name: str, trainer: LayerTrainer, stages: Sequence[Stage]
) -> list[Layer]:
    layers: list[Layer] = []

    def train(stage: Stage, rng: np.random.Generator) -> tuple[Arrays, str]:
        new, passed = trainer.next_layers(layers, stage, rng)
        fields = ((n, *item) for n, layer in enumerate(new) for item in layer._asdict().items())
        added = sum(len(layer.features) for layer in new)
        before = f", for the {passed:.1e} of empty windows that got here" if layers else ""
        outcome = f" of {len(stages)}: {added} features{before}"
        return {f"{n}.{field}": np.asarray(value) for n, field, value in fields}, outcome

    for number, stage in enumerate(stages, 1):
        arrays = run.step(f"{name}, layer {number}", partial(train, stage))
        if not arrays:
            break
        for n in range(len(arrays) // len(Layer._fields)):
            view, *rest = (arrays[f"{n}.{field}"] for field in Layer._fields)
            layers.append(Layer(int(view), *rest))
    if not layers:
        run.abandon()
        raise InputError("the backgrounds are too small or too plain to learn from. Add more.")
    return layers

"""An image classifier from an ONNX file."""

from dataclasses import replace
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import expit, softmax

from visiongraph import Image, InputError, Param
from visiongraph.toolkit import Array, suggest

from ..models.class_names import class_numbers
from ..models.onnx.description import Description, read_names
from ..models.onnx.picture_node import PictureNode
from ..models.onnx.preprocessing import NORMALISATIONS
from ..models.onnx.session import Session
from ..models.sharing import shared
from .head import Head

# The preprocessing of most of torchvision's models.
_USUAL = replace(NORMALISATIONS["imagenet"], size=(224, 224), fit="crop", crop_share=0.875)
_ROUNDING = 0.005


class Classified(NamedTuple):
    out: str
    score: float
    probabilities: Array


class Onnx(PictureNode):
    """Classify a picture with an ONNX model, such as an export from timm or Ultralytics (`-cls`).

    `out` is the name of the likeliest class, and `score` its probability. `probabilities` has one
    for each class of the model. The names, and each parameter of the preprocessing that is left
    null, come from the file's metadata or from timm's config.json beside it.
    """

    labels: list[str] | Path | None = Param(
        None,
        doc="The names of the model's classes, in order: a list, a text file with one on each "
        "line, or a JSON file.",
    )
    classes: list[str | int] = Param(
        [],
        doc="The names or numbers of the classes to choose from. An empty list allows all. "
        "`score` stays the model's own probability, so it is low where none of them fits.",
    )
    output: str | None = Param(None, doc="The name of the output, for a model with several.")
    activation: Literal["softmax", "sigmoid", "none"] | None = Param(
        None,
        doc="What turns the output into probabilities. By default it is softmax, unless the "
        "model gives probabilities itself. Choose sigmoid for a multi-label model's logits.",
    )

    def start(self) -> None:
        session, about = self.open()
        if (task := session.metadata.get("task", "classify")) != "classify":
            raise InputError(
                f"{self.model} is no classifier: its task is '{task}'. Give it to `detect.yolo`, "
                "or to `infer.onnx` for its raw arrays."
            )
        self._output = self._output_of(session)
        if about.steps and not about.steps.size:
            about = replace(about, steps=replace(about.steps, size=_USUAL.size))
        self._model = self.prepare(session, about, _USUAL, self._output)
        trial = self._model.trial[self._output]
        if not isinstance(trial, np.ndarray) or trial.dtype.kind != "f" or trial.squeeze().ndim > 1:
            raise session.unexpected("a float for each class. `infer.onnx` runs any other model")
        self._head = shared(Head, session.path, self._output)
        adds_up = trial.size > 1 and trial.min() >= 0 and abs(trial.sum() - 1) < _ROUNDING
        is_done = self._head.gives_probabilities or adds_up
        self._activation = self.activation or ("none" if is_done else "softmax")
        self._names = self._names_of(about, trial.size)
        # Classes may be called "1" and "2", and a name then counts before a number.
        self._wanted = class_numbers(list(map(str, self.classes)), self._names)

    def process(self, image: Image) -> Classified:
        return self.process_batch([image])[0]

    def process_batch(self, image: list[Image]) -> list[Classified]:
        outputs = self._model.run([one.to("bgr").pixels for one in image])
        return [self._classified(own[self._output].ravel().astype(float)) for own in outputs]

    def _classified(self, values: Array) -> Classified:
        if not np.isfinite(values).all():
            raise InputError(f"{self.model} gives NaN or infinity. Check its normalisation.")
        if self._activation == "none":
            if not -_ROUNDING <= values.min() <= values.max() <= 1 + _ROUNDING:
                raise InputError(f"{self.model} gives no probabilities. Set activation=softmax.")
            values = values.clip(0, 1)
        else:
            is_sigmoid = self._activation == "sigmoid" or len(values) == 1
            values = expit(values) if is_sigmoid else softmax(values)
        if len(values) == 1:  # A binary classifier gives the probability of its second class.
            values = np.array([1 - values[0], values[0]])
        best = self._wanted[values[self._wanted].argmax()]
        return Classified(self._names[best], float(values[best]), values.astype(np.float32))

    def _output_of(self, session: Session) -> str:
        names: list[str] = [port.name for port in session.outputs]
        if self.output is None and len(names) > 1:
            raise session.unexpected("one output, or the parameter `output` to choose one")
        if self.output not in (None, *names):
            hint = suggest(str(self.output), names)
            raise InputError(f"{self.model} has no output '{self.output}'. {hint}")
        return self.output or names[0]

    def _names_of(self, about: Description, outputs: int) -> list[str]:
        if about.class_count not in (None, outputs):
            raise InputError(
                f"{about.source} describes a model of {about.class_count} classes, but "
                f"{self.model} has {outputs}. Give the right file as `config`, or move this one."
            )
        count = max(outputs, 2)
        names = read_names(self.labels) if isinstance(self.labels, Path) else self.labels
        names = names or about.names
        if not names:
            self.warn(
                f"{self.model} does not name its {count} classes, so they are numbered from 0. "
                "Give their names in `labels`, as a list or as a file with one on each line."
            )
        elif len(names) != count:
            raise InputError(
                f"{self.model} has {count} classes, but there are {len(names)} names. Give one "
                "for each class in the parameter `labels`."
            )
        return names or [str(number) for number in range(count)]

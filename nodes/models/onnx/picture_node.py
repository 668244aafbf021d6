"""The parameters of the nodes that run a user's ONNX model on a picture."""

from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from visiongraph import InputError, Node, Param
from visiongraph.toolkit import model_file

from ..sharing import shared
from .description import Description, describe
from .picture_model import PictureModel, axis_order, input_format, picture_port
from .preprocessing import (
    NORMALISATIONS,
    AxisOrder,
    Channels,
    Fit,
    Interpolation,
    Normalisation,
    Preprocessing,
)
from .session import Session, device_param, open_session

_COLOURS = "channels", "scale", "mean", "deviation"
_LARGEST_SIDE = 8192


class PictureNode(Node):
    """Each parameter of the preprocessing that is left null comes from the model's files."""

    stateless = True

    model: Path = Param(doc="An .onnx file whose only input is a picture.")
    config: Path | None = Param(
        None, doc="The model's config.json from timm. By default, one beside the model is read."
    )
    size: tuple[int, int] | None = Param(
        None, doc="The width and height of the input, for a model that takes any size."
    )
    fit: Fit | None = Param(
        None,
        doc="How a picture gets the input's shape: by a centre crop, by stretching, or by "
        "padding with the mean colour.",
    )
    crop_share: float | None = Param(
        None, ge=0.1, le=2, doc="The share of the resized picture that is kept: timm's crop_pct."
    )
    interpolation: Interpolation | None = Param(
        None, doc="Pillow's filter for resizing, or `opencv`, which is bilinear and faster."
    )
    normalisation: Normalisation | None = Param(
        None, doc="A common choice of `channels`, `scale`, `mean` and `deviation`, in one word."
    )
    channels: Channels | None = Param(None, doc="The order of the input's colours.")
    scale: float | None = Param(
        None, ge=1, doc="Pixels run from 0 to this, usually 1 or 255, before `mean` applies."
    )
    mean: list[float] | None = Param(
        None, doc="What is subtracted from the pixels: one number, or one for each channel."
    )
    deviation: list[float] | None = Param(
        None, doc="The standard deviation, by which the pixels are then divided."
    )
    layout: AxisOrder | None = Param(None, doc="The order of the input's axes.")
    device: str = device_param()

    def check_params(self) -> None:
        if self.size and not 0 < min(self.size) <= max(self.size) <= _LARGEST_SIDE:
            raise ValueError(f"each side of `size` must be from 1 to {_LARGEST_SIDE}")
        if self.deviation and min(self.deviation) <= 0:
            raise ValueError("`deviation` must be above 0")

    def open(self) -> tuple[Session, Description]:
        session = open_session(model_file(self.model), self.model, self.device)
        return session, describe(session, self.config)

    def prepare(
        self, session: Session, about: Description, usual: Preprocessing, output: str | None = None
    ) -> PictureModel:
        """The parameters come first, then the model's files, and `usual` where both are silent."""
        layout = self.layout or axis_order(session)
        channels, *sides = input_format(session, layout)
        takes_bytes = picture_port(session).type == "tensor(uint8)"
        steps = replace(about.steps or usual, layout=layout)
        if takes_bytes or self.normalisation:
            colours = NORMALISATIONS[self.normalisation or "rgb-255"]
            steps = replace(steps, **{name: getattr(colours, name) for name in _COLOURS})
        elif not about.steps and (channels == 1 or self.scale or self.mean or self.deviation):
            # ImageNet's numbers, which are only a guess, fit no other scale and no grey picture.
            steps = replace(steps, mean=(0,), deviation=(1,))
        if self.fit in ("stretch", "pad"):
            steps = replace(steps, crop_share=1)
        steps = replace(steps, channels="grey") if channels == 1 else steps
        steps = replace(steps, **self._stated())
        self._check(session, steps, channels, sides)
        is_stated = self.normalisation or self.scale or self.mean or self.deviation
        if not (about.steps or is_stated or takes_bytes):
            guess = "imagenet" if any(steps.mean) else "rgb-1"
            self.warn(
                f"{self.model} does not say how its input is normalised, so normalisation={guess} "
                "is assumed. State it, or `scale`, `mean` and `deviation`."
            )
        return shared(PictureModel, session, steps, output)

    def _stated(self) -> dict[str, Any]:
        given = {own.name: getattr(self, own.name) for own in fields(Preprocessing)}
        return {
            n: tuple(v) if isinstance(v, list) else v for n, v in given.items() if v is not None
        }

    def _check(
        self, session: Session, steps: Preprocessing, channels: int | None, sides: list[int | None]
    ) -> None:
        count = 1 if steps.channels == "grey" else 3
        if channels not in (None, count):
            raise session.unexpected(f"channels={steps.channels} in the layout {steps.layout}")
        if self.size and any(n not in (None, m) for n, m in zip(sides, self.size, strict=True)):
            raise session.unexpected("an input of any size, since `size` is set")
        if not (steps.size or all(sides)) and (self.fit or self.crop_share or self.interpolation):
            raise InputError(f"{self.model} takes any size, so nothing is resized. Set `size`.")
        if not {len(steps.mean), len(steps.deviation)} <= {1, count}:
            raise InputError(
                f"`mean` and `deviation` need one number, or one for each of {count} channel(s)."
            )

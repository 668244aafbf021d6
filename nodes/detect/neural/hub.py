"""Any object-detection model of the Hugging Face transformers library."""

import os
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from visiongraph import Detections, Image, InputError, Node, Param
from visiongraph.toolkit import optional_library

from ...declarations.qualities import NEEDS_COLOUR, PEOPLE
from ...maths.merging import nms
from ...models.sharing import shared
from ..params import Classes, classes_param, max_overlap_param, min_score_param
from .candidates import Labelled, are_valid, wanted_classes

_INSTALL = "pip install torch torchvision timm transformers (the extra `hub`)"
_STRIDE = 32


class Hub(Node):
    """Detect objects with a Hugging Face model, by name or from a folder. Needs the extra `hub`.

    A name is downloaded on first use. Code that comes with a model is never run.
    """

    stateless = True

    model: str = Param("facebook/detr-resnet-50", doc="The model's name on the hub, or its folder.")
    model_folder: Path | None = Param(
        None, doc="A folder that is relative to the graph file, in place of `model`."
    )
    classes: Classes = classes_param()
    min_score: float = min_score_param(0.5)
    max_overlap: float = max_overlap_param(0.6)
    short_side: int | None = Param(
        None, ge=32, le=4096, doc="The shorter side of the model's input. Lower it to save time."
    )
    device: str = Param("cpu", doc="The torch device that runs the model, such as cuda or mps.")

    def start(self) -> None:
        self._torch = optional_library("torch", _INSTALL)
        self._device = _torch_device(self._torch, self.device)
        source = self.model_folder or Path(os.path.expanduser(self.model))  # noqa: PTH111
        if not source.is_dir() and (self.model_folder or self.model.startswith((".", "/", "~"))):
            raise InputError(f"there is no model folder {source}.")
        name = str(source) if source.is_dir() else self.model
        self._loaded = shared(_Loaded, source if source.is_dir() else name, self._device)
        self._processor, self._model = self._loaded.processor, self._loaded.model
        labels = self._model.config.id2label
        self._names = [labels.get(number, str(number)) for number in range(max(labels) + 1)]
        self._wanted = wanted_classes(self.classes, self._names)
        if self.short_side:
            try:
                self.process(Image(np.zeros((self.short_side, self.short_side, 3), np.uint8)))
            except (RuntimeError, ValueError) as error:
                raise InputError(
                    f"'{name}' does not run at short_side={self.short_side} ({error}). "
                    "Try a larger one, or none."
                ) from None

    def process(
        self, image: Annotated[Image, NEEDS_COLOUR]
    ) -> Annotated[Labelled, PEOPLE.when(classes=["person"])]:
        # The scheduler runs several frames at once instead. The setting belongs to each thread.
        self._torch.set_num_threads(1)
        rgb = np.ascontiguousarray(image.to("bgr").pixels[..., ::-1])
        options: dict[str, Any] = {"return_tensors": "pt", "input_data_format": "channels_last"}
        if self.short_side:
            options["size"] = self._size(self.short_side)
        with self._torch.inference_mode():
            outputs = self._model(**self._processor(images=rgb, **options).to(self._device))
        [found] = self._processor.post_process_object_detection(
            outputs, threshold=self.min_score, target_sizes=[rgb.shape[:2]]
        )
        boxes = np.reshape(found["boxes"].tolist(), (-1, 4))
        scores = np.array(found["scores"].tolist())
        classes = np.array(found["labels"].tolist(), int)
        keep = np.isin(classes, self._wanted) & are_valid(boxes)
        label = np.array(self._names)[classes[keep]]
        kept = Detections(image.to_input(boxes[keep]), scores[keep], classes[keep], label=label)
        return nms(kept, self.max_overlap)

    def _size(self, side: int) -> dict[str, int]:
        size = dict(self._processor.size)
        if not (size.get("height") and size.get("width")):
            return {"shortest_edge": side, "longest_edge": 4 * side}
        # A model that stretches every picture to one shape needs whole cells of its coarsest layer.
        backbone = getattr(self._model.config, "backbone_config", None)
        step = getattr(backbone, "patch_size", 0) * getattr(backbone, "num_windows", 0) or _STRIDE
        scale = side / min(size["height"], size["width"]) / step
        return {key: max(round(size[key] * scale), 1) * step for key in ("height", "width")}


class _Loaded:
    """A model with its preprocessor."""

    def __init__(self, source: Path | str, device: Any) -> None:
        torch, transformers = (optional_library(n, _INSTALL) for n in ("torch", "transformers"))
        name, safe = str(source), {"trust_remote_code": False}
        try:
            self.processor = transformers.AutoImageProcessor.from_pretrained(name, **safe)
            self.model = transformers.AutoModelForObjectDetection.from_pretrained(
                name, dtype=torch.float32, **safe
            ).eval()
        except (OSError, ValueError, ImportError) as error:
            reason = str(error).strip().split("\n")[0]
            raise InputError(f"cannot load '{name}' as an object detector: {reason}") from None
        self.model.to(device)


def _torch_device(torch: Any, name: str) -> Any:
    kind = torch.accelerator.current_accelerator() if torch.accelerator.is_available() else None
    numbered = [f"{kind.type}:{n}" for n in range(torch.accelerator.device_count())] if kind else []
    present = ["cpu", *([kind.type] if kind else []), *numbered]
    if name.lower() not in present:
        raise InputError(f"there is no device '{name}' here. This torch has: {', '.join(present)}.")
    return torch.device(name.lower())

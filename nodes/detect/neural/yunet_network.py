"""Runs YuNet on a picture of any size, and decodes its outputs."""

from itertools import product
from pathlib import Path

import numpy as np

from visiongraph import geometry
from visiongraph.toolkit import Array, Model, optional_library

from ...maths.overlap import suppress
from ...models.onnx.session import Session, open_session, require_model
from ...models.sharing import shared

MAX_OVERLAP = 0.3

_STRIDES = 8, 16, 32
_OUTPUTS = {f"{kind}_{stride}" for kind in ("cls", "obj", "bbox", "kps") for stride in _STRIDES}
_EXPECTED = (
    "YuNet of March 2023 or later, with outputs cls, obj, bbox and kps at strides 8, 16 and 32"
)
# The network slows down on inputs that outgrow the processor's cache, so those are tiled.
_TILE, _TILE_OVERLAP = 1408, 96


class Network:
    """A YuNet model. Several threads may call it at once."""

    def __init__(
        self, model: Model | None, min_score: float, max_overlap: float, device: str = "cpu"
    ) -> None:
        path = require_model(model, "YuNet", "yunet")
        self._session = shared(_checked_session, path, model, device)
        self._min_score, self._max_overlap = min_score, max_overlap

    def faces(self, bgr: Array) -> Array:
        """Return a row for each face, best first: its xywh box, five landmarks and its score."""
        height, width = bgr.shape[:2]
        inputs = np.zeros((1, 3, height + -height % 32, width + -width % 32), np.float32)
        inputs[0, :, :height, :width] = bgr.transpose(2, 0, 1)
        outputs = self._session.run({self._session.inputs[0].name: inputs})
        faces = np.vstack([self._decoded(outputs, s, inputs.shape[3] // s) for s in _STRIDES])
        faces = faces[np.isfinite(faces).all(axis=1) & (faces[:, 2:4] > 0).all(axis=1)]
        boxes = geometry.from_xywh(faces[:, :4])
        kept = suppress(boxes, faces[:, 14], np.zeros(len(faces)), self._max_overlap)
        return np.asarray(faces[kept])

    def boxes(self, bgr: Array) -> tuple[Array, Array]:
        """The corner boxes and the scores of the faces, from overlapping tiles of a large picture.

        A face on a seam can occur twice, and one larger than the overlap can be cut in two.
        """
        found = []
        for rows, columns in product(*map(_spans, bgr.shape[:2])):
            faces = self.faces(bgr[rows, columns])
            faces[:, :2] += columns.start, rows.start
            found.append(faces)
        faces = np.vstack(found)
        return geometry.from_xywh(faces[:, :4]), faces[:, 14]

    def _decoded(self, outputs: dict[str, Array], stride: int, columns: int) -> Array:
        """Decode one stride's outputs: offsets in grid cells, and log sizes in cells."""
        is_face, is_object, boxes, points = (
            outputs[f"{kind}_{stride}"][0] for kind in ("cls", "obj", "bbox", "kps")
        )
        scores = np.sqrt(is_face.clip(0, 1) * is_object.clip(0, 1))[:, 0]
        kept = np.flatnonzero(scores >= self._min_score)
        cells = np.column_stack([kept % columns, kept // columns])
        sizes = stride * np.exp(boxes[kept, 2:].astype(float))
        corners = stride * (cells + boxes[kept, :2]) - sizes / 2
        landmarks = stride * (np.tile(cells, 5) + points[kept])
        return np.column_stack([corners, sizes, landmarks, scores[kept]])


def _checked_session(path: Path, model: Model, device: str) -> Session:
    # This session only checks the file, and runs nothing.
    as_stored = open_session(path, model)
    if {port.name for port in as_stored.outputs} != _OUTPUTS:
        raise as_stored.unexpected(_EXPECTED)
    return open_session(path, model, device, _for_any_size)


def _spans(length: int) -> list[slice]:
    count = max(-(-(length - _TILE_OVERLAP) // (_TILE - _TILE_OVERLAP)), 1)
    step = -(-(length - _TILE_OVERLAP) // count)
    return [slice(n * step, (n + 1) * step + _TILE_OVERLAP) for n in range(count)]


def _for_any_size(path: Path) -> bytes:
    """Make the input and batch sizes dynamic. The makers' file fixes them, for no layer's sake."""
    onnx = optional_library("onnx", "pip install onnx")
    model = onnx.load_model_from_string(path.read_bytes())
    *_, height, width = model.graph.input[0].type.tensor_type.shape.dim
    height.dim_param, width.dim_param = "height", "width"
    for output in model.graph.output:
        output.type.tensor_type.shape.dim[1].dim_param = f"cells_of_{output.name}"
    del model.graph.value_info[:]
    for port in (model.graph.input[0], *model.graph.output):
        port.type.tensor_type.shape.dim[0].dim_param = "batch"
    shapes = {node.input[1] for node in model.graph.node if node.op_type == "Reshape"}
    for tensor in model.graph.initializer:
        if tensor.name in shapes and (shape := onnx.numpy_helper.to_array(tensor))[0] == 1:
            # In a Reshape, 0 keeps the input's size.
            tensor.CopyFrom(onnx.numpy_helper.from_array(np.r_[0, shape[1:]], tensor.name))
    # The block-quantised file gives a block size with a single scale, which onnxruntime refuses.
    single = {tensor.name for tensor in model.graph.initializer if list(tensor.dims) == [1]}
    for node in model.graph.node:
        if node.op_type == "DequantizeLinear" and node.input[1] in single:
            del node.attribute[:]
    return bytes(model.SerializeToString())

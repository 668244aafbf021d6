"""The raw outputs of an ONNX model."""

from visiongraph import Image
from visiongraph.toolkit import Array

from ..models.onnx.picture_node import PictureNode
from ..models.onnx.preprocessing import Preprocessing


class Onnx(PictureNode):
    """Run any ONNX model that takes a picture, and give its output arrays by name.

    The arrays are those of a batch of one picture. A parameter that is left null comes from the
    model's files. Where they are silent, the picture is stretched to the input's size, in RGB
    from 0 to 1, and a model that takes any size gets the picture as it is.
    """

    def start(self) -> None:
        self._model = self.prepare(*self.open(), Preprocessing())

    def process(self, image: Image) -> dict[str, Array]:
        return self.process_batch([image])[0]

    def process_batch(self, image: list[Image]) -> list[dict[str, Array]]:
        return self._model.run([one.to("bgr").pixels for one in image])

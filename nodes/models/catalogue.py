"""The neural models that can be asked for by name. None of them comes with the package."""

_YOLOX = "https://github.com/Megvii-BaseDetection/YOLOX/releases/download/0.1.1rc0"
_OPENCV_ZOO = "https://github.com/opencv/opencv_zoo/raw/47534e27c9851bb1128ccc0102f1145e27f23f98"
_YUNET_FILE = "face_detection_yunet_2023mar.onnx"
_YUNET_HUB = "https://huggingface.co/opencv/face_detection_yunet/resolve"
_YUNET_TRAINING = "https://raw.githubusercontent.com/ShiqiYu/libfacedetection.train"

OBJECTS, FACES = "people and objects", "faces"
_OF_YOLOX = {"task": OBJECTS, "licence": "Apache-2.0", "graph_without_it": "people"}

MODELS = {
    "yolox-nano": {
        **_OF_YOLOX,
        "address": f"{_YOLOX}/yolox_nano.onnx",
        "size": 3_659_407,
        "sha256": "c789161ed43c8269fcd4e67c67eeeb4e80c622da2eb296a20bc6007bd18a0b7d",
    },
    "yolox-tiny": {
        **_OF_YOLOX,
        "address": f"{_YOLOX}/yolox_tiny.onnx",
        "size": 20_219_662,
        "sha256": "427cc366d34e27ff7a03e2899b5e3671425c262ea2291f88bb942bc1cc70b0f7",
    },
    "yolox-s": {
        **_OF_YOLOX,
        "address": f"{_YOLOX}/yolox_s.onnx",
        "size": 35_858_002,
        "sha256": "c5c2d13e59ae883e6af3b45daea64af4833a4951c92d116ec270d9ddbe998063",
    },
    "yunet": {
        "task": FACES,
        "licence": "MIT",
        "graph_without_it": "faces",
        "address": f"{_OPENCV_ZOO}/models/face_detection_yunet/{_YUNET_FILE}",
        # The zoo is in Git LFS, which stops serving when its owner's quota is spent.
        "mirrors": (
            f"{_YUNET_HUB}/3cc26e7f1014a5ee5d74a42acee58bafc9d0a310/{_YUNET_FILE}",
            f"{_YUNET_TRAINING}/0047ac24afb1a50a0c6105001c89d1b5b805dbf1/onnx/yunet_s_640_640.onnx",
        ),
        "size": 232_589,
        "sha256": "8f2383e4dd3cfbb4553ea8718107fc0423210dc964f9f4280604804ed2552fa4",
    },
}


def check_task(model: object, task: str) -> None:
    """Raise ValueError for the name of a model that does something else."""
    if isinstance(model, str) and model in MODELS and (other := MODELS[model]["task"]) != task:
        fitting = ", ".join(name for name, known in MODELS.items() if known["task"] == task)
        raise ValueError(f"the model '{model}' is for {other}. For {task}, choose from: {fitting}.")

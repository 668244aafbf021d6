"""`make hub-test` runs these, in an environment with the extra `hub`."""

import json

import numpy as np
import pytest

from tests.support import first_frames, recall
from visiongraph import Image, InputError, as_detector, run_node
from visiongraph_nodes.detect import Hub

pytestmark = pytest.mark.filterwarnings("ignore")
transformers = pytest.importorskip(
    "transformers", reason="needs the extra `hub`: run `make hub-test`"
)
DETR = "facebook/detr-resnet-50"


def test_detr_finds_people_by_name_and_from_a_folder(data, tmp_path):
    frames, truth = first_frames(data / "people/TUD-Campus", 3)
    options = {"classes": ["person"], "min_score": 0.9, "short_side": 480}
    found = run_node(Hub(model=DETR, **options), frames)
    assert recall(truth, found) > 0.6
    assert {label for frame in found for label in frame["label"]} == {"person"}

    transformers.AutoImageProcessor.from_pretrained(DETR).save_pretrained(tmp_path)
    transformers.AutoModelForObjectDetection.from_pretrained(DETR).save_pretrained(tmp_path)
    assert run_node(Hub(model_folder=tmp_path, **options), frames[:1]) == found[:1]
    assert len(run_node(Hub(model=str(tmp_path), classes=["zebra"]), frames[:1])[0]) == 0


def test_a_models_own_code_is_not_run(tmp_path):
    (tmp_path / "own.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    kinds = ("AutoConfig", "AutoImageProcessor", "AutoModelForObjectDetection")
    for name in ("config.json", "preprocessor_config.json"):
        config = {"model_type": "own", "auto_map": dict.fromkeys(kinds, "own.Own")}
        (tmp_path / name).write_text(json.dumps(config))
    with pytest.raises(InputError, match="cannot load"):
        run_node(Hub(model_folder=tmp_path), [])
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("side", [200, 333])
def test_short_side_suits_a_model_that_needs_multiples_of_32(tmp_path, side):
    config = transformers.RTDetrConfig(num_queries=20, decoder_layers=1)
    transformers.RTDetrForObjectDetection(config).half().save_pretrained(tmp_path)
    transformers.RTDetrImageProcessor().save_pretrained(tmp_path)
    picture = Image(np.random.default_rng(0).integers(0, 255, (90, 170, 3), np.uint8))
    [found] = run_node(
        Hub(model_folder=tmp_path, short_side=side, min_score=0), [{"image": picture}]
    )
    assert len(found) > 0


def test_an_absent_device_is_refused_with_those_present():
    with pytest.raises(InputError, match=r"no device 'cuda:7' here\. This torch has: cpu"):
        run_node(Hub(device="cuda:7"), [])


def test_a_pipeline_is_a_detector(data):
    from PIL.Image import fromarray

    find = transformers.pipeline("object-detection", DETR)
    frames, truth = first_frames(data / "people/TUD-Campus", 1)
    detector = as_detector(lambda picture: find(fromarray(picture)), rgb=True)
    assert recall(truth, run_node(detector(), frames)) > 0.6

"""`make hub-test` runs these, in an environment with the extra `hub`."""

import json

import pytest

from tests.support import first_frames, recall
from visiongraph import InputError, run_node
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

import json

from .surface import RECORD, lacking, surface

RECORDED = json.loads(RECORD.read_text())


def test_nothing_that_was_released_is_gone():
    assert lacking(RECORDED, surface()) == []


def test_all_that_is_public_is_recorded():
    assert lacking(surface(), RECORDED) == [], "if it is to stay for good, run `make surface`"


def test_a_removal_or_a_new_required_argument_is_noticed(monkeypatch):
    monkeypatch.setattr("visiongraph.load", lambda graph, params: None)
    assert sorted(lacking(RECORDED, surface())) == [
        "visiongraph.load(): needs graph",
        "visiongraph.load(): nodes",
    ]

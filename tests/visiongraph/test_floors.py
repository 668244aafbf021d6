import tomllib

from tests.support import ROOT, svg_texts


def test_the_guide_shows_the_floors_that_import_linter_holds():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    layers = project["tool"]["importlinter"]["contracts"][0]["layers"]
    floors = [name for layer in layers for name in layer.split(" | ")]
    drawn = svg_texts((ROOT / "docs/images/floors.svg").read_bytes())
    assert [text for text in drawn if text[0].islower()] == floors
    guide = (ROOT / "CONTRIBUTING.md").read_text()
    assert [name for name in floors if f"`{name}`" not in guide] == []

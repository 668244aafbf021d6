"""`report.html`: one run, on a page that works from the file system."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import yaml

from ...diagram import View, inline_svg
from ...graph import Graph
from ...node.findings import Finding
from ...pages.html import beside, document, link, section, table, tag
from ..evidence import MOST_OTHERS, MOST_SWITCHES
from ..recorder import OVERLAY_FILE
from .digest import Digest
from .findings import counts_section, finding_section

REPORT_FILE = "report.html"
_SCORES = "HOTA", "MOTA", "IDF1", "precision", "recall"
_MOST_FILES, _MOST_WARNINGS, _MOST_CLASSES = 60, 20, 8
_PICTURES = ".png", ".jpg", ".svg"


def report_page(
    folder: Path,
    graph: Graph,
    record: Mapping[str, Any],
    digest: Digest,
    mistakes: Mapping[str, Any],
    findings: Sequence[Finding] = (),
) -> str:
    """Return the report's HTML. `record` is what `run.json` holds.

    `mistakes` is what `listed_mistakes` gives.
    """
    source = next(iter(record["inputs"].values()))
    data = {**digest.plain(), **mistakes, "allTracks": record["tracks"]}
    header = tag("header", tag("h1", graph.name), tag("p", source), _facts(record))
    footage = [tag("div", _player(folder), _trajectories(), kind="pair"), _timeline()]
    main = tag(
        "main",
        *_notices(record),
        counts_section(record["counts"]),
        *(finding_section(finding, folder) for finding in findings),
        *([_photos(digest, record["frames"])] if digest.photos else footage),
        _scores(record) if record["scores"] else None,
        _times(graph, record),
        _files(folder, {finding.picture for finding in findings}, pictures=not digest.photos),
        section("The resolved graph", _resolved(record)),
    )
    title = f"{graph.name}: {source}"
    if digest.photos:
        return document(title, header, main)
    return document(title, header, main, script="report.js", data=data)


def _figures(values: Mapping[str, str]) -> Element:
    items = (tag("div", tag("dt", name), tag("dd", value)) for name, value in values.items())
    return tag("dl", *items, kind="figures")


def _facts(record: Mapping[str, Any]) -> Element:
    facts = {"frames": f"{record['frames']:,}", "tracks": f"{record['tracks']:,}"}
    facts |= {
        f"of class {name}": f"{n:,}" for name, n in list(record["classes"].items())[:_MOST_CLASSES]
    }
    if record["dropped"]:
        facts["frames dropped"] = f"{record['dropped']:,}"
    if record["seconds"]:
        facts["frames a second"] = f"{record['frames'] / record['seconds']:,.0f}"
    return _figures(facts)


def _notices(record: Mapping[str, Any]) -> Iterator[Element]:
    if not record["complete"]:
        yield tag("p", f"The run stopped early: {record['error']}", kind="notice error")
    for warning in record["warnings"][:_MOST_WARNINGS]:
        yield tag("p", warning, kind="notice")


def _player(folder: Path) -> Element:
    if not (folder / OVERLAY_FILE).is_file():
        return section("Video", tag("p", "This run wrote no overlay.", kind="muted"))
    player = tag("video", src=beside(OVERLAY_FILE), controls="", muted="", preload="auto")
    return section("Video", tag("div", player, tag("div", id="marker", hidden=""), id="player"))


def _trajectories() -> Element:
    label = "The paths of the tracks in the timeline's span"
    return section("Trajectories", tag("canvas", id="paths", role="img", aria_label=label))


def _choice(id: str, label: str, options: Mapping[Any, str]) -> Element:
    choices = (tag("option", text, value=value) for value, text in options.items())
    return tag("label", label, tag("select", *choices, id=id))


def _timeline() -> Element:
    spans = {"Infinity": "all", 600: "10 minutes", 60: "1 minute", 10: "10 seconds"}
    controls = tag(
        "div",
        _choice("span", "Show ", spans),
        _choice("order", "Order by ", {"start": "start", "length": "length"}),
        tag("span", id="shown", kind="muted"),
        kind="controls",
    )
    counts = tag("canvas", id="counts", role="img", aria_label="Tracks at once, over time")
    strip = tag("div", tag("span", id="most"), counts, kind="row", id="strip")
    return section("Timeline", controls, strip, tag("div", id="tracks", kind="rows"))


def _scores(record: Mapping[str, Any]) -> Element:
    scores = record["scores"]
    counts = {"misses": scores["FN"], "false alarms": scores["FP"], "switches": scores["IDSW"]}
    figures = {n: f"{scores[n]:.1f}" for n in _SCORES} | {n: f"{c:,}" for n, c in counts.items()}
    kinds = {"": "all", "miss": "misses", "false alarm": "false alarms", "switch": "switches"}
    controls = tag(
        "div",
        _choice("kind", "Show ", kinds),
        tag("span", id="listed", kind="muted"),
        kind="controls",
    )
    limit = (
        f"This page explains up to {MOST_SWITCHES} switches, the first ones, and up to "
        f"{MOST_OTHERS} other mistakes, the longest ones."
    )
    if record["asked"]:
        limit += f" Every mistake has commands to run in {record['asked']['folder']}."
    return section(
        *("Scores", _figures(figures), controls, tag("div", id="mistakes", kind="rows")),
        tag("p", limit, kind="muted"),
        tag("div", id="explanation", aria_live="polite"),
    )


def _photos(digest: Digest, count: int) -> Element:
    figures = (
        tag(
            "a",
            tag("img", src=beside(files.get("overlay") or files["result"]), alt="", loading="lazy"),
            name,
            href=beside(files.get("result") or files["overlay"]),
        )
        for name, files in digest.photos.items()
    )
    cut = f"These are the first {len(digest.photos):,}." if count > len(digest.photos) else None
    return section(
        "Photos", tag("div", *figures, kind="photos"), cut and tag("p", cut, kind="muted")
    )


def _times(graph: Graph, record: Mapping[str, Any]) -> Element:
    frames = max(record["frames"], 1)
    times = {name: 1000 * seconds / frames for name, seconds in record["node_seconds"].items()}
    others = {f"({name})": 1000 * s / frames for name, s in record["io_seconds"].items()}
    rows = [
        (name, graph.nodes[name].type_name if name in times else "", tag("span", f"{ms:.2f}"))
        for name, ms in sorted((times | others).items(), key=lambda item: -item[1])
    ]
    rows += [
        (name, graph.nodes[name].type_name, tag("span", "cached")) for name in record["cached"]
    ]
    diagram = tag("div", inline_svg(graph, View(milliseconds=times)), kind="diagram")
    listing = table(("node", "type", "ms a frame"), rows, kind="times")
    return section("Time per node", tag("div", diagram, listing, kind="pair"))


def _files(folder: Path, shown: Collection[Path | None], *, pictures: bool) -> Element:
    """Link to the folder's files, and show the nodes' pictures that are not shown already."""
    names = sorted(p.name + "/" * p.is_dir() for p in folder.iterdir() if p.name[0] != ".")
    names = [name for name in names if name != REPORT_FILE][:_MOST_FILES]
    new = (n for n in names if pictures and n.endswith(_PICTURES) and folder / n not in shown)
    images = (tag("img", src=beside(name), alt=name, loading="lazy") for name in new)
    return section("Files", tag("p", *map(link, names), kind="links"), *images)


def _resolved(record: Mapping[str, Any]) -> Element:
    text = yaml.safe_dump(
        record["graph"], sort_keys=False, allow_unicode=True, default_flow_style=None, width=110
    )
    summary = tag("summary", f"Every node and parameter, with seed {record['seed']}")
    return tag("details", summary, tag("pre", text))

"""The graphs after Verma et al. 2003, and that paper's own comparisons."""

import json

import numpy as np

import visiongraph
from visiongraph import Image, Status, geometry
from visiongraph.draw.chart import Axis, Chart, Line, svg
from visiongraph_nodes.detect.wavelets.face_map import FaceMap
from visiongraph_nodes.detect.wavelets.model import read_face_model
from visiongraph_nodes.learn.faces import read_faces
from visiongraph_nodes.learn.validation import FALSE_ALARMS
from visiongraph_nodes.models.file import SHIPPED

from ..support.common import DATA, ROOT, Table
from ..support.datasets import FACES, compared, score_table, table_of, variant

_THRESHOLDS = "0.6,0.7,0.8,0.9,0.95,0.97,0.99"


def accuracy() -> Table:
    return score_table(["verma", "verma-no-pose", "verma-paper"], FACES, 0.3)


def errors() -> Table:
    """Table 1."""
    refiners = (
        "refine: {type: parts/refine, inputs: {tracks: manage}},"
        " refine/join: {params: {max_gap_seconds: 3, reach: 1, drift: 1}},"
        " refine/confirm: {params: {min_seconds: 0.3}}, refine/smooth: null"
    )
    # Joining needs the broken track to be remembered, as it is in `verma`.
    refiners += ", manage: {params: {keep_seconds: 3}}"
    frame_based = "verma-frame-based", variant("refined", "verma-frame-based", refiners, "refine")
    rows: Table = [("Errors (missed + false)", "Without refiners", "With the same refiners")]
    rows.append(("`verma-frame-based`", *map(_at_the_best_threshold, frame_based)))
    unposed = variant("unposed", "verma-paper", "motion/condense: {params: {use_pose: false}}")
    confirm = "refine: {type: refine.confirm, inputs: {tracks: manage}, params: {min_seconds: 0}}"
    narrowed = variant("narrowed", "verma-paper", "motion/condense: {params: {motion: 3.87}}")
    graphs = "verma-paper", unposed, narrowed, variant("early", "verma-paper", confirm, "refine")
    published, no_pose, narrow, early = compared(graphs, FACES, 0.3)["pooled"].values()
    # Section 5.3: a face is shown from its first frame, and a false one counts from its sixth.
    lenient = {"FN": early["FN"], "FP": published["FP"]}
    rows.append(("`verma-paper`, counted as in the paper", _errors(lenient), ""))
    rows.append(("`verma-paper`", _errors(published), ""))
    rows.append(("`verma-paper` without the pose", _errors(no_pose), ""))
    rows.append(("`verma-paper` with 15 as the step's variance", _errors(narrow), ""))
    for name in ("verma", "verma-no-pose"):
        pair = variant(f"{name}-bare", name, "", "manage"), name
        rows.append((f"`{name}`", *map(_errors, compared(pair, FACES, 0.3)["pooled"].values())))
    return rows


def _at_the_best_threshold(graph: str) -> str:
    grid = "--grid", f"threshold={_THRESHOLDS}", "--iou", 0.3
    tried = table_of("sweep", "results.csv", graph, *(c.source for c in FACES), *grid)
    best = min(tried, key=lambda row: row["FN"] + row["FP"])
    return f"{_errors(best)}, at a threshold of {best['threshold']}"


def _errors(scores: dict[str, int]) -> str:
    return f"{scores['FN'] + scores['FP']} ({scores['FN']} + {scores['FP']})"


def variance() -> Table:
    """Fig. 3, on a girl who turns her back twice. It also draws it."""
    rows: Table = [("Median variance in x and y, square pixels", "While shown", "While lost")]
    charts, clip = [], FACES[2]
    axes = Axis("frame", 0, 300), Axis("variance, square pixels", 0.1, 1000, logarithmic=True)
    for name in ("verma-paper", "verma"):
        history = []
        for result in visiongraph.load(name).run(clip.source, frames=slice(300), taps=["manage"]):
            tracks = result.taps["manage"]
            oldest = tracks[tracks.status != Status.TENTATIVE][:1]
            names = "status", "x_variance", "y_variance", "spread"
            values = (oldest[name][0] if len(oldest) else np.nan for name in names)
            history.append((result.frame.index + 1, *values))
        frames, status, x, y, spread = np.array(history).T
        groups = status == Status.CONFIRMED, status == Status.LOST
        medians = (f"{np.median(x[own]):.1f} and {np.median(y[own]):.1f}" for own in groups)
        rows.append((f"`{name}`", *medians))
        # `spread` is in units of the base value. A rounded variance near 0 cannot tell that value.
        least = np.minimum(x, y)
        base = np.c_[frames, least / spread.clip(1e-12)][least > 0.1]
        lines = [Line("x", "#ffd54a", np.c_[frames, x]), Line("y", "#5aa9ff", np.c_[frames, y])]
        charts.append(Chart(name, *axes, [*lines, Line("base", "#9aa4b2", base)]))
    (ROOT / "docs/images/variance.chart.svg").write_text(svg(charts))
    return rows


def held_out_poses() -> np.ndarray:
    """For each held-out head of Pointing'04: its pan, the pose found, and Pf and Pp."""
    model, rows = read_face_model(None), []
    for face in read_faces(DATA / "train/faces/pointing04")[1]:
        chances = FaceMap(Image(face.pixels), model, (0, np.inf))
        if not len(found := chances.maxima(0.05)):
            rows.append((face.pan, 0, 0, 0))
            continue
        steps = np.array([(x, y, x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)])
        views = chances.at(found.boxes[0] + 0.07 * geometry.sizes(found.boxes)[0, 1] * steps).max(0)
        rows.append((face.pan, found["pose"][0], views[0], views[1:].max()))
    return np.array(rows, float)


def pose() -> Table:
    """Fig. 1. It also draws it."""
    pans, found, frontal, profile = held_out_poses().T
    steps, across = np.unique(pans), Axis("true pan, degrees", -90, 90)

    def line(label: str, colour: str, values: np.ndarray) -> Line:
        return Line(label, colour, np.array([(pan, values[pans == pan].mean()) for pan in steps]))

    views = [line("frontal", "#ffd54a", frontal), line("profile", "#5aa9ff", profile)]
    poses = [line("true", "#9aa4b2", pans), line("estimated", "#4cd97b", found)]
    charts = [
        Chart("The two detectors", across, Axis("mean probability", 0, 1), views),
        Chart("Pose", across, Axis("mean pose, degrees", -90, 90), poses),
    ]
    (ROOT / "docs/images/pose.chart.svg").write_text(svg(charts))
    right = (pans * found > 0)[abs(pans) > 45].mean()
    return [
        ("Heads", "Mean error", "Side right beyond 45 degrees"),
        (str(len(pans)), f"{abs(found - pans).mean():.1f} degrees", f"{100 * right:.1f}%"),
    ]


def validation() -> Table:
    """What the trainer stored in the shipped model."""
    about = json.loads(str(np.load(SHIPPED / "faces-wavelets.npz")["about"]))
    rows: Table = [("% found, at false alarms a picture", *(f"{rate:g}" for rate in FALSE_ALARMS))]
    return rows + [(view, *map(str, shares)) for view, shares in about["curves"].items()]

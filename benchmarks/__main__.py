"""`python -m benchmarks [NAME...]` measures, and writes the tables into `results/`."""

import platform
import re
import sys
from pathlib import Path

import cv2

from visiongraph.node.reference import markdown_table
from visiongraph.runtime.threads import cores

from .accuracy import (
    bare_faces,
    calibration,
    classifiers,
    counting,
    covering,
    detectors,
    exports,
    following,
    footage,
    mixing,
    motion,
    ordinary,
    recommended,
    tracking,
)
from .papers import (
    bhandarkar,
    critical_size,
    flow,
    foreground,
    girondel,
    hands,
    karlsson,
    learned_skin,
    skin,
    skin_readings,
    verma,
    wu_moving_camera,
    wu_nevatia,
    wu_occlusion,
)
from .robustness import growth, soak
from .speed import (
    cascade,
    each,
    experiments,
    explaining,
    face_speed,
    first_run,
    footage_speed,
    framework,
    looking,
    memory,
    overlay,
    seeking,
    split,
)
from .support.common import DATA, publish
from .support.datasets import FACES, PEOPLE, score_table

BENCHMARKS = {
    "framework": framework.table,
    "explaining": explaining.table,
    "motion-speed": motion.speed,
    "motion-accuracy": motion.accuracy,
    "trackers-accuracy": tracking.accuracy,
    "trackers-held-out": tracking.held_out,
    "trackers-every-fifth": tracking.every_fifth,
    "other-motion": tracking.other_motion,
    "trackers-speed": tracking.speed,
    "detectors": detectors.accuracy,
    "cascade": cascade.table,
    "karlsson-faces": karlsson.faces,
    "karlsson-faces-speed": lambda: face_speed.table("karlsson-faces", FACES[0]),
    "karlsson-faces-variants": karlsson.faces_variants,
    "karlsson-faces-published": karlsson.faces_published,
    "karlsson-skin-readings": skin_readings.table,
    "karlsson-faces-fusion": karlsson.faces_fusion,
    "karlsson-people": karlsson.people,
    "karlsson-people-variants": karlsson.people_variants,
    "karlsson-people-fusion": karlsson.people_fusion,
    "wu-nevatia": wu_nevatia.accuracy,
    "wu-nevatia-variants": wu_nevatia.variants,
    "wu-nevatia-speed": wu_nevatia.speed,
    "wu-nevatia-side-views": wu_nevatia.side_views,
    "wu-nevatia-curves": wu_nevatia.curves,
    "wu-nevatia-combining": wu_nevatia.combining,
    "wu-nevatia-degrees": wu_occlusion.degrees,
    "wu-nevatia-events": wu_occlusion.events,
    "wu-nevatia-moving-camera": wu_moving_camera.table,
    "wu-nevatia-cut-off": wu_nevatia.cut_off,
    "wu-nevatia-before-after": wu_nevatia.before_and_after,
    "wu-nevatia-single-part": wu_nevatia.single_part,
    "wu-nevatia-ways": wu_nevatia.ways,
    "people-validation": wu_nevatia.validation,
    "girondel": girondel.accuracy,
    "girondel-faces": girondel.faces,
    "girondel-crossings": girondel.crossings,
    "girondel-face-crossings": girondel.face_crossings,
    "girondel-hands": hands.table,
    "girondel-speed": lambda: motion.speed("girondel"),
    "foreground": foreground.table,
    "verma": verma.accuracy,
    "verma-errors": verma.errors,
    "verma-variance": verma.variance,
    "verma-pose": verma.pose,
    "verma-speed": lambda: face_speed.table("verma", FACES[0]),
    "faces-validation": verma.validation,
    "bhandarkar": lambda: score_table(
        [f"bhandarkar{variant}" for variant in ("-cascade", "", "-flow-only", "-paper")], FACES, 0.3
    ),
    "bhandarkar-speed": lambda: face_speed.table("bhandarkar", FACES[1]),
    "bhandarkar-everyday": learned_skin.everyday,
    "bhandarkar-disturbed": learned_skin.disturbed,
    "bhandarkar-outline": bhandarkar.outline,
    "total-occlusion": bhandarkar.total_occlusion,
    "critical-size-synthetic": critical_size.synthetic,
    "critical-size-girl": critical_size.girl,
    "flow": flow.table,
    "skin": skin.table,
    "rerun": experiments.rerun,
    "sweep": experiments.sweep,
    "batch": experiments.batch,
    "split": split.speed,
    "split-accuracy": split.accuracy,
    "studio": looking.studio,
    "live": looking.live,
    "growth": growth.table,
    "soak": soak.table,
    "mixing": mixing.table,
    "mixing-held-out": mixing.held_out,
    "mixing-stages": mixing.stages,
    "following": following.table,
    "calibration": calibration.scores_table,
    "calibration-blobs": calibration.blobs_table,
    "half-lives": calibration.confidence_table,
    "people": lambda: score_table(["people", "people-live"], PEOPLE),
    "faces": lambda: score_table(["faces", "faces-live"], FACES, 0.3),
    "track-people": lambda: recommended.neural("track-people", PEOPLE, 0.5),
    "exports": exports.agreement,
    "classifiers": classifiers.agreement,
    "appearance": exports.appearance,
    "track-faces": lambda: recommended.neural("track-faces", FACES, 0.3),
    "ordinary-people": lambda: ordinary.table("person", "track-people", "people"),
    "ordinary-faces": lambda: ordinary.table("face", "track-faces", "faces"),
    "ordinary-papers": ordinary.papers,
    "footage": footage.table,
    "footage-speed": footage_speed.table,
    "seeking": seeking.table,
    "each": each.table,
    "overlay": overlay.table,
    "first-run": first_run.table,
    "recommended-speed": recommended.speed,
    "counting": counting.table,
    "speeds": counting.speeds,
    "covering": covering.table,
    "bare-faces": bare_faces.table,
    "covering-speed": covering.speed,
    "covering-memory": memory.table,
}


def machine() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = named[1] if named else platform.machine()
    versions = f"Python {platform.python_version()} and OpenCV {cv2.__version__}"
    return f"Measured on {cores()} cores of an {processor}, with {versions}."


def main(names: list[str]) -> None:
    if unknown := set(names) - BENCHMARKS.keys():
        sys.exit(f"Unknown: {', '.join(unknown)}. Choose from: {', '.join(BENCHMARKS)}.")
    if not DATA.is_dir():
        sys.exit("The labelled footage is absent: set VISIONGRAPH_DATA to its folder.")
    for name in names or BENCHMARKS:
        text = markdown_table(BENCHMARKS[name]())
        print(f"{name}\n{text}\n", flush=True)
        publish(name, text)
    publish("machine", machine())


if __name__ == "__main__":
    main(sys.argv[1:])

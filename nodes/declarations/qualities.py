"""What the built-in nodes declare about their ports; see docs/reference/node-interface.md."""

from typing import Annotated

from visiongraph import Gives, Image, Needs

PEOPLE = Gives("people", subject="people")
FACES = Gives("faces", subject="faces")
NEEDS_PEOPLE = Needs("boxes of people", subject="people")
NEEDS_FACES = Needs("boxes of faces", subject="faces")

OBJECTS = Gives("one box for each object", boxes="objects")
BODY_PARTS = Gives("a box for each head, torso and pair of legs", boxes="parts")
WINDOWS = Gives("many windows around each object", boxes="windows")
NEEDS_OBJECTS = Needs("one box for each object", strict=True, insert="fuse.parts", boxes="objects")

TILES = Gives("places on a picture of tiles", place="tiles", shows="tiles")
NEEDS_SCENE = Needs("a picture of the whole scene", strict=True, shows="scene")
UNTILED = Gives("places in the input", place="input")
NEEDS_UNTILED = Needs("places in the input", strict=True, insert="detect.untile", place="input")

PROBABILITIES = Gives("probabilities", scores="probabilities")
RAW_SCORES = Gives("scores on the detector's own scale", scores="raw")
UNCALIBRATED = RAW_SCORES.when(calibrated=False)
CALIBRATED = PROBABILITIES.when(calibrated=True)
NEEDS_PROBABILITIES = Needs("scores that are probabilities", scores="probabilities")

NEW_ROWS = Gives("", rows="new")

GREY = Gives("a grey picture", picture="grey")
NEEDS_COLOUR = Needs("a picture in colour", picture="colour")

# The edgelets find nobody under 54 pixels, which is a fifth of such a picture.
ANY_SIZE = Gives("", size="enough")
SMALL = Gives("a picture of at most 300 pixels", size="small").when(short_side=range(301))
NEEDS_SIZE = Needs("a picture in which people are 54 pixels high", size="enough")

SKIN = Gives("a mask of skin", mask="skin")
MOTION = Gives("a mask of what moves", mask="motion")
NEEDS_SKIN = Needs("a mask of skin", mask="skin")

PICTURE_MAP = Gives("a map that reads the picture", map="picture")
NEEDS_PICTURE_MAP = Needs("a map that reads the picture", map="picture")
BOX_MAP = Gives("a map that is made of boxes", map="boxes")

MANAGED = Gives("", frame="this", step="managed")
NEEDS_MANAGED = Needs("this frame's tracks from the manager", strict=True, frame="this")
LastPicture = Annotated[
    Image | None,
    # The first refuses a port that is not wired, and the second one that has this frame's picture.
    Needs("the picture of the frame before", strict=True),
    Needs("the picture of the frame before", strict=True, frame="previous"),
]

NEEDS_DETECTIONS = Needs("the detections of its matches", strict=True).when(matches=True)
NEEDS_MATCHES = Needs("the matches of its detections", strict=True).when(detections=True)

SHARED = Gives("matches in which several tracks share a detection", pairs="shared")
UNSHARED = Gives("", pairs="single")
NEEDS_UNSHARED = Needs("a detection for each track alone", pairs="single")

RENEWED = Gives("", confidence="renewed")
UNRENEWED = Gives("a confidence that never falls", confidence="kept")
NEEDS_RENEWED = Needs(
    "a confidence that falls when the object is gone",
    insert="track.confidence",
    confidence="renewed",
)

PREDICTED = Gives("its own predictions", filter="predicted")
CORRECTED = Gives("", filter="corrected", step="placed")
PLACED = Gives("", step="placed")
# A node that belongs inside a motion model, and so fits no role by itself.
BETWEEN_STEPS = Gives("", stage="motion")
NEEDS_PLACED = Needs(
    "tracks that were put on their detections", insert="track.follow", step="placed"
)


def needs_correction(by: str) -> Needs:
    """Require the update step `by` in the loop, since without it a filter never moves."""
    return Needs("tracks that its filter has corrected", insert=by, filter="corrected")

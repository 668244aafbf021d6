"""Mean shift as a node."""

from typing import Annotated

from visiongraph import Columns, Detections, Image, Matches, Status, Tracks

from ...figure.part_shift import PartShift
from ...figure.qualities import NEEDS_PLACED, UNRENEWED
from ...models.part_masks import read_silhouettes


class MeanShift(PartShift):
    """Move each confirmed track that took no detection to where its parts are likeliest.

    Each visible part that was detected last time climbs the product of three maps: its colours,
    the predicted position, and the raw `responses` of any detector, if they are wired. The track
    moves by their mean. `affinity` says how like itself it looks there, and is NaN if it stayed.
    """

    stateless = True

    def start(self) -> None:
        self.prepare(read_silhouettes(self.masks))

    def process(
        self,
        tracks: Annotated[Tracks, Columns("part_models"), NEEDS_PLACED.when(matches=True)],
        image: Image,
        matches: Matches | None = None,
        responses: Detections | None = None,
    ) -> Annotated[Tracks, Columns("affinity", internal=True), UNRENEWED]:
        waiting = tracks.status == Status.CONFIRMED
        if matches is not None:
            waiting[matches.tracks] = False
        return self.shifted(tracks, waiting, tracks.boxes[:0], image, responses)

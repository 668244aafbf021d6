"""Mean shift as a node."""

from typing import Annotated

from visiongraph import Columns, Detections, Image, Matches, Status, Tracks

from ...declarations.qualities import NEEDS_PLACED, UNRENEWED
from ...models.part_masks import read_silhouettes
from ...people.part_shift import PartShift


class MeanShift(PartShift):
    """Move each confirmed track that has no detection by mean shift on its body parts.

    Each visible part that was detected last time climbs the product of three likelihood maps: its
    colours, the predicted position, and the raw `responses` of any detector, if they are wired. The
    track moves by the parts' mean shift. `affinity` is the similarity between the track and its new
    box, and is NaN if the track stayed.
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
        unmatched = tracks.status == Status.CONFIRMED
        if matches is not None:
            unmatched[matches.tracks] = False
        return self.shifted(tracks, unmatched, tracks.boxes[:0], image, responses)

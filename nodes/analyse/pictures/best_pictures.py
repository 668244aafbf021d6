"""One picture of each track."""

from pathlib import Path

from visiongraph import Image, Tracks, geometry

from ..writing import save_picture

_MARGIN = 0.15
# A picture is written again only for a view that is this much better.
_BETTER = 1.1


class BestPictures:
    """Keeps each track's best view: large, confident, and neither occluded nor truncated.

    Each picture is written at once, so that no pixels are held and an interrupted run has it.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._qualities: dict[int, float] = {}

    def file(self, number: int) -> Path | None:
        return self._folder / f"{number}.jpg" if number in self._qualities else None

    def offer(self, tracks: Tracks, image: Image) -> None:
        """Write the picture of each track whose view has improved. The tracks need `public_ids`."""
        boxes, areas = tracks.boxes, geometry.areas(tracks.boxes).clip(1e-9)
        inside = geometry.areas(image.to_input(geometry.clip(image.from_input(boxes), image.size)))
        hidden = (geometry.intersections(boxes, boxes).sum(axis=1) / areas - 1).clip(0, 0.9)
        trust = (0.05 + tracks.confidence.clip(0)) ** 2 * (0.5 + 0.5 * tracks.seen)
        qualities = inside**0.5 * (inside / areas) ** 4 * (1 - hidden) ** 2 * trust
        windows = image.windows(geometry.scaled(boxes, 1 + 2 * _MARGIN))
        for number, quality, window in zip(tracks.public_ids, qualities, windows, strict=True):
            if quality > _BETTER * self._qualities.get(number, -1) and image.pixels[window].size:
                self._qualities[number] = quality
                self._folder.mkdir(exist_ok=True)
                save_picture(self._folder / f"{number}.jpg", image.pixels[window], image)

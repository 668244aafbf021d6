"""Where the results go when a graph edits picture files."""

from pathlib import Path

from ..media.photo_out import write_photo
from ..media.photos import Photos
from ..media.pictures import encoded
from ..media.source import Source
from ..messages import Frame, Image
from ..text import write_bytes

PICTURES_FOLDER, OVERLAYS_FOLDER = "pictures/", "overlay/"
OVERLAY_SIDE = 1280


class PhotoFiles:
    """Writes one edited photo as a file, and several into a folder under their old names."""

    def __init__(self, source: Source, *, keep_metadata: bool) -> None:
        self._originals = list((source.pictures or {}).items())
        self._keep_metadata = keep_metadata
        self.unrelated = source.unrelated
        self.gives_video = not isinstance(source, Photos) or source.may_be_frames
        first = self._originals[0][1].path
        self._is_alone = len(source.files or ()) == 1 and Path(source.name).name == first.name
        self._has_one_overlay = self._is_alone and len(self._originals) == 1
        self.result = f"picture{first.suffix.lower()}" if self._is_alone else PICTURES_FOLDER
        self.overlay = "overlay.jpg" if self._has_one_overlay else OVERLAYS_FOLDER

    def write(self, folder: Path, frame: Frame, image: Image) -> str:
        """Write the edited photo, and return its path relative to the folder."""
        name, original = self._originals[frame.index]
        name = name.removesuffix(f"#{original.number + 1}")
        file = self.result + name * (not self._is_alone)
        write_photo(folder / file, image, original, keep_metadata=self._keep_metadata)
        return file

    def write_overlay(self, folder: Path, frame: Frame, image: Image) -> str:
        file = self.overlay + f"{self._originals[frame.index][0]}.jpg" * (not self._has_one_overlay)
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        write_bytes(folder / file, encoded(image.pixels, ".jpg"))
        return file

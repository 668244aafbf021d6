import json
from contextlib import closing

import av
import numpy as np
import pytest

from tests.support import read_video
from visiongraph import Detections, Frame, Image, Matches, Tracks
from visiongraph.draw.overlay import Overlay, colour_of
from visiongraph.labels.write import mot_rows
from visiongraph.media.video_out import VideoWriter
from visiongraph.messages.jsonl import json_line


def test_rows_count_frames_and_pixels_from_one():
    assert mot_rows(0, Tracks.empty()) == ""
    tracks = Tracks([[0, 0, 10, 20], [5, 6.5, 7, 9]], [2, 1], confidence=[1, 0.25])
    assert mot_rows(4, tracks).splitlines() == [
        "5,1,6.00,7.50,2.00,2.50,0.25,-1,-1,-1",
        "5,2,1.00,1.00,10.00,20.00,1,-1,-1,-1",
    ]
    assert mot_rows(0, Detections([[0, 0, 1, 1]])).startswith("1,-1,1.00")


def test_any_value_becomes_strict_json():
    value = {
        "m": Matches([0], [2]),
        "d": Detections([[0, 0, 1, 1]], x=[np.nan]),
        3: {np.float32(1)},
    }
    assert json.loads(json_line(Frame(7, 0.5, 0.1), value)) == {
        "index": 7,
        "time": 0.5,
        "value": {
            "m": {"tracks": [0], "detections": [2]},
            "d": {"boxes": [[0, 0, 1, 1]], "scores": [1], "classes": [-1], "x": [None]},
            "3": [1],
        },
    }


@pytest.mark.parametrize("fps", [0.01, 7, 29.97, 5000])
def test_video_is_what_browsers_play_and_keeps_colours_and_times(tmp_path, fps):
    path, colour = tmp_path / "v.mp4", (40, 200, 220)
    with closing(VideoWriter(path, fps)) as video:
        for step in (10, 11, 14):
            video.write(np.full((33, 51, 3), colour, np.uint8), step / fps)
    with av.open(path) as container:
        codec = container.streams.video[0].codec_context
        assert (codec.name, codec.pix_fmt, codec.width, codec.height) == ("h264", "yuv420p", 52, 34)
        assert [frame.time * fps for frame in container.decode()] == pytest.approx(
            [0, 1, 4], abs=0.01
        )
        assert container.duration / 1e6 * fps == pytest.approx(5, abs=0.01)
    assert read_video(path)[0][10, 10] == pytest.approx(colour, abs=4)
    assert path.read_bytes().index(b"moov") < path.read_bytes().index(b"mdat")


def test_the_overlay_draws_seen_boxes_solid_predicted_ones_dashed_and_trails_that_fade():
    overlay, black = Overlay(), Image(np.zeros((200, 300, 3), np.uint8))

    def draw(time, left, seen):
        tracks = Tracks([[left, 50, left + 40, 150]], [3], seen=seen)
        return overlay.draw(Frame(0, time, 1), black, {"tracks": tracks})

    assert (draw(0, 20, True)[50:150, 60] == colour_of(3)).all()
    later = draw(1, 200, False)
    assert 0.3 < (later[50:150, 240] == colour_of(3)).all(axis=1).mean() < 0.7
    assert later[150, 120].any()
    assert not draw(2, 200, True)[150, 120].any()

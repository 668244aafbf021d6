"""The three skin nodes on the photos that the table has not learned from."""

from visiongraph import run_node
from visiongraph_nodes.learn.skin.ratios import rates, read_photos
from visiongraph_nodes.segment import SkinBox, SkinEllipse, SkinTable

from ..support.common import DATA, Table

# The box adapts by a level a frame, so it sees each photo this often.
_SETTLED = 25


def table() -> Table:
    photos = read_photos(DATA / "train/skin")[1]
    frames = [{"image": photo.image} for photo in photos]
    masks = {
        "`segment.skin_table`": [skin.out for skin in run_node(SkinTable(), frames)],
        "The same, at a threshold of 1": [s.out for s in run_node(SkinTable(threshold=1), frames)],
        "With `model: faces`, at 1": [
            skin.out for skin in run_node(SkinTable(model="faces", threshold=1), frames)
        ],
        "`segment.skin_ellipse`": run_node(SkinEllipse(), frames),
        "`segment.skin_box`, at first": run_node(SkinBox(step=0), frames),
        "The same, adapted to the photo": [run_node(SkinBox(), [f] * _SETTLED)[-1] for f in frames],
    }
    rows: Table = [(f"Marked in {len(photos)} photos", "% of the skin", "% of the rest")]
    shares = {name: rates([mask.pixels for mask in own], photos) for name, own in masks.items()}
    return rows + [(name, *(f"{share:.1f}" for share in both)) for name, both in shares.items()]

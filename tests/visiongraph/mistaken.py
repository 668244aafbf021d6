"""A labelled sequence of detections whose mistakes are known."""

from pathlib import Path


def write_mistakes(name, frames=60):
    """Object 7 is not detected on frames 21 to 32, and a ghost is from frame 45 to 54."""
    labels, found = [], []
    for frame in range(1, frames + 1):
        for id, top in ((7, 20), (8, 150)):
            labels.append(f"{frame},{id},{10 + frame},{top},40,80,1,1,1\n")
            if id == 8 or not 21 <= frame <= 32:
                found.append(f"{frame},-1,{10 + frame},{top},40,80,0.9\n")
        if 45 <= frame <= 54:
            found.append(f"{frame},-1,340,100,40,80,0.9\n")
    for kind, rows in (("gt", labels), ("det", found)):
        Path(name, kind).mkdir(parents=True)
        Path(name, kind, f"{kind}.txt").write_text("".join(rows))
    info = f"[Sequence]\nframeRate=10\nseqLength={frames}\nimWidth=400\nimHeight=260\n"
    Path(name, "seqinfo.ini").write_text(info)

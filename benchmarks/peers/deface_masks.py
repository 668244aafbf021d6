"""`deface_masks.py VIDEO OUT.npy` stores what deface covers by default, and prints the width."""

import os
import sys

os.environ["ORT_DISABLE_TELEMETRY"] = "1"

import imageio.v2 as imageio
import numpy as np
from deface.centerface import CenterFace
from deface.deface import anonymize_frame

# The defaults of its command.
THRESHOLD, MASK_SCALE = 0.2, 1.3

detector, masks = CenterFace(), []
for frame in imageio.get_reader(sys.argv[1]).iter_data():
    white = np.full(frame.shape, 255, np.uint8)
    found = detector(frame, threshold=THRESHOLD)[0]
    anonymize_frame(found, white, MASK_SCALE, "solid", True, False, None, 20)
    masks.append(np.packbits(white[..., 0] == 0, axis=1))
np.save(sys.argv[2], np.array(masks))
print(frame.shape[1])

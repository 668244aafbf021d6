"""Where a NumPy slice lies in its picture, as its address and strides tell."""

import numpy as np

from .arrays import Array, Floats


def slice_matrix(part: Array, whole: Array) -> Floats | None:
    """The 3 x 3 matrix from a slice's points to the picture's, or None if it is no slice of it.

    A flip, a transposition and `np.rot90` are slices too. So is one of a copy of the same size,
    such as the picture in grey.
    """
    if part.ndim < 2 or not part.size or not isinstance(part.base, np.ndarray):
        return None
    if not np.may_share_memory(part, whole):
        if part.base.shape[:2] != whole.shape[:2] or not part.base.flags.c_contiguous:
            return None
        if 0 < part.strides[0] < part.strides[1] and _is_stored_transposed(part.base, whole):
            return None
        whole = part.base
    row, column = whole.strides[:2]
    if not row or not column:
        return None
    top, rest = divmod(part.ctypes.data - whole.ctypes.data, row)
    steps = []
    for stride in part.strides[1::-1]:
        if not stride or stride % column:
            return None
        steps.append((stride // column, 0) if stride % row else (0, stride // row))
    linear = np.transpose(steps)
    first = np.array([rest // column, top])
    last = first + linear @ np.subtract(part.shape[1::-1], 1)
    ends = np.array([first, last])
    if not linear.any(axis=1).all() or (ends < 0).any() or (ends >= whole.shape[1::-1]).any():
        return None
    # Along a flipped axis, the slice begins at the far edge of its first pixel.
    corner = first + (linear.sum(axis=1) < 0)
    return np.vstack([np.column_stack([linear, corner]), (0.0, 0.0, 1.0)])


def _is_stored_transposed(copy: Array, whole: Array) -> bool:
    """Whether a square copy holds the picture column by column, as `np.apply_along_axis` makes it.

    Its strides are those of a picture that was really transposed, so only the pixels can tell.
    """
    if copy.shape[0] != copy.shape[1]:
        return False
    own, theirs = (one.mean(axis=tuple(range(2, one.ndim))) for one in (copy, whole))
    theirs = theirs - theirs.mean()
    return bool(abs((own.T * theirs).sum()) > abs((own * theirs).sum()))

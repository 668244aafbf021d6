"""Cascades of Haar features (Viola and Jones 2001), ours and OpenCV's."""

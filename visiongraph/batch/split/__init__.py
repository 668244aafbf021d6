"""`run --split`: tracks overlapping pieces of one file, and runs the rest of the graph once.

`cut.py` divides the graph and `stretches.py` the input. `piece.py` tracks one stretch into a file,
`joining.py` carries the ids across a seam, and `replay.py` feeds the files to the final pass.
"""

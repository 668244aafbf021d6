"""Looks up a model's classes by name or number."""

from collections.abc import Sequence

import numpy as np

from visiongraph import InputError
from visiongraph.toolkit import Array, suggest


def class_numbers(wanted: Sequence[str | int], names: Sequence[str]) -> Array:
    """Return the wanted classes in order, or all. An output with an empty name is no class."""
    named = [number for number, name in enumerate(names) if name]
    chosen = []
    for word in wanted:
        key = str(word).casefold()
        # ImageNet has two classes called "crane".
        by_name = [number for number in named if names[number].casefold() == key]
        by_number = [number for number in named if str(number) == key]
        if not (found := (by_name or by_number) if isinstance(word, str) else by_number or by_name):
            hint = suggest("person" if key == "people" else str(word), filter(None, names))
            if len(longer := [name for name in names if key in name.casefold().split()]) > 1:
                hint = f"These have that word: {', '.join(longer[:12])}."
            raise InputError(f"the model has no class '{word}'. {hint}")
        chosen += found
    if not named:
        raise InputError("every name of a class is empty, so there is nothing to detect.")
    return np.unique(chosen or named)

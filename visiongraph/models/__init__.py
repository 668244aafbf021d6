"""Models that a graph asks for by name: the catalogue, and the folder that they are kept in."""

from .catalogue import Model, ModelName, catalogue
from .companions import companions
from .store import borrow, local_file, model_file, models_folder

__all__ = [
    "Model",
    "ModelName",
    "borrow",
    "catalogue",
    "companions",
    "local_file",
    "model_file",
    "models_folder",
]

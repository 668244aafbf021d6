"""Fills numba's cache before the tests, whose processes would each compile the same kernels."""

import os
import pkgutil
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module

import visiongraph_nodes
from visiongraph.kernels import Kernel


def kernel_names():
    for found in pkgutil.walk_packages(visiongraph_nodes.__path__, "visiongraph_nodes."):
        for name, value in vars(import_module(found.name)).items():
            if isinstance(value, Kernel) and value.function.__module__ == found.name:
                yield f"{found.name}:{name}"


def load(name):
    pkgutil.resolve_name(name).load()


if __name__ == "__main__":
    with ProcessPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        list(pool.map(load, kernel_names()))

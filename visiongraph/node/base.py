"""The class that every node extends."""

import inspect
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import Any, ClassVar, ForwardRef, Self, get_args

from ..errors import ContractError, InputError, as_failure, log, suggest, with_settings
from .copies import Shared, private_copy
from .findings import Finding
from .params import Declared, Parameter


class Node(Shared):
    """One step of a pipeline. Subclass it and write `process`.

    The arguments of `process` are the input ports and its return annotation is the output.
    Two kinds of argument are not ports: one annotated `Frame` gets the frame tag, and one
    annotated `numpy.random.Generator` gets the node's own seeded generator.
    """

    stateless: ClassVar[bool] = False
    """True lets several frames be processed at once, in any order."""
    needs_every_frame: ClassVar[bool] = False
    """True in a node of a tracker makes its detector run on every frame, whatever the pace."""
    needs_whole_input: ClassVar[bool] = False
    """True keeps the node out of the pieces of `--split`: it has a side effect or a long memory."""

    process: Callable[..., Any]

    _declared: ClassVar[dict[str, Declared]] = {}
    _parameters: ClassVar[dict[str, Parameter]]
    _spec: ClassVar[Any]
    _run_name: str | None = None
    _run_folder: Path | None = None
    _run_is_live: bool = False
    _run_tracker_columns: frozenset[str] = frozenset()
    _run_settings: Mapping[str, str] = MappingProxyType({})
    _warnings_given: dict[str, object]
    """The warnings given so far. All nodes of a graph share this dictionary."""
    _run_findings: tuple[Finding, ...] = ()

    def __init_subclass__(cls) -> None:
        # Taking declarations off the class lets a parameter share its name with a hook.
        cls._declared = {n: v for n, v in vars(cls).items() if isinstance(v, Declared)}
        for name in cls._declared:
            delattr(cls, name)

    def __new__(cls, /, **params: Any) -> Self:
        # Set here, so that parameters are in place even if a subclass's __init__ omits super().
        node = super().__new__(cls)
        node._warnings_given = {}
        vars(node).update(_class_data(cls))
        known = parameters_of(cls)
        for name in params.keys() - known.keys():
            raise TypeError(f"{cls.__name__} has no parameter '{name}'. {suggest(name, known)}")
        for name, parameter in known.items():
            if parameter.required and name not in params:
                raise TypeError(f"{cls.__name__} needs a value for parameter '{name}'")
            vars(node)[name] = parameter.validate(params.get(name, parameter.default))
        cls.check_params(node)
        return node

    def __init__(self, /, **params: Any) -> None:
        """Make the node with these parameter values."""

    def check_params(self) -> None:
        """Raise ValueError if the parameters, each within its range, do not fit together."""

    def start(self) -> None:
        """Called before the first frame: set up state, load models and kernels."""

    def after_cut(self) -> None:
        """Called before the first frame of a new shot, in a graph with `cuts`: forget the scene."""

    def finish(self) -> None:
        """Called once after `start` has succeeded, however the run ends."""

    @cached_property
    def hold_back(self) -> int:
        """The most frames whose results the node may delay at a time. See `flush`."""
        return 0

    def flush(self) -> Iterable[Any]:
        """Yield the results that are still delayed when the input ends.

        A node that defines this holds results back. Its `process` yields none or more results
        on each call, always for the oldest frames that have none yet.
        """
        return ()

    @property
    def has_folder(self) -> bool:
        """Whether the run has an output folder. From Python, it need not."""
        return self._run_folder is not None

    @property
    def input_is_live(self) -> bool:
        """Whether the frames come from a camera or stream, where late results are of little use."""
        return self._run_is_live

    @property
    def tracker_columns(self) -> frozenset[str]:
        """The columns that are working state, or come from the installed detector and tracker."""
        return self._run_tracker_columns

    @cached_property
    def folder(self) -> Path:
        """The run's output folder, for a node that writes files."""
        if self._run_folder is None:
            raise InputError("it writes files, so the run needs a folder: pass folder=...")
        self._run_folder.mkdir(parents=True, exist_ok=True)
        return self._run_folder

    def warn(self, message: str) -> None:
        """Log a warning. Each message appears once in a run, however often nodes repeat it."""
        # `setdefault` is atomic, and nodes on several threads may warn at the same time.
        first = object()
        if self._warnings_given.setdefault(message, first) is first:
            message = with_settings(message, self._run_settings)
            log.warning("node '%s': %s", self._run_name or type(self).__name__, message)

    def add_to_report(
        self,
        title: str,
        text: str = "",
        *,
        rows: Iterable[Mapping[str, object]] = (),
        picture: Path | None = None,
        in_summary: bool = False,
    ) -> None:
        """Put a section at the top of the run's report. Call it in `finish`.

        Each of `rows` maps the headings of a table to its cells. A `timedelta` becomes a link to
        that moment of the video, and a `Path` to a picture in `folder` shows it, as `picture` does.
        With `in_summary`, the command prints the text and the table too.
        """
        self._run_findings += (Finding(title, text, list(rows), picture, in_summary),)


_BOOKKEEPING = {*vars(Node), "_parameters", "_spec"}


def create(cls: type[Node], params: dict[str, Any]) -> Node:
    """Create a node. Unlike `cls(**params)`, this passes `__init__` only what it names."""
    named = inspect.signature(cls.__init__).parameters
    try:
        node = cls.__new__(cls, **params)
        cls.__init__(node, **{name: vars(node)[name] for name in params if name in named})
    except SystemExit as error:
        raise as_failure(error) from error
    return node


def _class_data(cls: type[Node]) -> dict[str, Any]:
    """Copy the mutable class attributes, so that changes to them do not outlast the run."""
    attributes = {n: v for owner in reversed(cls.__mro__) for n, v in vars(owner).items()}
    return {
        name: copy
        for name, value in attributes.items()
        if not name.startswith("__") and name not in _BOOKKEEPING
        if not hasattr(type(value), "__get__") and (copy := private_copy(value)) is not value
    }


def parameters_of(cls: type[Node]) -> dict[str, Parameter]:
    """The parameters of a node class, inherited ones first."""
    # Read on first use, when the names in postponed annotations exist.
    if "_parameters" not in vars(cls):
        cls._parameters = _read_parameters(cls)
    return cls._parameters


def _read_parameters(cls: type[Node]) -> dict[str, Parameter]:
    found: dict[str, Parameter] = {}
    for owner in reversed(cls.__mro__):
        for name in found.keys() & vars(owner).keys():
            if owner is not Node and not callable(vars(owner)[name]):
                found[name] = replace(found[name], default=vars(owner)[name])
        for name, annotation in _class_annotations(owner).items():
            if any(isinstance(part, Declared) for part in get_args(annotation)):
                raise ContractError(f"write parameter '{name}' as `{name}: TYPE = Param(...)`.")
        # A mixin that is no node still has its declarations in place.
        declarations = {n: v for n, v in vars(owner).items() if isinstance(v, Declared)}
        for name, declared in (declarations | vars(owner).get("_declared", {})).items():
            found[name] = Parameter(**vars(declared), name=name, type=_annotation(owner, name))
    for parameter in found.values():
        try:
            if not parameter.required:
                parameter.validate(parameter.default)
        except ValueError as error:
            raise ContractError(f"the default is out of its own range: {error}.") from None
    return found


def _class_annotations(owner: type) -> dict[str, Any]:
    if sys.version_info >= (3, 14):
        import annotationlib

        # They are evaluated only now, and one of them may name what was never imported.
        return annotationlib.get_annotations(owner, format=annotationlib.Format.FORWARDREF)
    return inspect.get_annotations(owner)


def _annotation(owner: type, name: str) -> Any:
    annotation = _class_annotations(owner).get(name)
    if annotation is None:
        raise ContractError(f"parameter '{name}' needs a type, as in `{name}: float = Param(...)`.")
    if isinstance(annotation, ForwardRef):
        annotation = annotation.__forward_arg__
    if isinstance(annotation, str):
        try:
            return eval(annotation, vars(sys.modules[owner.__module__]), dict(vars(owner)))
        except Exception as error:
            raise ContractError(f"cannot read the type of parameter '{name}': {error}.") from None
    return annotation

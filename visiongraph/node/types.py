"""Port annotations: their names, which are compatible, and their empty values."""

from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, is_typeddict

import numpy as np

# A numpy scalar is as good as Python's, and a whole number is a fine float.
_ALSO_ACCEPTED: dict[type, tuple[type, ...]] = {
    bool: (np.bool_,),
    int: (np.integer,),
    float: (int, np.integer, np.floating),
}


def alternatives(annotation: Any) -> tuple[Any, ...]:
    """The members of a union, or the one type, without `Annotated` wrappers."""
    origin = get_origin(annotation)
    if origin is Annotated:
        return alternatives(get_args(annotation)[0])
    if origin in (Union, UnionType):
        return tuple(member for part in get_args(annotation) for member in alternatives(part))
    return (NoneType if annotation is None else annotation,)


def type_name(annotation: Any) -> str:
    """The annotation as a user would write it."""
    return " | ".join(map(_member_name, alternatives(annotation)))


def _member_name(member: Any) -> str:
    if member is NoneType or member is ...:
        return "None" if member is NoneType else "..."
    origin, arguments = get_origin(member), get_args(member)
    if origin is Literal:
        return " | ".join(map(repr, arguments))
    name = str(getattr(origin or member, "__name__", member))
    if arguments and origin is not np.ndarray:
        return f"{name}[{', '.join(map(type_name, arguments))}]"
    return name


def classes_of(annotation: Any) -> tuple[type, ...]:
    """The classes for `isinstance`; `object` where the annotation cannot be tested that way."""
    return tuple(cls for member in alternatives(annotation) for cls in _member_classes(member))


def _member_classes(member: Any) -> tuple[type, ...]:
    cls = _class_of(member)
    return (cls, *_ALSO_ACCEPTED.get(cls, ()))


def _class_of(member: Any) -> type:
    if hasattr(member, "__supertype__"):
        return _class_of(member.__supertype__)
    if is_typeddict(member):
        return dict
    cls = get_origin(member) or member
    testable = isinstance(cls, type) and cls is not Any and not getattr(cls, "_is_protocol", False)
    return cls if testable else object


def fits(given: Any, wanted: Any) -> bool:
    """Whether every value of type `given` may go where type `wanted` is needed."""
    return all(
        any(_member_fits(member, option) for option in alternatives(wanted))
        for member in alternatives(given)
    )


def _member_fits(given: Any, wanted: Any) -> bool:
    cls = _class_of(given)
    if cls is object:
        return True
    if not issubclass(cls, _member_classes(wanted)):
        return False
    inner_given, inner_wanted = get_args(given), get_args(wanted)
    if cls is np.ndarray or len(inner_given) != len(inner_wanted):
        return True
    return all(map(fits, inner_given, inner_wanted))


def main_class(annotation: Any) -> type:
    """The class of the values that are not None, or `object` if there are several."""
    members = [member for member in alternatives(annotation) if member is not NoneType]
    return _class_of(members[0]) if len(members) == 1 else object


def empty_value(annotation: Any) -> Any:
    """What `previous()` gives on the first frame: the class's `empty()`, or else None."""
    maker = getattr(main_class(annotation), "empty", None)
    # An ordinary method of that name, as a queue has, is not bound to the class.
    is_class_method = isinstance(getattr(maker, "__self__", None), type)
    return maker() if maker is not None and is_class_method else None

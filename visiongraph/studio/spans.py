"""The character range of each value in a YAML text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import yaml

from ..errors import InputError


@dataclass
class Span:
    start: int
    end: int
    is_mapping: bool = False
    is_block: bool = False
    entries: dict[str, tuple["Span", "Span"]] = field(default_factory=dict)
    """For a mapping, the spans of each key and its value."""
    target: "Span | None" = None
    """For an alias, the span of the anchored value."""


def spans_of(text: str) -> Span:
    """Find the spans from parser events, since a composed tree puts an alias at its anchor."""
    try:
        events = iter(list(yaml.parse(text, yaml.BaseLoader))[2:])
    except yaml.YAMLError:
        raise InputError("mend the YAML first.") from None
    return _span(next(events), events, {})


def comments_in(text: str) -> list[str]:
    """List the comments in a YAML text. Text that is not valid YAML has none."""
    between, end = [], 0
    try:
        for token in yaml.scan(text, yaml.BaseLoader):
            assert token.start_mark is not None
            assert token.end_mark is not None
            between.append(text[end : token.start_mark.index])
            end = max(end, token.end_mark.index)
    except yaml.YAMLError:
        return []
    return [comment for gap in between for comment in re.findall("#.*", gap)]


def _span(event: yaml.Event, events: Iterator[yaml.Event], anchors: dict[str, Span]) -> Span:
    assert event.start_mark
    assert event.end_mark
    span, anchor = Span(event.start_mark.index, event.end_mark.index), getattr(event, "anchor", "")
    if isinstance(event, yaml.AliasEvent):
        span.target = anchors.get(anchor)
        return span
    anchors[anchor] = span
    if isinstance(event, yaml.CollectionStartEvent):
        span.is_mapping = isinstance(event, yaml.MappingStartEvent)
        span.is_block = not event.flow_style
        while not isinstance(inner := next(events), yaml.CollectionEndEvent):
            last = _span(inner, events, anchors)
            if span.is_mapping:
                key, last = last, _span(next(events), events, anchors)
                span.entries[str(getattr(inner, "value", ""))] = key, last
            span.end = last.end
        # A block's own end lies after the comments that follow it.
        if not span.is_block and inner.end_mark:
            span.end = inner.end_mark.index
    return span

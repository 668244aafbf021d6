"""`visiongraph cache`."""

from typing import Annotated

from typer import Option

_MOST_ROWS = 20


def cache(clear: Annotated[bool, Option("--clear", help="Remove every entry.")] = False) -> None:
    """Show or clear what --cache has stored.

    VISIONGRAPH_CACHE sets its folder, and VISIONGRAPH_CACHE_GB its limit.
    """
    from ..storage.cache import Store
    from ..text import columns

    store = Store()
    if clear:
        store.trim(0)
    entries = store.entries()
    used = sum(size for _, size in entries)
    print(
        f"{store.folder}: {len(entries)} entries, {used / 1e6:.1f} MB of {store.limit / 1e6:.0f} MB"
    )
    described = [(store.describe(path), size) for path, size in entries[:_MOST_ROWS]]
    rows = [
        [about.get("input", "(damaged)"), about.get("port"), size / 1e6]
        for about, size in described
    ]
    if rows:
        print(columns([["input (last used first)", "node", "MB"], *rows]))

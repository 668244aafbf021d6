"""The graph file that is being edited, and which other files text from the page may use."""

import re
from contextlib import suppress
from pathlib import Path

from ..errors import GraphError, InputError, Problem, file_errors
from ..graph import Graph
from ..graph.access import Access
from ..graph.build import assemble
from ..graph.catalog import find_graph, is_installed
from ..graph.entries import items_in
from ..graph.file import GraphFile, read_graph_file
from ..graph.loading import build_file, examine
from ..graph.located import MOST_BYTES, Item, parse
from ..graph.mend import Draft, find_mend
from ..node.params import leaves
from ..node.user_files import neighbours
from ..paths import expanded
from ..text import Style, text_and_style, write_text

# Nodes do not reveal the content of these files, so the page may name any of them.
_MODELS = ".onnx", ".npz", ".xml"


class ChangedOutsideError(InputError):
    """The file was changed on disk since the page loaded it."""


class _PageAccess(Access):
    """Serves `text` as the file at `path`. It may name only `trusted` files, or any if None."""

    def __init__(self, path: Path, text: str, trusted: set[Path] | None) -> None:
        self._path, self._text, self._trusted = path, text, trusted
        self.named: set[Path] = set()
        self.refused: list[Problem] = []

    def text(self, path: Path) -> str:
        return self._text if path == self._path else super().text(path)

    def admit(self, item: Item, path: Path) -> None:
        if item.place.origin != str(self._path) or is_installed(path):
            return
        self.named.add(path.resolve())
        if self._trusted is not None and path.resolve() not in self._trusted:
            message = (
                f"the studio was not started with '{item.text or path.name}', and text in the page "
                "cannot bring in further code or files. Add it in your own editor."
            )
            self.refused.append(Problem(item.place, message))
            raise GraphError(self.refused[-1:])

    def admit_all(self) -> None:
        """Check each file that the text names, also in a graph that has errors."""
        with suppress(InputError):
            self.with_files_admitted(assemble(self._path, {}, {}, self)[0])

    def with_files_admitted(self, graph: Graph) -> Graph:
        for node in graph.at_work():
            for name, item in node.given.items():
                # A `$name` in a built-in graph's list may be filled in from the page.
                typed = next((i for i in items_in(item) if i.place.origin == str(self._path)), None)
                for path in leaves(node.params.get(name)):
                    if typed and isinstance(path, Path) and path.suffix.lower() not in _MODELS:
                        self.admit(typed, path)
        return graph


class Document:
    def __init__(self, name: str) -> None:
        source = find_graph(name)
        self.is_copy = is_installed(source)
        """Whether this is an unsaved copy of a built-in graph."""
        self.path = Path(f"my-{source.name}") if self.is_copy else source
        self.revision = 0
        """The number of times that the file was loaded or saved."""
        self._trusted: set[Path] = set()
        self._watched: set[Path] = set()
        self._style = Style()
        self._load(source)

    def trust(self, text: str) -> None:
        """Allow the files that `text` names. It must come from the user's file or command line."""
        access = _PageAccess(self.path, text, None)
        access.admit_all()
        self._trusted |= access.named
        try:
            self._trusted |= {path.resolve() for _, path in self._imports(text)}
        except GraphError:
            # The text does not parse, and fixing its syntax must not count as adding files.
            names = re.findall(r"[^\s\[\]{},'\"]+\.(?:py|ya?ml)\b", re.sub(r"#.*", "", text))
            self._trusted |= {self._beside(name).resolve() for name in names}

    def build(self, text: str) -> Graph:
        access = self.access(text)
        return access.with_files_admitted(build_file(self.path, access=access))

    def draft(self, text: str) -> Graph:
        """Build as much of the graph as its errors allow. The result is never run."""
        return examine(self.path, self.access(text))[0]

    def mend(self, text: str) -> Draft | None:
        graph, found = examine(self.path, access := self.access(text))
        return find_mend(examine, self.path, access, graph, found) if found else None

    def entries(self, text: str) -> GraphFile:
        """Read the text's entries, merged with those of the graph that it extends."""
        return read_graph_file(self.path, [], (), self.access(text))

    def access(self, text: str) -> _PageAccess:
        return _PageAccess(self.path, text, self._trusted)

    def modification_times(self) -> dict[Path, int | None]:
        """Return the modification time of each file that the graph includes or imports."""
        mtimes: dict[Path, int | None] = {}
        for path in self._watched | self._trusted:
            mtimes[path] = None
            with suppress(OSError):
                helpers = neighbours(path) if path.suffix == ".py" else []
                mtimes |= {file: file.stat().st_mtime_ns for file in (path, *helpers)}
        return mtimes

    def watch(self, graph: Graph) -> None:
        users_files = {path.resolve() for path in graph.files if not is_installed(path)}
        self._watched |= users_files - {self.path.resolve()}

    def reload_if_changed(self) -> None:
        """Load the file again if it was changed outside the studio."""
        # An editor may remove the file for a moment as it saves.
        with suppress(OSError, InputError):
            if not self.is_copy and self.path.read_bytes() != self._bytes:
                self._load(self.path)

    def save(self, text: str, revision: int, name: str | None) -> None:
        """Overwrite the file if it is still at `revision`, or save it beside it as `name`."""
        self._require_admitted(text)
        target = self.path
        if name is not None:
            if not re.fullmatch(r"\w[\w .-]{0,100}", name):
                raise InputError("give a plain name. It is saved beside the graph.")
            target = target.with_name(name if name.endswith((".yaml", ".yml")) else f"{name}.yaml")
        is_new = self.is_copy or target != self.path
        self.reload_if_changed()
        if is_new and (target.exists() or target.is_symlink()):
            raise InputError(f"{target.name} exists already. Choose another name.")
        if not is_new and revision != self.revision:
            raise ChangedOutsideError(f"{target.name} was changed outside the studio.")
        with file_errors(f"cannot write {target}"):
            # Write through a symbolic link.
            write_text(target.resolve(), text, self._style)
        self.path, self.is_copy = target, False
        self.text, self._bytes, self.revision = text, target.read_bytes(), self.revision + 1

    def _load(self, source: Path) -> None:
        self.text, self._style = text_and_style(source, MOST_BYTES)
        self._bytes, self.revision = source.read_bytes(), self.revision + 1
        self.trust(self.text)

    def _require_admitted(self, text: str) -> None:
        """Refuse a text that names an untrusted file, which the next start would trust."""
        access = self.access(text)
        try:
            imports = self._imports(text)
        except GraphError as error:
            raise InputError(f"mend the YAML before you save it. {error}") from None
        with suppress(InputError):
            for item, path in imports:
                access.admit(item, path)
        access.admit_all()
        if access.refused:
            raise InputError(f"not saved: {access.refused[0].message}")

    def _imports(self, text: str) -> list[tuple[Item, Path]]:
        """List the text's imports, also where the graph is too broken to load them."""
        top = parse(text, self.path, []).value
        entry = top.get("imports") if isinstance(top, dict) else None
        items = [] if entry is None else entry.value if isinstance(entry.value, list) else [entry]
        return [(item, self._beside(item.text)) for item in items if item.text and item.value]

    def _beside(self, name: str) -> Path:
        return self.path.parent / expanded(name)

import threading
import time
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from playwright.sync_api import expect

from visiongraph.pages.local import Gate
from visiongraph.runs.job import Options
from visiongraph.studio.api import routes
from visiongraph.studio.server import server
from visiongraph.studio.session import Session

from .browsing import MOTION


class Studio:
    """Does what the page does."""

    def __init__(self, session):
        self.session, self.api = session, routes(session)
        self.text = self.api["file"]()["text"]

    def finished(self):
        while (status := self.api["status"]())["seconds"] is None:
            time.sleep(0.01)
        return status

    def change(self, route, *arguments, **named):
        self.text = self.api[route](self.text, *arguments, **named)["text"]
        return self.api["check"](self.text)


@pytest.fixture
def start(here, sequence):
    with ExitStack() as stack:

        def started(graph, source=sequence, settings=None, **options):
            session = Session(graph, str(source), settings or {}, Options(**options))
            return Studio(stack.enter_context(closing(session)))

        yield started


@pytest.fixture
def flat(here):
    Path("g.yaml").write_text(MOTION)
    return "g.yaml"


@pytest.fixture
def serve(start):
    """Gives the address of a studio on this graph."""
    with ExitStack() as stack:

        def served(graph, *source):
            gate = Gate()
            running = server(start(graph, *source).session, gate)
            thread = threading.Thread(target=running.run, args=([gate.socket],))
            thread.start()
            stack.callback(thread.join)
            stack.callback(setattr, running, "should_exit", True)
            return gate.url

        yield served


@pytest.fixture
def studio(serve, page):
    """Opens a page on a file of this text."""

    def opened(text=MOTION):
        Path("g.yaml").write_text(text)
        page.goto(serve("g.yaml"))
        expect(page.locator("#scores")).to_contain_text("HOTA")
        return page

    return opened

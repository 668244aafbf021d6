"""No secret of an address is shown, and a connection goes to the host that the message names."""

from pathlib import Path
from urllib.parse import quote

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import chain
from tests.web import WebServer, write_noise
from visiongraph import InputError, Node, NodeError
from visiongraph.errors import shown_address, without_passwords

QUERY = "?loginuse=me&loginpas=S3CRET"


@pytest.mark.parametrize(
    ("address", "shown"),
    [
        (
            f"http://host/videostream.cgi{QUERY}",
            "http://host/videostream.cgi?loginuse=***&loginpas=***",
        ),
        ("http://host/a?S3CRET", "http://host/a?***"),
        ("http://host/a?S3CRET==", "http://host/a?***"),
        ("http://host/a?p=it's&S3CRET#S3CRET", "http://host/a?p=***&***"),
        ("http://host/a#S3CRET", "http://host/a#***"),
        ("http://host:81/a?u=me@mail.org&p=a@S3CRET", "http://host:81/a?u=***&p=***"),
        ("http://me:S3CRET@host/a?p=b@S3CRET", "http://***@host/a?p=***"),
        ("rtsp://me:a@S3CRET/b#S3CRET@host:554/a", "rtsp://***@host:554/a"),
        ("RTSP://me:two S3CRET words@host/a", "RTSP://***@host/a"),
        ("rtsp://host/user=me_pw=S3CRET_channel=1", "rtsp://host/user=***"),
        ("rtsp://host:554/user=me_pw=a@S3CRET", "rtsp://***"),
        ("http://host/a;session=S3CRET", "http://host/a;session=***"),
        ("/home/rtsp:/me:S3CRET@host/a", "/home/rtsp:/***@host/a"),
        (f"camera.local/a.cgi{QUERY}", "camera.local/a.cgi?loginuse=***&loginpas=***"),
        ("http://host/walk@2x.mp4", "http://host/walk@2x.mp4"),
        ("clips/who? me=1 #2.mp4", "clips/who? me=1 #2.mp4"),
    ],
)
def test_what_is_shown_of_an_address(address, shown):
    assert shown_address(address) == without_passwords(address) == shown
    assert without_passwords(f"no graph '{address}'. Next") == f"no graph '{shown}'. Next"
    assert without_passwords(f"cannot open {shown}: no.") == f"cannot open {shown}: no."


@given(st.text("Z #/?@:=\\'%", max_size=8), st.sampled_from(["", "/a", ":81/a?b=1"]))
def test_no_part_of_any_password_is_shown(password, rest):
    assert "Z" not in shown_address(f"rtsp://me:x{password}@host{rest}")
    assert "Z" not in shown_address(f"http://host:81/a?p={password}&q=1")


def test_no_file_or_message_holds_a_value_of_the_query(cli):
    write_noise("v.mkv", 10)
    with WebServer() as server:
        url, absent = f"{server.url}/v.mkv{QUERY} S3CRET", f"{server.url}/absent{QUERY}"
        plain = url.partition(" ")[0]
        results = [
            cli(*arguments)
            for arguments in (
                ["run", "motion", plain],
                ["run", "motion", plain, absent, "--out", "batch", "--processes", 1],
                ["run", "motion", url],
                ["run", "motion", absent.removeprefix("http://")],
                ["run", "motion", "me:S3CRET@camera.invalid/door"],
                ["run", absent, "motion"],
                ["run", "motion", "v.mkv", "--set", f"blobs.url={absent}"],
                ["eval", absent, absent],
            )
        ]
    assert results[0].exit_code == 0
    assert (f"/v.mkv{QUERY}", 0) in server.requests
    assert [result.output for result in results if "S3CRET" in result.output] == []
    files = [path for path in Path().rglob("*") if path.is_file()]
    assert {"run.json", "report.html", "index.html"} <= {path.name for path in files}
    assert [path for path in files if b"S3CRET" in bytes(path) + path.read_bytes()] == []


def test_a_node_that_repeats_an_address_shows_no_secret(load, caplog):
    class Notify(Node):
        def process(self, x: int) -> int:
            self.warn(f"http://host/hook{QUERY} is slow")
            raise OSError(f"Max retries exceeded with url: /hook{QUERY} (refused)")

    with pytest.raises(NodeError, match=r"loginpas=\*\*\* \(refused\)"):
        list(load(chain("Notify"), Notify).run([1]))
    assert "loginpas=*** is slow" in caplog.text


@pytest.mark.parametrize("mark", "#/?")
@pytest.mark.parametrize(("scheme", "name"), [("http", "v.mkv"), ("http", "v.m3u8"), ("rtsp", "a")])
def test_an_address_with_two_readings_is_refused_before_connecting(cli, mark, scheme, name):
    # The user is 127.0.0.1 and the password begins with a port, so both readings stay here.
    with WebServer() as other, WebServer() as meant:
        result = cli("run", "motion", f"{scheme}://{other.host}{mark}S3CRET@{meant.host}/{name}")
    assert (result.exit_code, other.connections, meant.connections) == (2, 0, 0)
    assert quote(mark, safe="") in result.stderr
    assert "S3CRET" not in result.output


@pytest.mark.parametrize("name", ["v.mkv", "v.m3u8"])
@pytest.mark.parametrize(
    ("typed", "meant"),
    [("%23%2F%3F%40%25", "#/?@%"), *((text, text) for text in ["\\a", "[a] +:"])],
)
def test_a_password_arrives_as_it_was_meant(load, name, typed, meant):
    write_noise(name, 2)
    with WebServer() as other, WebServer(login=other.host + meant) as server:
        url = f"http://{other.host}{typed}@{server.host}/{name}"
        assert len(list(load(chain(kind="Image")).run(url))) == 2
    assert other.connections == 0


def test_an_at_sign_that_can_end_no_password_is_sent_as_typed(load):
    write_noise("v.mkv", 2)
    with WebServer() as other, WebServer() as server:
        path = f"/v.mkv?user=me@{other.host}"
        assert len(list(load(chain(kind="Image")).run(server.url + path))) == 2
        with pytest.raises(InputError, match=f"{server.url}/absent.*404"):
            load(chain(kind="Image")).run(server.url + path.replace("v.mkv", "absent"))
    assert (server.requests[0], other.connections) == ((path, 0), 0)

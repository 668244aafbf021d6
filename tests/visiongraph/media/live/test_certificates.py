import shutil
import ssl
import subprocess
from pathlib import Path

import pytest

from tests.support import chain
from tests.web import WebServer, write_noise
from visiongraph import InputError

pytestmark = pytest.mark.skipif(
    not shutil.which("openssl"), reason="openssl, which makes a certificate, is absent"
)


def certified(name, host="IP:127.0.0.1"):
    """A server's TLS context. Its certificate is in the file `name`, and in the folder `certs`."""
    make = f"openssl req -x509 -newkey rsa:2048 -nodes -subj /CN={name} -keyout key -out {name}"
    subprocess.run([*make.split(), "-addext", f"subjectAltName={host}"], capture_output=True)
    Path("certs").mkdir(exist_ok=True)
    shutil.copy(name, f"certs/{name}.pem")
    subprocess.run(["openssl", "rehash", "certs"], check=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(name, "key")
    return tls


@pytest.fixture(params=["v.mkv", "v.m3u8"])
def count_frames(request, load, monkeypatch):
    write_noise(request.param, 2)
    for name in ("SSL_CERT_FILE", "SSL_CERT_DIR"):
        monkeypatch.setenv(name, "absent")

    def count(tls, **environment):
        with WebServer(tls) as server, monkeypatch.context() as patch:
            for name, value in environment.items():
                patch.setenv(name, value)
            return len(list(load(chain(kind="Image")).run(f"{server.url}/{request.param}")))

    return count


def test_what_python_trusts_is_accepted(count_frames):
    good, _ = certified("good"), certified("other")
    Path("certs/00000000.0").symlink_to("removed.pem")
    assert count_frames(good, SSL_CERT_FILE="good") == 2
    assert count_frames(good, SSL_CERT_DIR="certs") == 2
    assert count_frames(good, SSL_CERT_DIR="certs", SSL_CERT_FILE="other") == 2
    assert count_frames(good, VISIONGRAPH_TLS_UNVERIFIED="1") == 2


def test_anything_else_is_refused_with_advice_that_keeps_the_check(count_frames):
    unknown = certified("unknown")
    shutil.rmtree("certs")
    misnamed = certified("misnamed", "DNS:camera.invalid")
    for tls, folder in ((unknown, "absent"), (unknown, "certs"), (misnamed, "certs")):
        with pytest.raises(InputError, match=r"certificate.*SSL_CERT_FILE") as refusal:
            count_frames(tls, SSL_CERT_DIR=folder)
        assert "UNVERIFIED" not in str(refusal.value)

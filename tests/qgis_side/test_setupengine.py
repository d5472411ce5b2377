"""Nothing is downloaded here: scripts/test builds a whole engine before it runs any test."""

import base64
import os
import shutil
import ssl
import subprocess
import sys
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from qgis.core import (
    QgsApplication,
    QgsAuthCertUtils,
    QgsNetworkAccessManager,
    QgsProcessingException,
)
from qgis.PyQt.QtNetwork import QNetworkProxy

from indikrig.algorithms.settings import engine_settings
from indikrig.engine.install import pythons
from indikrig.engine.interpreter import find_interpreter, python_in
from support.processes import workers_of
from support.programs import script
from support.running import Log
from support.unreachable import unreachable_index, use_index


@pytest.fixture
def damaged(monkeypatch):
    """A private environment that has lost its Python, and a package index that is down."""
    monkeypatch.delenv("INDIKRIG_PYTHON", raising=False)
    monkeypatch.setattr(pythons, "installation_folders", list)
    folder = engine_settings().environment_folder
    python_in(folder).parent.mkdir(parents=True)
    python_in(folder).symlink_to("/no/such/python")
    with unreachable_index(monkeypatch):
        yield folder
    shutil.rmtree(folder)


def is_untouched(folder):
    return python_in(folder).is_symlink() and not list(folder.parent.glob(".indikrig-*"))


def test_a_working_engine_is_kept_and_stale_kernels_are_removed(run):
    cache = engine_settings().cache_folder
    stale, foreign = cache / "0123456789abcdef", cache / "not ours"
    stale.mkdir(parents=True, exist_ok=True)
    foreign.mkdir(exist_ok=True)
    outputs = run("setupengine")
    assert outputs["INTERPRETER"] == find_interpreter(engine_settings()).path
    assert outputs.log.count("The engine is ready") == 1 and "Downloading" not in outputs.log
    assert outputs.percentages == sorted(outputs.percentages) and outputs.percentages[-1] == 100
    assert list(cache.glob("*/*/*.nbi")) and not stale.exists()
    foreign.rmdir()


def test_without_a_network_the_cause_is_named_and_nothing_changes(run, damaged):
    log = Log()
    with pytest.raises(QgsProcessingException, match="Check the network connection"):
        run("setupengine", log)
    assert "damaged or out of date" in "".join(log.lines)
    assert len(set(log.percentages)) > 5
    assert is_untouched(damaged)


def test_cancelling_leaves_no_process_and_no_half_built_environment(run, damaged):
    log = Log()
    log.progressChanged.connect(lambda percent: percent > 0 and log.cancel())
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("setupengine", log)
    assert is_untouched(damaged) and not workers_of(os.getpid())


def test_a_python_without_venv_is_told_what_to_install(run, damaged, tmp_path):
    (tmp_path / "venv.py").write_text("raise SystemExit('ensurepip is not available')")
    python = script(tmp_path, f'PYTHONPATH="{tmp_path}" exec "{sys.executable}" "$@"')
    with pytest.raises(QgsProcessingException, match="(?s)python3-venv.*ensurepip"):
        run("setupengine", PYTHON=python)
    assert is_untouched(damaged)


@contextmanager
def empty_server(requests, certificate=None):
    """On this machine. It has no page and opens no tunnel, and notes what it was asked."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append((self.command, self.headers.get("Proxy-Authorization")))
            self.send_error(404)

        do_CONNECT = do_GET

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        if certificate:
            secure = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            secure.load_cert_chain(certificate, certificate.with_suffix(".key"))
            server.socket = secure.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server.server_port
        server.shutdown()


def test_a_python_for_which_there_are_no_packages_is_named(run, damaged, monkeypatch):
    with empty_server([]) as port:
        use_index(monkeypatch, f"http://127.0.0.1:{port}/")
        with pytest.raises(QgsProcessingException, match=r"No release of \w+ .* Python 3\.\d+"):
            run("setupengine")
    assert is_untouched(damaged)


def test_the_download_goes_through_the_proxy_that_qgis_uses(run, damaged, monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    network, requests = QgsNetworkAccessManager.instance(), []
    earlier = QNetworkProxy(network.fallbackProxy())
    with empty_server(requests) as port:
        use_index(monkeypatch, f"https://127.0.0.1:{port}/")
        proxy = QNetworkProxy(QNetworkProxy.ProxyType.HttpProxy, "127.0.0.1", port, "me", "p@s:s")
        network.setFallbackProxyAndExcludes(proxy, [], [])
        try:
            with pytest.raises(QgsProcessingException, match="Behind a proxy") as refusal:
                run("setupengine")
        finally:
            network.setFallbackProxyAndExcludes(earlier, [], [])
    assert set(requests) == {("CONNECT", "Basic " + base64.b64encode(b"me:p@s:s").decode())}
    told = str(refusal.value) + engine_settings().log_file.read_text()
    assert "p@s" not in told and "p%40s" not in told


def test_an_offices_certificate_that_qgis_trusts_is_used(run, damaged, monkeypatch, tmp_path):
    file, requests, log = tmp_path / "office.pem", [], Log()
    make = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=office"]
    make += ["-addext", "subjectAltName=DNS:localhost"]
    make += ["-out", file, "-keyout", file.with_suffix(".key")]
    subprocess.run(make, check=True, capture_output=True)
    manager, [certificate] = QgsApplication.authManager(), QgsAuthCertUtils.certsFromFile(str(file))
    assert manager.storeCertAuthority(certificate)
    manager.rebuildCaCertsCache()
    manager.rebuildTrustedCaCertsCache()
    with empty_server(requests, file) as port:
        use_index(monkeypatch, f"https://localhost:{port}/")
        with pytest.raises(QgsProcessingException, match="No release of"):
            run("setupengine", log, PYTHON=sys.executable)
    assert requests and "certificates that QGIS trusts" in "".join(log.lines)


def test_a_folder_of_wheels_is_checked(run, damaged, tmp_path):
    with pytest.raises(QgsProcessingException, match="does not hold the engine's wheels"):
        run("setupengine", WHEELS=tmp_path)


def test_nothing_is_installed_into_an_interpreter_that_the_user_chose(run, monkeypatch, tmp_path):
    monkeypatch.setenv("INDIKRIG_PYTHON", script(tmp_path, f'exec "{sys.executable}" -S "$@"'))
    with pytest.raises(QgsProcessingException, match="(?s)cannot serve.*No module named 'numpy'"):
        run("setupengine")
    assert not engine_settings().environment_folder.exists()

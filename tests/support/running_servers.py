"""A real Dask cluster and a real PostgreSQL, which listen on loopback only."""

import json
import os
import pwd
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from running_bench import awaited

LOOPBACK = "127.0.0.1"
PASSWORD = "correct-horse"


@contextmanager
def running(command, folder, **options):
    with open(folder / "log.txt", "a") as log:
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log, **options)
    try:
        yield process
    finally:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(30)
        process.kill()
        process.wait()


class Relay:
    """A network between a client and the server at `url`, which can be cut, frozen and mended. Use its own `url`."""

    def __init__(self, url):
        self._server = (LOOPBACK, urlsplit(url).port)
        self._listener = socket.create_server((LOOPBACK, 0))
        self.url = url.replace(f":{self._server[1]}", f":{self._listener.getsockname()[1]}")
        self._sockets = []
        self._flowing = threading.Event()
        self.mend()
        threading.Thread(target=self._accept, daemon=True).start()

    def freeze(self):
        self._flowing.clear()

    def cut(self):
        self._is_cut = True
        for connection in self._sockets:
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)

    def mend(self):
        self._is_cut = False
        self._flowing.set()

    def close(self):
        self._sockets.append(self._listener)
        self.cut()
        self._flowing.set()
        for connection in self._sockets:
            connection.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                if self._is_cut:
                    client.close()
                    continue
                server = socket.create_connection(self._server)
                self._sockets += [client, server]
                for pair in ((client, server), (server, client)):
                    pair[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    threading.Thread(target=self._pass_on, args=pair, daemon=True).start()

    def _pass_on(self, source, sink):
        with suppress(OSError):
            while data := source.recv(65536):
                self._flowing.wait()
                sink.sendall(data)
            sink.shutdown(socket.SHUT_RDWR)


@contextmanager
def dask_cluster(folder):
    """The scheduler's address and process, and two workers by their process ids."""
    folder.mkdir()
    common = ["--host", LOOPBACK, "--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
    common += ["--scheduler-file", "scheduler.json"]
    alone = ["--no-nanny", "--nthreads", "1", "--local-directory", "."]

    def address():
        assert scheduler.poll() is None, (folder / "log.txt").read_text()
        with suppress(OSError, ValueError):
            return json.loads((folder / "scheduler.json").read_text())["address"]

    with ExitStack() as stack:
        scheduler, *workers = (
            stack.enter_context(running([sys.executable, "-m", f"distributed.cli.dask_{role}", *common, *more], folder))
            for role, more in (("scheduler", ["--port", "0"]), ("worker", alone), ("worker", alone))
        )
        listening = awaited(address)
        awaited(lambda: (folder / "log.txt").read_text().count("Registered to") == 2)
        yield listening, scheduler, {worker.pid: worker for worker in workers}


@contextmanager
def postgresql():
    """Its URL, with the password."""
    import psycopg

    initdb = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if initdb is None:
        pytest.skip("PostgreSQL's server is not installed (on Debian or Ubuntu: apt-get install postgresql)")
    programs = Path(initdb).resolve().parent
    # PostgreSQL refuses to run as root, and pytest's own folders are closed to other users.
    with tempfile.TemporaryDirectory(prefix="loadpath-postgresql-") as name:
        folder = Path(name)
        user = {}
        (folder / "password").write_text(PASSWORD)
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            user = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            for path in (folder, folder / "password"):
                os.chown(path, nobody.pw_uid, nobody.pw_gid)
        options = ["-U", "loadpath", "--pwfile=password", "-A", "scram-sha-256", "--no-sync", "--no-locale", "-EUTF8"]
        subprocess.run([programs / "initdb", "-D", "data", *options], cwd=folder, check=True, **user)
        with socket.create_server((LOOPBACK, 0)) as free:
            port = free.getsockname()[1]
        url = f"postgresql://loadpath:{PASSWORD}@{LOOPBACK}:{port}/postgres"

        def answers():
            assert server.poll() is None, (folder / "log.txt").read_text()
            with suppress(psycopg.OperationalError), psycopg.connect(url):
                return True

        command = [programs / "postgres", "-D", "data", "-h", LOOPBACK, "-p", str(port), "-k", "", "-F"]
        with running(command, folder, **user) as server:
            awaited(answers)
            yield url
            server.send_signal(signal.SIGINT)  # which, unlike SIGTERM, does not wait for the clients to leave

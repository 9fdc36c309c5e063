"""The release's binary: its commands, and its API on loopback."""

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

HOST = "127.0.0.1"
APP = Path(__file__).resolve().with_name("app")


@dataclass(frozen=True)
class Api:
    port: int
    idempotency_key: str | None = None

    def ask(self, token: str, query: str, /, **variables: object) -> Any:
        body = json.dumps({"query": query, "variables": variables})
        return self.post(token, "application/json", body.encode())

    def upload(self, token: str, query: str, file: bytes) -> Any:
        operations = json.dumps({"query": query, "variables": {"file": None}}).encode()
        parts = {'"operations"': operations, '"map"': b'{"0":["variables.file"]}'}
        body = b"".join(
            f"--part\r\nContent-Disposition: form-data; name={name}\r\n\r\n".encode() + it + b"\r\n"
            for name, it in (parts | {'"0"; filename="upload"': file}).items()
        )
        return self.post(token, "multipart/form-data; boundary=part", body + b"--part--\r\n")

    def post(self, token: str, content_type: str, body: bytes) -> Any:
        """The value of the operation's one field."""
        headers = {"Content-Type": content_type, "Authorization": f"Bearer {token}"}
        if self.idempotency_key:
            headers["Idempotency-Key"] = self.idempotency_key
        with closing(HTTPConnection(HOST, self.port, timeout=60)) as connection:
            connection.request("POST", "/graphql", body, headers)
            answer = json.load(connection.getresponse())
        if "errors" in answer:
            sys.exit(f"{body!r} was answered with {answer}")
        (value,) = answer["data"].values()
        return value


@dataclass(frozen=True)
class Program:
    binary: Path
    database_url: str = ""
    storage: Path = Path()
    has_app: bool = False

    def options(self) -> dict[str, Any]:
        """No setting of this machine reaches it, and its help has its usual name."""
        env = {"FIELDGATE_DATABASE_URL": self.database_url, "FIELDGATE_STORAGE_URL": self.storage}
        if self.has_app:
            env |= {"FIELDGATE_MODEL": APP / "model.graphql"}
            env |= {"FIELDGATE_POLICY": APP / "policy.toml"}
        return {"executable": self.binary.absolute(), "env": env, "encoding": "utf-8"}

    def run(self, *words: str, stdin: str = "") -> str:
        return str(subprocess.check_output(["fieldgate", *words], input=stdin, **self.options()))

    @contextmanager
    def serving(self, *flags: str) -> Iterator[Api]:
        command = ["fieldgate", "serve", "--listen", f"{HOST}:0", *flags]
        with subprocess.Popen(command, stderr=subprocess.PIPE, **self.options()) as server:
            try:
                for line in server.stderr or ():
                    if listening := re.search(r"listening on http://[\d.]+:(\d+)", line):
                        yield Api(int(listening[1]))
                        return
                sys.exit("the server did not start")
            finally:
                server.terminate()
                server.communicate()

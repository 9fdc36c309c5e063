"""The throw-away PostgreSQL, and the little that the benchmark asks of either database itself."""

import os
import shutil
import sqlite3
import subprocess
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from processes import HOST, free_port, run, start

SQLITE = "sqlite://"
PG_BIN = Path(os.environ.get("PG_BIN", "/usr/lib/postgresql/15/bin"))
PG_SETTINGS = (
    f"listen_addresses={HOST}",
    "unix_socket_directories=",
    "max_connections=200",
    "shared_buffers=1GB",
    "random_page_cost=1.1",
    "jit=off",
    "fsync=off",
    "autovacuum=off",
    "timezone=UTC",
)


@dataclass(frozen=True)
class Postgres:
    port: int

    def url(self, database: str, user: str = "postgres") -> str:
        return f"postgres://{user}@{HOST}:{self.port}/{database}"

    def create(self, database: str) -> str:
        psql(self.url("postgres"), f"--command=create database {database}")
        return self.url(database)


def psql(url: str, *arguments: object, **options: Any) -> str:
    return run(PG_BIN / "psql", "--no-psqlrc", "--set=ON_ERROR_STOP=1", *arguments, url, **options)


def settle(url: str) -> None:
    """Leaves no work of the loading for the timed runs. SQLite stays as `import` left it."""
    if not url.startswith(SQLITE):
        psql(url, "--command=vacuum analyze", "--command=checkpoint")


def count(url: str, rows: str) -> int:
    sql = f"select count(*) from {rows}"
    if not url.startswith(SQLITE):
        return int(psql(url, "--tuples-only", "--command", sql))
    with closing(sqlite3.connect(url.removeprefix(SQLITE))) as connection:
        return int(connection.execute(sql).fetchone()[0])


def start_postgres(stack: ExitStack, folder: Path) -> Postgres:
    folder.mkdir()
    owner: dict[str, Any] = {"cwd": folder}
    if os.geteuid() == 0:
        shutil.chown(folder, "postgres")
        owner |= {"user": "postgres", "group": "postgres", "extra_groups": []}
    options = ("--username=postgres", "--auth=trust", "--locale=C.UTF-8", "--no-sync")
    run(PG_BIN / "initdb", *options, folder, **owner)

    port = free_port()
    settings = [
        f"--{setting}" for setting in (*PG_SETTINGS, f"port={port}", "log_min_messages=panic")
    ]
    probe = [str(PG_BIN / "pg_isready"), "--quiet", "--dbname", Postgres(port).url("postgres")]
    command = [PG_BIN / "postgres", "-D", folder, *settings]
    start(stack, command, lambda: subprocess.call(probe) == 0, **owner)
    return Postgres(port)

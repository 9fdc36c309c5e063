"""Throw-away PostgreSQL and PgBouncer, and the little that is asked of either database itself."""

import os
import shutil
import sqlite3
import subprocess
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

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

    def url(self, database: str) -> str:
        return f"postgres://postgres@{HOST}:{self.port}/{database}"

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


def as_owner(folder: Path) -> dict[str, Any]:
    """Options for a process in that folder. PostgreSQL and PgBouncer refuse to run as root."""
    postgres = {"user": "postgres", "group": "postgres", "extra_groups": []}
    return {"cwd": folder, **(postgres if os.geteuid() == 0 else {})}


def answers(url: str) -> bool:
    return subprocess.call([PG_BIN / "pg_isready", "--quiet", "--dbname", url]) == 0


def start_postgres(stack: ExitStack, folder: Path) -> Postgres:
    """A new one, unless the folder exists."""
    if not folder.exists():
        folder.mkdir()
        if os.geteuid() == 0:
            shutil.chown(folder, "postgres")
        options = ("--username=postgres", "--auth=trust", "--locale=C.UTF-8", "--no-sync")
        run(PG_BIN / "initdb", *options, folder, **as_owner(folder))

    postgres = Postgres(free_port())
    settings = (*PG_SETTINGS, f"port={postgres.port}", "log_min_messages=panic")
    command = [PG_BIN / "postgres", "-D", folder, *(f"--{setting}" for setting in settings)]
    start(stack, command, lambda: answers(postgres.url("postgres")), **as_owner(folder))
    return postgres


def start_pgbouncer(stack: ExitStack, folder: Path, direct: str) -> str:
    """Returns the URL that leads to the same database through a transaction pooler."""
    target, port, settings = urlsplit(direct), free_port(), folder / "pgbouncer.ini"
    settings.write_text(
        f"[databases]\n* = host={HOST} port={target.port} user=postgres\n"
        f"[pgbouncer]\nlisten_addr = {HOST}\nlisten_port = {port}\nunix_socket_dir =\n"
        "auth_type = any\npool_mode = transaction\n"
    )
    url = Postgres(port).url(target.path.removeprefix("/"))
    # Debian installs it outside an ordinary user's path.
    program = shutil.which("pgbouncer") or "/usr/sbin/pgbouncer"
    start(stack, [program, "--quiet", settings], lambda: answers(url), **as_owner(folder))
    return url

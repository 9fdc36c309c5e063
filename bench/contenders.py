"""Sets a server up by its name, on a database of its own."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import dataset
from databases import PG_BIN, SQLITE, as_owner, settle, start_pgbouncer, start_postgres
from keep import kept
from pocketbase import start_pocketbase
from processes import run
from query import POCKETBASE
from script import progress
from servers import Server, install_peers, load_fieldgate, load_peers, start_fieldgate, start_peer

# Each peer on Node with the database user that it connects as.
NODE_PEERS = {"mercurius": "postgres", "postgraphile": "postgraphile"}
ON_POSTGRES, ON_SQLITE, POOLED = "fieldgate", "fieldgate-sqlite", "fieldgate-pgbouncer"
BASELINE, BASELINE_ON_SQLITE = "baseline", "baseline-sqlite"
# Each fieldgate with the option that names its binary.
FIELDGATES = {
    ON_POSTGRES: "fieldgate",
    POOLED: "fieldgate",
    BASELINE: "baseline",
    ON_SQLITE: "fieldgate",
    BASELINE_ON_SQLITE: "baseline",
}
SQLITES = (ON_SQLITE, BASELINE_ON_SQLITE, POCKETBASE)


@dataclass(frozen=True)
class Data:
    # Tells these rows from all others that `--work` keeps.
    name: str
    records: Callable[[], Iterable[dataset.Record]]
    # What fieldgate needs to import and to serve them.
    flags: tuple[object, ...] = ()


@dataclass
class Stage:
    stack: ExitStack
    scratch: Path
    data: Data
    emails: set[str]
    peers_database: str | None = None

    def file(self) -> Path:
        def save(folder: Path) -> None:
            dataset.save(self.data.records(), folder / "data.jsonl")

        return kept(self.scratch, self.data.name, save) / "data.jsonl"

    def copy(self, original: Path, name: str) -> Path:
        run("cp", "--archive", original, self.scratch / name)
        return self.scratch / name

    def postgres(
        self, name: str, loader: str, load: Callable[[str], object], *programs: Path
    ) -> str:
        """Starts a PostgreSQL with what `load` stores, and returns the database's URL."""

        def make(folder: Path) -> None:
            with ExitStack() as loading:
                load(url := start_postgres(loading, folder / "postgres").create("bench"))
                settle(url)
            # The log of the loading is larger than the data, and need not be copied.
            run(PG_BIN / "pg_resetwal", folder / "postgres", **as_owner(folder))

        slot = f"{self.data.name}-{loader}-postgres"
        original = kept(self.scratch, slot, make, PG_BIN / "postgres", *programs)
        return start_postgres(self.stack, self.copy(original, name) / "postgres").url("bench")

    def peers(self, user: str = "postgres") -> str:
        """The URL of the one database that the peers on Node and the limit share."""
        if self.peers_database is None:
            file = self.file()
            self.peers_database = self.postgres("peers", "peers", lambda url: load_peers(url, file))
        return self.peers_database.replace("//postgres@", f"//{user}@")

    def peer(self, name: str) -> Server:
        progress(f"installing, loading and starting {name}")
        if name == POCKETBASE:
            return start_pocketbase(self.stack, self.scratch, self.data.records(), self.emails)
        install_peers(self.scratch.parent)
        url = self.peers(NODE_PEERS[name])
        return start_peer(self.stack, name, self.scratch.parent, url, self.emails)

    def fieldgate(self, name: str, binary: Path) -> Server:
        progress(f"loading and starting {name}")
        file, flags, loader = self.file(), self.data.flags, FIELDGATES[name]

        def load(url: str) -> None:
            load_fieldgate(binary, file, url, *flags)

        if name in SQLITES:
            slot = f"{self.data.name}-{loader}-sqlite"
            original = kept(self.scratch, slot, lambda it: load(f"{SQLITE}{it}/data.db"), binary)
            url = f"{SQLITE}{self.copy(original, name)}/data.db"
        else:
            url = self.postgres(name, loader, load, binary)
        pooler = start_pgbouncer(self.stack, self.scratch, url) if name == POOLED else None
        return start_fieldgate(
            self.stack, name, binary, self.scratch, url, self.emails, *flags, pooler=pooler
        )

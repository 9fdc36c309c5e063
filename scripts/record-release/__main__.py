"""Writes the fixtures that hold later releases to this one's data and interface.

    python3 -B scripts/record-release BINARY tests/fixtures/release-N postgres://postgres@127.0.0.1

It needs psql and pg_dump. Then add the folder to RELEASES in tests/suite/releases/mod.rs.
"""

import argparse
import json
import re
import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from cursors import cursors
from databases import Database, Sqlite, postgres
from program import APP, Program
from story import leave_work_queued, live_through


def help_pages(program: Program, *command: str) -> Iterator[str]:
    page = program.run(*command, "-h")
    yield f"$ {' '.join(('fieldgate', *command))}\n{page}"
    listed = page.partition("\nCommands:\n")[2].partition("\n\n")[0]
    for name in re.findall(r"^  (\S+)", listed, re.MULTILINE):
        if name != "help":
            yield from help_pages(program, *command, name)


def record_interface(program: Program, folder: Path) -> None:
    (folder / "commands.txt").write_text("\n".join(help_pages(program)))
    (folder / "schema.graphql").write_text(program.run("schema"))
    (folder / "policy.toml").write_text(program.run("policy", "show"))
    shutil.copytree(APP, folder / "app")
    (folder / "app/schema.graphql").write_text(replace(program, has_app=True).run("schema"))


def record_data(binary: Path, database: Database, folder: Path) -> None:
    folder.mkdir()
    program = Program(binary, database.url, folder / "files", has_app=True)
    handed_out = live_through(program)
    chef = handed_out["sessions"][0]["token"]
    with program.serving() as api:
        places = list(cursors(api, chef, program.run("schema")))
    handed_out["queued"] = leave_work_queued(program, chef)
    database.stop_the_clock()
    (folder / "handed-out.json").write_text(json.dumps(handed_out, indent=2) + "\n")
    (folder / "cursors.jsonl").write_text("".join(json.dumps(it) + "\n" for it in places))
    (folder / "export.jsonl").write_text(program.run("export"))
    database.save(folder)


def main() -> None:
    layout = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=layout)
    parser.add_argument("binary", type=Path, help="the release's program")
    parser.add_argument("folder", type=Path, help="where the fixtures go; it must not exist yet")
    parser.add_argument("postgres", help="a server on which a database may be created")
    arguments = parser.parse_args()
    if arguments.folder.exists():
        parser.error("a release's fixtures are written once, and that folder exists")

    with TemporaryDirectory() as scratch, postgres(arguments.postgres) as server:
        folder = Path(scratch, "release")
        folder.mkdir()
        record_interface(Program(arguments.binary), folder)
        record_data(arguments.binary, Sqlite(Path(scratch, "fieldgate.db")), folder / "sqlite")
        record_data(arguments.binary, server, folder / "postgres")
        shutil.copytree(folder, arguments.folder)


if __name__ == "__main__":
    main()

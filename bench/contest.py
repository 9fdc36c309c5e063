"""A race between servers, from its options to its table."""

import argparse
import json
import os
import shlex
import signal
import sys
from collections.abc import Sequence

import script
from check import check
from contenders import FIELDGATES, ON_POSTGRES, ON_SQLITE, POOLED, SQLITES, Data, Stage
from measure import CONNECTIONS, LIMIT, Load, Pgbench, Wrk, race
from query import Query, callers
from report import Summary, ratio, summarise, table
from script import at_least, progress, some_of
from servers import Server


def parse_arguments(
    description: str | None, contenders: Sequence[str], queries: Sequence[Query]
) -> argparse.Namespace:
    parser = script.options(description, needs_fieldgate=False)
    script.add_race_options(parser, [query.name for query in queries])
    script.add_baseline_option(parser)
    add = parser.add_argument
    add("--servers", type=some_of(contenders), metavar="NAME,…", help=", ".join(contenders))
    add("--scale", type=at_least(1), default=1, help="multiplies users and projects (default: 1)")
    add("--single-client", action="store_true", help=f"one connection in place of {CONNECTIONS}")
    add("--hold", action="store_true", help="set up, print how to load each server, and wait")
    arguments = parser.parse_args()

    lacking = [name for name, option in FIELDGATES.items() if not getattr(arguments, option)]
    arguments.servers = arguments.servers or [name for name in contenders if name not in lacking]
    for name in lacking:
        if name in arguments.servers:
            parser.error(f"--servers names {name}, so --{FIELDGATES[name]} is needed")
    arguments.queries = [query for query in queries if query.name in arguments.only]
    arguments.servers = [
        name for name in arguments.servers if any(query.suits(name) for query in arguments.queries)
    ]
    if not arguments.servers:
        parser.error("none of these servers takes part in these cases")
    return arguments


def hold(running: list[Server], loads: list[Load], seconds: int) -> None:
    for server in running:
        print(f"{server.name}: {server.url}, process {server.pid}, database {server.database}")
    for load in loads:
        command = shlex.join(map(str, load.command(seconds)))
        print(f"\n# {load.query.name}, {load.name}\n{command}")
    sys.stdout.flush()
    progress("holding until interrupted")
    while True:
        signal.pause()


def add_ratios(summary: Summary) -> None:
    for rows in summary.values():
        for name, row in rows.items():
            if LIMIT in rows and name not in (LIMIT, *SQLITES):
                row["share_of_limit"] = ratio(row, rows[LIMIT])
            ours = ON_SQLITE if name in SQLITES else ON_POSTGRES
            if name in (POOLED, ON_SQLITE):
                if ON_POSTGRES in rows:
                    row["postgres_ratio"] = ratio(row, rows[ON_POSTGRES])
            elif ours in rows and name not in (LIMIT, ours):
                row["fieldgate_ratio"] = ratio(rows[ours], row)


def contest(arguments: argparse.Namespace, data: Data) -> Summary:
    connections = 1 if arguments.single_client else CONNECTIONS
    with script.workplace(arguments.work) as (stack, scratch):
        stage = Stage(stack, scratch, data, callers(arguments.queries))
        running = []
        for name in arguments.servers:
            if name in FIELDGATES:
                running.append(stage.fieldgate(name, getattr(arguments, FIELDGATES[name])))
            elif name != LIMIT:
                running.append(stage.peer(name))

        progress("comparing the answers")
        loads: list[Load] = []
        for query in arguments.queries:
            if able := [server for server in running if query.suits(server.name)]:
                check(able, query)
                loads += [Wrk(server, query, scratch, connections) for server in able]
            if LIMIT in arguments.servers:
                loads.append(Pgbench(stage.peers(), query, scratch, connections))
        os.sync()  # Or the copies would be written out while SQLite waits for its own syncs.
        if arguments.hold:
            hold(running, loads, arguments.seconds)
        summary = summarise(race(loads, arguments.rounds, arguments.seconds, arguments.warm_up))
    add_ratios(summary)
    return summary


def show(summary: Summary, arguments: argparse.Namespace) -> None:
    print(json.dumps(summary, indent=2) if arguments.json else table(summary))

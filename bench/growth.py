#!/usr/bin/env -S python3 -B
"""Measures fieldgate against itself: at two sizes of the data, and on a first and a deep page."""

import argparse
import json
import sys
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import dataset
import script
from check import ask, check
from databases import SQLITE, start_postgres
from measure import Load, Wrk, race
from processes import Cost
from query import Call, Query, callers
from report import Summary, ratio, summarise, table
from script import at_least, progress
from servers import Server, load_fieldgate, start_fieldgate
from workload import LIST, QUERIES

PAGES = "pages"
SMALL = "scale-1"
FIRST_PAGE = replace(
    LIST,
    name="first-page",
    graphql="""query($after:String){projects(first:100,after:$after){
        nodes{id name status address createdAt}}}""",
)
LAST_ROWS = replace(
    LIST,
    name="last-rows",
    graphql="""{projects(last:101){
        pageInfo{startCursor} nodes{id name status address createdAt}}}""",
)


def parse_arguments() -> argparse.Namespace:
    parser = script.options(__doc__, needs_fieldgate=True)
    script.add_race_options(parser, [*(query.name for query in QUERIES), PAGES])
    add = parser.add_argument
    add("--scale", type=at_least(2), default=10, help="of the larger data (default: 10)")
    add("--sqlite", action="store_true", help="on SQLite in place of PostgreSQL")
    return parser.parse_args()


def set_up(
    stack: ExitStack, arguments: argparse.Namespace, scratch: Path, emails: set[str]
) -> tuple[list[Server], dict[str, Cost]]:
    """Returns a server for each scale, and what its import cost."""
    postgres = None if arguments.sqlite else start_postgres(stack, scratch / "postgres")
    running, costs = [], {}
    for scale in (1, arguments.scale):
        name = f"scale-{scale}"
        progress(f"loading and starting {name}")
        data = dataset.save(dataset.everything(scale), scratch / "data.jsonl")
        url = postgres.create(f"scale_{scale}") if postgres else f"{SQLITE}{scratch}/{name}.db"
        costs[name] = load_fieldgate(arguments.fieldgate, data, url)
        running.append(start_fieldgate(stack, name, arguments.fieldgate, scratch, url, emails))
    return running, costs


def deep_page(server: Server) -> Query:
    """The first page's query, with each caller's cursor for the last page."""
    cursors: dict[Call, str] = {}
    query = replace(FIRST_PAGE, name="deep-page", variables=lambda call: {"after": cursors[call]})
    for call in query.calls():
        last = ask(server, LAST_ROWS, call)
        cursors[call] = last["pageInfo"]["startCursor"]
        if ask(server, query, call)["nodes"] != last["nodes"][1:]:
            sys.exit(f"the deep page at {server.name} is not the last one for {call}")
    return query


def add_ratios(summary: Summary) -> None:
    for case, rows in summary.items():
        for name, row in rows.items():
            if name != SMALL:
                row["scale_ratio"] = ratio(row, rows[SMALL])
            if case == "deep-page":
                row["first_page_ratio"] = ratio(row, summary[FIRST_PAGE.name][name])


def import_figures(costs: dict[str, Cost]) -> dict[str, dict[str, float]]:
    rows = {}
    for name, cost in costs.items():
        rows[name] = {"seconds": cost.seconds, "memory_mib": cost.peak_mib}
        if name != SMALL:
            rows[name]["scale_ratio"] = cost.seconds / costs[SMALL].seconds
    return rows


def main() -> None:
    arguments = parse_arguments()
    queries = [query for query in QUERIES if query.name in arguments.only]
    with script.workplace(arguments.work) as (stack, scratch):
        running, costs = set_up(stack, arguments, scratch, callers([*queries, LIST]))
        progress("checking the answers")
        loads: list[Load] = []
        for server in running:
            pages = [FIRST_PAGE, deep_page(server)] if PAGES in arguments.only else []
            for query in (*queries, *pages):
                check([server], query)
                loads.append(Wrk(server, query, scratch))
        summary = summarise(race(loads, arguments.rounds, arguments.seconds, arguments.warm_up))
    add_ratios(summary)
    imports = {"import": import_figures(costs)}
    if arguments.json:
        print(json.dumps(summary | imports, indent=2))
    else:
        print(table(summary), table(imports), sep="\n\n")


if __name__ == "__main__":
    main()

#!/usr/bin/env -S python3 -B
"""Measures a declared record beside its built-in twin, and beside PocketBase."""

import sys

import twins
from contenders import FIELDGATES, Data
from contest import contest, parse_arguments, show
from processes import run
from query import POCKETBASE
from report import Summary, ratio


def add_ratios(summary: Summary) -> None:
    for built_in, declared in twins.PAIRS:
        for name, row in summary.get(declared.name, {}).items():
            if twin := summary.get(built_in.name, {}).get(name):
                row["built_in_ratio"] = ratio(row, twin)


def main() -> None:
    arguments = parse_arguments(__doc__, (*FIELDGATES, POCKETBASE), twins.QUERIES)
    if arguments.baseline and "--model" not in run(arguments.baseline, "serve", "--help"):
        print("the baseline has no models, and is left out", file=sys.stderr)
        arguments.servers = [it for it in arguments.servers if FIELDGATES.get(it) != "baseline"]
    data = Data(f"twins-{arguments.scale}", lambda: twins.records(arguments.scale), twins.FLAGS)
    summary = contest(arguments, data)
    add_ratios(summary)
    show(summary, arguments)


if __name__ == "__main__":
    main()

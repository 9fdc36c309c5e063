#!/usr/bin/env -S python3 -B
"""Measures the memory that subscriptions take, and how soon a message reaches its listeners."""

import argparse
import json
import resource
import sys
from collections.abc import Iterator
from itertools import product

import script
from audience import BUSY_COMPANY, BUSY_PROJECT, Audience, name_of
from contenders import BASELINE, BASELINE_ON_SQLITE, ON_POSTGRES, ON_SQLITE, Data, Stage
from dataset import Record, email_of, id_of
from script import at_least, progress
from sockets import Crowd


def parse_arguments() -> argparse.Namespace:
    parser = script.options(__doc__, needs_fieldgate=True)
    script.add_baseline_option(parser)
    add = parser.add_argument
    add("--listeners", type=at_least(2), default=1000, help="sockets per company (default: 1000)")
    add("--companies", type=at_least(1), default=5, help="all but one stay idle (default: 5)")
    add("--per-socket", type=at_least(1), default=10, help="subscriptions (default: 10)")
    add("--messages", type=at_least(1), default=100, help="posted one by one (default: 100)")
    add("--sqlite", action="store_true", help="on SQLite in place of PostgreSQL")
    return parser.parse_args()


def allow_open_files(needed: int) -> None:
    """fieldgate inherits the limit."""
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    if most < needed:
        sys.exit(f"{needed} open files are needed, and `ulimit -Hn` allows {most}")
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))


def records(companies: int, users: int, projects: int) -> Iterator[Record]:
    """Every user is a monteur of every company, and is assigned to all its projects."""
    for user in range(users):
        user_id = id_of("user", user)
        yield {"type": "user", "id": user_id, "email": email_of(0, user), "name": name_of(user)}
    for company in range(companies):
        company_id = id_of("company", company)
        yield {"type": "company", "id": company_id, "name": f"Firma {company}", "profile": "trades"}
        user_ids = [id_of("user", user) for user in range(users)]
        for user_id in user_ids:
            yield {"type": "membership", "companyId": company_id, "userId": user_id}
        for project in range(projects):
            project_id = id_of("project", company, project)
            yield {"type": "project", "id": project_id, "companyId": company_id, "name": "Neubau"}
            for user_id in user_ids:
                yield {"type": "projectMember", "projectId": project_id, "userId": user_id}


def measure(audiences: list[Audience], arguments: argparse.Namespace) -> None:
    for audience in audiences:
        progress(f"subscribing at {audience.server.name}")
        audience.weigh()
        for company in range(arguments.companies):
            audience.subscribe(company, arguments.listeners)
        audience.weigh()
    progress("posting")
    for number, audience in product(range(arguments.messages), audiences):
        body = f"Bericht {number}: Leitungen verlegt, Material für morgen ist bestellt."
        audience.times += audience.deliver(BUSY_COMPANY, BUSY_PROJECT, body)
        audience.weigh()
    progress("checking every subscription")
    for audience in audiences:
        audience.call_the_roll()


def table(figures: dict[str, dict[str, float]]) -> str:
    first, *_ = columns = figures.values()
    lines = [["", *figures], *([key, *(f"{it[key]:.0f}" for it in columns)] for key in first)]
    return "\n".join(("{:<20}" + "{:>18}" * len(figures)).format(*line) for line in lines)


def main() -> None:
    arguments = parse_arguments()
    names = (ON_SQLITE, BASELINE_ON_SQLITE) if arguments.sqlite else (ON_POSTGRES, BASELINE)
    binaries = [arguments.fieldgate, *([arguments.baseline] if arguments.baseline else [])]
    companies, users, projects = arguments.companies, arguments.listeners, arguments.per_socket
    allow_open_files(len(binaries) * companies * users + 100)
    data = Data(
        f"crowd-{companies}-{users}-{projects}", lambda: records(companies, users, projects)
    )
    with script.workplace(arguments.work) as (stack, scratch):
        stage = Stage(stack, scratch, data, {email_of(0, user) for user in range(users)})
        servers = list(map(stage.fieldgate, names, binaries))
        crowd = Crowd(stack)
        audiences = [Audience(crowd, server, projects) for server in servers]
        measure(audiences, arguments)
    figures = {audience.server.name: audience.figures() for audience in audiences}
    print(json.dumps(figures, indent=2) if arguments.json else table(figures))


if __name__ == "__main__":
    main()

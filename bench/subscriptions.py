#!/usr/bin/env -S python3 -B
"""Measures the memory that subscriptions take, and how soon a message reaches its listeners."""

import argparse
import json
import resource
import sys
import time
from collections.abc import Iterator
from contextlib import closing
from http.client import HTTPConnection
from statistics import median, quantiles

import dataset
import script
from databases import SQLITE, start_postgres
from dataset import Record, email_of, id_of
from processes import HOST, memory_mib
from script import at_least, progress
from servers import Server, load_fieldgate, start_fieldgate
from sockets import PATIENCE_SECONDS, Crowd, Socket

SUBSCRIPTION = "subscription($id:ID!){messagePosted(projectId:$id){id body author{name}}}"
MUTATION = "mutation($input:PostMessageInput!){postMessage(input:$input){id}}"
BUSY_COMPANY = AUTHOR = 0
OPENED_TOGETHER = 100


def parse_arguments() -> argparse.Namespace:
    parser = script.options(__doc__, needs_fieldgate=True)
    add = parser.add_argument
    add("--listeners", type=at_least(2), default=1000, help="sockets per company (default: 1000)")
    add("--companies", type=at_least(1), default=10, help="all but one stay idle (default: 10)")
    add("--messages", type=at_least(1), default=100, help="posted one by one (default: 100)")
    add("--sqlite", action="store_true", help="on SQLite in place of PostgreSQL")
    return parser.parse_args()


def allow_open_files(needed: int) -> None:
    """fieldgate inherits the limit."""
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    if most < needed:
        sys.exit(f"{needed} open files are needed, and `ulimit -Hn` allows {most}")
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))


def name_of(user: int) -> str:
    return f"Monteur {user:04}"


def records(companies: int, users: int) -> Iterator[Record]:
    """Every user is a monteur of every company, and is assigned to its one project."""
    for user in range(users):
        user_id = id_of("user", user)
        yield {"type": "user", "id": user_id, "email": email_of(0, user), "name": name_of(user)}
    for company in range(companies):
        company_id, project_id = id_of("company", company), id_of("project", company)
        yield {"type": "company", "id": company_id, "name": f"Firma {company}", "profile": "trades"}
        yield {"type": "project", "id": project_id, "companyId": company_id, "name": "Baustelle"}
        for user in range(users):
            user_id = id_of("user", user)
            yield {"type": "membership", "companyId": company_id, "userId": user_id}
            yield {"type": "projectMember", "projectId": project_id, "userId": user_id}


def credentials(server: Server, company: int, user: int) -> dict[str, str]:
    token = server.tokens[email_of(0, user)]
    return {"Authorization": f"Bearer {token}", "X-Company-Id": id_of("company", company)}


def subscribe(crowd: Crowd, server: Server, company: int, users: int) -> list[Socket]:
    request = {"query": SUBSCRIPTION, "variables": {"id": id_of("project", company)}}
    sockets: list[Socket] = []
    for first in range(0, users, OPENED_TOGETHER):
        for user in range(users)[first : first + OPENED_TOGETHER]:
            sockets.append(opened := crowd.open())
            opened.send({"type": "connection_init", "payload": credentials(server, company, user)})
        crowd.expect("connection_ack", sockets[first:])
        for opened in sockets[first:]:
            opened.send({"type": "subscribe", "id": "1", "payload": request})
            opened.send({"type": "ping"})  # Its answer says that the subscription is live.
        crowd.expect("pong", sockets[first:])
    return sockets


def deliver(crowd: Crowd, server: Server, listeners: list[Socket], body: str) -> list[float]:
    """Posts a message, and returns the milliseconds that it took to reach each listener."""
    variables = {"input": {"projectId": id_of("project", BUSY_COMPANY), "body": body}}
    request = json.dumps({"query": MUTATION, "variables": variables})
    headers = credentials(server, BUSY_COMPANY, AUTHOR) | {"Content-Type": "application/json"}
    with closing(HTTPConnection(HOST, server.port, timeout=PATIENCE_SECONDS)) as connection:
        connection.connect()
        sent = time.perf_counter()
        connection.request("POST", "/graphql", request, headers)
        arrivals = crowd.expect("next", listeners)
        posted = json.load(connection.getresponse())["data"]["postMessage"]

    expected = {"id": posted["id"], "body": body, "author": {"name": name_of(AUTHOR)}}
    for _, message in arrivals:
        if message["payload"] != {"data": {"messagePosted": expected}}:
            sys.exit(f"a listener got {message}, not {expected}")
    return [(arrived - sent) * 1000 for arrived, _ in arrivals]


def measure(crowd: Crowd, server: Server, arguments: argparse.Namespace) -> dict[str, float]:
    empty = memory_mib(server.pid)
    progress("subscribing")
    companies = [
        subscribe(crowd, server, company, arguments.listeners)
        for company in range(arguments.companies)
    ]
    idle = largest = memory_mib(server.pid)

    progress("posting")
    times = []
    for number in range(arguments.messages):
        body = f"Bericht {number}: Leitungen verlegt, Material für morgen ist bestellt."
        times += deliver(crowd, server, companies[BUSY_COMPANY], body)
        largest = max(largest, memory_mib(server.pid))

    # A last answer from every socket shows that none has ended or heard another company's news.
    for sockets in companies:
        for each in sockets:
            each.send({"type": "ping"})
        crowd.expect("pong", sockets)
    return {
        "subscriptions": len(crowd.sockets),
        "memory_mib_empty": empty,
        "memory_mib_idle": idle,
        "memory_mib_largest": largest,
        "listeners": arguments.listeners,
        "deliveries": len(times),
        "median_ms": median(times),
        "p99_ms": quantiles(times, n=100, method="inclusive")[-1],
        "slowest_ms": max(times),
    }


def main() -> None:
    arguments = parse_arguments()
    allow_open_files(arguments.companies * arguments.listeners + 100)
    with script.workplace(arguments.work) as (stack, scratch):
        progress("loading and starting fieldgate")
        people = records(arguments.companies, arguments.listeners)
        if arguments.sqlite:
            url = f"{SQLITE}{scratch}/data.db"
        else:
            url = start_postgres(stack, scratch / "postgres").create("fieldgate")
        load_fieldgate(arguments.fieldgate, dataset.save(people, scratch / "data.jsonl"), url)
        emails = {email_of(0, user) for user in range(arguments.listeners)}
        server = start_fieldgate(stack, "fieldgate", arguments.fieldgate, scratch, url, emails)
        figures = measure(Crowd(stack, server.port), server, arguments)
    table = "\n".join(f"{name:<20}{value:>8.0f}" for name, value in figures.items())
    print(json.dumps(figures, indent=2) if arguments.json else table)


if __name__ == "__main__":
    main()

"""The subscribers of one server: they listen, are sent messages, and check what they hear."""

import json
import sys
import time
from contextlib import closing
from dataclasses import dataclass, field
from http.client import HTTPConnection
from itertools import product
from statistics import median, quantiles

from dataset import email_of, id_of
from processes import HOST, memory_mib
from servers import Server
from sockets import PATIENCE_SECONDS, Crowd, Socket

SUBSCRIPTION = "subscription($id:ID!){messagePosted(projectId:$id){id body author{name}}}"
MUTATION = "mutation($input:PostMessageInput!){postMessage(input:$input){id}}"
BUSY_COMPANY = BUSY_PROJECT = AUTHOR = 0
OPENED_TOGETHER = 100


def name_of(user: int) -> str:
    return f"Monteur {user:04}"


@dataclass
class Audience:
    """One server's listeners, and what was measured of them."""

    crowd: Crowd
    server: Server
    projects: int
    companies: list[list[Socket]] = field(default_factory=list)
    # Before the first socket, with all subscriptions idle, and after each timed message.
    memory: list[float] = field(default_factory=list)
    times: list[float] = field(default_factory=list)

    def credentials(self, company: int, user: int) -> dict[str, str]:
        token = self.server.tokens[email_of(0, user)]
        return {"Authorization": f"Bearer {token}", "X-Company-Id": id_of("company", company)}

    def weigh(self) -> None:
        self.memory.append(memory_mib(self.server.pid))

    def subscribe(self, company: int, users: int) -> None:
        self.companies.append(sockets := [])
        for first in range(0, users, OPENED_TOGETHER):
            for user in range(users)[first : first + OPENED_TOGETHER]:
                sockets.append(opened := self.crowd.open(self.server.port))
                opened.send({"type": "connection_init", "payload": self.credentials(company, user)})
            self.crowd.expect("connection_ack", sockets[first:])
            for project, opened in product(range(self.projects), sockets[first:]):
                variables = {"id": id_of("project", company, project)}
                request = {"query": SUBSCRIPTION, "variables": variables}
                opened.send({"type": "subscribe", "id": str(project), "payload": request})
            self.ping(sockets[first:])  # The answer says that the subscriptions are live.

    def ping(self, sockets: list[Socket]) -> None:
        for each in sockets:
            each.send({"type": "ping"})
        self.crowd.expect("pong", sockets)

    def deliver(self, company: int, project: int, body: str) -> list[float]:
        """Posts a message, and returns the milliseconds that it took to reach each listener."""
        variables = {"input": {"projectId": id_of("project", company, project), "body": body}}
        request = json.dumps({"query": MUTATION, "variables": variables})
        headers = self.credentials(company, AUTHOR) | {"Content-Type": "application/json"}
        with closing(HTTPConnection(HOST, self.server.port, timeout=PATIENCE_SECONDS)) as author:
            author.connect()
            sent = time.perf_counter()
            author.request("POST", "/graphql", request, headers)
            arrivals = self.crowd.expect("next", self.companies[company])
            posted = json.load(author.getresponse())["data"]["postMessage"]

        row = {"id": posted["id"], "body": body, "author": {"name": name_of(AUTHOR)}}
        expected = {"type": "next", "id": str(project), "payload": {"data": {"messagePosted": row}}}
        for _, message in arrivals:
            if message != expected:
                sys.exit(f"a listener of {self.server.name} got {message}, not {expected}")
        return [(arrived - sent) * 1000 for arrived, _ in arrivals]

    def call_the_roll(self) -> None:
        """Shows that every subscription that was counted is live, and hears only its own news."""
        for company, sockets in enumerate(self.companies):
            for project in range(self.projects):
                self.deliver(company, project, "Sind alle da?")
            self.ping(sockets)

    def figures(self) -> dict[str, float]:
        sockets = sum(map(len, self.companies))
        return {
            "sockets": sockets,
            "subscriptions": sockets * self.projects,
            "memory_mib_empty": self.memory[0],
            "memory_mib_idle": self.memory[1],
            "memory_mib_largest": max(self.memory),
            "listeners": len(self.companies[BUSY_COMPANY]),
            "deliveries": len(self.times),
            "median_ms": median(self.times),
            "p99_ms": quantiles(self.times, n=100, method="inclusive")[-1],
            "slowest_ms": max(self.times),
        }

"""A case of the benchmark: one operation as each contender is asked it, and the callers who ask."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import product

from dataset import TRADES, email_of, id_of

POCKETBASE = "pocketbase"


@dataclass(frozen=True)
class Request:
    method: str
    path: str
    body: str = ""


@dataclass(frozen=True)
class Call:
    email: str
    project_id: str


@dataclass(frozen=True)
class Query:
    name: str
    users: range
    rows: int
    graphql: str
    postgraphile: str | None = None
    pocketbase: Callable[[Call], Request] | None = None
    sql: str = ""
    # Where fieldgate stores what a mutation creates.
    table: str = ""
    companies: range = TRADES
    variables: Callable[[Call], Mapping[str, object]] = lambda _: {}
    operation_name: str | None = None
    # Callers with a project that they may not see.
    hidden: tuple[Call, ...] = ()

    @property
    def writes(self) -> bool:
        return self.graphql.startswith("mutation")

    def text_for(self, server: str) -> str | None:
        text = self.postgraphile if server == "postgraphile" else self.graphql
        return text and " ".join(text.split())

    def suits(self, server: str) -> bool:
        return bool(self.pocketbase if server == POCKETBASE else self.text_for(server))

    def calls(self) -> list[Call]:
        return [
            Call(email_of(company, user), id_of("project", company, user))
            for user, company in product(self.users, self.companies)
        ]

    def body(self, server: str, call: Call) -> str:
        named = {"operationName": self.operation_name} if self.operation_name else {}
        request = {"query": self.text_for(server), "variables": self.variables(call)}
        return json.dumps(named | request)

    def request(self, server: str, call: Call) -> Request:
        if server == POCKETBASE and self.pocketbase:
            return self.pocketbase(call)
        return Request("POST", "/graphql", self.body(server, call))

    def pgbench_script(self) -> str:
        first, last = self.companies[0], self.companies[-1]
        # A company for each writing client, so that the limit includes no waiting for its lock.
        company = f"{first} + :client_id" if self.writes else f"random({first}, {last})"
        return rf"""
            \set company {company}
            \set user random({self.users[0]}, {self.users[-1]})
            {FIND_CALLER} \gset
            {self.sql}
        """


FIND_CALLER = """select user_id, company_id, role
    from sessions join memberships using (user_id, company_id)
    where expires_at > now() and deactivated_at is null and token_hash =
      sha256(('user-' || :company || '-' || :user || '@example.com')::bytea)"""


def callers(queries: Iterable[Query]) -> set[str]:
    return {call.email for query in queries for call in (*query.calls(), *query.hidden)}

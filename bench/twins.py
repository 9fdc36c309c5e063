"""The data and the cases of `records.py`: the built-in Message, and its declared twin, Note."""

import json
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, product
from pathlib import Path
from urllib.parse import urlencode

import dataset
from dataset import MEISTER, PROJECTS, TRADES, Record, email_of, id_of
from query import Call, Query, Request

MODEL = Path(__file__).resolve().with_name("notes")
FLAGS = ("--model", MODEL / "model.graphql", "--policy", MODEL / "policy.toml")
# Each reads or writes in the project of their own number, so no case reads what one has written.
READERS, WRITERS = range(1, 4), range(4, 7)
ROWS_FOR_A_READER, ROWS_ELSEWHERE = 120, 2
BODY = "Leitungen verlegt, Material für morgen ist bestellt."
USER_IDS = {email_of(*it): id_of("user", *it) for it in product(TRADES, range(WRITERS.stop))}
HIDDEN = (
    Call(email_of(0, 1), id_of("project", 0, 2)),  # not assigned
    Call(email_of(0, MEISTER), id_of("project", 1, 2)),  # another company's
)


def row_id(kind: str, project_id: str, number: int = 0) -> str:
    return id_of(f"{kind}-{project_id}", number)


def rows(kind: str, author: str, scale: int) -> Iterator[Record]:
    for project in range(PROJECTS * scale):
        members = dataset.members_of(project, scale)
        count = ROWS_FOR_A_READER if project in READERS else ROWS_ELSEWHERE
        for number, company in product(range(count), TRADES):
            project_id = id_of("project", company, project)
            yield {
                "type": kind,
                "id": row_id(kind, project_id, number),
                "companyId": id_of("company", company),
                "projectId": project_id,
                author: id_of("user", company, members[number % len(members)]),
                "body": f"Bericht {number}: {BODY}",
                "createdAt": dataset.timestamp(project * ROWS_FOR_A_READER + number),
            }


def records(scale: int) -> Iterator[Record]:
    yield from dataset.people(TRADES, scale, "trades", "meister", "monteur")
    yield from dataset.projects(TRADES, scale)
    yield from rows("message", "authorId", scale)
    yield from rows("Note", "createdById", scale)


def notes(path: str = "", **parameters: object) -> str:
    query = urlencode({"fields": "id,body,createdAt"} | parameters)
    return f"/api/collections/notes/records{path}?{query}"


def newest_notes(call: Call) -> Request:
    wanted = f'project="{call.project_id}"'
    return Request("GET", notes(filter=wanted, sort="-createdAt,-id", perPage=100, skipTotal=1))


def new_note(call: Call) -> Request:
    note = {"project": call.project_id, "author": USER_IDS[call.email], "body": BODY}
    return Request("POST", notes(), json.dumps(note))


MESSAGE_POINT = Query(
    name="message-point",
    users=READERS,
    rows=1,
    graphql="query($id:ID!){message(id:$id){id body createdAt}}",
    variables=lambda call: {"id": row_id("message", call.project_id)},
    hidden=HIDDEN,
)
NOTE_POINT = replace(
    MESSAGE_POINT,
    name="note-point",
    graphql="query($id:ID!){note(id:$id){id body createdAt}}",
    variables=lambda call: {"id": row_id("Note", call.project_id)},
    pocketbase=lambda call: Request("GET", notes(f"/{row_id('Note', call.project_id)}")),
)

MESSAGE_LIST = Query(
    name="message-list",
    users=READERS,
    rows=100,
    graphql="query($id:ID!){project(id:$id){list:messages(first:100){nodes{id body createdAt}}}}",
    variables=lambda call: {"id": call.project_id},
    hidden=HIDDEN,
)
NOTE_LIST = replace(
    MESSAGE_LIST,
    name="note-list",
    graphql="query($id:ID!){project(id:$id){list:notes(first:100){nodes{id body createdAt}}}}",
    pocketbase=newest_notes,
)

MESSAGE_CREATE = Query(
    name="message-create",
    users=WRITERS,
    rows=1,
    graphql="mutation($input:PostMessageInput!){postMessage(input:$input){id body createdAt}}",
    variables=lambda call: {"input": {"projectId": call.project_id, "body": BODY}},
    table="messages",
    hidden=HIDDEN,
)
NOTE_CREATE = replace(
    MESSAGE_CREATE,
    name="note-create",
    graphql="mutation($input:CreateNoteInput!){createNote(input:$input){id body createdAt}}",
    table="record_note",
    pocketbase=new_note,
)

PAIRS = ((MESSAGE_POINT, NOTE_POINT), (MESSAGE_LIST, NOTE_LIST), (MESSAGE_CREATE, NOTE_CREATE))
QUERIES = tuple(chain(*PAIRS))

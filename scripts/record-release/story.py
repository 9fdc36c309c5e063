"""Uses the release until every table has a row, and notes what its users were handed."""

import json
import socket
from base64 import b64decode
from dataclasses import replace
from typing import Any

from program import HOST, Api, Program
from records import COMPANY, USERS, id_of, people, visits, work

PNG = b64decode(
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAACklEQVR4nGMAAQAABQABDQottAAAAABJRU5ErkJggg=="
)
WAV = b64decode("UklGRigAAABXQVZFZm10IBAAAAABAAEAQB8AAEAfAAABAAgAZGF0YQQAAACAgICA")
INVITE = "mutation ($email: String!) { inviteMember(email: $email, role: MONTEUR) { token } }"
PROMOTE = "mutation ($id: ID!) { changeMemberRole(userId: $id, role: BUERO) { role } }"
SIGN_IN = """mutation ($email: String!, $password: String!) {
    signIn(email: $email, password: $password) { token viewer { user { id } } } }"""
ACCEPT = """mutation ($token: String!) {
    acceptInvitation(token: $token, name: "Unbestätigt", password: "never proven") { token } }"""
ATTACH = f"""mutation ($file: Upload!) {{
    updateVisit(id: "{id_of("f0", 0)}", input: {{ report: $file }}) {{ id }} }}"""
CREATE_VISIT = f"""mutation {{
    createVisit(input: {{ projectId: "{id_of("d0", 1)}", number: "Neu" }}) {{ id }} }}"""


def sign_in(api: Api, email: str, password: str) -> dict[str, str]:
    session = api.ask("", SIGN_IN, email=email, password=password)
    user = session["viewer"]["user"]["id"]
    return {"email": email, "password": password, "userId": user, "token": session["token"]}


def post_file(api: Api, chef: str, field: str, project: str, file: bytes) -> str:
    name = "photo" if file == PNG else "audio"
    post = (
        f'mutation ($file: Upload!) {{ {field}(projectId: "{project}", {name}: $file) {{ id }} }}'
    )
    return str(api.upload(chef, post, file)["id"])


def queue_a_file_deletion(program: Program, api: Api, chef: str) -> str:
    """Leaves the file where it was, as a storage that is away does. Returns its key."""
    project = api.ask(chef, 'mutation { createProject(input: { name: "Abriss" }) { id } }')["id"]
    kept = set(program.storage.glob("*/*"))
    post_file(api, chef, "postPhoto", project, PNG)
    (file,) = set(program.storage.glob("*/*")) - kept
    api.ask(chef, f'mutation {{ deleteProject(id: "{project}") }}')
    file.write_bytes(PNG)
    return str(file.relative_to(program.storage))


def live_through(program: Program) -> dict[str, Any]:
    lines = (*people(), *work(), *visits())
    program.run("import", "-", stdin="".join(json.dumps(it) + "\n" for it in lines))
    with program.serving() as api:
        sessions = [sign_in(api, email, password) for email, _, password in USERS if password]
        chef = sessions[0]["token"]
        api.ask("", ACCEPT, token=api.ask(chef, INVITE, email="unproven@example.com")["token"])
        sessions.append(sign_in(api, "unproven@example.com", "never proven"))
        invitation = api.ask(chef, INVITE, email="pending@example.com")["token"]
        post_file(api, chef, "postPhoto", id_of("d0", 1), PNG)
        post_file(api, chef, "postVoiceMessage", id_of("d0", 1), WAV)
        api.ask(chef, PROMOTE, id=id_of("a0", 2))
        visit = api.upload(chef, ATTACH, PNG)["id"]
        replace(api, idempotency_key="once").ask(chef, CREATE_VISIT)
    return {
        "sessions": sessions,
        "invitation": invitation,
        "visitWithReport": visit,
        "sentOnce": CREATE_VISIT,
        "serviceKey": program.run("service", "key", "planner", "--company", COMPANY).strip(),
        "serviceSecret": program.run("service", "secret", "planner").strip(),
    }


def leave_work_queued(program: Program, chef: str) -> dict[str, str]:
    """The last thing that the release does, since any later start would work on the queues."""
    invited, forgetful = "mailed@example.com", "composed@example.com"
    # A port that is ours and does not listen: a mail server that is down.
    with socket.socket() as down:
        down.bind((HOST, 0))
        smtp = f"smtp://{HOST}:{down.getsockname()[1]}"
        with program.serving("--smtp-url", smtp, "--public-url", "https://app.example.com") as api:
            api.ask(chef, INVITE, email=invited)
            api.ask("", f'mutation {{ requestPasswordReset(email: "{forgetful}") }}')
            file = queue_a_file_deletion(program, api, chef)
    return {"invitationTo": invited, "resetTo": forgetful, "fileToDelete": file}

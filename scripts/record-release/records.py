"""What is imported first: the names, addresses and passwords that a migration could get wrong."""

from collections.abc import Iterator
from unicodedata import normalize

Record = dict[str, object]


def id_of(kind: str, number: int) -> str:
    return f"000000{kind}-0000-4000-8000-{number:012}"


COMPANY, FIRM, ARCHIVE = (id_of("c0", number) for number in range(3))
CHEF, LINKED = "chef@example.com", "linked@example.com"
# As (address, name, password). The first one sees every list.
USERS = [
    (CHEF, "Jürgen Müller", "the chef's password"),
    ("composed@example.com", "Fahrer 10", normalize("NFC", "Grüße aus Köln")),
    ("decomposed@example.com", "Fahrer 2", normalize("NFD", "Grüße aus Köln")),
    ("info@müller.example", "„Info“ Müller", "spelled with an umlaut"),
    ("info@xn--mller-kva.example", "Info Mueller", "spelled in punycode"),
    (LINKED, "Émile O\u2019Brien", None),
    ("former@example.com", "fahrer 1", None),
]
INSPECTOR = 3
CLIENTS = ["Werk 10", "Werk 9", '"Zum Löwen" GmbH', "Bäckerei Groß", "Épicerie"]
PROJECTS = ["Linie 10", "Linie 2", "Linie 100", "Linie 1", "„Schulbus“ Süd", "Ölmühle", "LINIE 2"]


def people() -> Iterator[Record]:
    company = {"type": "company", "profile": "trades"}
    portal = {"enabled": True, "welcomeText": "Bienvenue à l\u2019étude"}
    yield company | {"id": COMPANY, "name": "Müller & Söhne 10"}
    yield {**company, "id": FIRM, "name": "«Étude» Atlas", "profile": "firm", "portal": portal}
    yield {**company, "id": ARCHIVE, "name": "Müller & Söhne 9", "status": "archived"}
    for number, (email, name, password) in enumerate(USERS):
        user: Record = {"id": id_of("a0", number), "email": email, "name": name}
        member: Record = {"companyId": COMPANY, "userId": user["id"], "hourlyRateCents": 4200}
        if email == CHEF:
            user |= {"platformRole": "owner", "phone": "+49 30 23125 001"}
            member |= {"role": "meister"}
        elif email == LINKED:
            user |= {"identity": {"issuer": "https://id.example.com", "subject": "émile|1"}}
            member |= {"companyId": FIRM, "role": "manager", "toggles": {"manage_team": True}}
        elif number == INSPECTOR:
            member |= {"role": "inspector"}
        elif password is None:
            member |= {"deactivatedAt": "2026-02-01T08:00:00Z"}
        yield {"type": "user", "password": password} | user
        yield {"type": "membership"} | member


def row(kind: str, id_prefix: str, number: int) -> Record:
    """Every two rows share a time, so that the id has ties to break."""
    created = f"2026-03-0{1 + number // 2}T10:00:00.123456Z"
    return {
        "type": kind,
        "id": id_of(id_prefix, number),
        "companyId": COMPANY,
        "createdAt": created,
    }


def work() -> Iterator[Record]:
    chef, monteur = id_of("a0", 0), id_of("a0", 1)
    for number, name in enumerate(CLIENTS):
        details = {"email": f"Werk{number}@Müller.example", "taxId": f"DE {number}"}
        yield row("client", "b0", number) | {"name": name, "responsibleId": chef, **details}
    for number, name in enumerate(PROJECTS):
        yield row("project", "d0", number) | {
            "name": name,
            "status": ("active", "paused", "completed")[number % 3],
            "address": f"Gartenstraße {number}",
            "description": "Zähler \u2013 „neu“",
            "internalNotes": "Nur fürs Büro",
            "dueDate": (None, "2027-02-15", "2027-01-15")[number % 3],
            "budgetCents": (900, None, 10000, 0)[number % 4],
            "clientId": id_of("b0", 0) if number < 5 else None,
            "createdById": chef,
            "costCenter": f"Kostenstelle {number}",
        }
        yield {"type": "projectMember", "projectId": id_of("d0", number), "userId": monteur}
    for number in range(5):
        project = id_of("d0", 1) if number < 2 else None
        text = {"body": f"Grüße 👍\nZeile {number}", "mentionIds": [monteur]}
        yield row("message", "e0", number) | {"projectId": project, "authorId": chef, **text}


def visits() -> Iterator[Record]:
    """The inspector has every second one."""
    project, inspector = id_of("d0", 1), id_of("a0", INSPECTOR)
    yield {"type": "projectMember", "projectId": project, "userId": inspector}
    for number, name in enumerate(["Prüfung 10", "Prüfung 9", "„Abnahme“"]):
        yield row("Visit", "f0", number) | {
            "projectId": project,
            "number": name,
            "day": ("2027-02-15", None, "2027-01-15")[number],
            "arrivedAt": "2027-01-15T07:30:00.123456Z",
            "minutes": 90,
            "distance": 0.1,
            "costCents": 9_007_199_254_740_991,
            "billed": number == 0,
            "stage": "DONE",
            "inspectorId": None if number % 2 else inspector,
            "clientId": id_of("b0", 0),
        }

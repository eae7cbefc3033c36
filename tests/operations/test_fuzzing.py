"""schemathesis against every operation of the OpenAPI document. EXAMPLES sets how many each."""

import os
from collections import Counter
from importlib.resources import files

import requests
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import content_type_conformance, response_schema_conformance

from tests.support import economy
from tests.support.bank import bearer

EXAMPLES = int(os.environ.get("EXAMPLES", "5"))
CHECKS = [not_a_server_error, content_type_conformance, response_schema_conformance]


@schemathesis.serializer("application/toml")
def as_text(_, value):
    return str(value).encode(errors="replace")


def existing(operation):
    """Path parameters that name real things, which random ones never do."""
    kind = operation.path.split("/")[2:3]
    names = {"id": {"indexes": "ca", "series": "INDPRO"}.get("".join(kind), 1), "n": 1}
    names |= {"flow": "ca", "key": "A.level", "kind": "dataflow", "which": "all"}
    return {p.name: names.get(p.name, "backtest") for p in operation.path_parameters}


def fuzz(operation, session, key, statuses):
    @settings(
        max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
    )
    @given(
        st.one_of(operation.as_strategy(mode) for mode in schemathesis.GenerationMode),
        st.integers(0, 3),
    )
    def answers_soundly(case, draw):
        if draw < 3:
            case.path_parameters = existing(operation)
        response = case.call_and_validate(session=session, headers=bearer(key), checks=CHECKS)
        statuses[response.status_code] += 1

    answers_soundly()


def test_no_request_causes_a_server_error_or_an_undocumented_answer(bank, founded, subtests):
    bank.configure(limits={"requests_per_minute": 10**6, "queued_jobs": 10**6})
    bank.run("restore", founded)
    bank.run("ingest", files("conjuncture") / "demo" / "us-quarterly.csv")
    bank.ingest(economy.release("2008-02"))
    bank.run("publish", "ca")
    bank.define(starts=1, approval=True)
    bank.ingest(economy.release("2008-03"))
    bank.work()
    bank.key("reader")
    client, statuses = bank.api(), Counter()
    schema = schemathesis.openapi.from_dict(client.get("/openapi.json").json())
    schema.config.update(base_url=str(client.base_url))
    operations = [result.ok() for result in schema.get_all_operations()]
    # Reads first, while the data is whole; and last of all, what may revoke the key in use.
    operations.sort(key=lambda one: ("revoke" in one.path, one.method != "get"))
    key = bank.key("admin")
    with requests.Session() as session:
        session.trust_env = False
        for operation in operations:
            with subtests.test(operation.label):
                fuzz(operation, session, key, statuses)
    assert statuses[200] > len(operations)

"""Webhooks, signed as the Standard Webhooks convention lays out, and sent as jobs with retries."""

import base64
import hashlib
import hmac
import os
import time
import uuid

import orjson
import sqlalchemy as sa
from typing_extensions import TypedDict

from conjuncture.core import times
from conjuncture.core.errors import InputError, UnavailableError
from conjuncture.core.series import Json
from conjuncture.jobs.config import Config, Event, Webhook
from conjuncture.store import database, definitions, queue


class Delivery(TypedDict):
    status: int
    """Of the receiver's answer."""


def announce(db: sa.Connection, config: Config, event: Event, facts: Json) -> None:
    """Nothing is told of a trial."""
    index_id = facts["subject"] if facts.get("kind") in queue.OF_AN_INDEX else facts.get("index")
    if config.webhook and index_id and definitions.is_trial(db, index_id):
        return
    for name, hook in config.webhook.items():
        if event in hook.events:
            body = {"type": event, "timestamp": times.label(database.clock(db)), "data": facts}
            queue.enqueue(db, "notify", name, "service", {"id": str(uuid.uuid4()), "body": body})


def deliver(name: str, hook: Webhook, notice: Json) -> Delivery:
    """Errors leave the address out, because it may itself be a secret."""
    import httpx

    from conjuncture.sources import network

    body, sent_at = orjson.dumps(notice["body"]), int(time.time())
    signed = f"{notice['id']}.{sent_at}.".encode() + body
    signature = hmac.digest(secret(name, hook), signed, hashlib.sha256)
    headers = {
        "content-type": "application/json",
        "webhook-id": notice["id"],
        "webhook-timestamp": str(sent_at),
        "webhook-signature": f"v1,{base64.b64encode(signature).decode()}",
    }
    try:
        with (
            network.client(timeout=10) as http,
            http.stream("POST", str(hook.url), content=body, headers=headers) as reply,
        ):
            status = reply.status_code
    except httpx.HTTPError as error:
        raise UnavailableError(f"the webhook {name!r} failed: {type(error).__name__}") from None
    except UnavailableError as error:
        raise UnavailableError(f"the webhook {name!r} failed: {error}") from None
    if not 200 <= status < 300:
        raise UnavailableError(f"the webhook {name!r} answered with status {status}")
    return {"status": status}


def secret(name: str, hook: Webhook) -> bytes:
    if not (text := os.environ.get(hook.secret_env)):
        raise InputError(f"the webhook {name!r} needs its secret in {hook.secret_env}: set it")
    try:
        return base64.b64decode(text[6:] + "==") if text.startswith("whsec_") else text.encode()
    except ValueError:
        raise InputError(f"the secret in {hook.secret_env} is not base64 after whsec_") from None

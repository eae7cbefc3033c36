"""What is compared, read in the same way from the released code and from today's."""

import csv
import hashlib
import io

_PRIVATE = {"parameters", "diagnostics"}
_MESSAGES = {"reason", "suspicions", "problems", "warnings"}


def columns(text):
    header, *rows = csv.reader(io.StringIO(text))
    return dict(zip(header, zip(*rows, strict=True), strict=True))


def exports(run, indexes, views):
    """A hash of each column of each view, over all vintages."""
    return {
        f"{index} {view} {name}": hashlib.sha256(",".join(cells).encode()).hexdigest()[:16]
        for index in indexes
        for view in views
        for name, cells in columns(
            run("export", index, "--all-vintages", "--detail", "--view", view)
        ).items()
    }


def recent_cells(run, indexes):
    """Every vintage's cells from May 2020, by column."""
    return {
        f"{index} {name}": ",".join(cells)
        for index in indexes
        for name, cells in columns(
            run("export", index, "--all-vintages", "--detail", "--start", "2020-05")
        ).items()
    }


def records(api, indexes):
    """What the service tells an admin about its releases, rulings, drafts and vintages."""
    found = {}

    def read(route, leave_out=frozenset()):
        answer = api.get(f"/v1/{route}").raise_for_status().json()
        found[route] = _without(answer, _PRIVATE | {"details"} | leave_out)
        return answer

    # The service words these messages when it is asked, and their wording is private.
    read("holds", _MESSAGES)
    read("releases", {"suspicions"})
    read("calendar")
    for index in indexes:
        place = f"indexes/{index}"
        read(f"{place}/errata/due", _MESSAGES)
        read(f"{place}/errata")
        read(f"{place}/estimations", _MESSAGES)
        for vintage in read(f"{place}/vintages")["vintages"]:
            read(f"{place}/vintages/{vintage['number']}")
        for draft in read(f"{place}/drafts")["drafts"]:
            if draft["status"] == "pending":
                read(f"{place}/drafts/{draft['id']}", {"observations"})
    return found


def _without(value, keys):
    if isinstance(value, list):
        return [_without(item, keys) for item in value]
    if isinstance(value, dict):
        return {key: _without(item, keys) for key, item in value.items() if key not in keys}
    return value


def cut_to(value, released):
    """Without the fields that the released value does not have, since fields may be added."""
    if isinstance(value, dict) and isinstance(released, dict):
        return {key: cut_to(value[key], released[key]) for key in released if key in value}
    if isinstance(value, list) and isinstance(released, list) and len(value) == len(released):
        return [cut_to(item, old) for item, old in zip(value, released, strict=True)]
    return value

"""Telling the audit log and the webhooks of a new vintage."""

import sqlalchemy as sa

from conjuncture.core import times
from conjuncture.jobs import webhooks
from conjuncture.jobs.config import Config
from conjuncture.store import audit, vintages
from conjuncture.store.remarks import Remarks, StaleSeries
from conjuncture.store.vintages import Vintage


def announce(db: sa.Connection, config: Config, vintage: Vintage, actor: str) -> None:
    index_id, facts = vintage.index_id, {"vintage": vintage.number, "hash": vintage.hash}
    audit.record(db, actor, "vintage.published", index_id, **facts)
    if vintage.erratum:
        notice = {name: vintage.erratum[name] for name in ("number", "period", "reason")}
        audit.record(db, actor, "erratum.published", index_id, **notice, **facts)
        webhooks.announce(db, config, "erratum.published", {"index": index_id} | notice | facts)
    if not vintage.replayed:
        when = {
            "index": index_id,
            "as_of": times.label(vintage.as_of),
            "official": vintage.official,
        }
        webhooks.announce(db, config, "vintage.published", when | facts)
        for stale in _newly_stale(db, vintage):
            late = {"index": index_id} | stale.model_dump(mode="json")
            webhooks.announce(db, config, "series.stale", late)


def _newly_stale(db: sa.Connection, vintage: Vintage) -> list[StaleSeries]:
    before = vintages.find(db, vintage.index_id, vintage.number - 1)
    told = Remarks.of(before.remarks).stale if before and not before.replayed else []
    stale = Remarks.of(vintage.remarks).stale
    return [one for one in stale if one.series not in {known.series for known in told}]

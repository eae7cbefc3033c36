"""Whatever analysts do, in whatever order, nothing that was published changes."""

import itertools
from collections import Counter
from contextlib import ExitStack

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from conjuncture.core.errors import ConflictError, InputError
from conjuncture.core.people import COMMAND_LINE, Identity
from conjuncture.jobs import defining
from conjuncture.jobs.findings import release_rulings
from conjuncture.jobs.intake import ingest
from conjuncture.jobs.intake.input_files import InputFile
from conjuncture.jobs.publishing import approval, erratum, estimation, publication
from conjuncture.jobs.publishing.monthly_run import RunRequest
from conjuncture.jobs.queries import views
from conjuncture.store import estimations, releases, vintages
from tests.support import economy

MONTHS = economy.months("2008-01", "2019-12")
SERIES = st.sampled_from(economy.SERIES)
SUBSETS = st.lists(SERIES, min_size=1, unique=True)
PICK = st.integers(0, 20)
AT_ONCE = st.booleans()
ANALYST = Identity("analyst", COMMAND_LINE)


class Analysts(RuleBasedStateMachine):
    """Each step may be followed by a publication at once, or be left to pile up with others."""

    def __init__(self, installation, founded, tally):
        super().__init__()
        self._closing, self._tally = ExitStack(), tally
        self._bank = self._closing.enter_context(installation)
        self._bank.run("restore", founded)
        self._service = self._bank.service()
        self._reached = dict.fromkeys(economy.SERIES, 0)
        self._printed, self._frozen = {}, {}

    @initialize()
    def remember_the_first_vintage(self):
        self.nothing_published_has_changed()

    @rule(series=SUBSETS, months=st.integers(1, 3), at_once=AT_ONCE)
    def release(self, series, months, at_once):
        values = {}
        for name in series:
            self._reached[name] += months
            values |= economy.values(MONTHS[self._reached[name]], series=[name])
        self._step("release", at_once, self._store, values)

    @rule(name=SERIES, back=PICK, factor=st.sampled_from([0.99, 1.004, 1000]), at_once=AT_ONCE)
    def revise(self, name, back, factor, at_once):
        values = economy.values(MONTHS[self._reached[name]], series=[name])
        values[list(values)[-1 - back]] *= factor
        self._step("revise", at_once, self._store, values)

    @rule(pick=PICK, verdict=st.sampled_from(["withdrawn", "accepted"]), at_once=AT_ONCE)
    def withdraw_or_accept(self, pick, verdict, at_once):
        def decide(db):
            # The first release is spared, since without it there may be nothing to run on.
            if later := releases.listing(db)[:-1]:
                release_rulings.decide(
                    db, self._service.config, later[pick % len(later)].id, verdict, "", "analyst"
                )

        self._step(verdict, at_once, decide)

    @rule(adopt=st.booleans(), at_once=AT_ONCE)
    def reestimate(self, adopt, at_once):
        def fit(db):
            made = estimation.reestimate(db, "ca", "analyst")
            if adopt:
                estimation.adopt(db, "ca", made.number, ANALYST, force=True)

        self._step("reestimate", at_once, fit)

    @rule(pick=PICK, at_once=AT_ONCE)
    def adopt(self, pick, at_once):
        def choose(db):
            made = estimations.listing(db, "ca")
            estimation.adopt(db, "ca", made[-1 - pick % len(made)].number, ANALYST, force=True)

        self._step("adopt", at_once, choose)

    @rule(left_out=st.none() | SERIES, max_wait=st.integers(0, 3), at_once=AT_ONCE)
    def redefine(self, left_out, max_wait, at_once):
        components = [{"series": name} for name in economy.SERIES if name != left_out]
        changes = {"component": components, "max_wait": max_wait, "starts": 1}
        self._step("redefine", at_once, defining.define, economy.DEFINITION | changes, "analyst")

    @rule()
    def publish(self):
        def run(db):
            config = self._service.config
            if draft := publication.publish(db, config, RunRequest("ca", "analyst")).draft:
                approval.approve(db, config, "ca", draft, ANALYST)

        self._step("publish", False, run)

    @rule(name=SERIES, factor=st.sampled_from([0.995, 1.003]))
    def correct_and_issue_an_erratum(self, name, factor):
        def issue(db):
            request = erratum.ErratumRequest(period=max(self._frozen), reason="A slip")
            erratum.issue(db, self._service.config, "ca", request, "analyst")

        self.revise(name, 0, factor, False)
        self._step("erratum", True, issue)

    @invariant()
    def nothing_published_has_changed(self):
        with self._service.transaction() as db:
            for number in range(1, vintages.get(db, "ca").number + 1):
                table = views.table(db, "ca", number, selection=views.Selection(detail=True))
                assert self._printed.setdefault(number, table.records()) == table.records()
        # A later definition may add columns, which are empty for the months before it.
        frozen = {
            row["period"]: {
                n: value for n, value in row.items() if value is not None and n != "erratum"
            }
            for row in table.records()
            if row["status"] == "frozen"
        }
        assert frozen == frozen | self._frozen
        assert list(frozen) == economy.months(min(frozen), max(frozen))
        self._frozen = frozen

    def teardown(self):
        with self._closing:
            assert self._bank.run("verify", "ca").startswith("Verified")
            self._tally["vintages"] += len(self._printed) - 1

    def _store(self, db, values):
        file = InputFile.read(self._service.config, "release.csv", economy.native(values))
        ingest.store(db, self._service.config, [file], "analyst")

    def _step(self, name, then_publish, action, *arguments):
        try:
            with self._service.transaction() as db:
                action(db, *arguments)
            self._tally[name] += 1
        except (ConflictError, InputError):  # A hold, an outdated estimation or an unsound fit.
            self._tally["refused"] += 1
        if then_publish:
            self.publish()


def test_no_sequence_of_actions_changes_a_published_value(cluster, founded, tmp_path):
    homes, tally = (tmp_path / str(n) for n in itertools.count()), Counter()
    run_state_machine_as_test(
        lambda: Analysts(cluster.bank(next(homes)), founded, tally),
        settings=settings(
            max_examples=6, stateful_step_count=25, suppress_health_check=list(HealthCheck)
        ),
    )
    actions = ("release", "revise", "withdrawn", "reestimate", "adopt", "redefine", "publish")
    assert all(tally[action] for action in actions), tally
    assert tally["vintages"] >= 10, tally

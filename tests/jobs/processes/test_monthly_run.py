"""The whole service, as processes, on its own embedded database."""

from tests.support import economy
from tests.support.bank import eventually
from tests.support.cluster import installation


def frozen_rows(client, **query):
    rows = client.get("/v1/indexes/ca/observations", params=query).json()["observations"]
    return {row["period"]: row for row in rows if row["status"] == "frozen"}


def test_a_dropped_file_and_an_adopted_estimation_leave_frozen_values_identical(tmp_path):
    with installation(tmp_path / "a home with spaces") as bank:
        bank.service()
        bank.configure(inbox_settle_seconds=0.2)
        bank.found("2008-01")
        serving = bank.start("serve", "--port", 0)
        client = bank.client(serving.url(), "analyst")

        def await_vintage(number):
            eventually(lambda: client.get("/v1/indexes/ca/latest").json()["vintage"] == number)
            return frozen_rows(client)

        first = await_vintage(1)
        (bank.home / "inbox" / "february.csv").write_bytes(economy.release("2008-02"))
        second = await_vintage(2)
        assert second == first | {"2008-02": second["2008-02"]}
        eventually((bank.home / "inbox" / "done" / "february.csv").exists)

        started = client.post("/v1/indexes/ca/estimations")
        assert started.status_code == 202
        job = started.headers["Location"]
        eventually(lambda: client.get(job).json()["status"] in ("succeeded", "failed"))
        number = client.get(job).json()["result"]["estimation"]
        candidate = client.get(f"/v1/indexes/ca/estimations/{number}").json()
        assert candidate["status"] == "candidate"
        assert candidate["comparison"]["columns"]["growth"]["mean_absolute_difference"] > 0
        assert (
            client.post(f"/v1/indexes/ca/estimations/{number}/adopt").json()["status"] == "adopted"
        )
        assert await_vintage(3) == second

        upload = client.post(
            "/v1/releases", files={"file": ("march.csv", economy.release("2008-03"))}
        )
        assert upload.status_code == 201
        fourth = await_vintage(4)
        assert fourth == second | {"2008-03": fourth["2008-03"]}
        assert client.get("/v1/indexes/ca/vintages/4").json()["estimation"] == number
        assert frozen_rows(client, vintage=1) == first
        assert client.get("/health").json()["ready"]
        assert "4 vintages" in bank.run("verify")
        assert serving.stop() == 0
        assert "Traceback" not in serving.output()
    assert not (bank.home / "postgres" / "data" / "postmaster.pid").exists()

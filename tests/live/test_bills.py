"""From a meter file to a closed, corrected and verified bill, on Kafka, gRPC and PostgreSQL."""

import json

import pytest

from skerry_cli.portfolio_file import read_portfolio
from skerry_cli.stack.plant import running_plant
from skerry_runtime.settings import Settings
from skerry_runtime.stores.database import connect
from skerry_twin.script import put_portfolio
from support.commands import eventually
from support.settlement import EXAMPLE

LATE = "site,start,import_kwh,export_kwh\n" + "".join(
    f"ana,2025-10-02T0{hour}:00Z,{kwh},0\n" for hour, kwh in ((1, 3), (2, 1))
)


@pytest.mark.slow
@pytest.mark.usefixtures("needs_kafka")
def test_a_month_is_closed_adjusted_and_verified(shell):
    portfolio = read_portfolio(EXAMPLE / "portfolio.yaml")
    settings = Settings.load(data_dir=shell.folder / ".skerry")
    services = ["aai", "ingest", "settlement"]

    def ask(*arguments, **options):
        return json.loads(shell.run(*arguments, "--json", **options).stdout)

    def ana(month, **options):
        answer = ask("bill", "--month", month, "--member", "ana", **options)
        return answer["months"][0]["bills"][0] if "months" in answer else {}

    with running_plant(portfolio, settings, None, print, services=services) as plant:
        put_portfolio(plant.client("operator"), portfolio)
        assert (
            ask("import", EXAMPLE / "synthetic-meters.csv", "--confirmed")["readings_stored"]
            == 4 * 2980
        )
        eventually(lambda: ana("2025-10").get("amount") == "101.27")
        assert ask("ledger", "close", "2025-10")["records"] > 4
        closed = ana("2025-10")

        added = ask("client", "add", "member", "ana", "--member", "ana")
        member = {
            "SKERRY_CLIENT_ID": added["client"]["id"],
            "SKERRY_CLIENT_SECRET": added["client_secret"],
        }
        assert ana("2025-10", **member) == closed
        assert "make this call" in ask("bill", "--member", "bea", **member)["error"]
        assert ask("ledger", "verify", "--member", "ana", **member)["bills"] == 1

        # 2 kWh more at night: 0.20, tolls of 0.04, and VAT on 80.86 in place of 80.62.
        (shell.folder / "late.csv").write_text(LATE)
        ask("import", "late.csv", "--confirmed")
        eventually(
            lambda: (
                ask("ledger", "close", "2025-10", "--rerate") and len(ana("2025-11")["lines"]) > 4
            )
        )
        assert [one["amount"] for one in ana("2025-11")["lines"] if one["adjusts"]] == [
            "0.20",
            "0.04",
            "0.05",
        ]
        assert ana("2025-10") == closed
        assert ask("ledger", "verify", "--member", "ana", **member)["earlier_checkpoints"] == 1
        audit = ask("ledger", "verify", "--kafka", "--checkpoints", "audit.jsonl")
        assert (audit["is_sound"], audit["earlier_checkpoints"] >= 2) == (True, True)

        with connect(plant.settings.database_url.get_secret_value()) as database:
            database.execute("ALTER TABLE skerry_settlement.log DISABLE TRIGGER append_only")
            database.execute(
                "UPDATE skerry_settlement.log SET amount = 1 WHERE payer = 'member:ana'"
            )
        done = shell.run("ledger", "verify", "--member", "ana", **member)
        assert (done.returncode, "is not in the signed log" in done.stdout) == (1, True)

"""Takes back, after a restore, the portfolios and readings that ingest has published since."""

from typing import Any

from skerry_ingest.retention import Retention, RetentionSettings
from skerry_runtime.events import Readings
from skerry_runtime.service import Context, Subscription
from skerry_runtime.stores.tables import store_readings


def build(context: Context) -> list[Subscription[Any]]:
    # The archive is no part of the database, so it has kept up by itself.
    retention = Retention(context, RetentionSettings.model_construct())

    def on_readings(event: Readings) -> None:
        if fleet := context.find_fleet(event.community):
            batch = event.batch.without_sites(fleet.portfolio.sites_without("keep"))
            store_readings(context.store, event.community, batch)

    return [context.follow_portfolios(retention.on_consent), Subscription(Readings, on_readings)]

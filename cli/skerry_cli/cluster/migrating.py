"""Migrates every service's schema without starting, or even importing, the services."""

from psycopg import sql

from skerry_cli.recovery.schemas import migrations_of, opened
from skerry_domain.errors import BadInputError
from skerry_runtime.settings import SERVICES, Settings
from skerry_runtime.stores.database import schema_name
from skerry_runtime.stores.migrate import migrate


def migrate_all(settings: Settings) -> dict[str, list[str]]:
    """The files that it applied, by service."""
    if settings.database_url is None:
        raise BadInputError("migrate needs the setting SKERRY_DATABASE_URL")
    applied = {}
    with opened(settings) as connection:
        for service in (one for one in SERVICES if one != "console"):
            schema = schema_name(settings.namespace, service)
            connection.execute(sql.SQL("SET search_path = {}").format(sql.Identifier(schema)))
            applied[service] = migrate(connection, schema, migrations_of(service))
    return applied

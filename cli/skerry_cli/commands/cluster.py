"""`skerry secrets` and `skerry migrate`"""

from typing import Annotated

import typer

from skerry_cli.output import JsonFlag, print_json, results
from skerry_domain.errors import BadInputError


def secrets(
    community: Annotated[
        list[str], typer.Option(help="One that the first operator runs. Repeat it for more.")
    ],
    database: Annotated[
        bool, typer.Option(help="Also for the TimescaleDB of the manifests.")
    ] = True,
    as_json: JsonFlag = False,
) -> None:
    """Print new Kubernetes Secrets for a plant. Pipe them to `kubectl create -f -`."""
    import yaml

    from skerry_cli.cluster.new_secrets import new_secrets
    from skerry_domain.fields import check_name

    for name in community:
        try:
            check_name(name)
        except ValueError as error:
            raise BadInputError(f"--community {name!r}: {error}") from None
    made = new_secrets(community, database=database)
    print_json(made) if as_json else print(yaml.safe_dump(made, sort_keys=False), end="")


def migrate(as_json: JsonFlag = False) -> None:
    """Bring every service's database schema up to date. Services may run meanwhile."""
    from skerry_cli.cluster.migrating import migrate_all
    from skerry_runtime.settings import Settings

    applied = migrate_all(Settings.load())
    if as_json:
        print_json({"applied": applied})
        return
    for service, names in applied.items():
        results.print(f"{service}: {', '.join(names) or 'up to date'}")

"""`skerry policy`"""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from skerry_cli.commands.options import Community, DataFolder, Platform
from skerry_cli.commands.templates import write_template
from skerry_cli.output import JsonFlag, aligned, as_plain, messages, print_json, printable, results
from skerry_domain.errors import BadInputError

if TYPE_CHECKING:
    from skerry_runtime.stubs.aai.v1.access_pb2 import ExplainResponse, PolicyInfo

app = typer.Typer(no_args_is_help=True, help="Read, validate and try the access policies.")

ClientsFile = Annotated[
    Path | None, typer.Option(help="Work from this clients file, and ask no running aai.")
]
PoliciesFile = Annotated[
    Path | None, typer.Option(help="With --clients. By default the built-in policies.")
]
PortfolioFiles = Annotated[
    list[Path] | None, typer.Option(help="With --clients: for members' sites and consent.")
]


def _require_clients(policies: Path | None, portfolio: list[Path] | None) -> None:
    if policies or portfolio:
        raise BadInputError("--policies and --portfolio go with --clients")


def _policy_lines(policy: "PolicyInfo") -> list[str]:
    unmet = [f"    not true: {condition}" for condition in policy.unmet]
    return [f"{policy.id} ({policy.effect})", *([f"    {policy.says}"] * bool(policy.says)), *unmet]


def _print_explanation(answer: "ExplainResponse", client: str) -> None:
    may = "may" if answer.allowed else "may not"
    lines = [f"{client} {may} {answer.action}: {answer.reason}."]
    for policy in (*answer.deciding, *answer.missed):
        lines += _policy_lines(policy)
    for name, text in (("principal", answer.principal), ("resource", answer.resource)):
        given = {key: value for key, value in json.loads(text or "{}").items() if value}
        if given:
            lines.append(f"{name}: {json.dumps(given, ensure_ascii=False)}")
    results.print("\n".join(map(printable, lines)))


@app.command()
def check(
    client: Annotated[str, typer.Argument(help="A client's id.")],
    action: Annotated[
        str, typer.Argument(help="An RPC, such as SetLight, or Read or Write with --topic.")
    ],
    section: Annotated[str, typer.Option(help="The section that the call names.")] = "",
    member: Annotated[str, typer.Option(help="The member that it names.")] = "",
    site: Annotated[list[str] | None, typer.Option(help="Each site that it names.")] = None,
    box: Annotated[str, typer.Option(help="The box that it names.")] = "",
    subject: Annotated[str, typer.Option(help="The signer that it names.")] = "",
    topic: Annotated[str, typer.Option(help="Without the namespace, such as prices.v1.")] = "",
    community: Community = None,
    platform: Platform = False,
    clients: ClientsFile = None,
    policies: PoliciesFile = None,
    portfolio: PortfolioFiles = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Explain what the policies decide. Exits with 0 if the call is allowed, and 1 if not."""
    from skerry_runtime.stubs.aai.v1 import access_pb2 as pb

    question = pb.Question(
        client_id=client,
        action=action,
        section=section,
        member=member,
        sites=site,
        box=box,
        subject=subject,
        topic=topic,
    )
    if clients is not None:
        from skerry_cli.access.policy_files import PolicyFiles

        files = PolicyFiles(clients, policies, portfolio or [])
        answer = files.explain(question, "" if platform else community)
    else:
        from skerry_cli.connection import manage

        _require_clients(policies, portfolio)
        caller, community = manage(data_dir, community, platform=platform)
        request = pb.ExplainRequest(community=community, question=question)
        answer = caller.call(request, pb.ExplainResponse)
    if as_json:
        seen = {"principal": answer.principal, "resource": answer.resource}
        print_json(as_plain(answer) | {key: json.loads(one or "{}") for key, one in seen.items()})
    else:
        _print_explanation(answer, client)
    raise typer.Exit(0 if answer.allowed else 1)


def _print_policies(policies: "list[PolicyInfo]") -> None:
    results.print("\n".join(printable(line) for one in policies for line in _policy_lines(one)))


@app.command("list")
def list_(
    community: Community = None,
    platform: Platform = False,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Show the policies in force, in plain words."""
    from skerry_cli.connection import manage
    from skerry_runtime.stubs.aai.v1 import access_pb2 as pb

    caller, community = manage(data_dir, community, platform=platform)
    listed = caller.call(pb.ListPoliciesRequest(community=community), pb.ListPoliciesResponse)
    print_json(as_plain(listed)) if as_json else _print_policies(list(listed.policies))
    if listed.refused:
        messages.print(f"The file has changed, but is not in force:\n{listed.refused}")


@app.command()
def validate(
    policies: Annotated[
        Path | None, typer.Argument(help="Cedar policies. By default the built-in ones.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Check a file as aai does before it takes effect, and show it in plain words."""
    from skerry_aai.explaining import policy_info
    from skerry_aai.policy import DEFAULT_POLICIES, Policy

    listed = list(map(policy_info, Policy.read(policies or DEFAULT_POLICIES).rules.values()))
    print_json({"policies": list(map(as_plain, listed))}) if as_json else _print_policies(listed)


@app.command()
def init(
    policies: Annotated[Path, typer.Argument(help="The file to write.")] = Path("policies.cedar"),
    as_json: JsonFlag = False,
) -> None:
    """Write the built-in policies to a file, to start your own from."""
    from skerry_aai.policy import DEFAULT_POLICIES

    write_template(DEFAULT_POLICIES, policies)
    if as_json:
        print_json({"file": str(policies)})
    else:
        results.print(f"Wrote {policies}. Name it in SKERRY_AAI_POLICIES_FILE.")


@app.command()
def acls(
    clients: ClientsFile = None,
    policies: PoliciesFile = None,
    portfolio: PortfolioFiles = None,
    data_dir: DataFolder = None,
    as_json: JsonFlag = False,
) -> None:
    """Show the Kafka ACLs that follow from the policies."""
    from skerry_runtime.stubs.aai.v1 import access_pb2 as pb

    if clients is not None:
        from skerry_cli.access.policy_files import PolicyFiles

        listed = PolicyFiles(clients, policies, portfolio or []).acls()
    else:
        from skerry_cli.connection import manage

        _require_clients(policies, portfolio)
        admin, _ = manage(data_dir, None, platform=True)
        listed = admin.call(pb.ListAclsRequest(), pb.ListAclsResponse)
    if as_json:
        print_json(as_plain(listed))
        return
    rows = [["user", "may", "the", "named"]]
    for acl in listed.acls:
        rows.append(
            [acl.user, acl.operation, acl.resource, printable(acl.name + "*" * acl.is_prefix)]
        )
    results.print("\n".join(aligned(rows, [True] * 4)))

"""Decides calls from Cedar policies."""

from pathlib import Path

import cedarpy

from skerry_aai.clients import Client
from skerry_domain.errors import BadInputError
from skerry_runtime.stubs.aai.v1.aai_pb2 import AuthorizeRequest, AuthorizeResponse
from skerry_runtime.yaml_files import read_utf8

DEFAULT_POLICIES = Path(__file__).with_name("policies.cedar")


class Policy:
    def __init__(self, path: Path) -> None:
        try:
            self._policies = cedarpy.PolicySet.from_str(read_utf8(path))
        except ValueError as error:
            raise BadInputError(f"{path}: not valid Cedar: {error}") from None

    def decide(self, client: Client, call: AuthorizeRequest) -> AuthorizeResponse:
        principal = {"type": "Client", "id": client.id}
        resource = {"type": "Scope", "id": "call"}
        scope = {
            "community": call.community,
            "section": call.section,
            "member": call.member,
            "site": call.site,
            "box": call.box,
            "subject": call.subject,
            "sites": list(call.sites),
        }
        grants = client.model_dump(mode="json", exclude={"id", "secret_sha256"})
        grants["subjects"] = client.subjects
        result = cedarpy.is_authorized(
            {
                "principal": principal,
                "action": {"type": "Action", "id": call.action},
                "resource": resource,
            },
            self._policies,
            [
                {"uid": principal, "attrs": grants, "parents": []},
                {"uid": resource, "attrs": scope, "parents": []},
            ],
        )
        diagnostics = result.diagnostics
        names = diagnostics.id_annotations_by_reason
        return AuthorizeResponse(
            # Cedar passes over a policy that fails, and that might be the one that forbids.
            allowed=result.allowed and not diagnostics.errors,
            client_id=client.id,
            policies=[names.get(reason, reason) for reason in diagnostics.reasons],
        )

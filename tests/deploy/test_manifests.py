import copy
import json
import re
from functools import cache, partial

import pytest

from skerry_runtime.events import TOPICS
from skerry_runtime.settings import SERVICES
from support.deployment import OVERLAYS, ROOT, is_an_operators, of_kind, workloads

pytestmark = pytest.mark.deploy

# The oldest that the docs name, and a recent one.
KUBERNETES = "1.30", "1.35"


@pytest.fixture(params=OVERLAYS)
def manifests(request, tools):
    return tools.render(request.param)


@pytest.fixture
def validate(monkeypatch):
    from kubernetes_validate import utils

    # It would read all of Kubernetes' definitions again for each manifest.
    monkeypatch.setattr(utils, "schema_contents", cache(utils.schema_contents))
    return partial(utils.validate, strict=True)


def selects(selector, labels):
    by_label = selector.get("matchLabels", {}).items() <= labels.items()
    return by_label and all(
        (labels.get(one["key"]) in one["values"]) == {"In": True, "NotIn": False}[one["operator"]]
        for one in selector.get("matchExpressions", ())
    )


def may_connect(manifests, source, target, port):
    """By the network policies, between two pods of the namespace with these labels."""
    policies = [one["spec"] for one in of_kind(manifests, "NetworkPolicy").values()]

    def allows(direction, peers, own, other):
        binding = [
            policy
            for policy in policies
            if direction.title() in policy["policyTypes"] and selects(policy["podSelector"], own)
        ]
        return not binding or any(
            {"port": port} in rule["ports"]
            and (
                peers not in rule
                or any(
                    "podSelector" in one and selects(one["podSelector"], other)
                    for one in rule[peers]
                )
            )
            for policy in binding
            for rule in policy.get(direction, ())
        )

    return allows("egress", "to", source, target) and allows("ingress", "from", target, source)


def labels_of(manifests, name):
    return workloads(manifests)[f"skerry-{name}"]["spec"]["template"]["metadata"]["labels"]


def test_every_manifest_fits_the_schemas_of_kubernetes(tools, validate):
    distinct = {json.dumps(one): one for overlay in OVERLAYS for one in tools.render(overlay)}
    for manifest in distinct.values():
        if not is_an_operators(manifest):
            for version in KUBERNETES:
                validate(manifest, version)


def test_the_schemas_refuse_a_mistyped_field(tools, validate):
    deployment = copy.deepcopy(workloads(tools.render("production"))["skerry-bsp"])
    deployment["spec"]["template"]["spec"]["containers"][0]["readynessProbe"] = {}
    with pytest.raises(Exception, match="readynessProbe"):
        validate(deployment, KUBERNETES[0])


@pytest.mark.parametrize("overlay", ["production", "existing-clusters"])
def test_every_service_is_guarded_bounded_and_replicated(tools, overlay):
    manifests = tools.render(overlay)
    for name, workload in workloads(manifests).items():
        pod = workload["spec"]["template"]["spec"]
        assert pod["securityContext"]["runAsNonRoot"], name
        for container in pod["containers"]:
            assert container["securityContext"]["readOnlyRootFilesystem"], name
            assert container["securityContext"]["capabilities"] == {"drop": ["ALL"]}, name
            assert container["resources"]["limits"]["memory"], name
            assert container["resources"]["requests"].keys() == {"cpu", "memory"}, name
    scaled = of_kind(manifests, "ScaledObject")
    for name in (f"skerry-{service}" for service in SERVICES):
        spec = of_kind(manifests, "Deployment")[name]["spec"]
        [container] = spec["template"]["spec"]["containers"]
        assert all(
            "grpc" in container[f"{one}Probe"] for one in ("startup", "readiness", "liveness")
        )
        assert (
            of_kind(manifests, "PodDisruptionBudget")[name]["spec"]["selector"] == spec["selector"]
        )
        # A count in a Deployment that KEDA scales would undo its work at each apply.
        assert spec.get("replicas") == (None if name in scaled else 2), name


def test_secrets_are_only_referred_to(manifests):
    assert not of_kind(manifests, "Secret")
    given = [name for one in of_kind(manifests, "ConfigMap").values() for name in one["data"]] + [
        variable["name"]
        for workload in workloads(manifests).values()
        for container in workload["spec"]["template"]["spec"]["containers"]
        for variable in container["env"]
        if "value" in variable
    ]
    assert not [name for name in given if re.search("SECRET|PASSWORD|DATABASE_URL", name)]


def test_each_peer_has_a_service_and_a_certificate_for_its_name(manifests):
    [settings] = [
        one for name, one in of_kind(manifests, "ConfigMap").items() if "settings" in name
    ]
    for service, address in json.loads(settings["data"]["SKERRY_PEERS"]).items():
        host, port = address.split(":")
        exposed = of_kind(manifests, "Service")[host]["spec"]
        assert exposed["selector"] == labels_of(manifests, service)
        assert int(port) in [one["port"] for one in exposed["ports"]]
        assert host in of_kind(manifests, "Certificate")[host]["spec"]["dnsNames"]
    assert all("issuerRef" in one["spec"] for one in of_kind(manifests, "Certificate").values())


def test_the_network_allows_what_is_needed_and_shuts_out_other_pods(tools):
    manifests = tools.render("dev")
    broker, stranger = {"strimzi.io/name": "skerry-kafka"}, {"app": "other"}
    aai, box, database = (labels_of(manifests, one) for one in ("aai", "box", "database"))
    for service in SERVICES:
        own = labels_of(manifests, service)
        assert may_connect(manifests, own, aai, 7401)
        assert may_connect(manifests, own, own, 7401)
        assert may_connect(manifests, own, broker, 9093)
        assert may_connect(manifests, own, database, 5432) == (service != "console")
        assert not may_connect(manifests, stranger, own, 7401)
        assert not may_connect(manifests, own, stranger, 7401)
    assert may_connect(manifests, labels_of(manifests, "migrate"), database, 5432)
    assert may_connect(manifests, box, labels_of(manifests, "twin"), 5020)
    assert not may_connect(manifests, box, database, 5432)
    assert not may_connect(manifests, stranger, database, 5432)


def test_strimzi_gets_every_topic_and_only_vess_may_write_setpoints(tools):
    manifests = tools.render("production")
    topics = of_kind(manifests, "KafkaTopic")
    assert topics.keys() == {topic.full_name("skerry") for topic in TOPICS.values()}
    assert topics["skerry.setpoints.v1"]["spec"]["config"]["retention.ms"] == "604800000"
    assert topics["skerry.portfolios.v1"]["spec"]["config"]["cleanup.policy"] == "compact"
    writers = [
        name
        for name, user in of_kind(manifests, "KafkaUser").items()
        for acl in user["spec"]["authorization"]["acls"]
        if acl["resource"]["name"] == "skerry.setpoints.v1" and "Write" in acl["operations"]
    ]
    assert writers == ["skerry.vess"]


def test_the_dockerfiles_pass_hadolint(tools):
    files = sorted((ROOT / "deploy/docker").glob("*.Dockerfile"))
    assert [file.stem for file in files] == ["edge", "platform"]
    tools.run("hadolint", *files)


def test_tilt_evaluates_the_tiltfile(tools):
    if not tools.has("tilt"):
        pytest.skip("Tilt was not found, so the Tiltfile was not evaluated")
    result = json.loads(tools.run("tilt", "alpha", "tiltfile-result"))
    resources = {one["Name"]: one for one in result["Manifests"]}
    assert resources.keys() >= workloads(tools.render("dev")).keys()
    [image] = resources["skerry-vess"]["ImageTargets"]
    synced = {one["localPath"] for one in image["LiveUpdateSpec"]["syncs"]}
    assert {"services/vess/skerry_vess", "libs/runtime/skerry_runtime"} <= synced

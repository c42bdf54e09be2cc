"""The manifests that follow from deploy/sizes.yaml, the topics and the policies.

What all services have in common is not here but in deploy/k8s/base/pod.yaml.
"""

import json
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

import yaml

from skerry_aai.clients import Client
from skerry_aai.policy import Policy
from skerry_aai.topic_acls import TopicAcls
from skerry_runtime.bus.topics import group_id
from skerry_runtime.events import TOPICS
from skerry_runtime.security.transport import kafka_user
from skerry_runtime.settings import SERVICES

Manifest = dict[str, Any]

_DEPLOY = Path(__file__).resolve().parent.parent / "deploy"
_NAMESPACE, _GRPC_PORT, _CONSOLE_PORT = "skerry", 7401, 7400
_HEADING = "# Written by `make generate`; see tools/manifests.py.\n"
_IN_CLUSTER = {"strimzi.io/cluster": "skerry"}


def _manifest(version: str, kind: str, name: str, labels: dict[str, str], spec: Any) -> Manifest:
    metadata = {"name": name, "labels": labels}
    return {"apiVersion": version, "kind": kind, "metadata": metadata, "spec": spec}


def _labels(service: str) -> dict[str, str]:
    return {"app.kubernetes.io/name": service, "app.kubernetes.io/component": "service"}


def _of_service(version: str, kind: str, service: str, spec: Any) -> Manifest:
    return _manifest(version, kind, f"skerry-{service}", _labels(service), spec)


def _secret(setting: str, secret: str, key: str) -> dict[str, Any]:
    source = {"secretKeyRef": {"name": secret, "key": key}}
    return {"name": f"SKERRY_{setting}", "valueFrom": source}


def _deployment(service: str, size: dict[str, Any]) -> Manifest:
    user = kafka_user(_NAMESPACE, service)
    environment = [
        {"name": "SKERRY_CLIENT_ID", "value": service},
        _secret("CLIENT_SECRET", "skerry-client-secrets", service),
        {"name": "SKERRY_KAFKA_USERNAME", "value": user},
        _secret("KAFKA_PASSWORD", user, "password"),
    ]
    if service != "console":
        environment.append(_secret("DATABASE_URL", "skerry-database", "url"))
    requests, limits = ({name: size[name][end] for name in ("cpu", "memory")} for end in (0, 1))
    container = {
        "name": "skerry",
        "args": ["serve", service],
        "env": environment,
        "resources": {"requests": requests, "limits": limits},
    }
    spread = {
        "maxSkew": 1,
        "topologyKey": "kubernetes.io/hostname",
        "whenUnsatisfiable": "ScheduleAnyway",
        "labelSelector": {"matchLabels": _labels(service)},
    }
    pod = {
        "containers": [container],
        "volumes": [{"name": "tls", "secret": {"secretName": f"skerry-{service}-tls"}}],
        "topologySpreadConstraints": [spread],
    }
    spec = {
        "selector": {"matchLabels": _labels(service)},
        "template": {"metadata": {"labels": _labels(service)}, "spec": pod},
    }
    return _of_service("apps/v1", "Deployment", service, spec)


def _services(sizes: dict[str, Any]) -> Iterator[Manifest]:
    for service in SERVICES:
        name, port = ("https", _CONSOLE_PORT) if service == "console" else ("grpc", _GRPC_PORT)
        exposed = {"selector": _labels(service), "ports": [{"name": name, "port": port}]}
        budget = {
            "selector": {"matchLabels": _labels(service)},
            "maxUnavailable": 1,
            "unhealthyPodEvictionPolicy": "AlwaysAllow",
        }
        yield _deployment(service, sizes["services"][service])
        yield _of_service("v1", "Service", service, exposed)
        yield _of_service("policy/v1", "PodDisruptionBudget", service, budget)


def _settings(sizes: dict[str, Any]) -> str:
    peers = {one: f"skerry-{one}:{_GRPC_PORT}" for one in SERVICES if one != "console"}
    settings = {
        "NAMESPACE": _NAMESPACE,
        "TOPIC_PARTITIONS": sizes["partitions"],
        "GRPC_PORT": _GRPC_PORT,
        "CONSOLE_HTTP_PORT": _CONSOLE_PORT,
        "PEERS": json.dumps(peers),
    }
    return "".join(f"SKERRY_{name}={value}\n" for name, value in settings.items())


def _certificates() -> Iterator[Manifest]:
    for service in SERVICES:
        host = f"skerry-{service}"
        spec = {
            "secretName": f"{host}-tls",
            # The last is for `kubectl port-forward`.
            "dnsNames": [host, f"{host}.{_NAMESPACE}.svc", "localhost"],
        }
        yield _of_service("cert-manager.io/v1", "Certificate", service, spec)


def _scaled_objects(sizes: dict[str, Any]) -> Iterator[Manifest]:
    for service, size in sizes["services"].items():
        if "lag" not in size:
            continue
        trigger = {
            "type": "kafka",
            "authenticationRef": {"name": "skerry-kafka"},
            # Without a topic it sums the lag of all that the group reads.
            "metadata": {
                "bootstrapServersFromEnv": "SKERRY_KAFKA_BOOTSTRAP",
                "consumerGroup": group_id(_NAMESPACE, service),
                "lagThreshold": str(size["lag"]),
                "offsetResetPolicy": "earliest",
                "sasl": "scram_sha512",
                "tls": "enable",
            },
        }
        spec = {
            "scaleTargetRef": {"name": f"skerry-{service}"},
            "minReplicaCount": 2,
            "maxReplicaCount": sizes["partitions"],
            "triggers": [trigger],
        }
        yield _of_service("keda.sh/v1alpha1", "ScaledObject", service, spec)


def _topics(sizes: dict[str, Any]) -> Iterator[Manifest]:
    for topic in sorted(TOPICS.values(), key=lambda topic: topic.name):
        spec = {"partitions": sizes["partitions"], "config": topic.config}
        name = topic.full_name(_NAMESPACE)
        yield _manifest("kafka.strimzi.io/v1", "KafkaTopic", name, _IN_CLUSTER, spec)


def _users() -> Iterator[Manifest]:
    """With the rights that aai itself derives, so that it and Strimzi never undo each other."""
    policy = Policy.read()
    for service in SERVICES:
        client = Client(id=service, role=service, secret_sha256="0" * 64)
        acls = sorted(
            (acl.resource, acl.name, acl.is_prefix, acl.operation.title())
            for acl in TopicAcls(_NAMESPACE).derive(policy, [client], {})
        )
        rules = [
            {
                "resource": {
                    "type": resource,
                    "name": name,
                    "patternType": "prefix" if is_prefix else "literal",
                },
                "operations": [acl[-1] for acl in own],
            }
            for (resource, name, is_prefix), own in groupby(acls, lambda acl: acl[:-1])
        ]
        spec = {
            "authentication": {"type": "scram-sha-512"},
            "authorization": {"type": "simple", "acls": rules},
        }
        name = kafka_user(_NAMESPACE, service)
        yield _manifest("kafka.strimzi.io/v1", "KafkaUser", name, _IN_CLUSTER, spec)


def _as_text(documents: Iterator[Manifest]) -> str:
    # By way of JSON, so that no part is shared and written as an anchor.
    plain = json.loads(json.dumps(list(documents)))
    return yaml.safe_dump_all(plain, sort_keys=False, default_flow_style=None, width=100)


def manifests() -> dict[Path, str]:
    sizes = yaml.safe_load((_DEPLOY / "sizes.yaml").read_text())
    texts = {
        "base/services.yaml": _as_text(_services(sizes)),
        "base/settings.env": _settings(sizes),
        "components/certificates/services.yaml": _as_text(_certificates()),
        "components/scaling/services.yaml": _as_text(_scaled_objects(sizes)),
        "components/strimzi/topics.yaml": _as_text(_topics(sizes)),
        "components/strimzi/users.yaml": _as_text(_users()),
    }
    return {_DEPLOY / "k8s" / name: _HEADING + text for name, text in texts.items()}

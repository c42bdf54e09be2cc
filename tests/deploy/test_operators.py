"""The operators' resources are not in Kubernetes' schemas, so their Java models read them."""

import json
from pathlib import Path

import pytest

from support.deployment import OVERLAYS
from support.java import run_java

pytestmark = pytest.mark.slow

STRIMZI, FABRIC8 = "io.strimzi.api.kafka.model", "io.fabric8"
PACKAGES = {
    "Kafka": f"{STRIMZI}.kafka",
    "KafkaNodePool": f"{STRIMZI}.nodepool",
    "KafkaTopic": f"{STRIMZI}.topic",
    "KafkaUser": f"{STRIMZI}.user",
    "Certificate": f"{FABRIC8}.certmanager.api.model.v1",
    "Issuer": f"{FABRIC8}.certmanager.api.model.v1",
    "PodMonitor": f"{FABRIC8}.openshift.api.model.monitoring.v1",
    "PrometheusRule": f"{FABRIC8}.openshift.api.model.monitoring.v1",
}


def test_the_operators_models_know_every_field(tools, tmp_path):
    if not tools.has("kubectl"):
        pytest.skip("kubectl was not found")
    pairs = [
        (f"{PACKAGES[one['kind']]}.{one['kind']}Spec", one["spec"])
        for overlay in OVERLAYS
        for one in tools.render(overlay)
        if one["kind"] in PACKAGES
    ]
    mistyped = f"{STRIMZI}.kafka.KafkaSpec", {"kafka": {"listeners": [{"tsl": True}]}}
    (tmp_path / "specs.json").write_text(json.dumps([*pairs, mistyped]))
    *verdicts, last = run_java(
        Path(__file__).with_name("java") / "Models.java", tmp_path, "specs.json"
    )
    assert verdicts == ["ok"] * len(pairs), set(verdicts)
    assert 'Unrecognized field "tsl"' in last

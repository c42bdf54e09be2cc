"""The overlays, applied to a real API server whose controllers then make the pods."""

import copy
import json
import shutil
from collections import Counter

import pytest

from support.commands import Shell, eventually
from support.control_plane import PROGRAMS, control_plane
from support.deployment import OVERLAYS, ROOT, is_an_operators, workloads

pytestmark = pytest.mark.deploy

ENFORCE = "pod-security.kubernetes.io/enforce"


@pytest.fixture(scope="module")
def cluster(tools, tmp_path_factory):
    if missing := [program for program in PROGRAMS if not tools.has(program)]:
        pytest.skip(f"{missing[0]} was not found, so no API server saw the manifests")
    with control_plane(tools, tmp_path_factory.mktemp("cluster")) as started:
        started.admit_kinds_of(filter(is_an_operators, tools.render("production")))
        yield started


def restricted(manifests, namespace):
    """In a namespace of their own, which enforces the strictest standard."""
    moved = copy.deepcopy(manifests)
    for one in moved:
        if one["kind"] == "Namespace":
            one["metadata"] |= {"name": namespace, "labels": {ENFORCE: "restricted"}}
        else:
            one["metadata"]["namespace"] = namespace
    return moved


@pytest.mark.parametrize("overlay", OVERLAYS)
def test_every_pod_is_made_and_admitted_as_restricted(cluster, tools, overlay):
    manifests = restricted(tools.render(overlay), overlay)
    cluster.kubectl("create", "--validate=strict", "-f", "-", given=manifests)
    wanted = {name: one["spec"].get("replicas", 1) for name, one in workloads(manifests).items()}

    def made():
        names = [one["metadata"]["name"] for one in cluster.listed("pods", overlay)]
        return Counter(own for own in wanted for name in names if name.startswith(f"{own}-"))

    eventually(lambda: made() == wanted, 120)


def test_the_server_refuses_a_mistyped_field_and_a_pod_that_may_be_root(cluster, tools):
    manifests = restricted(tools.render("production"), "refusals")
    cluster.kubectl("create", "-f", "-", given=[manifests[0]])
    pod = workloads(manifests)["skerry-bsp"]["spec"]["template"]["spec"]
    for change, cause in [({"volumez": []}, "volumez"), ({"securityContext": {}}, "runAsNonRoot")]:
        metadata = {"name": "changed", "namespace": "refusals"}
        changed = {"apiVersion": "v1", "kind": "Pod", "metadata": metadata, "spec": pod | change}
        eventually(lambda: cluster.listed("serviceaccounts", "refusals"))
        done = cluster.attempt("create", "--validate=strict", "-f", "-", given=[changed])
        assert done.returncode and cause in done.stderr


def test_the_manuals_commands_install_and_upgrade_production(cluster, tmp_path):
    tree = shutil.copytree(ROOT / "deploy/k8s", tmp_path / "k8s")
    overlay = tree / "overlays/production"

    def images(kind):
        pods = [one["spec"]["template"]["spec"] for one in cluster.listed(kind, "skerry")]
        return {pod["containers"][0]["image"].rpartition(":")[2] for pod in pods}

    cluster.kubectl("apply", "-f", tree / "base/namespace.yaml")
    made = json.loads(Shell(tmp_path).run("secrets", "--community=mine", "--json").stdout)
    cluster.kubectl("-n", "skerry", "create", "-f", "-", given=made["items"])
    cluster.kubectl("apply", "-k", overlay)

    # As KEDA would, and as the job's time to live would.
    cluster.kubectl("-n", "skerry", "scale", "deployment/skerry-vess", "--replicas=4")
    cluster.kubectl("-n", "skerry", "delete", "job/skerry-migrate")
    listing = overlay / "kustomization.yaml"
    listing.write_text(listing.read_text().replace("newTag: 0.1.0", "newTag: next"))
    cluster.kubectl("apply", "-k", overlay, "-l", "app.kubernetes.io/name=migrate")
    assert (images("jobs"), images("deployments")) == ({"next"}, {"0.1.0"})
    cluster.kubectl("apply", "-k", overlay)
    assert images("deployments") == {"next"}
    scaled = cluster.kubectl("-n", "skerry", "get", "deployment/skerry-vess", "-o", "json")
    assert json.loads(scaled)["spec"]["replicas"] == 4

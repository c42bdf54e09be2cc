"""The files under deploy/, and the programs that check them."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]
MONITORING = ROOT / "deploy/k8s/components/monitoring"
OVERLAYS = sorted(path.name for path in (ROOT / "deploy/k8s/overlays").iterdir())
_OPERATORS = "cert-manager.io", "kafka.strimzi.io", "keda.sh", "monitoring.coreos.com"


class Tools:
    """They see no cluster and no Docker engine, whatever the user has set up."""

    def __init__(self, folder, closed_port):
        cluster = {"name": "kind-none", "cluster": {"server": f"https://127.0.0.1:{closed_port}"}}
        context = {"name": "kind-none", "context": {"cluster": "kind-none"}}
        config = {"clusters": [cluster], "contexts": [context], "current-context": "kind-none"}
        (folder / "kubeconfig").write_text(
            json.dumps({"apiVersion": "v1", "kind": "Config"} | config)
        )
        folders = [Path(sys.prefix, "tools/bin"), Path(sys.executable).parent, os.environ["PATH"]]
        self.environment = {
            "PATH": os.pathsep.join(map(str, folders)),
            "HOME": str(folder),
            "KUBECONFIG": str(folder / "kubeconfig"),
            "DOCKER_HOST": f"unix://{folder}/no-engine",
            "TILT_DISABLE_ANALYTICS": "1",
        }
        self._rendered = {}

    def has(self, program):
        return shutil.which(program, path=self.environment["PATH"]) is not None

    def run(self, program, *arguments, cwd=ROOT):
        if not self.has(program):
            pytest.fail(f"{program} was not found; docs/kubernetes.md lists what the checks need")
        command = [program, *map(str, arguments)]
        done = subprocess.run(
            command, cwd=cwd, env=self.environment, capture_output=True, text=True, timeout=300
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def render(self, overlay):
        if overlay not in self._rendered:
            text = self.run("kubectl", "kustomize", f"deploy/k8s/overlays/{overlay}")
            self._rendered[overlay] = list(yaml.safe_load_all(text))
        return self._rendered[overlay]


@contextmanager
def isolated_tools(folder):
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield Tools(folder, held.getsockname()[1])


def is_an_operators(manifest):
    return manifest["apiVersion"].partition("/")[0] in _OPERATORS


def of_kind(manifests, *kinds):
    return {one["metadata"]["name"]: one for one in manifests if one["kind"] in kinds}


def workloads(manifests):
    return of_kind(manifests, "Deployment", "StatefulSet", "Job")


def rule_file():
    return yaml.safe_load((MONITORING / "alerts.yaml").read_text())["spec"]


def alerts():
    return [rule for group in rule_file()["groups"] for rule in group["rules"]]


def dashboard_queries():
    panels = json.loads((MONITORING / "dashboard.json").read_text())["panels"]
    return [target["expr"] for panel in panels for target in panel["targets"]]


def metrics_in(query):
    """Every word that is no label, function, duration or keyword."""
    bare = re.sub(r"\{.*?\}|\[.*?\]|\b(by|on) \(.*?\)|offset \w+", " ", query)
    return set(re.findall(r"\b[a-z_]+\b(?!\s*\()", bare)) - {"and", "or", "unless"}

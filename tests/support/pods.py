"""Runs rendered manifests without a cluster: each pod as processes at its own loopback address.

A container gets its manifest's command and environment. Only what a cluster would supply is
replaced: the hosts' names, the mounted paths, and the addresses of Kafka and PostgreSQL.
"""

import json
import random
import re
import subprocess
import time
import urllib.request
from dataclasses import dataclass
from pathlib import Path

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from skerry_cli.stack.processes import Processes
from support.deployment import ROOT, of_kind, workloads

# What the startup probe allows.
_START_SECONDS = 300


@dataclass
class Image:
    bin: Path
    dockerfile: str
    stage: int = -1

    @property
    def entrypoint(self):
        text = (ROOT / "deploy/docker" / self.dockerfile).read_text()
        return json.loads(re.findall(r"^ENTRYPOINT (.*)$", text, re.MULTILINE)[self.stage])


@dataclass
class Pod:
    name: str
    address: str
    spec: dict
    folder: Path

    def passes(self, probe):
        """As the kubelet asks: without TLS."""
        asked = self.spec["containers"][0][probe]["grpc"]
        request = health_pb2.HealthCheckRequest(service=asked.get("service", ""))
        options = [("grpc.enable_http_proxy", 0)]
        with grpc.insecure_channel(f"{self.address}:{asked['port']}", options) as channel:
            try:
                answer = health_pb2_grpc.HealthStub(channel).Check(request, timeout=2)
            except grpc.RpcError:
                return False
        return answer.status == health_pb2.HealthCheckResponse.SERVING

    def metrics(self):
        ports = {one["name"]: one["containerPort"] for one in self.spec["containers"][0]["ports"]}
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(f"http://{self.address}:{ports['metrics']}/metrics", timeout=10) as page:
            return page.read().decode()


class Pods:
    def __init__(self, manifests, images, folder):
        self._manifests, self._images, self._folder = manifests, images, folder
        network = f"127.{random.randint(1, 254)}.{random.randint(1, 254)}"
        self._spare = (f"{network}.{number}" for number in range(1, 255))
        # A Service's name leads to the first pod of its workload.
        self.addresses = {name: next(self._spare) for name in workloads(manifests)}
        self.secrets, self.servers, self.added_environment = {}, {}, {}
        self.processes, self.started = Processes(folder / "logs"), {}

    def _config(self, name):
        return of_kind(self._manifests, "ConfigMap")[name]["data"]

    def _value(self, pod, container, variable):
        if "value" in variable:
            return variable["value"]
        [(kind, source)] = variable["valueFrom"].items()
        match kind:
            case "secretKeyRef":
                return self.secrets[source["name"]][source["key"]]
            case "configMapKeyRef":
                return self._config(source["name"])[source["key"]]
            case "fieldRef":
                return {"status.podIP": pod.address, "metadata.name": pod.name}[source["fieldPath"]]
            case "resourceFieldRef":
                end, resource = source["resource"].split(".")
                return container["resources"][end][resource]

    def _mount(self, pod, volume):
        folder = pod.folder / "volumes" / volume["name"]
        folder.mkdir(parents=True, exist_ok=True)
        if source := volume.get("secret"):
            content = self.secrets[source["secretName"]]
            for item in source.get("items") or [{"key": key, "path": key} for key in content]:
                (folder / item["path"]).write_text(content[item["key"]])
        return str(folder)

    def _prepare(self, pod, container):
        volumes = {volume["name"]: self._mount(pod, volume) for volume in pod.spec["volumes"]}
        paths = {one["mountPath"]: volumes[one["name"]] for one in container["volumeMounts"]}
        places = paths | self.addresses | self.servers | {"0.0.0.0": pod.address}
        names = "|".join(map(re.escape, sorted(places, key=len, reverse=True)))

        def local(text):
            return re.sub(rf"(?<![\w./-])({names})(?![\w.-])", lambda found: places[found[0]], text)

        given = {}
        for source in container.get("envFrom", ()):
            given |= self._config(source["configMapRef"]["name"])
        given |= {one["name"]: self._value(pod, container, one) for one in container.get("env", ())}
        image = self._images[re.sub(r".*/|:.*", "", container["image"])]
        words = [*container.get("command", image.entrypoint), *container.get("args", ())]
        command = [local(re.sub(r"\$\((\w+)\)", lambda one: given[one[1]], word)) for word in words]
        # The image's working folder is read-only, so it must stay empty.
        (root := pod.folder / "root").mkdir(exist_ok=True)
        environment = {
            "PATH": f"{image.bin}:{ROOT / 'deploy/docker'}:/usr/bin:/bin",
            "HOME": paths.get("/tmp", str(root)),
            "TMPDIR": paths.get("/tmp", str(root)),
            # A pod has a loopback of its own.
            "SKERRY_HOST": pod.address,
        }
        environment |= {name: local(value) for name, value in given.items()}
        return ["env", "-C", root, *command], environment | self.added_environment

    def run(self, pod, container, command=None):
        """To its end. With a command, as `kubectl exec` does."""
        words, environment = self._prepare(
            pod, container | ({"command": command, "args": []} if command else {})
        )
        return subprocess.run(words, env=environment, capture_output=True, text=True, timeout=120)

    def _complete(self, pod, container):
        """Kubernetes too tries again, while what a step needs is still on its way."""
        for _ in range(3):
            if (done := self.run(pod, container)).returncode == 0:
                return done.stdout
        raise AssertionError(f"{pod.name} failed: {done.stderr}")

    def _pod(self, workload, replica):
        address = next(self._spare) if replica else self.addresses[workload]
        spec = workloads(self._manifests)[workload]["spec"]["template"]["spec"]
        name = f"{workload}-{replica}"
        return Pod(name, address, spec, self._folder / name)

    def complete(self, job):
        pod = self._pod(job, 0)
        return self._complete(pod, pod.spec["containers"][0])

    def start(self, workload, replica=0):
        pod = self._pod(workload, replica)
        for container in pod.spec.get("initContainers", ()):
            self._complete(pod, container)
        command, environment = self._prepare(pod, pod.spec["containers"][0])
        self.processes.start(pod.name, command, 0, environment)
        self.started[pod.name] = pod
        return pod

    def wait_until_ready(self):
        deadline = time.monotonic() + _START_SECONDS
        while not all(pod.passes("readinessProbe") for pod in self.started.values()):
            for child in list(self.processes.children.values()):
                if child.process.poll() is not None:
                    # The kubelet would do so for any cause. This one comes of a busy machine.
                    assert child.last_words().startswith("no Kafka broker"), self.log(child.name)
                    child.start_again()
            assert time.monotonic() < deadline, f"not all are ready; see {self.processes.logs}"
            time.sleep(0.3)

    def log(self, name):
        return (self.processes.logs / f"{name}.log").read_text()

"""Kubernetes' own etcd, API server and controllers, on loopback. With no node, no pod runs."""

import json
import secrets
import subprocess
from contextlib import contextmanager

from skerry_cli.stack.certificates import Authority
from skerry_cli.stack.processes import Processes
from support.deployment import ROOT
from support.ports import free_port

PROGRAMS = "etcd", "kube-apiserver", "kube-controller-manager"
_CONTROLLERS = "deployment,replicaset,statefulset,job,serviceaccount"


class Cluster:
    def __init__(self, environment):
        self._environment = environment

    def attempt(self, *arguments, given=None):
        """A warning, such as Pod Security's or a deprecation, counts as a failure."""
        command = ["kubectl", "--warnings-as-errors", *map(str, arguments)]
        text = given and json.dumps({"apiVersion": "v1", "kind": "List", "items": given})
        return subprocess.run(
            command,
            input=text,
            cwd=ROOT,
            env=self._environment,
            capture_output=True,
            text=True,
            timeout=300,
        )

    def kubectl(self, *arguments, given=None):
        done = self.attempt(*arguments, given=given)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def listed(self, kind, namespace):
        return json.loads(self.kubectl("get", kind, "-n", namespace, "-o", "json"))["items"]

    def admit_kinds_of(self, manifests):
        """Stands in for the operators' definitions, and takes any content."""
        definitions = []
        for api, kind in {(one["apiVersion"], one["kind"]) for one in manifests}:
            (group, version), plural = api.split("/"), f"{kind.lower()}s"
            anything = {"type": "object", "x-kubernetes-preserve-unknown-fields": True}
            served = {"name": version, "served": True, "storage": True}
            definitions.append(
                {
                    "apiVersion": "apiextensions.k8s.io/v1",
                    "kind": "CustomResourceDefinition",
                    "metadata": {"name": f"{plural}.{group}"},
                    "spec": {
                        "group": group,
                        "scope": "Namespaced",
                        "names": {"kind": kind, "plural": plural},
                        "versions": [served | {"schema": {"openAPIV3Schema": anything}}],
                    },
                }
            )
        self.kubectl("create", "-f", "-", given=definitions)
        self.kubectl("wait", "crd", "--all", "--for=condition=Established", "--timeout=120s")


def _kubeconfig(port, authority_file, token):
    server = {"server": f"https://127.0.0.1:{port}", "certificate-authority": str(authority_file)}
    return {
        "apiVersion": "v1",
        "kind": "Config",
        "clusters": [{"name": "test", "cluster": server}],
        "users": [{"name": "test", "user": {"token": token}}],
        "contexts": [{"name": "test", "context": {"cluster": "test", "user": "test"}}],
        "current-context": "test",
    }


@contextmanager
def control_plane(tools, folder):
    authority, token, port = Authority(folder / "tls"), secrets.token_hex(16), free_port()
    identity, config = authority.issue("kube-apiserver"), folder / "kubeconfig"
    store, peer = (f"http://127.0.0.1:{free_port()}" for _ in range(2))
    (folder / "tokens.csv").write_text(f"{token},test,1,system:masters\n")
    config.write_text(json.dumps(_kubeconfig(port, authority.file, token)))
    environment = tools.environment | {"HOME": str(folder), "KUBECONFIG": str(config)}
    cluster, processes = Cluster(environment), Processes(folder / "logs")

    def start(tier, program, **options):
        flags = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
        processes.start(program, [program, *flags], tier, environment)

    try:
        start(
            0,
            "etcd",
            data_dir=folder / "etcd",
            listen_client_urls=store,
            advertise_client_urls=store,
            listen_peer_urls=peer,
            initial_advertise_peer_urls=peer,
            initial_cluster=f"default={peer}",
        )
        start(
            1,
            "kube-apiserver",
            etcd_servers=store,
            bind_address="127.0.0.1",
            advertise_address="127.0.0.1",
            endpoint_reconciler_type="none",
            secure_port=port,
            tls_cert_file=identity.cert_file,
            tls_private_key_file=identity.key_file,
            token_auth_file=folder / "tokens.csv",
            authorization_mode="RBAC",
            service_account_issuer="test",
            service_account_key_file=identity.cert_file,
            service_account_signing_key_file=identity.key_file,
            service_cluster_ip_range="10.96.0.0/16",
        )
        processes.wait_for(
            "kube-apiserver", lambda: cluster.attempt("get", "--raw=/readyz").returncode == 0
        )
        start(
            2,
            "kube-controller-manager",
            kubeconfig=config,
            controllers=_CONTROLLERS,
            leader_elect="false",
            secure_port=0,
        )
        yield cluster
    finally:
        processes.stop()

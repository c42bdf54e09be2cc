import hashlib
import json
import uuid

import yaml


def test_secrets_are_new_each_time_and_match_the_clients_file(shell):
    def secrets(*options):
        made = yaml.safe_load(shell.run("secrets", "--community", "north", *options).stdout)
        return {one["metadata"]["name"]: one["stringData"] for one in made["items"]}

    first, second = secrets(), secrets("--no-database", "--json")
    assert first.keys() - second.keys() == {"skerry-database"}
    own = first["skerry-client-secrets"]
    assert not set(own.values()) & set(second["skerry-client-secrets"].values())
    clients = json.loads(first["skerry-clients"]["clients.json"])["clients"]
    assert {one["id"]: one["secret_sha256"] for one in clients} == {
        name: hashlib.sha256(secret.encode()).hexdigest() for name, secret in own.items()
    }


def test_migrate_applies_each_file_once(shell, postgres_url):
    settings = {"SKERRY_DATABASE_URL": postgres_url, "SKERRY_NAMESPACE": f"m{uuid.uuid4().hex}"}
    first = json.loads(shell.run("migrate", "--json", **settings).stdout)["applied"]
    assert "0001_readings.sql" in first["ingest"]
    assert shell.run("migrate", **settings).stdout.count("up to date") == len(first) == 9


def test_both_refuse_bad_input(shell):
    for arguments, cause in [(["migrate"], "DATABASE_URL"), (["secrets", "--community="], "''")]:
        done = shell.run(*arguments)
        assert done.returncode == 2
        assert cause in done.stderr

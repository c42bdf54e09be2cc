"""Does for rendered manifests what Strimzi, cert-manager and the database's image would do."""

import ipaddress
import subprocess
from datetime import UTC, datetime, timedelta

import psycopg
from confluent_kafka.cimpl import NewTopic
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from psycopg.conninfo import make_conninfo

from skerry_aai.broker import Broker
from skerry_aai.topic_acls import Acl
from skerry_cli.stack import database
from skerry_cli.stack.postgres_programs import programs_for
from skerry_domain.errors import SkerryError
from skerry_runtime.bus import kafka
from skerry_runtime.settings import Settings
from support.commands import eventually
from support.deployment import of_kind

PEM = serialization.Encoding.PEM


def issue_certificates(manifests, authority_file, addresses):
    """Each holds for the addresses that stand for its names, and for no other pod's."""
    authority = x509.load_pem_x509_certificate(authority_file.read_bytes())
    signer = serialization.load_pem_private_key(
        authority_file.with_suffix(".key").read_bytes(), None
    )
    now, secrets = datetime.now(UTC), {}
    for name, manifest in of_kind(manifests, "Certificate").items():
        names = manifest["spec"].get("dnsNames", ())
        hosts = [
            x509.IPAddress(ipaddress.ip_address(addresses[one]))
            for one in names
            if one in addresses
        ]
        key = ec.generate_private_key(ec.SECP256R1())
        certificate = (
            x509.CertificateBuilder()
            .subject_name(x509.Name.from_rfc4514_string(f"CN={name}"))
            .issuer_name(authority.subject)
            .public_key(key.public_key())
            .serial_number(x509.random_serial_number())
            .not_valid_before(now - timedelta(days=1))
            .not_valid_after(now + timedelta(days=10))
            .add_extension(x509.SubjectAlternativeName([x509.DNSName(name), *hosts]), False)
            .sign(signer, hashes.SHA256())
        )
        form = serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        secrets[manifest["spec"]["secretName"]] = {
            "ca.crt": authority_file.read_text(),
            "tls.crt": certificate.public_bytes(PEM).decode(),
            "tls.key": key.private_bytes(PEM, *form).decode(),
        }
    return secrets


def _sees_its_topics(settings, user):
    """The broker takes up users and ACLs only after it has made the topics' logs."""
    name = user["metadata"]["name"]
    own = Settings(
        kafka_bootstrap=settings.kafka_bootstrap,
        kafka_ca_file=settings.kafka_ca_file,
        kafka_username=name,
        kafka_password=f"{name}-pass",
    )
    try:
        return bool(kafka.open_admin(own, 10).list_topics(timeout=30).topics)
    except SkerryError:
        return False


def set_up_kafka(manifests, settings):
    """Makes the topics, the users and their ACLs. Returns the users' Secrets."""
    admin = kafka.open_admin(settings, 60)
    topics = [
        NewTopic(name, one["spec"]["partitions"], config=one["spec"]["config"])
        for name, one in of_kind(manifests, "KafkaTopic").items()
        if name not in admin.list_topics(timeout=30).topics
    ]
    for made in admin.create_topics(topics, request_timeout=60).values() if topics else ():
        made.result()
    users, broker = of_kind(manifests, "KafkaUser"), Broker(settings)
    broker.set_passwords({name.removeprefix("skerry."): f"{name}-pass" for name in users}, 60)
    broker.apply(
        {
            Acl(name, operation, place["type"], place["name"], place["patternType"] == "prefix")
            for name, user in users.items()
            for rule in user["spec"]["authorization"]["acls"]
            for place in [rule["resource"]]
            for operation in rule["operations"]
        }
    )
    eventually(lambda: _sees_its_topics(settings, users["skerry.vess"]), 180)
    return {name: {"password": f"{name}-pass"} for name in users}


def set_up_database(manifests, processes, folder, sockets):
    """The URL of a new server's database, for the role that the manifests' script makes."""
    url = database.start_postgres(processes, folder, sockets)
    as_superuser = make_conninfo(url, user="postgres")
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute("CREATE ROLE postgres SUPERUSER LOGIN")
    with psycopg.connect(as_superuser, autocommit=True) as connection:
        connection.execute("ALTER ROLE skerry RENAME TO initial")
        connection.execute("CREATE DATABASE skerry")
    [script] = [
        one for one in of_kind(manifests, "ConfigMap").values() if "role.sql" in one["data"]
    ]
    subprocess.run(
        [
            programs_for(folder) / "psql",
            "-v",
            "ON_ERROR_STOP=1",
            make_conninfo(as_superuser, dbname="skerry"),
        ],
        input=script["data"]["role.sql"].encode(),
        env={"SKERRY_DATABASE_PASSWORD": "unused on a socket"},
        check=True,
    )
    return make_conninfo(url, dbname="skerry")

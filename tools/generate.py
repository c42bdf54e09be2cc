"""Writes the gRPC stubs from proto/, and schemas/ and docs/topics.md from the event classes.

The manifests that follow from them are in manifests.py, and docs/commands.md in
command_reference.py.

With --check it writes nothing, and fails if a generated file is out of date.
"""

import copy
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import yaml
from field_notes import add_notes

ROOT = Path(__file__).resolve().parent.parent
STUBS = ROOT / "libs/runtime/skerry_runtime/stubs"
SCHEMAS = ROOT / "schemas"


def stubs() -> dict[Path, str]:
    protos = sorted(str(path.relative_to(ROOT)) for path in ROOT.glob("proto/**/*.proto"))
    with tempfile.TemporaryDirectory() as folder:
        outputs = [f"--{kind}_out={folder}" for kind in ("python", "pyi", "grpc_python")]
        command = [sys.executable, "-m", "grpc_tools.protoc", "-Iproto", *outputs, *protos]
        subprocess.run(command, cwd=ROOT, check=True)
        files = {
            # protoc takes Python's package names from the protos' paths.
            STUBS / path.relative_to(Path(folder, "skerry")): re.sub(
                r"(from |DESCRIPTOR, ')skerry\.", r"\1skerry_runtime.stubs.", path.read_text()
            )
            for path in Path(folder).rglob("*.py*")
        }
    packages = {parent for path in files for parent in path.parents if parent.is_relative_to(STUBS)}
    return files | {package / "__init__.py": "" for package in packages}


def _days(count: int) -> str:
    return "1 day" if count == 1 else f"{count} days"


def schemas() -> dict[Path, str]:
    from topic_reference import asyncapi, reference

    from skerry_runtime.avro import codec
    from skerry_runtime.events import TOPICS

    files, listing, noted = {}, {}, {}
    for kind, topic in TOPICS.items():
        schema = noted[topic.full_name("skerry")] = copy.deepcopy(codec(kind).schema)
        add_notes(schema)
        files[SCHEMAS / f"{topic.name}.avsc"] = json.dumps(schema, indent=2) + "\n"
        listing[topic.full_name("skerry")] = {
            "schema": f"{topic.name}.avsc",
            "key": topic.key,
            "retention": _days(topic.retention_days) if topic.retention_days else "compacted",
            "owner": topic.owner,
            "readers": list(topic.readers),
            "personal": topic.is_personal,
        }
    heading = "# Written by `make generate` from skerry_runtime/events/.\n"
    text = yaml.safe_dump(listing, sort_keys=False, default_flow_style=None)
    return files | {
        SCHEMAS / "topics.yaml": heading + text,
        SCHEMAS / "asyncapi.yaml": heading + asyncapi(listing, noted),
        ROOT / "docs/topics.md": reference(listing, noted),
    }


def retire(name: str, old: Any, new: Any) -> None:
    """Keep a schema that is being replaced, so that what was written with it stays readable."""
    from skerry_runtime.avro import RETIRED_SCHEMAS, header_of

    if header_of(old) != header_of(new):
        RETIRED_SCHEMAS.mkdir(exist_ok=True)
        path = RETIRED_SCHEMAS / f"{name}.{header_of(old)[2:].hex()}.avsc"
        path.write_text(json.dumps(old, indent=2) + "\n")


def retire_documents() -> None:
    from compatibility import DOCUMENTS
    from inventory import stored_documents

    for name, released in json.loads((ROOT / DOCUMENTS).read_text()).items():
        retire(name, released, stored_documents().get(name, released))


def main() -> int:
    from command_reference import command_reference
    from manifests import manifests

    wanted = stubs() | schemas() | manifests() | {ROOT / "docs/commands.md": command_reference()}
    present = {
        path
        for folder in (STUBS, SCHEMAS)
        for path in folder.rglob("*")
        if path.is_file() and path.suffix != ".pyc"
    }
    stale = sorted(
        path
        for path in wanted.keys() | present
        if not path.exists() or path.read_text() != wanted.get(path)
    )
    if "--check" in sys.argv:
        for path in stale:
            print(f"{path.relative_to(ROOT)} is out of date: run `make generate`")
        return 1 if stale else 0
    for path in stale:
        if path not in wanted:
            path.unlink()
            continue
        if path.suffix == ".avsc" and path in present:
            retire(path.stem, json.loads(path.read_text()), json.loads(wanted[path]))
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(wanted[path])
    retire_documents()
    return 0


if __name__ == "__main__":
    sys.exit(main())

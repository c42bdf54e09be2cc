"""Fails on a change that would break those who built on the last release.

    compatibility.py check     compare the tree with released/
    compatibility.py release   make the present contracts the baseline

It covers the topics, the RPCs, the stored documents, the migrations, the keys of files, and the
names of commands, flags and settings. The baseline is committed, so the check needs no git history.
Avro's own rule of compatibility is too weak here: it lets a field go, and it does not see a
decimal's scale or a timestamp's precision. So a released record may only gain fields with defaults.
"""

import argparse
import hashlib
import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml
from command_reference import command_names
from field_notes import records
from inventory import file_models, setting_names, stored_documents

from skerry_runtime.avro import header_of

_BUF = str(Path(sys.executable).with_name("buf"))
_TOPICS, _RPCS = Path("released/topics.json"), Path("released/rpcs.binpb")
DOCUMENTS, _NAMES = Path("released/documents.json"), Path("released/names.txt")
_MIGRATIONS, FILES = Path("released/migrations.json"), Path("released/files.json")
_RETIRED = Path("libs/runtime/skerry_runtime/retired_schemas")


def _present_topics(root: Path) -> dict[str, Any]:
    listing = yaml.safe_load((root / "schemas/topics.yaml").read_text())
    return {
        name: {
            "key": topic["key"],
            "schema": json.loads((root / "schemas" / topic["schema"]).read_text()),
        }
        for name, topic in listing.items()
    }


def _shape(schema: Any) -> Any:
    """A type with each record in it as its name."""
    if isinstance(schema, list):
        return [_shape(branch) for branch in schema]
    if isinstance(schema, dict) and schema["type"] == "array":
        return {"type": "array", "items": _shape(schema["items"])}
    if isinstance(schema, dict) and schema["type"] == "record":
        return f"{schema['namespace']}.{schema['name']}"
    return schema


def _field_breaks(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    before, after = ({field["name"]: field for field in one["fields"]} for one in (old, new))
    for name, field in after.items():
        if name not in before and "default" not in field:
            yield f"{old['name']}.{name} is new and has no default"
    for name, field in before.items():
        if name not in after:
            yield f"{old['name']}.{name} is gone"
        elif (was := _shape(field["type"])) != (now := _shape(after[name]["type"])):
            yield f"{old['name']}.{name} was {json.dumps(was)} and is {json.dumps(now)}"
        elif "default" in field and "default" not in after[name]:
            yield f"{old['name']}.{name} has lost its default"


def _schema_breaks(old: Any, new: Any, root: Path) -> Iterator[str]:
    if _shape(old) != _shape(new):
        yield f"the record was {_shape(old)} and is {_shape(new)}"
    present = {_shape(record): record for record in records(new)}
    for record in records(old):
        # One that is gone shows as a change of the field that held it.
        if _shape(record) in present:
            yield from _field_breaks(record, present[_shape(record)])
    retired = [json.loads(path.read_text()) for path in (root / _RETIRED).glob("*.avsc")]
    if header_of(old) not in map(header_of, [new, *retired]):
        yield f"the released schema is not in {_RETIRED}, so its records cannot be read"


def topic_breaks(root: Path) -> Iterator[str]:
    present = _present_topics(root)
    for name, old in json.loads((root / _TOPICS).read_text()).items():
        if (new := present.get(name)) is None:
            yield f"{name}: it is gone"
            continue
        if old["key"] != new["key"]:
            yield f"{name}: the key was {old['key']} and is {new['key']}"
        for cause in _schema_breaks(old["schema"], new["schema"], root):
            yield f"{name}: {cause}"


def document_breaks(root: Path) -> Iterator[str]:
    present = stored_documents()
    for name, old in json.loads((root / DOCUMENTS).read_text()).items():
        causes = _schema_breaks(old, present[name], root) if name in present else ["it is gone"]
        yield from (f"the stored {name}: {cause}" for cause in causes)


def _key_breaks(old: dict[str, list[str]], new: dict[str, list[str]]) -> list[str]:
    return [
        *(f"the key {key} is gone" for key in old["keys"] if key not in new["keys"]),
        *(f"{key} is now required" for key in new["required"] if key not in old["required"]),
    ]


def file_breaks(root: Path) -> Iterator[str]:
    present = file_models()
    for name, old in json.loads((root / FILES).read_text()).items():
        # A class may have moved to another module.
        ending = name if name in present else name[name.rindex(".") :]
        found = [_key_breaks(old, new) for path, new in present.items() if path.endswith(ending)]
        yield from (f"{name}: {cause}" for cause in min(found, key=len, default=["it is gone"]))


def _present_migrations(root: Path) -> dict[str, str]:
    paths = [*root.glob("libs/**/migrations/*.sql"), *root.glob("services/**/migrations/*.sql")]
    return {
        f"{path.relative_to(root).parts[1]}/{path.name}": hashlib.sha256(
            path.read_bytes()
        ).hexdigest()
        for path in paths
    }


def migration_breaks(root: Path) -> Iterator[str]:
    present = _present_migrations(root)
    for name, digest in json.loads((root / _MIGRATIONS).read_text()).items():
        if present.get(name) != digest:
            yield f"the migration {name} has changed, but databases that have had it will not"


def _present_names() -> set[str]:
    return {*command_names(), *setting_names()}


def name_breaks(root: Path) -> list[str]:
    released = set((root / _NAMES).read_text().splitlines())
    return [f"{name} is gone" for name in sorted(released - _present_names())]


def grpc_breaks(root: Path) -> list[str]:
    command = [_BUF, "breaking", "--against", str(_RPCS)]
    done = subprocess.run(command, cwd=root, capture_output=True, text=True)
    if not done.returncode:
        return []
    return (done.stdout + done.stderr).splitlines() or [f"buf exited with {done.returncode}"]


def check(root: Path) -> int:
    if not (root / _TOPICS.parent).exists():
        print("Nothing is released, so nothing can break. `make baseline` marks a release.")
        return 0
    finders = topic_breaks, grpc_breaks, document_breaks, file_breaks, migration_breaks, name_breaks
    if breaks := [cause for find in finders for cause in find(root)]:
        print(*breaks, "Undo these, or add the new beside the old.", sep="\n")
        return 1
    print("The contracts and the stored formats are compatible with the last release.")
    return 0


def _write(path: Path, entries: dict[str, Any]) -> None:
    """A line for each, so that a release's diff names those that changed."""
    lines = [f"{json.dumps(name)}: {json.dumps(one)}" for name, one in sorted(entries.items())]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def release(root: Path) -> int:
    (root / _TOPICS.parent).mkdir(exist_ok=True)
    _write(root / _TOPICS, _present_topics(root))
    _write(root / DOCUMENTS, stored_documents())
    _write(root / FILES, file_models())
    _write(root / _MIGRATIONS, _present_migrations(root))
    (root / _NAMES).write_text("".join(f"{name}\n" for name in sorted(_present_names())))
    subprocess.run([_BUF, "build", "--exclude-source-info", "-o", _RPCS], cwd=root, check=True)
    print(f"Wrote {_TOPICS.parent}/. Commit it with the release.")
    return 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("action", choices=["check", "release"])
    parser.add_argument("--root", type=Path, default=Path(__file__).resolve().parent.parent)
    arguments = parser.parse_args()
    sys.exit({"check": check, "release": release}[arguments.action](arguments.root))

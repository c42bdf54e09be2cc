"""Fails on a change that would break those who built on the last release.

    compatibility.py check     compare schemas/ and proto/ with released/
    compatibility.py release   make the present contracts the baseline

The baseline is two committed files, so the check needs no git history. Avro's own rule of
compatibility is too weak here: it lets a field go, and it does not see a decimal's scale or a
timestamp's precision. So a released record may only gain fields that have defaults.
"""

import argparse
import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml
from field_notes import records

from skerry_runtime.avro import header_of

_BUF = str(Path(sys.executable).with_name("buf"))
_TOPICS, _RPCS = Path("released/topics.json"), Path("released/rpcs.binpb")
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


def _topic_breaks(old: dict[str, Any], new: dict[str, Any], retired: set[bytes]) -> Iterator[str]:
    if old["key"] != new["key"]:
        yield f"the key was {old['key']} and is {new['key']}"
    if _shape(old["schema"]) != _shape(new["schema"]):
        yield f"the record was {_shape(old['schema'])} and is {_shape(new['schema'])}"
    present = {_shape(record): record for record in records(new["schema"])}
    for record in records(old["schema"]):
        # One that is gone shows as a change of the field that held it.
        if _shape(record) in present:
            yield from _field_breaks(record, present[_shape(record)])
    if header_of(old["schema"]) not in {header_of(new["schema"]), *retired}:
        yield f"the released schema is not in {_RETIRED}, so its events cannot be read"


def avro_breaks(root: Path) -> list[str]:
    released, present = json.loads((root / _TOPICS).read_text()), _present_topics(root)
    retired = {header_of(json.loads(path.read_text())) for path in (root / _RETIRED).glob("*.avsc")}
    return [
        f"{name}: {cause}"
        for name, old in released.items()
        for cause in (
            _topic_breaks(old, present[name], retired) if name in present else ["it is gone"]
        )
    ]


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
    if breaks := avro_breaks(root) + grpc_breaks(root):
        print(*breaks, "Undo these, or add a v2 beside the v1.", sep="\n")
        return 1
    print("The topics and the RPCs are compatible with the last release.")
    return 0


def release(root: Path) -> int:
    (root / _TOPICS.parent).mkdir(exist_ok=True)
    # A line for each topic, so that a release's diff names those that changed.
    lines = [
        f"{json.dumps(name)}: {json.dumps(topic)}"
        for name, topic in sorted(_present_topics(root).items())
    ]
    (root / _TOPICS).write_text("{\n" + ",\n".join(lines) + "\n}\n")
    subprocess.run([_BUF, "build", "--exclude-source-info", "-o", _RPCS], cwd=root, check=True)
    print(f"Wrote {_TOPICS} and {_RPCS}. Commit them with the release.")
    return 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("action", choices=["check", "release"])
    parser.add_argument("--root", type=Path, default=Path(__file__).resolve().parent.parent)
    arguments = parser.parse_args()
    sys.exit({"check": check, "release": release}[arguments.action](arguments.root))

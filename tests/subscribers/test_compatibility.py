import json
import shutil
from pathlib import Path

import compatibility
import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    """The contracts outside any git repository, just released."""
    root = tmp_path_factory.mktemp("release")
    for name in ("schemas", "proto", "services/vess/skerry_vess/migrations"):
        shutil.copytree(ROOT / name, root / name)
    shutil.copy(ROOT / "buf.yaml", root)
    compatibility.release(root)
    return root


@pytest.fixture
def root(release, tmp_path):
    return shutil.copytree(release, tmp_path / "next")


def replace(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def change_prices(root, change, *, retire=True):
    """`change` gets the fields of the record Price, by name."""
    path = root / "schemas/prices.v1.avsc"
    if retire:
        (retired := root / "libs/runtime/skerry_runtime/retired_schemas").mkdir(parents=True)
        shutil.copy(path, retired)
    schema = json.loads(path.read_text())
    price = schema["fields"][2]["type"]["items"]
    fields = {field["name"]: field for field in price["fields"]}
    change(fields)
    price["fields"] = list(fields.values())
    path.write_text(json.dumps(schema))


def add_zone(fields):
    fields["zone"] = {"name": "zone", "type": "string", "default": ""}


def test_a_field_with_a_default_and_a_new_rpc_field_pass(root, capsys):
    change_prices(root, add_zone)
    request = "message IssueTokenRequest {"
    replace(root / "proto/skerry/aai/v1/aai.proto", request, f"{request}\n  string note = 99;")
    assert compatibility.check(root) == 0
    assert "are compatible" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda fields: fields.pop("currency"), "Price.currency is gone"),
        (lambda fields: fields["currency"].update(name="money"), "Price.currency is gone"),
        (lambda fields: fields["currency"].update(type="long"), 'was "string" and is "long"'),
        (lambda fields: fields["currency"].update(type=["null", "string"]), "Price.currency was"),
        (
            lambda fields: fields["start"]["type"].update(logicalType="timestamp-millis"),
            "Price.start was",
        ),
        (
            lambda fields: fields.update(zone={"name": "zone", "type": "string"}),
            "Price.zone is new and has no default",
        ),
    ],
    ids=["removed", "renamed", "retyped", "nullable", "rescaled", "required"],
)
def test_a_breaking_field_is_refused(root, change, cause):
    change_prices(root, change)
    [first, *_] = [line for line in compatibility.topic_breaks(root) if cause in line]
    assert first.startswith("skerry.prices.v1: ")


def test_a_released_schema_must_stay_readable(root):
    change_prices(root, add_zone, retire=False)
    [cause] = compatibility.topic_breaks(root)
    assert "its records cannot be read" in cause


def test_a_topic_keeps_its_name_and_its_key(root, capsys):
    replace(root / "schemas/topics.yaml", "skerry.prices.v1:", "skerry.prices.v2:")
    replace(root / "schemas/topics.yaml", "key: community/box", "key: box")
    assert compatibility.check(root) == 1
    said = capsys.readouterr().out
    assert "skerry.prices.v1: it is gone" in said
    assert "the key was community/box and is box" in said


def test_buf_refuses_a_renumbered_field(root, capsys):
    replace(root / "proto/skerry/aai/v1/aai.proto", "client_secret = 2;", "client_secret = 99;")
    assert compatibility.check(root) == 1
    assert 'with name "client_secret"' in capsys.readouterr().out


def test_a_stored_document_stays_readable(root):
    path = root / compatibility.DOCUMENTS
    released = json.loads(path.read_text())
    released["skerry_bsp.StoredLight"]["fields"].pop()
    released["skerry_vess.LastSequence"]["fields"].append({"name": "at", "type": "long"})
    path.write_text(json.dumps(released))
    light, gone, _ = compatibility.document_breaks(root)
    assert light.startswith("the stored skerry_bsp.StoredLight: the released schema is not in")
    assert gone == "the stored skerry_vess.LastSequence: LastSequence.at is gone"


def test_a_users_file_stays_readable(root):
    path = root / compatibility.FILES
    released = json.loads(path.read_text())
    site = released["skerry_domain.moved.Site"] = released.pop("skerry_domain.sites.Site")
    site["keys"].append("owner")
    site["required"].remove("section")
    released["skerry_domain.assets.Flywheel"] = site
    path.write_text(json.dumps(released))
    assert list(compatibility.file_breaks(root)) == [
        "skerry_domain.moved.Site: the key owner is gone",
        "skerry_domain.moved.Site: section is now required",
        "skerry_domain.assets.Flywheel: it is gone",
    ]


def test_a_released_migration_flag_or_setting_stays(root, capsys):
    folder = root / "services/vess/skerry_vess/migrations"
    replace(folder / "0001_prices.sql", "CREATE TABLE", "CREATE UNLOGGED TABLE")
    (folder / "0999_new.sql").write_text("SELECT 1")
    replace(root / "released/names.txt", "skerry demo --keep", "skerry demo --stay")
    replace(root / "released/names.txt", "SKERRY_NAMESPACE", "SKERRY_PREFIX")
    assert compatibility.check(root) == 1
    assert capsys.readouterr().out.splitlines()[:-1] == [
        "the migration vess/0001_prices.sql has changed, but databases that have had it will not",
        "SKERRY_PREFIX is gone",
        "skerry demo --stay is gone",
    ]

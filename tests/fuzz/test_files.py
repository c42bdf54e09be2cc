"""A damaged file is read, or refused by its name: never a traceback, a warning or a hang."""

import io
import zipfile

import pytest
from fuzz.mutations import damaged, fuzzed, in_time
from fuzz.samples import SAMPLES
from hypothesis import note

from skerry_domain.errors import BadInputError

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "given"


def is_read_or_refused(read, path, content):
    path.write_bytes(content)
    try:
        with in_time():
            read(path)
    except BadInputError as error:
        assert str(path) in str(error)
        assert len(str(error)) < 5000


@pytest.mark.parametrize("name", SAMPLES)
def test_the_sample_is_sound(path, name):
    read, content = SAMPLES[name]
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    read(path)


@pytest.mark.parametrize("name", SAMPLES)
@fuzzed
def test_a_damaged_file(path, name, random):
    read, content = SAMPLES[name]
    note(repr(content := damaged(content, random)))
    is_read_or_refused(read, path, content)


@fuzzed
def test_a_workbook_with_a_damaged_part(path, random):
    read, content = SAMPLES["xlsx"]
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as sound, zipfile.ZipFile(packed, "w") as archive:
        chosen = random.choice([*sound.namelist(), *["xl/worksheets/sheet1.xml"] * 9])
        for name in sound.namelist():
            part = sound.read(name)
            if name == chosen:
                note(f"{name}: {(part := damaged(part.decode(), random))!r}")
            archive.writestr(name, part)
    is_read_or_refused(read, path, packed.getvalue())

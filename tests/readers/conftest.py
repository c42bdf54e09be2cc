import pytest

from skerry_cli.readers.files import read_file
from skerry_cli.readers.hints import Hints
from skerry_domain.errors import BadInputError


@pytest.fixture
def write(tmp_path):
    def write(content, name="data.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def read(write):
    return lambda content, **flags: read_file(write(content), Hints(**flags))


@pytest.fixture
def refusal(read):
    """The message with which the content is refused."""

    def refusal(content, **flags):
        with pytest.raises(BadInputError) as caught:
            read(content, **flags)
        return str(caught.value)

    return refusal

import pytest

from support.deployment import isolated_tools


@pytest.fixture(scope="session")
def tools(tmp_path_factory):
    with isolated_tools(tmp_path_factory.mktemp("tools")) as found:
        yield found

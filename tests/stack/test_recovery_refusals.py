from types import SimpleNamespace

import pytest

from skerry_cli.recovery.dead_letters import Office
from skerry_cli.recovery.servers import to_restore
from skerry_domain.errors import BadInputError, UnavailableError


def test_a_restore_in_place_makes_no_database_in_a_mistyped_folder(tmp_path, monkeypatch):
    monkeypatch.delenv("SKERRY_DATABASE_URL", raising=False)
    with (
        pytest.raises(BadInputError, match="no plant keeps a database"),
        to_restore(tmp_path / "typo", in_place=True),
    ):
        pass
    assert not any(tmp_path.iterdir())


def test_no_answer_at_all_is_not_reported_as_no_dead_letters():
    def call(request, response):
        raise UnavailableError("aai is unavailable")

    with pytest.raises(UnavailableError, match="aai is unavailable"):
        Office(SimpleNamespace(call=call), "test", None, "prices").letters()

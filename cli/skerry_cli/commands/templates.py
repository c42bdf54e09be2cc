"""Gives the user a file to start from."""

from pathlib import Path

from skerry_domain.errors import BadInputError


def write_template(template: Path, target: Path) -> None:
    try:
        with target.open("xb") as file:
            file.write(template.read_bytes())
    except FileExistsError:
        raise BadInputError(f"{target} exists; name another file") from None
    except OSError as error:
        raise BadInputError(f"{target}: {error.strerror}") from None

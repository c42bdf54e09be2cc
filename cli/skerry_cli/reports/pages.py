"""Writes one-file HTML reports."""

import os
from pathlib import Path

from plotly.offline import get_plotlyjs

from skerry_console.plots import templates
from skerry_domain.errors import BadInputError


def require_writable(path: Path) -> None:
    """Checked before a run, so that its result is not lost at the end."""
    if (
        path.is_dir()
        or not path.parent.is_dir()
        or not os.access(path if path.exists() else path.parent, os.W_OK)
    ):
        raise BadInputError(f"cannot write the report to {path}; choose another file with --report")


def write_page(path: Path, template: str, **values: object) -> None:
    pages = templates(Path(__file__).with_name("templates"))
    page = pages.get_template(template).render(script=get_plotlyjs(), **values)
    try:
        path.write_text(page, encoding="utf-8", errors="backslashreplace")
    except OSError as error:
        raise BadInputError(f"{path}: {error.strerror}") from None

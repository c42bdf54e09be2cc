"""Parses XML and JSON within the limits on size and nesting."""

import json
from typing import Any, TypeAlias

from skerry_cli.readers.context import Origin
from skerry_cli.readers.limits import MAX_NESTING, MAX_TREE_BYTES, MAX_XML_TAGS
from skerry_domain import xml_tree
from skerry_domain.errors import BadInputError

_TOO_DEEP = f"nested past the limit of {MAX_NESTING} levels"

Element: TypeAlias = xml_tree.Element[Origin]


def parse_xml(text: str, origin: Origin) -> Element:
    _check_size(text, origin)
    if text.count("<") > MAX_XML_TAGS:
        raise BadInputError(f"{origin.name}: past the limit of {MAX_XML_TAGS:,} XML tags")
    return xml_tree.parse_tree(text, origin, MAX_NESTING)


def parse_json(text: str, origin: Origin) -> Any:
    """One document, or a list of several that follow each other as in JSON Lines."""
    _check_size(text, origin)
    decoder, documents, position = json.JSONDecoder(), [], 0
    text = text.rstrip()
    try:
        while position < len(text):
            while text[position].isspace():
                position += 1
            document, position = decoder.raw_decode(text, position)
            documents.append(document)
    except json.JSONDecodeError as error:
        raise origin.error(error.lineno, f"not valid JSON ({error.msg})") from None
    except RecursionError:
        raise BadInputError(f"{origin.name}: {_TOO_DEEP}") from None
    except ValueError:
        raise BadInputError(f"{origin.name}: a number has thousands of digits") from None
    level = documents
    for _ in range(MAX_NESTING):
        nests = (one for one in level if isinstance(one, dict | list))
        level = [v for one in nests for v in (one.values() if isinstance(one, dict) else one)]
    if any(isinstance(one, dict | list) for one in level):
        raise BadInputError(f"{origin.name}: {_TOO_DEEP}")
    return documents[0] if len(documents) == 1 else documents


def _check_size(text: str, origin: Origin) -> None:
    if len(text) > MAX_TREE_BYTES:
        raise BadInputError(
            f"{origin.name}: larger than the limit of {MAX_TREE_BYTES >> 20} MiB for XML and JSON"
        )

"""Parses XML and JSON within the limits on size and nesting."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from skerry_cli.readers.context import Origin, quote
from skerry_cli.readers.limits import MAX_MAGNITUDE, MAX_NESTING, MAX_TREE_BYTES, MAX_XML_TAGS
from skerry_domain.errors import BadInputError

_TOO_DEEP = f"nested past the limit of {MAX_NESTING} levels"


@dataclass(slots=True)
class Element:
    """An XML element, named without its namespace, that knows its line."""

    tag: str
    attributes: dict[str, str]
    origin: Origin
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def all(self, tag: str) -> Iterator["Element"]:
        for child in self.children:
            if child.tag == tag:
                yield child
            else:
                yield from child.all(tag)

    def first(self, tag: str) -> "Element | None":
        return next(self.all(tag), None)

    def need(self, tag: str) -> "Element":
        if found := self.first(tag):
            return found
        raise self.error(f"<{self.tag}> has no <{tag}>")

    def text_of(self, tag: str) -> str:
        found = self.first(tag)
        return found.text.strip() if found else ""

    def number(self) -> float:
        try:
            if abs(value := float(self.text)) < MAX_MAGNITUDE:
                return value
        except ValueError:
            pass
        raise self.error(f"<{self.tag}> holds {quote(self.text.strip())}, which is not a number")

    def error(self, cause: str) -> BadInputError:
        return self.origin.error(self.line, cause)


def parse_xml(text: str, origin: Origin) -> Element:
    _check_size(text, origin)
    if text.count("<") > MAX_XML_TAGS:
        raise BadInputError(f"{origin.name}: past the limit of {MAX_XML_TAGS:,} XML tags")
    document = text.lstrip()
    blank_lines = text.count("\n", 0, len(text) - len(document))
    parser = expat.ParserCreate()
    parser.buffer_text = True
    open_elements = [Element("", {}, origin, 0)]

    def start(name: str, attributes: dict[str, str]) -> None:
        line = parser.CurrentLineNumber + blank_lines
        if len(open_elements) > MAX_NESTING:
            raise origin.error(line, _TOO_DEEP)
        element = Element(name.rpartition(":")[2], attributes, origin, line)
        open_elements[-1].children.append(element)
        open_elements.append(element)

    def add_text(characters: str) -> None:
        if not open_elements[-1].children:
            open_elements[-1].text += characters

    def refuse_doctype(*_: object) -> None:
        raise origin.error(
            parser.CurrentLineNumber + blank_lines,
            "a DOCTYPE, which meter and price XML never has; is this a saved web page?",
        )

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_elements.pop()
    parser.CharacterDataHandler = add_text
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        parser.Parse(document, True)
    except expat.ExpatError as error:
        cause = f"not well-formed XML ({expat.ErrorString(error.code)})"
        raise origin.error(error.lineno + blank_lines, cause) from None
    return open_elements[0].children[0]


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

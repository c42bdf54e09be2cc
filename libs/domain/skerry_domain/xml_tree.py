"""XML as a tree whose elements know their line, so that a fault can name its place."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar
from xml.parsers import expat

from skerry_domain.errors import SkerryError

_LARGEST_NUMBER = 1e15


class Source(Protocol):
    """The file or reply that the text came from."""

    def error(self, number: int, cause: str, /) -> SkerryError: ...


AnySource = TypeVar("AnySource", bound=Source)


@dataclass(slots=True)
class Element(Generic[AnySource]):
    """Named without its namespace."""

    tag: str
    attributes: dict[str, str]
    origin: AnySource
    line: int
    text: str = ""
    children: list["Element[AnySource]"] = field(default_factory=list)

    def all(self, tag: str) -> Iterator["Element[AnySource]"]:
        for child in self.children:
            if child.tag == tag:
                yield child
            else:
                yield from child.all(tag)

    def first(self, tag: str) -> "Element[AnySource] | None":
        return next(self.all(tag), None)

    def need(self, tag: str) -> "Element[AnySource]":
        if found := self.first(tag):
            return found
        raise self.error(f"<{self.tag}> has no <{tag}>")

    def text_of(self, tag: str) -> str:
        found = self.first(tag)
        return found.text.strip() if found else ""

    @property
    def quoted(self) -> str:
        return repr(self.text.strip()[:80])

    def number(self) -> float:
        try:
            if abs(value := float(self.text)) < _LARGEST_NUMBER:
                return value
        except ValueError:
            pass
        raise self.error(f"<{self.tag}> holds {self.quoted}, which is not a number")

    def error(self, cause: str) -> SkerryError:
        return self.origin.error(self.line, cause)


def parse_tree(text: str, origin: AnySource, max_nesting: int) -> Element[AnySource]:
    document = text.lstrip()
    blank_lines = text.count("\n", 0, len(text) - len(document))
    parser = expat.ParserCreate()
    parser.buffer_text = True
    open_elements = [Element("", {}, origin, 0)]

    def start(name: str, attributes: dict[str, str]) -> None:
        line = parser.CurrentLineNumber + blank_lines
        if len(open_elements) > max_nesting:
            raise origin.error(line, f"nested past the limit of {max_nesting} levels")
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

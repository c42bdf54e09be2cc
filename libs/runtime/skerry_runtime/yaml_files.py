"""Reads YAML into models, and names the line of every fault.

Scalars stay text until the model gives them a type. YAML's own guesses would turn the id `007`
into 7, `no` into False and `17:00` into 1020.
"""

import codecs
import difflib
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ValidationError

from skerry_domain.errors import BadInputError
from skerry_domain.fields import path_and_cause

Parsed = TypeVar("Parsed", bound=BaseModel)
Place = tuple[str | int, ...]

_MAX_VALUES = 2_000_000
_MAX_DEPTH = 20
_MOST_FAULTS = 10
_UTF16_MARKS = codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE
_NULL, _MERGE = "tag:yaml.org,2002:null", "tag:yaml.org,2002:merge"


def read_utf8(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise BadInputError(f"{path}: {error.strerror}") from None
    except UnicodeDecodeError:
        raise BadInputError(f"{path}: not UTF-8 text") from None


def read_text_file(path: Path) -> str:
    """UTF-8, or the UTF-16 that Windows saves."""
    with suppress(OSError, UnicodeError):
        if path.is_file() and (content := path.read_bytes()).startswith(_UTF16_MARKS):
            return content.decode("utf-16")
    return read_utf8(path)


class _Document:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.lines: dict[Place, int] = {}
        self._values = 0

    def refuse(self, node: yaml.Node, cause: str) -> BadInputError:
        return BadInputError(f"{self.path}, line {node.start_mark.line + 1}: {cause}")

    def read(self, node: yaml.Node, place: Place) -> Any:
        self._values += 1
        if self._values > _MAX_VALUES or len(place) > _MAX_DEPTH:
            raise self.refuse(node, "too large or too deeply nested")
        self.lines.setdefault(place, node.start_mark.line + 1)
        if isinstance(node, yaml.SequenceNode):
            return [self.read(item, (*place, index)) for index, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self._read_mapping(node, place, merges=0)
        if node.tag != _NULL:
            return node.value
        # A blank may be a list whose items are commented out. A blank limit must not mean none.
        return None if node.value else []

    def _read_mapping(self, node: yaml.Node, place: Place, merges: int) -> dict[str, Any]:
        if not isinstance(node, yaml.MappingNode) or merges > _MAX_DEPTH:
            raise self.refuse(node, "<< needs one mapping to merge")
        own: dict[str, Any] = {}
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise self.refuse(key, "a key must be plain text")
            if key.value in own:
                raise self.refuse(key, f"{key.value} is given twice")
            if key.tag == _MERGE:
                own[key.value] = self._read_mapping(value, place, merges + 1)
            else:
                self.lines[*place, key.value] = key.start_mark.line + 1
                own[key.value] = self.read(value, (*place, key.value))
        merged = own.pop("<<", {}) | own
        # null counts as left out.
        return {key: value for key, value in merged.items() if value is not None}

    def locate(self, path: Place) -> tuple[int, Place]:
        """The line of the nearest place that exists. pydantic's paths also hold union tags."""
        place: Place = ()
        for step in path:
            if (*place, step) in self.lines:
                place = (*place, step)
        return self.lines[place], place


def _dotted(place: Place) -> str:
    return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in place).lstrip(
        "."
    )


def _keys_of(model: type[BaseModel]) -> set[str]:
    schema = model.model_json_schema()
    parts = [schema, *schema.get("$defs", {}).values()]
    return {key for part in parts for key in part.get("properties", {})}


def _explain(fault: Any, model: type[BaseModel]) -> tuple[Place, str]:
    path, kind, given = fault["loc"], fault["type"], fault["input"]
    if isinstance(fault.get("ctx", {}).get("error"), ValueError):
        return path_and_cause(fault)
    if kind == "missing":
        return path[:-1], f"{path[-1]} is missing"
    if kind == "union_tag_not_found":
        return path, "kind is missing"
    if kind == "union_tag_invalid":
        known = fault["ctx"]
        return (*path, "kind"), f"must be one of {known['expected_tags']}, not {known['tag']!r}"
    if kind == "extra_forbidden":
        near = difflib.get_close_matches(path[-1], _keys_of(model) - {path[-1]}, 1)
        return path, "unknown key" + (f"; did you mean {near[0]}?" if near else "")
    if given == [] and kind.endswith("_type"):
        return path, "is empty; give a value, or remove the line"
    cause = {
        "date_from_datetime_parsing": "should be a date like 2025-05-12",
        "time_parsing": "should be a time like 17:30",
        "tuple_type": "should be a list",
        "model_type": "should be keys with values",
        "model_attributes_type": "should be keys with values",
        "float_parsing": "should be a number with a decimal point and no unit",
    }.get(kind, fault["msg"].removeprefix("Input "))
    return path, cause + (f", not {given[:60]!r}" if isinstance(given, str) else "")


def parse_yaml(text: str, path: Path, model: type[Parsed]) -> Parsed:
    try:
        loader = yaml.SafeLoader(text)
        root = loader.get_single_node()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise BadInputError(f"{path}, line {line}: not valid YAML: {error.problem}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise BadInputError(f"{path}, line {line}: a control character") from None
    except (ValueError, OverflowError):
        # PyYAML lets these out for an escape beyond Unicode, or a directive's endless number.
        raise BadInputError(f"{path}, line {loader.line + 1}: not valid YAML") from None
    except RecursionError:
        raise BadInputError(f"{path}: too deeply nested") from None
    if root is None:
        raise BadInputError(f"{path}, line 1: the file is empty")
    document = _Document(path)
    try:
        return model.model_validate(document.read(root, ()))
    except ValidationError as error:
        faults = []
        for fault in error.errors()[:_MOST_FAULTS]:
            full_path, cause = _explain(fault, model)
            line, place = document.locate(full_path)
            where = f"{_dotted(place)}: " if place else ""
            faults.append(f"{path}, line {line}: {where}{cause}")
        raise BadInputError("\n".join(faults)) from None

"""Finds in the source what has no register: stored documents, files' keys and settings."""

import ast
import importlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from pydantic import BaseModel

from skerry_runtime.avro import codec
from skerry_runtime.events import TOPICS
from skerry_runtime.settings import EnvironmentSettings

_ROOT = Path(__file__).resolve().parent.parent
_PACKAGES = ("libs/*/skerry_*", "services/*/skerry_*", "edge/skerry_*", "cli/skerry_*")


def _modules_with(text: str) -> Iterator[tuple[ModuleType, str]]:
    """Each with its source."""
    for package in (one for pattern in _PACKAGES for one in _ROOT.glob(pattern)):
        for path in package.rglob("*.py"):
            if text in (source := path.read_text()):
                name = ".".join(path.relative_to(package.parent).with_suffix("").parts)
                yield importlib.import_module(name), source


def _classes_read(source: str) -> set[str]:
    return {
        node.args[0].id
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call)
        and isinstance(node.func, ast.Attribute)
        and node.func.attr in ("get", "all", "keys", "exists")
        and ast.unparse(node.func.value).endswith("store")
        and node.args
        and isinstance(node.args[0], ast.Name)
        and node.args[0].id[0].isupper()
    }


@cache
def stored_documents() -> dict[str, Any]:
    """Their Avro schemas, by package and class. Events are covered by their topics."""
    kinds: dict[str, type] = {}
    for module, source in _modules_with("store."):
        for kind in (getattr(module, name) for name in _classes_read(source)):
            key = f"{kind.__module__.split('.')[0]}.{kind.__name__}"
            if kinds.setdefault(key, kind) is not kind:
                raise SystemExit(f"two classes are stored as {key}; a store cannot tell them apart")
    return {key: codec(kind).schema for key, kind in kinds.items() if kind not in TOPICS}


@cache
def file_models() -> dict[str, dict[str, list[str]]]:
    """The keys of everything that is read from YAML or JSON, and those that it must have."""
    return {
        f"{module.__name__}.{kind.__name__}": {
            "keys": sorted(field.alias or name for name, field in kind.model_fields.items()),
            "required": sorted(
                field.alias or name
                for name, field in kind.model_fields.items()
                if field.is_required()
            ),
        }
        for module, _ in _modules_with("\nclass ")
        for kind in vars(module).values()
        if isinstance(kind, type) and kind.__module__ == module.__name__
        if issubclass(kind, BaseModel) and not issubclass(kind, EnvironmentSettings)
    }


def setting_names() -> set[str]:
    return {
        f"{kind.model_config['env_prefix']}{name}".upper()
        for module, _ in _modules_with("(EnvironmentSettings)")
        for kind in vars(module).values()
        if kind in EnvironmentSettings.__subclasses__()
        for name in kind.model_fields
    }

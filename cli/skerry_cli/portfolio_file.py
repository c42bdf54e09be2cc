"""Reads the YAML files that users write."""

from pathlib import Path

from skerry_cli.billing.coefficient_file import with_coefficient_files
from skerry_cli.text_files import read_text
from skerry_domain.portfolio import Portfolio
from skerry_runtime.yaml_files import Parsed, parse_yaml


def read_model(path: Path, model: type[Parsed]) -> Parsed:
    return parse_yaml(read_text(path), path, model)


def read_portfolio(path: Path) -> Portfolio:
    return with_coefficient_files(read_model(path, Portfolio), path)

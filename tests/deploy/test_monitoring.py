import re
import shutil
from pathlib import Path

import pytest
import yaml

from support.deployment import ROOT, alerts, dashboard_queries, metrics_in, rule_file

pytestmark = pytest.mark.deploy

CASES = Path(__file__).with_name("alert_cases.yaml")


def test_the_alerts_fire_when_they_should_and_only_then(tools, tmp_path):
    (tmp_path / "rules.yaml").write_text(yaml.safe_dump(rule_file()))
    shutil.copy(CASES, tmp_path)
    tools.run("promtool", "check", "rules", "--lint-fatal", "rules.yaml", cwd=tmp_path)
    tools.run("promtool", "test", "rules", CASES.name, cwd=tmp_path)
    fired = {
        check["alertname"]
        for case in yaml.safe_load(CASES.read_text())["tests"]
        for check in case["alert_rule_test"]
        if check["exp_alerts"]
    }
    assert fired == {alert["alert"] for alert in alerts()}


def test_each_alert_has_its_entry_in_the_runbook():
    entries = re.findall(r"^## (Skerry\w+)$", (ROOT / "docs/runbook.md").read_text(), re.MULTILINE)
    assert entries == [alert["alert"] for alert in alerts()]
    for alert in alerts():
        assert alert["annotations"]["runbook"] == f"docs/runbook.md#{alert['alert'].lower()}"


def test_the_dashboards_queries_are_promql(tools, tmp_path):
    rules = [
        {"record": f"panel:{number}", "expr": query.replace("$__rate_interval", "1m")}
        for number, query in enumerate(dashboard_queries())
    ]
    (tmp_path / "rules.yaml").write_text(
        yaml.safe_dump({"groups": [{"name": "a", "rules": rules}]})
    )
    said = tools.run("promtool", "check", "rules", tmp_path / "rules.yaml")
    assert f"{len(rules)} rules found" in said


def test_the_metrics_of_a_query_are_found():
    query = (
        'sum by (pod) (rate(first_total{kind="timer"}[5m] offset 1h)) unless on (pod) second > 0'
    )
    assert metrics_in(query) == {"first_total", "second"}

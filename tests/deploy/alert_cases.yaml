# For `promtool test rules`. Each case has a series that must fire and one that must not.
rule_files: [rules.yaml]
evaluation_interval: 1m
tests:
  - name: a service whose pods fail or are gone, and not one that has another replica
    interval: 1m
    input_series:
      - series: up{job="skerry", service="bsp", pod="a"}
        values: 1 1 0x10
      - series: up{job="skerry", service="vess", pod="a"}
        values: 1 1 stale
      - series: up{job="skerry", service="aai", pod="a"}
        values: 1 1 0x10
      - series: up{job="skerry", service="aai", pod="b"}
        values: 1x12
    alert_rule_test:
      - {alertname: SkerryServiceDown, eval_time: 3m, exp_alerts: []}
      - alertname: SkerryServiceDown
        eval_time: 5m
        exp_alerts:
          - exp_labels: {service: bsp, severity: critical}
            exp_annotations:
              summary: No replica of bsp answers.
              runbook: docs/runbook.md#skerryservicedown
          - exp_labels: {service: vess, severity: critical}
            exp_annotations:
              summary: No replica of vess answers.
              runbook: docs/runbook.md#skerryservicedown
  - name: partitions that stay without a holder, and not a handover
    interval: 1m
    input_series:
      - series: skerry_partitions{service="vess", pod="a"}
        values: 6x10
      - series: skerry_partitions_held{service="vess", pod="a"}
        values: 4x10
      - series: skerry_partitions{service="bsp", pod="a"}
        values: 6x10
      - series: skerry_partitions{service="bsp", pod="b"}
        values: 6x10
      - series: skerry_partitions_held{service="bsp", pod="a"}
        values: 6 6 6 3x7
      - series: skerry_partitions_held{service="bsp", pod="b"}
        values: 0 0 0 0 3x6
    alert_rule_test:
      - {alertname: SkerryPartitionsUnserved, eval_time: 1m, exp_alerts: []}
      - alertname: SkerryPartitionsUnserved
        eval_time: 3m
        exp_alerts:
          - exp_labels: {service: vess, severity: critical}
            exp_annotations:
              summary: No replica of vess holds 2 of its partitions.
              runbook: docs/runbook.md#skerrypartitionsunserved
  - name: lasting retries, and not a short outage
    interval: 1m
    input_series:
      - series: skerry_work_total{service="bsp", outcome="UnavailableError"}
        values: 0+60x10
      - series: skerry_work_total{service="vess", outcome="UnavailableError"}
        values: 0 60 120x8
    alert_rule_test:
      - {alertname: SkerryWorkWaiting, eval_time: 4m, exp_alerts: []}
      - alertname: SkerryWorkWaiting
        eval_time: 7m
        exp_alerts:
          - exp_labels: {service: bsp, severity: critical}
            exp_annotations:
              summary: bsp waits for the database or for another service.
              runbook: docs/runbook.md#skerryworkwaiting
  - name: an outbox that stays stuck
    interval: 1m
    input_series:
      - series: skerry_outbox_stuck{service="bsp"}
        values: 1x5
      - series: skerry_outbox_stuck{service="vess"}
        values: 0 0 0 1 0 0
    alert_rule_test:
      - alertname: SkerryOutboxStuck
        eval_time: 3m
        exp_alerts:
          - exp_labels: {service: bsp, severity: critical}
            exp_annotations:
              summary: Kafka does not take the events of bsp.
              runbook: docs/runbook.md#skerryoutboxstuck
  - name: a service that stays behind, and not one long plan
    interval: 1m
    input_series:
      - series: skerry_event_age_seconds{service="settlement"}
        values: 150x8
      - series: skerry_event_age_seconds{service="scheduler"}
        values: 0x4 90 90 0 0
    alert_rule_test:
      - alertname: SkerryEventsLate
        eval_time: 6m
        exp_alerts:
          - exp_labels: {service: settlement, severity: warning}
            exp_annotations:
              summary: settlement is 2m 30s behind its topics.
              runbook: docs/runbook.md#skerryeventslate
  - name: a job's first failure and a later one, and not a refused call
    interval: 1m
    input_series:
      - series: skerry_work_total{service="settlement", kind="timer", name="bills", outcome="KeyError"}
        values: _x5 1x55 2x10
      - series: skerry_work_total{service="settlement", kind="timer", name="bills", outcome="ok"}
        values: 0+1x70
      - series: skerry_work_total{service="bsp", kind="rpc", name="SetLight", outcome="DeniedError"}
        values: 0+1x70
    alert_rule_test:
      - {alertname: SkerryWorkFailing, eval_time: 4m, exp_alerts: []}
      - alertname: SkerryWorkFailing
        eval_time: 6m
        exp_alerts:
          - exp_labels: {service: settlement, name: bills, severity: warning}
            exp_annotations:
              summary: The job bills of settlement has failed.
              runbook: docs/runbook.md#skerryworkfailing
      - {alertname: SkerryWorkFailing, eval_time: 50m, exp_alerts: []}
      - alertname: SkerryWorkFailing
        eval_time: 63m
        exp_alerts:
          - exp_labels: {service: settlement, name: bills, severity: warning}
            exp_annotations:
              summary: The job bills of settlement has failed.
              runbook: docs/runbook.md#skerryworkfailing
  - name: the first dead letter and a later one
    interval: 1m
    input_series:
      - series: skerry_dead_letters_total{service="vess", topic="skerry.telemetry.v1"}
        values: _x5 1x55 2x10
      - series: skerry_dead_letters_total{service="bsp", topic="skerry.telemetry.v1"}
        values: 0x70
    alert_rule_test:
      - {alertname: SkerryDeadLetters, eval_time: 4m, exp_alerts: []}
      - alertname: SkerryDeadLetters
        eval_time: 6m
        exp_alerts:
          - exp_labels: {service: vess, topic: skerry.telemetry.v1, severity: warning}
            exp_annotations:
              summary: vess could not handle a record of skerry.telemetry.v1.
              runbook: docs/runbook.md#skerrydeadletters
      - {alertname: SkerryDeadLetters, eval_time: 50m, exp_alerts: []}
      - alertname: SkerryDeadLetters
        eval_time: 63m
        exp_alerts:
          - exp_labels: {service: vess, topic: skerry.telemetry.v1, severity: warning}
            exp_annotations:
              summary: vess could not handle a record of skerry.telemetry.v1.
              runbook: docs/runbook.md#skerrydeadletters
  - name: one replica that has stopped dispatching
    interval: 1m
    input_series:
      - series: skerry_work_total{service="vess", kind="timer", name="dispatch", outcome="ok", pod="a"}
        values: 0+6x10
      - series: skerry_work_total{service="vess", kind="timer", name="dispatch", outcome="ok", pod="b"}
        values: 0 6 12x8
    alert_rule_test:
      - {alertname: SkerryDispatchStopped, eval_time: 2m, exp_alerts: []}
      - alertname: SkerryDispatchStopped
        eval_time: 6m
        exp_alerts:
          - exp_labels: {pod: b, severity: critical}
            exp_annotations:
              summary: b has stopped issuing setpoints.
              runbook: docs/runbook.md#skerrydispatchstopped
  - name: a lasting shortfall, and not a rounding error
    interval: 1m
    input_series:
      - series: skerry_vess_unmet_kw{community="north"}
        values: 42.3x15
      - series: skerry_vess_unmet_kw{community="south"}
        values: 0.2x15
    alert_rule_test:
      - {alertname: SkerryRequestUnmet, eval_time: 9m, exp_alerts: []}
      - alertname: SkerryRequestUnmet
        eval_time: 11m
        exp_alerts:
          - exp_labels: {community: north, severity: warning}
            exp_annotations:
              summary: north falls 42 kW short of what is asked.
              runbook: docs/runbook.md#skerryrequestunmet
  - name: readings that stop, and not those that come each quarter-hour
    interval: 5m
    input_series:
      - series: skerry_ingest_readings_total{namespace="a"}
        values: 0 12 24x20
      - series: skerry_ingest_readings_total{namespace="b"}
        values: 0 0 0 12 12 12 24 24 24 36 36 36 48 48 48 60 60 60 72
    alert_rule_test:
      - {alertname: SkerryReadingsStopped, eval_time: 55m, exp_alerts: []}
      - alertname: SkerryReadingsStopped
        eval_time: 80m
        exp_alerts:
          - exp_labels: {namespace: a, severity: warning}
            exp_annotations:
              summary: No reading has come for an hour.
              runbook: docs/runbook.md#skerryreadingsstopped
  - name: prices for five more hours, and not for ten
    interval: 1m
    input_series:
      - series: skerry_price_known_until_seconds{source="omie", zone="ES"}
        values: 18000x20
      - series: skerry_price_known_until_seconds{source="entsoe", zone="AT"}
        values: 36000x20
    alert_rule_test:
      - alertname: SkerryPricesRunningOut
        eval_time: 16m
        exp_alerts:
          - exp_labels: {source: omie, zone: ES, severity: warning}
            exp_annotations:
              summary: omie has given prices of ES for under six more hours.
              runbook: docs/runbook.md#skerrypricesrunningout
  - name: ACLs that stay behind
    interval: 1m
    input_series:
      - series: skerry_aai_acls_behind{namespace="a"}
        values: 1x8
      - series: skerry_aai_acls_behind{namespace="b"}
        values: 0x4 1 1 0 0
    alert_rule_test:
      - alertname: SkerryAclsBehind
        eval_time: 6m
        exp_alerts:
          - exp_labels: {namespace: a, severity: critical}
            exp_annotations:
              summary: Kafka's ACLs no longer follow the policies.
              runbook: docs/runbook.md#skerryaclsbehind
  - name: a refused file
    interval: 1m
    input_series:
      - series: skerry_aai_file_refused{file="clients.json"}
        values: 1x5
      - series: skerry_aai_file_refused{file="policies.cedar"}
        values: 0x5
    alert_rule_test:
      - alertname: SkerryAccessFileRefused
        eval_time: 3m
        exp_alerts:
          - exp_labels: {file: clients.json, severity: warning}
            exp_annotations:
              summary: aai has refused a change of clients.json.
              runbook: docs/runbook.md#skerryaccessfilerefused

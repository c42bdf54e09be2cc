# `spec` is a plain rule file, for a Prometheus without the operator.
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: skerry
spec:
  groups:
    - name: skerry-services
      rules:
        - alert: SkerryServiceDown
          # It looks back, because a pod that is gone leaves no series that could be 0.
          expr: |
            group by (namespace, service) (present_over_time(up{job="skerry"}[1d]))
            unless on (namespace, service) (up{job="skerry"} == 1)
          for: 2m
          labels: {severity: critical}
          annotations:
            summary: "No replica of {{ $labels.service }} answers."
            runbook: docs/runbook.md#skerryservicedown
        - alert: SkerryPartitionsUnserved
          expr: |
            max by (namespace, service) (skerry_partitions)
            - sum by (namespace, service) (skerry_partitions_held) > 0
          for: 2m
          labels: {severity: critical}
          annotations:
            summary: "No replica of {{ $labels.service }} holds {{ $value }} of its partitions."
            runbook: docs/runbook.md#skerrypartitionsunserved
        - alert: SkerryWorkWaiting
          expr: |
            sum by (namespace, service) (rate(skerry_work_total{outcome="UnavailableError"}[2m])) > 0
          for: 5m
          labels: {severity: critical}
          annotations:
            summary: "{{ $labels.service }} waits for the database or for another service."
            runbook: docs/runbook.md#skerryworkwaiting
        - alert: SkerryOutboxStuck
          expr: max by (namespace, service) (skerry_outbox_stuck) == 1
          for: 2m
          labels: {severity: critical}
          annotations:
            summary: "Kafka does not take the events of {{ $labels.service }}."
            runbook: docs/runbook.md#skerryoutboxstuck
        - alert: SkerryEventsLate
          expr: max by (namespace, service) (skerry_event_age_seconds) > 60
          for: 5m
          labels: {severity: warning}
          annotations:
            summary: "{{ $labels.service }} is {{ $value | humanizeDuration }} behind its topics."
            runbook: docs/runbook.md#skerryeventslate
        - alert: SkerryWorkFailing
          # A counter is born at 1, which `increase` does not see. Hence the second half.
          expr: |
            group by (namespace, service, name) (
              increase(skerry_work_total{kind="timer", outcome!~"ok|UnavailableError"}[30m]) > 0
              or (
                skerry_work_total{kind="timer", outcome!~"ok|UnavailableError"}
                unless last_over_time(skerry_work_total{kind="timer"}[1h] offset 30m)
              )
            )
          labels: {severity: warning}
          annotations:
            summary: "The job {{ $labels.name }} of {{ $labels.service }} has failed."
            runbook: docs/runbook.md#skerryworkfailing
        - alert: SkerryDeadLetters
          expr: |
            group by (namespace, service, topic) (
              increase(skerry_dead_letters_total[30m]) > 0
              or (
                skerry_dead_letters_total > 0
                unless last_over_time(skerry_dead_letters_total[1h] offset 30m)
              )
            )
          labels: {severity: warning}
          annotations:
            summary: "{{ $labels.service }} could not handle a record of {{ $labels.topic }}."
            runbook: docs/runbook.md#skerrydeadletters
    - name: skerry-plant
      rules:
        - alert: SkerryDispatchStopped
          expr: |
            sum by (namespace, pod) (
              rate(skerry_work_total{service="vess", kind="timer", name="dispatch", outcome="ok"}[2m])
            ) == 0
          for: 1m
          labels: {severity: critical}
          annotations:
            summary: "{{ $labels.pod }} has stopped issuing setpoints."
            runbook: docs/runbook.md#skerrydispatchstopped
        - alert: SkerryRequestUnmet
          expr: max by (namespace, community) (skerry_vess_unmet_kw) > 1
          for: 10m
          labels: {severity: warning}
          annotations:
            summary: '{{ $labels.community }} falls {{ $value | printf "%.0f" }} kW short of what is asked.'
            runbook: docs/runbook.md#skerryrequestunmet
        - alert: SkerryReadingsStopped
          expr: |
            sum by (namespace) (increase(skerry_ingest_readings_total[1d])) > 0
            unless sum by (namespace) (increase(skerry_ingest_readings_total[45m])) > 0
          for: 15m
          labels: {severity: warning}
          annotations:
            summary: No reading has come for an hour.
            runbook: docs/runbook.md#skerryreadingsstopped
        - alert: SkerryPricesRunningOut
          expr: max by (namespace, source, zone) (skerry_price_known_until_seconds) - time() < 6 * 3600
          for: 15m
          labels: {severity: warning}
          annotations:
            summary: "{{ $labels.source }} has given prices of {{ $labels.zone }} for under six more hours."
            runbook: docs/runbook.md#skerrypricesrunningout
    - name: skerry-access
      rules:
        - alert: SkerryAclsBehind
          expr: max by (namespace) (skerry_aai_acls_behind) == 1
          for: 5m
          labels: {severity: critical}
          annotations:
            summary: Kafka's ACLs no longer follow the policies.
            runbook: docs/runbook.md#skerryaclsbehind
        - alert: SkerryAccessFileRefused
          expr: max by (namespace, file) (skerry_aai_file_refused) == 1
          for: 2m
          labels: {severity: warning}
          annotations:
            summary: "aai has refused a change of {{ $labels.file }}."
            runbook: docs/runbook.md#skerryaccessfilerefused

apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: skerry
spec:
  selector:
    matchLabels: {app.kubernetes.io/component: service}
  podMetricsEndpoints:
    - port: metrics
      interval: 15s
      # The alerts and the dashboard go by these two labels.
      relabelings:
        - {targetLabel: job, replacement: skerry}
        - {targetLabel: service, sourceLabels: [__meta_kubernetes_pod_label_app_kubernetes_io_name]}

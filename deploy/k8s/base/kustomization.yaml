apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - namespace.yaml
  - services.yaml
  - migrate.yaml
  - network.yaml
configMapGenerator:
  - name: skerry-settings
    envs: [settings.env]
    literals:
      - SKERRY_HOST=0.0.0.0
      - SKERRY_PROBE_PORT=7420
      - SKERRY_METRICS_PORT=7421
      - SKERRY_TLS_CERT_FILE=/etc/skerry/tls/tls.crt
      - SKERRY_TLS_KEY_FILE=/etc/skerry/tls/tls.key
      - SKERRY_TLS_CA_FILE=/etc/skerry/tls/ca.crt
      - SKERRY_KAFKA_CA_FILE=/etc/skerry/kafka/ca.crt
      - PGSSLMODE=verify-full
      - PGSSLROOTCERT=/etc/skerry/database/ca.crt
patches:
  - path: pod.yaml
    target: {kind: Deployment}
  - path: aai.yaml

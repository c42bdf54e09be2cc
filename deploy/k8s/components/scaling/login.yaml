# KEDA reads a service's lag as that service.
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  name: skerry-kafka
spec:
  env:
    - {parameter: username, name: SKERRY_KAFKA_USERNAME}
    - {parameter: password, name: SKERRY_KAFKA_PASSWORD}
  secretTargetRef:
    - {parameter: ca, name: skerry-kafka-tls, key: ca.crt}

apiVersion: v1
kind: Namespace
metadata:
  name: skerry
  labels:
    # Skerry's own pods meet `restricted`. Strimzi's do so only if its operator is set up for it.
    pod-security.kubernetes.io/enforce: baseline
    pod-security.kubernetes.io/warn: restricted

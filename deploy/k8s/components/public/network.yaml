apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: skerry-public
spec:
  podSelector:
    matchExpressions:
      - {key: app.kubernetes.io/name, operator: In, values: [aai, bsp, ingest]}
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: 7401}]

apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: skerry-to-servers
spec:
  podSelector:
    matchExpressions:
      - {key: app.kubernetes.io/component, operator: In, values: [service, job]}
  policyTypes: [Egress]
  egress:
    - to: [{ipBlock: {cidr: 192.0.2.0/24}}]
      ports: [{port: 9093}, {port: 5432}]

apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: skerry-database
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/component: database}
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - podSelector:
            matchExpressions:
              - {key: app.kubernetes.io/component, operator: In, values: [service, job]}
      ports: [{port: 5432}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: skerry-to-database
spec:
  podSelector:
    matchExpressions:
      - {key: app.kubernetes.io/component, operator: In, values: [service, job]}
      - {key: app.kubernetes.io/name, operator: NotIn, values: [console]}
  policyTypes: [Egress]
  egress:
    - to:
        - podSelector:
            matchLabels: {app.kubernetes.io/component: database}
      ports: [{port: 5432}]

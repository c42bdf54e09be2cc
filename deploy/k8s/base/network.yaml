# Skerry's pods have no traffic but what a policy allows. The components add that to their servers.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: skerry-inside
spec:
  podSelector: &ours
    matchExpressions:
      - {key: app.kubernetes.io/component, operator: In, values: [service, job, box]}
  policyTypes: [Ingress, Egress]
  ingress:
    - from: [{podSelector: *ours}]
      ports: [{port: 7401}]
    - from:
        - namespaceSelector:
            matchLabels: {skerry-client: "true"}
      ports: [{port: 7400}, {port: 7401}]
    - from:
        - namespaceSelector:
            matchLabels: {skerry-monitoring: "true"}
      ports: [{port: 7421}]
  egress:
    - to: [{podSelector: *ours}]
      ports: [{port: 7401}]
    - to:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: kube-system}
      ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
    # Traces.
    - to:
        - namespaceSelector:
            matchLabels: {skerry-monitoring: "true"}
      ports: [{port: 4317}]
---
# For the OIDC issuer, the weather and the market prices.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: skerry-internet
spec:
  podSelector:
    matchExpressions:
      - {key: app.kubernetes.io/name, operator: In, values: [aai, forecast, market-gateway]}
  policyTypes: [Egress]
  egress:
    - to:
        - ipBlock:
            cidr: 0.0.0.0/0
            except: [10.0.0.0/8, 100.64.0.0/10, 169.254.0.0/16, 172.16.0.0/12, 192.168.0.0/16]
      ports: [{port: 443}]

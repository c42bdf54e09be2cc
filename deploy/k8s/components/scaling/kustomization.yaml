# At least two replicas of each service. KEDA scales those that share partitions, by consumer lag.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - login.yaml
  - services.yaml
replicas:
  - {name: skerry-aai, count: 2}
  - {name: skerry-console, count: 2}
  - {name: skerry-ingest, count: 2}
  - {name: skerry-twin, count: 2}

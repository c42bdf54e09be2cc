# One TimescaleDB server, with no replica. List it before the certificates.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - database.yaml
  - network.yaml
configMapGenerator:
  - name: skerry-database-start
    files: [role.sql]

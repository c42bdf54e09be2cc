# Load balancers for what boxes, DSOs, TSOs and subscribers reach from outside. Put your own domain
# for skerry.example.org, here and in kafka.yaml.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - network.yaml
configMapGenerator:
  - name: skerry-settings
    behavior: merge
    literals:
      - SKERRY_AAI_BOX_KAFKA_BOOTSTRAP=kafka.skerry.example.org:9094
      - 'SKERRY_AAI_BOX_PEERS={"ingest": "ingest.skerry.example.org:7401"}'
patches:
  - target: {kind: Service, name: skerry-(aai|bsp|ingest)}
    patch: |
      - {op: add, path: /spec/type, value: LoadBalancer}
  - target: {kind: Certificate, name: skerry-aai}
    patch: |
      - {op: add, path: /spec/dnsNames/-, value: aai.skerry.example.org}
  - target: {kind: Certificate, name: skerry-bsp}
    patch: |
      - {op: add, path: /spec/dnsNames/-, value: bsp.skerry.example.org}
  - target: {kind: Certificate, name: skerry-ingest}
    patch: |
      - {op: add, path: /spec/dnsNames/-, value: ingest.skerry.example.org}
  - target: {kind: Certificate, name: skerry-kafka}
    patch: |
      - {op: add, path: /spec/dnsNames/-, value: '*.skerry.example.org'}
  - target: {kind: Kafka}
    path: kafka.yaml

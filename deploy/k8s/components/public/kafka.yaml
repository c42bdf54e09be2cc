- op: add
  path: /spec/kafka/listeners/-
  value:
    name: outside
    port: 9094
    type: loadbalancer
    tls: true
    authentication: {type: scram-sha-512}
    configuration:
      advertisedHostTemplate: kafka-{nodeId}.skerry.example.org
      brokerCertChainAndKey: {secretName: skerry-kafka-tls, certificate: tls.crt, key: tls.key}

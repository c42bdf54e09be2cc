apiVersion: cert-manager.io/v1
kind: Issuer
metadata:
  name: skerry-self-signed
spec:
  selfSigned: {}
---
# Every box keeps a copy, so it lasts twenty years and keeps its key.
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  name: skerry-authority
spec:
  isCA: true
  commonName: Skerry authority
  secretName: skerry-authority
  duration: 175200h
  privateKey: {algorithm: ECDSA, rotationPolicy: Never}
  issuerRef: {name: skerry-self-signed}
---
apiVersion: cert-manager.io/v1
kind: Issuer
metadata:
  name: skerry
spec:
  ca: {secretName: skerry-authority}

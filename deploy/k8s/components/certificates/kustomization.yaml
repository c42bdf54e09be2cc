# Certificates from cert-manager, under an authority of the plant's own.
apiVersion: kustomize.config.k8s.io/v1alpha1
kind: Component
resources:
  - authority.yaml
  - services.yaml
patches:
  - target: {kind: Certificate, labelSelector: app.kubernetes.io/component}
    # The console and PostgreSQL read theirs at the start, and have a year to get a renewed one.
    patch: |
      apiVersion: cert-manager.io/v1
      kind: Certificate
      metadata:
        name: every-server
      spec:
        issuerRef: {name: skerry}
        duration: 17520h
        renewBefore: 8760h
        privateKey: {algorithm: ECDSA, encoding: PKCS8}
        usages: [digital signature, server auth, client auth]

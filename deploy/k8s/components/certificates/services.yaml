# Written by `make generate`; see tools/manifests.py.
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  name: skerry-aai
  labels: {app.kubernetes.io/name: aai, app.kubernetes.io/component: service}
spec:
  secretName: skerry-aai-tls
  dnsNames: [skerry-aai, skerry-aai.skerry.svc, localhost]
---
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  name: skerry-ingest
  labels: {app.kubernetes.io/name: ingest, app.kubernetes.io/component: service}
spec:
  secretName: skerry-ingest-tls
  dnsNames: [skerry-ingest, skerry-ingest.skerry.svc, localhost]
---
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  name: skerry-forecast
  labels: {app.kubernetes.io/name: forecast, app.kubernetes.io/component: service}
spec:
  secretName: skerry-forecast-tls
  dnsNames: [skerry-forecast, skerry-forecast.skerry.svc, localhost]
---
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  name: skerry-scheduler
  labels: {app.kubernetes.io/name: scheduler, app.kubernetes.io/component: service}
spec:
  secretName: skerry-scheduler-tls
  dnsNames: [skerry-scheduler, skerry-scheduler.skerry.svc, localhost]
---
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  name: skerry-bsp
  labels: {app.kubernetes.io/name: bsp, app.kubernetes.io/component: service}
spec:
  secretName: skerry-bsp-tls
  dnsNames: [skerry-bsp, skerry-bsp.skerry.svc, localhost]
---
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  name: skerry-vess
  labels: {app.kubernetes.io/name: vess, app.kubernetes.io/component: service}
spec:
  secretName: skerry-vess-tls
  dnsNames: [skerry-vess, skerry-vess.skerry.svc, localhost]
---
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  name: skerry-market-gateway
  labels: {app.kubernetes.io/name: market-gateway, app.kubernetes.io/component: service}
spec:
  secretName: skerry-market-gateway-tls
  dnsNames: [skerry-market-gateway, skerry-market-gateway.skerry.svc, localhost]
---
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  name: skerry-settlement
  labels: {app.kubernetes.io/name: settlement, app.kubernetes.io/component: service}
spec:
  secretName: skerry-settlement-tls
  dnsNames: [skerry-settlement, skerry-settlement.skerry.svc, localhost]
---
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  name: skerry-twin
  labels: {app.kubernetes.io/name: twin, app.kubernetes.io/component: service}
spec:
  secretName: skerry-twin-tls
  dnsNames: [skerry-twin, skerry-twin.skerry.svc, localhost]
---
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  name: skerry-console
  labels: {app.kubernetes.io/name: console, app.kubernetes.io/component: service}
spec:
  secretName: skerry-console-tls
  dnsNames: [skerry-console, skerry-console.skerry.svc, localhost]

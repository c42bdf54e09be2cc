# `make generate` writes the manifests of each service from this file.

# Of every topic, and so the most replicas that a service can use. Choose it before the first start.
partitions: 6

# [request, limit]. docs/kubernetes.md has the measurements behind them.
# With `lag`, the service gains a replica for each so many events that wait.
services:
  aai: {cpu: [50m, "1"], memory: [192Mi, 384Mi]}
  ingest: {cpu: [100m, "1"], memory: [320Mi, 768Mi]}
  forecast: {cpu: [250m, "2"], memory: [768Mi, 2560Mi], lag: 200}
  scheduler: {cpu: [250m, "2"], memory: [448Mi, 1536Mi], lag: 500}
  bsp: {cpu: [100m, "1"], memory: [256Mi, 768Mi], lag: 200}
  vess: {cpu: [250m, "1"], memory: [256Mi, 768Mi], lag: 500}
  market-gateway: {cpu: [50m, "1"], memory: [192Mi, 384Mi], lag: 200}
  settlement: {cpu: [50m, "1"], memory: [192Mi, 896Mi], lag: 200}
  twin: {cpu: [250m, "1"], memory: [448Mi, 896Mi]}
  console: {cpu: [50m, "1"], memory: [192Mi, 384Mi]}

# Written by `make generate`; see tools/manifests.py.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: skerry-aai
  labels: {app.kubernetes.io/name: aai, app.kubernetes.io/component: service}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: aai, app.kubernetes.io/component: service}
  template:
    metadata:
      labels: {app.kubernetes.io/name: aai, app.kubernetes.io/component: service}
    spec:
      containers:
      - name: skerry
        args: [serve, aai]
        env:
        - {name: SKERRY_CLIENT_ID, value: aai}
        - name: SKERRY_CLIENT_SECRET
          valueFrom:
            secretKeyRef: {name: skerry-client-secrets, key: aai}
        - {name: SKERRY_KAFKA_USERNAME, value: skerry.aai}
        - name: SKERRY_KAFKA_PASSWORD
          valueFrom:
            secretKeyRef: {name: skerry.aai, key: password}
        - name: SKERRY_DATABASE_URL
          valueFrom:
            secretKeyRef: {name: skerry-database, key: url}
        resources:
          requests: {cpu: 50m, memory: 192Mi}
          limits: {cpu: '1', memory: 384Mi}
      volumes:
      - name: tls
        secret: {secretName: skerry-aai-tls}
      topologySpreadConstraints:
      - maxSkew: 1
        topologyKey: kubernetes.io/hostname
        whenUnsatisfiable: ScheduleAnyway
        labelSelector:
          matchLabels: {app.kubernetes.io/name: aai, app.kubernetes.io/component: service}
---
apiVersion: v1
kind: Service
metadata:
  name: skerry-aai
  labels: {app.kubernetes.io/name: aai, app.kubernetes.io/component: service}
spec:
  selector: {app.kubernetes.io/name: aai, app.kubernetes.io/component: service}
  ports:
  - {name: grpc, port: 7401}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: skerry-aai
  labels: {app.kubernetes.io/name: aai, app.kubernetes.io/component: service}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: aai, app.kubernetes.io/component: service}
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: skerry-ingest
  labels: {app.kubernetes.io/name: ingest, app.kubernetes.io/component: service}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: ingest, app.kubernetes.io/component: service}
  template:
    metadata:
      labels: {app.kubernetes.io/name: ingest, app.kubernetes.io/component: service}
    spec:
      containers:
      - name: skerry
        args: [serve, ingest]
        env:
        - {name: SKERRY_CLIENT_ID, value: ingest}
        - name: SKERRY_CLIENT_SECRET
          valueFrom:
            secretKeyRef: {name: skerry-client-secrets, key: ingest}
        - {name: SKERRY_KAFKA_USERNAME, value: skerry.ingest}
        - name: SKERRY_KAFKA_PASSWORD
          valueFrom:
            secretKeyRef: {name: skerry.ingest, key: password}
        - name: SKERRY_DATABASE_URL
          valueFrom:
            secretKeyRef: {name: skerry-database, key: url}
        resources:
          requests: {cpu: 100m, memory: 320Mi}
          limits: {cpu: '1', memory: 768Mi}
      volumes:
      - name: tls
        secret: {secretName: skerry-ingest-tls}
      topologySpreadConstraints:
      - maxSkew: 1
        topologyKey: kubernetes.io/hostname
        whenUnsatisfiable: ScheduleAnyway
        labelSelector:
          matchLabels: {app.kubernetes.io/name: ingest, app.kubernetes.io/component: service}
---
apiVersion: v1
kind: Service
metadata:
  name: skerry-ingest
  labels: {app.kubernetes.io/name: ingest, app.kubernetes.io/component: service}
spec:
  selector: {app.kubernetes.io/name: ingest, app.kubernetes.io/component: service}
  ports:
  - {name: grpc, port: 7401}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: skerry-ingest
  labels: {app.kubernetes.io/name: ingest, app.kubernetes.io/component: service}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: ingest, app.kubernetes.io/component: service}
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: skerry-forecast
  labels: {app.kubernetes.io/name: forecast, app.kubernetes.io/component: service}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: forecast, app.kubernetes.io/component: service}
  template:
    metadata:
      labels: {app.kubernetes.io/name: forecast, app.kubernetes.io/component: service}
    spec:
      containers:
      - name: skerry
        args: [serve, forecast]
        env:
        - {name: SKERRY_CLIENT_ID, value: forecast}
        - name: SKERRY_CLIENT_SECRET
          valueFrom:
            secretKeyRef: {name: skerry-client-secrets, key: forecast}
        - {name: SKERRY_KAFKA_USERNAME, value: skerry.forecast}
        - name: SKERRY_KAFKA_PASSWORD
          valueFrom:
            secretKeyRef: {name: skerry.forecast, key: password}
        - name: SKERRY_DATABASE_URL
          valueFrom:
            secretKeyRef: {name: skerry-database, key: url}
        resources:
          requests: {cpu: 250m, memory: 768Mi}
          limits: {cpu: '2', memory: 2560Mi}
      volumes:
      - name: tls
        secret: {secretName: skerry-forecast-tls}
      topologySpreadConstraints:
      - maxSkew: 1
        topologyKey: kubernetes.io/hostname
        whenUnsatisfiable: ScheduleAnyway
        labelSelector:
          matchLabels: {app.kubernetes.io/name: forecast, app.kubernetes.io/component: service}
---
apiVersion: v1
kind: Service
metadata:
  name: skerry-forecast
  labels: {app.kubernetes.io/name: forecast, app.kubernetes.io/component: service}
spec:
  selector: {app.kubernetes.io/name: forecast, app.kubernetes.io/component: service}
  ports:
  - {name: grpc, port: 7401}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: skerry-forecast
  labels: {app.kubernetes.io/name: forecast, app.kubernetes.io/component: service}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: forecast, app.kubernetes.io/component: service}
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: skerry-scheduler
  labels: {app.kubernetes.io/name: scheduler, app.kubernetes.io/component: service}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: scheduler, app.kubernetes.io/component: service}
  template:
    metadata:
      labels: {app.kubernetes.io/name: scheduler, app.kubernetes.io/component: service}
    spec:
      containers:
      - name: skerry
        args: [serve, scheduler]
        env:
        - {name: SKERRY_CLIENT_ID, value: scheduler}
        - name: SKERRY_CLIENT_SECRET
          valueFrom:
            secretKeyRef: {name: skerry-client-secrets, key: scheduler}
        - {name: SKERRY_KAFKA_USERNAME, value: skerry.scheduler}
        - name: SKERRY_KAFKA_PASSWORD
          valueFrom:
            secretKeyRef: {name: skerry.scheduler, key: password}
        - name: SKERRY_DATABASE_URL
          valueFrom:
            secretKeyRef: {name: skerry-database, key: url}
        resources:
          requests: {cpu: 250m, memory: 448Mi}
          limits: {cpu: '2', memory: 1536Mi}
      volumes:
      - name: tls
        secret: {secretName: skerry-scheduler-tls}
      topologySpreadConstraints:
      - maxSkew: 1
        topologyKey: kubernetes.io/hostname
        whenUnsatisfiable: ScheduleAnyway
        labelSelector:
          matchLabels: {app.kubernetes.io/name: scheduler, app.kubernetes.io/component: service}
---
apiVersion: v1
kind: Service
metadata:
  name: skerry-scheduler
  labels: {app.kubernetes.io/name: scheduler, app.kubernetes.io/component: service}
spec:
  selector: {app.kubernetes.io/name: scheduler, app.kubernetes.io/component: service}
  ports:
  - {name: grpc, port: 7401}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: skerry-scheduler
  labels: {app.kubernetes.io/name: scheduler, app.kubernetes.io/component: service}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: scheduler, app.kubernetes.io/component: service}
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: skerry-bsp
  labels: {app.kubernetes.io/name: bsp, app.kubernetes.io/component: service}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: bsp, app.kubernetes.io/component: service}
  template:
    metadata:
      labels: {app.kubernetes.io/name: bsp, app.kubernetes.io/component: service}
    spec:
      containers:
      - name: skerry
        args: [serve, bsp]
        env:
        - {name: SKERRY_CLIENT_ID, value: bsp}
        - name: SKERRY_CLIENT_SECRET
          valueFrom:
            secretKeyRef: {name: skerry-client-secrets, key: bsp}
        - {name: SKERRY_KAFKA_USERNAME, value: skerry.bsp}
        - name: SKERRY_KAFKA_PASSWORD
          valueFrom:
            secretKeyRef: {name: skerry.bsp, key: password}
        - name: SKERRY_DATABASE_URL
          valueFrom:
            secretKeyRef: {name: skerry-database, key: url}
        resources:
          requests: {cpu: 100m, memory: 256Mi}
          limits: {cpu: '1', memory: 768Mi}
      volumes:
      - name: tls
        secret: {secretName: skerry-bsp-tls}
      topologySpreadConstraints:
      - maxSkew: 1
        topologyKey: kubernetes.io/hostname
        whenUnsatisfiable: ScheduleAnyway
        labelSelector:
          matchLabels: {app.kubernetes.io/name: bsp, app.kubernetes.io/component: service}
---
apiVersion: v1
kind: Service
metadata:
  name: skerry-bsp
  labels: {app.kubernetes.io/name: bsp, app.kubernetes.io/component: service}
spec:
  selector: {app.kubernetes.io/name: bsp, app.kubernetes.io/component: service}
  ports:
  - {name: grpc, port: 7401}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: skerry-bsp
  labels: {app.kubernetes.io/name: bsp, app.kubernetes.io/component: service}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: bsp, app.kubernetes.io/component: service}
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: skerry-vess
  labels: {app.kubernetes.io/name: vess, app.kubernetes.io/component: service}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: vess, app.kubernetes.io/component: service}
  template:
    metadata:
      labels: {app.kubernetes.io/name: vess, app.kubernetes.io/component: service}
    spec:
      containers:
      - name: skerry
        args: [serve, vess]
        env:
        - {name: SKERRY_CLIENT_ID, value: vess}
        - name: SKERRY_CLIENT_SECRET
          valueFrom:
            secretKeyRef: {name: skerry-client-secrets, key: vess}
        - {name: SKERRY_KAFKA_USERNAME, value: skerry.vess}
        - name: SKERRY_KAFKA_PASSWORD
          valueFrom:
            secretKeyRef: {name: skerry.vess, key: password}
        - name: SKERRY_DATABASE_URL
          valueFrom:
            secretKeyRef: {name: skerry-database, key: url}
        resources:
          requests: {cpu: 250m, memory: 256Mi}
          limits: {cpu: '1', memory: 768Mi}
      volumes:
      - name: tls
        secret: {secretName: skerry-vess-tls}
      topologySpreadConstraints:
      - maxSkew: 1
        topologyKey: kubernetes.io/hostname
        whenUnsatisfiable: ScheduleAnyway
        labelSelector:
          matchLabels: {app.kubernetes.io/name: vess, app.kubernetes.io/component: service}
---
apiVersion: v1
kind: Service
metadata:
  name: skerry-vess
  labels: {app.kubernetes.io/name: vess, app.kubernetes.io/component: service}
spec:
  selector: {app.kubernetes.io/name: vess, app.kubernetes.io/component: service}
  ports:
  - {name: grpc, port: 7401}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: skerry-vess
  labels: {app.kubernetes.io/name: vess, app.kubernetes.io/component: service}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: vess, app.kubernetes.io/component: service}
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: skerry-market-gateway
  labels: {app.kubernetes.io/name: market-gateway, app.kubernetes.io/component: service}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: market-gateway, app.kubernetes.io/component: service}
  template:
    metadata:
      labels: {app.kubernetes.io/name: market-gateway, app.kubernetes.io/component: service}
    spec:
      containers:
      - name: skerry
        args: [serve, market-gateway]
        env:
        - {name: SKERRY_CLIENT_ID, value: market-gateway}
        - name: SKERRY_CLIENT_SECRET
          valueFrom:
            secretKeyRef: {name: skerry-client-secrets, key: market-gateway}
        - {name: SKERRY_KAFKA_USERNAME, value: skerry.market-gateway}
        - name: SKERRY_KAFKA_PASSWORD
          valueFrom:
            secretKeyRef: {name: skerry.market-gateway, key: password}
        - name: SKERRY_DATABASE_URL
          valueFrom:
            secretKeyRef: {name: skerry-database, key: url}
        resources:
          requests: {cpu: 50m, memory: 192Mi}
          limits: {cpu: '1', memory: 384Mi}
      volumes:
      - name: tls
        secret: {secretName: skerry-market-gateway-tls}
      topologySpreadConstraints:
      - maxSkew: 1
        topologyKey: kubernetes.io/hostname
        whenUnsatisfiable: ScheduleAnyway
        labelSelector:
          matchLabels: {app.kubernetes.io/name: market-gateway, app.kubernetes.io/component: service}
---
apiVersion: v1
kind: Service
metadata:
  name: skerry-market-gateway
  labels: {app.kubernetes.io/name: market-gateway, app.kubernetes.io/component: service}
spec:
  selector: {app.kubernetes.io/name: market-gateway, app.kubernetes.io/component: service}
  ports:
  - {name: grpc, port: 7401}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: skerry-market-gateway
  labels: {app.kubernetes.io/name: market-gateway, app.kubernetes.io/component: service}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: market-gateway, app.kubernetes.io/component: service}
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: skerry-settlement
  labels: {app.kubernetes.io/name: settlement, app.kubernetes.io/component: service}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: settlement, app.kubernetes.io/component: service}
  template:
    metadata:
      labels: {app.kubernetes.io/name: settlement, app.kubernetes.io/component: service}
    spec:
      containers:
      - name: skerry
        args: [serve, settlement]
        env:
        - {name: SKERRY_CLIENT_ID, value: settlement}
        - name: SKERRY_CLIENT_SECRET
          valueFrom:
            secretKeyRef: {name: skerry-client-secrets, key: settlement}
        - {name: SKERRY_KAFKA_USERNAME, value: skerry.settlement}
        - name: SKERRY_KAFKA_PASSWORD
          valueFrom:
            secretKeyRef: {name: skerry.settlement, key: password}
        - name: SKERRY_DATABASE_URL
          valueFrom:
            secretKeyRef: {name: skerry-database, key: url}
        resources:
          requests: {cpu: 50m, memory: 192Mi}
          limits: {cpu: '1', memory: 896Mi}
      volumes:
      - name: tls
        secret: {secretName: skerry-settlement-tls}
      topologySpreadConstraints:
      - maxSkew: 1
        topologyKey: kubernetes.io/hostname
        whenUnsatisfiable: ScheduleAnyway
        labelSelector:
          matchLabels: {app.kubernetes.io/name: settlement, app.kubernetes.io/component: service}
---
apiVersion: v1
kind: Service
metadata:
  name: skerry-settlement
  labels: {app.kubernetes.io/name: settlement, app.kubernetes.io/component: service}
spec:
  selector: {app.kubernetes.io/name: settlement, app.kubernetes.io/component: service}
  ports:
  - {name: grpc, port: 7401}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: skerry-settlement
  labels: {app.kubernetes.io/name: settlement, app.kubernetes.io/component: service}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: settlement, app.kubernetes.io/component: service}
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: skerry-twin
  labels: {app.kubernetes.io/name: twin, app.kubernetes.io/component: service}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: twin, app.kubernetes.io/component: service}
  template:
    metadata:
      labels: {app.kubernetes.io/name: twin, app.kubernetes.io/component: service}
    spec:
      containers:
      - name: skerry
        args: [serve, twin]
        env:
        - {name: SKERRY_CLIENT_ID, value: twin}
        - name: SKERRY_CLIENT_SECRET
          valueFrom:
            secretKeyRef: {name: skerry-client-secrets, key: twin}
        - {name: SKERRY_KAFKA_USERNAME, value: skerry.twin}
        - name: SKERRY_KAFKA_PASSWORD
          valueFrom:
            secretKeyRef: {name: skerry.twin, key: password}
        - name: SKERRY_DATABASE_URL
          valueFrom:
            secretKeyRef: {name: skerry-database, key: url}
        resources:
          requests: {cpu: 250m, memory: 448Mi}
          limits: {cpu: '1', memory: 896Mi}
      volumes:
      - name: tls
        secret: {secretName: skerry-twin-tls}
      topologySpreadConstraints:
      - maxSkew: 1
        topologyKey: kubernetes.io/hostname
        whenUnsatisfiable: ScheduleAnyway
        labelSelector:
          matchLabels: {app.kubernetes.io/name: twin, app.kubernetes.io/component: service}
---
apiVersion: v1
kind: Service
metadata:
  name: skerry-twin
  labels: {app.kubernetes.io/name: twin, app.kubernetes.io/component: service}
spec:
  selector: {app.kubernetes.io/name: twin, app.kubernetes.io/component: service}
  ports:
  - {name: grpc, port: 7401}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: skerry-twin
  labels: {app.kubernetes.io/name: twin, app.kubernetes.io/component: service}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: twin, app.kubernetes.io/component: service}
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: skerry-console
  labels: {app.kubernetes.io/name: console, app.kubernetes.io/component: service}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: console, app.kubernetes.io/component: service}
  template:
    metadata:
      labels: {app.kubernetes.io/name: console, app.kubernetes.io/component: service}
    spec:
      containers:
      - name: skerry
        args: [serve, console]
        env:
        - {name: SKERRY_CLIENT_ID, value: console}
        - name: SKERRY_CLIENT_SECRET
          valueFrom:
            secretKeyRef: {name: skerry-client-secrets, key: console}
        - {name: SKERRY_KAFKA_USERNAME, value: skerry.console}
        - name: SKERRY_KAFKA_PASSWORD
          valueFrom:
            secretKeyRef: {name: skerry.console, key: password}
        resources:
          requests: {cpu: 50m, memory: 192Mi}
          limits: {cpu: '1', memory: 384Mi}
      volumes:
      - name: tls
        secret: {secretName: skerry-console-tls}
      topologySpreadConstraints:
      - maxSkew: 1
        topologyKey: kubernetes.io/hostname
        whenUnsatisfiable: ScheduleAnyway
        labelSelector:
          matchLabels: {app.kubernetes.io/name: console, app.kubernetes.io/component: service}
---
apiVersion: v1
kind: Service
metadata:
  name: skerry-console
  labels: {app.kubernetes.io/name: console, app.kubernetes.io/component: service}
spec:
  selector: {app.kubernetes.io/name: console, app.kubernetes.io/component: service}
  ports:
  - {name: https, port: 7400}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: skerry-console
  labels: {app.kubernetes.io/name: console, app.kubernetes.io/component: service}
spec:
  selector:
    matchLabels: {app.kubernetes.io/name: console, app.kubernetes.io/component: service}
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow

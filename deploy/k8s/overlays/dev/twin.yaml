# The twin also serves the homes' simulated devices, over Modbus.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: skerry-twin
spec:
  template:
    spec:
      initContainers:
        - name: homes
          image: skerry
          command: [python, -m, skerry_cli.cluster.demo, devices, 0.0.0.0, /tmp/homes.json]
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      containers:
        - name: skerry
          env:
            - {name: SKERRY_TWIN_PORTFOLIO_FILE, value: /tmp/homes.json}
---
apiVersion: v1
kind: Service
metadata:
  name: skerry-twin
spec:
  ports:
    - {name: modbus, port: 5020}

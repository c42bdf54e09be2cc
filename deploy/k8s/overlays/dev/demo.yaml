# Registers the community, and sends it a synthetic history.
apiVersion: batch/v1
kind: Job
metadata:
  name: skerry-demo
spec:
  backoffLimit: 20
  template:
    metadata:
      labels:
        app.kubernetes.io/name: demo
        app.kubernetes.io/component: job
    spec:
      restartPolicy: OnFailure
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: skerry
          image: skerry
          command: [python, -m, skerry_cli.cluster.demo, register]
          env:
            - name: SKERRY_PEERS
              valueFrom:
                configMapKeyRef: {name: skerry-settings, key: SKERRY_PEERS}
            - name: SKERRY_CLIENT_SECRET
              valueFrom:
                secretKeyRef: {name: skerry-client-secrets, key: operator}
            - {name: SKERRY_TLS_CA_FILE, value: /etc/skerry/tls/ca.crt}
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {memory: 512Mi}
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: ca, mountPath: /etc/skerry/tls, readOnly: true}
      volumes:
        - name: ca
          secret:
            secretName: skerry-aai-tls
            items: [{key: ca.crt, path: ca.crt}]
---
# Three boxes. Each enrols as a real one does, but fetches its own code.
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: skerry-box
spec:
  serviceName: skerry-box
  replicas: 3
  podManagementPolicy: Parallel
  selector:
    matchLabels: {app.kubernetes.io/component: box}
  template:
    metadata:
      labels:
        app.kubernetes.io/name: box
        app.kubernetes.io/component: box
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      initContainers:
        - name: enrol
          image: skerry
          command: [python, -m, skerry_cli.cluster.demo, box, $(POD), skerry-twin, /var/lib/skerry]
          env:
            - name: POD
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - name: SKERRY_PEERS
              valueFrom:
                configMapKeyRef: {name: skerry-settings, key: SKERRY_PEERS}
            - name: SKERRY_CLIENT_SECRET
              valueFrom:
                secretKeyRef: {name: skerry-client-secrets, key: operator}
            - {name: SKERRY_TLS_CA_FILE, value: /etc/skerry/tls/ca.crt}
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /var/lib/skerry}
            - {name: ca, mountPath: /etc/skerry/tls, readOnly: true}
      containers:
        - name: box
          image: skerry-edge
          command:
            - sh
            - -ac
            - . /var/lib/skerry/box.env && exec skerry-edge run /var/lib/skerry/box.json
          env:
            - {name: SKERRY_DATA_DIR, value: /var/lib/skerry}
            - {name: SKERRY_PROBE_HOST, value: 0.0.0.0}
            - {name: SKERRY_PROBE_PORT, value: "7420"}
          readinessProbe:
            grpc: {port: 7420}
            periodSeconds: 5
          resources:
            requests: {cpu: 50m, memory: 128Mi}
            limits: {memory: 256Mi}
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /var/lib/skerry}
      volumes:
        - {name: data, emptyDir: {}}
        - name: ca
          secret:
            secretName: skerry-aai-tls
            items: [{key: ca.crt, path: ca.crt}]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: skerry-modbus
spec:
  podSelector: &ends
    matchExpressions:
      - {key: app.kubernetes.io/name, operator: In, values: [box, twin]}
  policyTypes: [Ingress, Egress]
  ingress:
    - from: [{podSelector: *ends}]
      ports: [{port: 5020}]
  egress:
    - to: [{podSelector: *ends}]
      ports: [{port: 5020}]

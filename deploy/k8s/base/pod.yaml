# What every service has.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: every-service
spec:
  strategy:
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  template:
    spec:
      automountServiceAccountToken: false
      # They would arrive as variables that start with SKERRY_.
      enableServiceLinks: false
      # Enough for a plan that has just been started.
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: skerry
          image: skerry
          envFrom:
            - configMapRef: {name: skerry-settings}
          env:
            - name: SKERRY_ADVERTISED_HOST
              valueFrom:
                fieldRef: {fieldPath: status.podIP}
            # Otherwise the libraries start a thread for each of the node's cores.
            - name: OMP_NUM_THREADS
              valueFrom:
                resourceFieldRef: {resource: limits.cpu}
            - {name: OPENBLAS_NUM_THREADS, value: "1"}
          ports:
            - {name: grpc, containerPort: 7401}
            - {name: probe, containerPort: 7420}
            - {name: metrics, containerPort: 7421}
          # The kubelet's probe has no TLS, so health has a port of its own.
          startupProbe:
            grpc: {port: 7420}
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 150
          readinessProbe:
            grpc: {port: 7420}
            periodSeconds: 5
            timeoutSeconds: 5
          livenessProbe:
            grpc: {port: 7420, service: liveness}
            periodSeconds: 15
            timeoutSeconds: 10
            failureThreshold: 4
          lifecycle:
            # Until new connections go to other pods.
            preStop:
              sleep: {seconds: 3}
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            - {name: tls, mountPath: /etc/skerry/tls, readOnly: true}
            - {name: kafka-ca, mountPath: /etc/skerry/kafka, readOnly: true}
            - {name: database-ca, mountPath: /etc/skerry/database, readOnly: true}
      volumes:
        - name: tmp
          emptyDir: {sizeLimit: 256Mi}
        - name: kafka-ca
          secret:
            secretName: skerry-kafka-tls
            items: [{key: ca.crt, path: ca.crt}]
        - name: database-ca
          secret:
            secretName: skerry-database-tls
            items: [{key: ca.crt, path: ca.crt}]

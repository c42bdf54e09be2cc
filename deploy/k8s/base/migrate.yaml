apiVersion: batch/v1
kind: Job
metadata:
  name: skerry-migrate
  labels:
    app.kubernetes.io/name: migrate
spec:
  # A Job cannot be changed, so it makes way for the next release's.
  ttlSecondsAfterFinished: 300
  backoffLimit: 10
  template:
    metadata:
      labels:
        app.kubernetes.io/name: migrate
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
          command: [skerry, migrate]
          # Not from skerry-settings, so that it can be applied by itself before an upgrade.
          env:
            - name: SKERRY_DATABASE_URL
              valueFrom:
                secretKeyRef: {name: skerry-database, key: url}
            - {name: PGSSLMODE, value: verify-full}
            - {name: PGSSLROOTCERT, value: /etc/skerry/database/ca.crt}
          resources:
            requests: {cpu: 100m, memory: 128Mi}
            limits: {cpu: "1", memory: 256Mi}
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: database-ca, mountPath: /etc/skerry/database, readOnly: true}
      volumes:
        - name: database-ca
          secret:
            secretName: skerry-database-tls
            items: [{key: ca.crt, path: ca.crt}]

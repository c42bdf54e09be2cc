apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: skerry-database
spec:
  serviceName: skerry-database
  selector:
    matchLabels: {app.kubernetes.io/component: database}
  template:
    metadata:
      labels: {app.kubernetes.io/component: database}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 120
      securityContext:
        runAsNonRoot: true
        # The image's user postgres.
        runAsUser: 70
        runAsGroup: 70
        fsGroup: 70
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: postgres
          image: timescale/timescaledb:2.19.3-pg17
          args:
            - postgres
            - --ssl=on
            - --ssl_cert_file=/etc/tls/tls.crt
            - --ssl_key_file=/etc/tls/tls.key
            - --max_connections=200
          env:
            - {name: PGDATA, value: /var/lib/postgresql/data/cluster}
            - {name: POSTGRES_DB, value: skerry}
            - {name: TIMESCALEDB_TELEMETRY, value: "off"}
            - name: POSTGRES_PASSWORD
              valueFrom:
                secretKeyRef: {name: skerry-database, key: superuser-password}
            - name: SKERRY_DATABASE_PASSWORD
              valueFrom:
                secretKeyRef: {name: skerry-database, key: password}
          ports:
            - {name: postgres, containerPort: 5432}
          readinessProbe:
            exec:
              command: [pg_isready, --host=127.0.0.1]
            periodSeconds: 5
          resources:
            requests: {cpu: 500m, memory: 4Gi}
            limits: {memory: 4Gi}
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: data, mountPath: /var/lib/postgresql/data}
            - {name: tls, mountPath: /etc/tls, readOnly: true}
            - {name: start, mountPath: /docker-entrypoint-initdb.d/100_role.sql, subPath: role.sql}
            - {name: run, mountPath: /var/run/postgresql}
            - {name: tmp, mountPath: /tmp}
            - {name: shm, mountPath: /dev/shm}
      volumes:
        - name: tls
          # 0640: PostgreSQL refuses a key that others can read.
          secret: {secretName: skerry-database-tls, defaultMode: 416}
        - name: start
          configMap: {name: skerry-database-start}
        - {name: run, emptyDir: {}}
        - {name: tmp, emptyDir: {}}
        - {name: shm, emptyDir: {medium: Memory}}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 100Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: skerry-database
spec:
  selector: {app.kubernetes.io/component: database}
  ports:
    - {name: postgres, port: 5432}
---
apiVersion: cert-manager.io/v1
kind: Certificate
metadata:
  name: skerry-database
  labels:
    app.kubernetes.io/component: database
spec:
  secretName: skerry-database-tls
  dnsNames: [skerry-database, localhost]

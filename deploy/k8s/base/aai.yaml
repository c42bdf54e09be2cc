apiVersion: apps/v1
kind: Deployment
metadata:
  name: skerry-aai
spec:
  template:
    spec:
      containers:
        - name: skerry
          env:
            - {name: SKERRY_AAI_CLIENTS_FILE, value: /etc/skerry/clients/clients.json}
          volumeMounts:
            - {name: clients, mountPath: /etc/skerry/clients, readOnly: true}
      volumes:
        - name: clients
          secret: {secretName: skerry-clients}

apiVersion: v1
kind: Service
metadata:
  name: tbgraph-nats
spec:
  selector: { app: tbgraph-nats }
  ports:
    - { name: client, port: 4222 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: tbgraph-nats
spec:
  serviceName: tbgraph-nats
  replicas: 1
  selector:
    matchLabels: { app: tbgraph-nats }
  template:
    metadata:
      labels: { app: tbgraph-nats }
    spec:
      automountServiceAccountToken: false
      securityContext: { runAsNonRoot: true, runAsUser: 1000, fsGroup: 1000, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: nats
          image: nats:2.14.0-alpine
          command: [nats-server, --config, /etc/tbgraph/nats.conf, --store_dir, /data]
          env:
            - name: NATS_TOKEN
              valueFrom:
                secretKeyRef: { name: tbgraph, key: token }
            - { name: QUOTED_NATS_TOKEN, value: '"$(NATS_TOKEN)"' }
          ports:
            - { name: client, containerPort: 4222 }
          readinessProbe:
            tcpSocket: { port: client }
          resources:
            requests: { cpu: '1', memory: 1Gi }
          securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: [ALL] } }
          volumeMounts:
            - { name: config, mountPath: /etc/tbgraph, readOnly: true }
            - { name: checkpoints, mountPath: /data }
      volumes:
        - name: config
          configMap: { name: tbgraph-nats }
  volumeClaimTemplates:
    - metadata:
        name: checkpoints
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 50Gi }

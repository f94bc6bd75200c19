# A coordinator. It explores the model in the ConfigMap that this makes:
#   kubectl create configmap tbgraph-model --from-file=model.tb=MODEL
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: tbgraph-results
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests: { storage: 50Gi }
---
apiVersion: batch/v1
kind: Job
metadata:
  name: tbgraph-explore
spec:
  # A retry would start from nothing. To go on after a failure, delete the Job, add --resume below and apply it again.
  backoffLimit: 0
  template:
    spec:
      restartPolicy: Never
      # Time to save a checkpoint, which SIGTERM asks for.
      terminationGracePeriodSeconds: 300
      automountServiceAccountToken: false
      securityContext: { runAsNonRoot: true, fsGroup: 1000, seccompProfile: { type: RuntimeDefault } }
      containers:
        - name: coordinator
          image: tbgraph
          args: [explore, /model/model.tb, -o, /work/model.tbg, --nats, 'nats://tbgraph-nats', --workers, '4']
          env:
            - name: NATS_TOKEN
              valueFrom:
                secretKeyRef: { name: tbgraph, key: token }
          resources:
            requests: { cpu: '1', memory: 1Gi }
          securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: [ALL] } }
          volumeMounts:
            - { name: model, mountPath: /model, readOnly: true }
            - { name: results, mountPath: /work }
      volumes:
        - name: model
          configMap: { name: tbgraph-model }
        - name: results
          persistentVolumeClaim: { claimName: tbgraph-results }

# kubectl create secret generic tbgraph --from-file=token=<(openssl rand -hex 32 | tr -d '\n')
# kubectl apply -k deploy
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - kubernetes/nats.yaml
  - kubernetes/workers.yaml
  - kubernetes/job.yaml
configMapGenerator:
  - name: tbgraph-nats
    files: [nats.conf]
images:
  # Where you pushed the image of deploy/Dockerfile.
  - name: tbgraph
    newName: registry.example.com/tbgraph
    newTag: 0.1.0

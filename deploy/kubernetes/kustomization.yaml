# hmm-coordinator --make-credentials deploy/kubernetes/credentials
# kubectl apply -f deploy/kubernetes/volume.yaml && kubectl apply -k deploy/kubernetes
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

# Not volume.yaml: `kubectl delete -k` would then delete the data set.
resources:
  - coordinator.yaml
  - workers.yaml

# Name the image that you built from deploy/Dockerfile and pushed to your registry.
images:
  - name: hmm-farm
    newName: registry.example.org/hmm-farm
    newTag: latest

secretGenerator:
  - name: hmm-credentials
    files: [credentials/token, credentials/certificate.pem, credentials/key.pem]

# List a mixture file here too, if the campaign names one.
configMapGenerator:
  - name: hmm-campaign
    files: [campaign.toml]

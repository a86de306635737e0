# Holds the data set. It is no part of the kustomization, so that `kubectl delete -k` leaves it alone.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: hmm-data
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 5Gi

# The pod through which `fetch` reads the volume: one that has completed cannot be copied from.
apiVersion: v1
kind: Pod
metadata:
  name: hmm-reader
spec:
  restartPolicy: Never
  activeDeadlineSeconds: 3600 # if it is forgotten, it still lets go of the volume
  terminationGracePeriodSeconds: 1
  automountServiceAccountToken: false
  securityContext: { runAsNonRoot: true, runAsUser: 10001, runAsGroup: 10001 }
  # The volume serves one node at a time, which is the coordinator's while that runs.
  affinity:
    podAffinity:
      preferredDuringSchedulingIgnoredDuringExecution:
        - weight: 100
          podAffinityTerm:
            topologyKey: kubernetes.io/hostname
            labelSelector:
              matchLabels: { app: hmm-coordinator }
  containers:
    - name: reader
      image: debian:12-slim # any image with sleep and cat
      command: [sleep, infinity]
      resources:
        requests: { cpu: 10m, memory: 16Mi }
      securityContext:
        allowPrivilegeEscalation: false
        readOnlyRootFilesystem: true
        capabilities: { drop: [ALL] }
      volumeMounts:
        - { name: data, mountPath: /data, readOnly: true }
  volumes:
    - name: data
      persistentVolumeClaim: { claimName: hmm-data }

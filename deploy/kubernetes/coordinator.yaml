apiVersion: v1
kind: Service
metadata:
  name: hmm-coordinator
spec:
  selector:
    app: hmm-coordinator
  ports:
    - { name: grpc, port: 7411 }
---
apiVersion: batch/v1
kind: Job
metadata:
  name: hmm-coordinator
spec:
  backoffLimit: 100 # every restart resumes
  podFailurePolicy:
    rules:
      - action: FailJob # input that only the user can fix
        onExitCodes: { operator: In, values: [2] }
  template:
    metadata:
      labels:
        app: hmm-coordinator
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext: { runAsNonRoot: true, fsGroup: 10001 }
      containers:
        - name: coordinator
          image: hmm-farm
          command: [hmm-coordinator, /campaign/campaign.toml]
          args: [--dataset, /data/dataset.h5, --listen, "0.0.0.0:7411", --linger, "60"]
          env:
            - { name: HMM_CREDENTIALS, value: /credentials }
          ports:
            - { name: grpc, containerPort: 7411 }
          # The kubelet's own gRPC probe speaks no TLS.
          startupProbe:
            exec: { command: [hmm-coordinator, --status, "127.0.0.1:7411"] }
            periodSeconds: 2
            timeoutSeconds: 10
            failureThreshold: 150
          readinessProbe:
            tcpSocket: { port: grpc }
            periodSeconds: 5
          livenessProbe:
            exec: { command: [hmm-coordinator, --status, "127.0.0.1:7411"] }
            periodSeconds: 30
            timeoutSeconds: 10
          resources:
            requests: { cpu: 250m, memory: 512Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: campaign, mountPath: /campaign, readOnly: true }
            - { name: credentials, mountPath: /credentials, readOnly: true }
      volumes:
        - name: data
          persistentVolumeClaim: { claimName: hmm-data }
        - name: campaign
          configMap: { name: hmm-campaign }
        - name: credentials
          secret: { secretName: hmm-credentials }

# The claim holds the instance, the checkpoint and the result. A restarted pod resumes from the checkpoint.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: steinwald-work
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 20Gi
---
apiVersion: v1
kind: Service
metadata:
  name: steinwald-coordinator
spec:
  selector:
    app.kubernetes.io/name: steinwald
    app.kubernetes.io/component: coordinator
  ports:
    - {name: grpc, port: 7400}
    - {name: metrics, port: 9400}
---
apiVersion: batch/v1
kind: Job
metadata:
  name: steinwald-coordinator
spec:
  backoffLimit: 6
  podFailurePolicy:
    rules:
      # Bad input, and an instance with no tree, do not get better on a second try.
      - action: FailJob
        onExitCodes: {operator: In, values: [2, 3]}
      # After a drain or a preemption, a new pod resumes. That is no failure, so it does not use up the backoffLimit.
      - action: Ignore
        onExitCodes: {operator: In, values: [75]}
      # The same goes for a pod that was disrupted before it had a tree, or that vanished with its node.
      - action: Ignore
        onPodConditions:
          - {type: DisruptionTarget, status: "True"}
  template:
    metadata:
      labels:
        app.kubernetes.io/name: steinwald
        app.kubernetes.io/component: coordinator
    spec:
      restartPolicy: Never
      terminationGracePeriodSeconds: 60
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, runAsUser: 65532, fsGroup: 65532}
      containers:
        - name: coordinator
          image: steinwald:latest
          imagePullPolicy: IfNotPresent
          workingDir: /work
          args:
            - solve
            - network.swg
            - --output=tree.json
            - --checkpoint=state
            # With the usual 0 after SIGTERM, the Job would count as complete.
            - --signal-exit-code=75
            - --listen=0.0.0.0:7400
            - --metrics=0.0.0.0:9400
            - --min-workers=1
            - --log-format=json
          env:
            - name: STEINWALD_TOKEN
              valueFrom:
                secretKeyRef: {name: steinwald, key: token}
          ports:
            - {name: grpc, containerPort: 7400}
            - {name: metrics, containerPort: 9400}
          readinessProbe:
            grpc: {port: 7400}
            periodSeconds: 2
          livenessProbe:
            grpc: {port: 7400}
            timeoutSeconds: 10
            failureThreshold: 6
          # `steinwald info` estimates the memory for an instance.
          resources:
            requests: {cpu: "2", memory: 4Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: work, mountPath: /work}
      volumes:
        - name: work
          persistentVolumeClaim: {claimName: steinwald-work}

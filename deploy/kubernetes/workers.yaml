# Workers serve one Job after another. Scale them at any time: kubectl scale deployment steinwald-worker --replicas=20
apiVersion: apps/v1
kind: Deployment
metadata:
  name: steinwald-worker
spec:
  replicas: 4
  selector:
    matchLabels:
      app.kubernetes.io/name: steinwald
      app.kubernetes.io/component: worker
  template:
    metadata:
      labels:
        app.kubernetes.io/name: steinwald
        app.kubernetes.io/component: worker
    spec:
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, runAsUser: 65532, fsGroup: 65532}
      containers:
        - name: worker
          image: steinwald:latest
          imagePullPolicy: IfNotPresent
          args:
            - worker
            - --coordinator=steinwald-coordinator:7400
            - --threads=4
            - --cache-dir=/cache
            - --cache-size=4096
            - --health=0.0.0.0:7401
            - --log-format=json
          env:
            - name: STEINWALD_TOKEN
              valueFrom:
                secretKeyRef: {name: steinwald, key: token}
          readinessProbe:
            grpc: {port: 7401}
          livenessProbe:
            grpc: {port: 7401}
            timeoutSeconds: 10
            failureThreshold: 6
          resources:
            requests: {cpu: "4", memory: 4Gi}
            limits: {memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: cache, mountPath: /cache}
      volumes:
        # A graph is on disk twice while it is being added to the cache.
        - name: cache
          emptyDir: {sizeLimit: 9Gi}

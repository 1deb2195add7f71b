# Before you apply this file:
# - Set `image` to where you pushed the image.
# - Point the claim `masks` at your volume of images, which the user 65532 must be able to read. For a bucket, give
#   the source an s3:// URL and remove the claim and the volume instead.
# - Put the keys in the Secret `topothumb`, as TOPOTHUMB_AUTH__SIGNING_KEYS and TOPOTHUMB_AUTH__API_KEYS.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: masks
spec:
  # The replicas run on several nodes, so the volume must be one that they can share, such as NFS. With ReadWriteOnce,
  # a replica on a second node never starts. Use ReadWriteMany if other pods write the images through this claim.
  accessModes: [ReadOnlyMany]
  storageClassName: ""
  volumeName: masks
  resources:
    requests:
      storage: 1Gi
---
# The Deployment gives no number of replicas, since the autoscaler sets it.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: topothumb
spec:
  selector:
    matchLabels:
      app: topothumb
  strategy:
    rollingUpdate:
      maxUnavailable: 0
  template:
    metadata:
      labels:
        app: topothumb
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8080"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # This covers the shutdown delay, an upload and the longest time limit.
      terminationGracePeriodSeconds: 100
      volumes:
        - name: masks
          persistentVolumeClaim:
            claimName: masks
            readOnly: true
      containers:
        - name: topothumb
          image: topothumb:0.1.0
          ports:
            - name: http
              containerPort: 8080
          env:
            - name: TOPOTHUMB_SERVER__SHUTDOWN_DELAY_MS
              value: "5000"
            - name: TOPOTHUMB_SOURCES__MASKS__URL
              value: file:///data/masks
            # A pod does not start unless the Secret has both, so that a wrong name cannot leave the service open.
            - name: TOPOTHUMB_AUTH__SIGNING_KEYS
              valueFrom:
                secretKeyRef:
                  name: topothumb
                  key: TOPOTHUMB_AUTH__SIGNING_KEYS
            - name: TOPOTHUMB_AUTH__API_KEYS
              valueFrom:
                secretKeyRef:
                  name: topothumb
                  key: TOPOTHUMB_AUTH__API_KEYS
          # Any further settings in the Secret, such as the keys of a bucket.
          envFrom:
            - secretRef:
                name: topothumb
          volumeMounts:
            - name: masks
              mountPath: /data/masks
              readOnly: true
          resources:
            requests:
              cpu: "1"
              memory: 1Gi
            limits:
              cpu: "2"
              # The service keeps its requests within half of this.
              memory: 2Gi
          readinessProbe:
            httpGet:
              path: /readyz
              port: http
            periodSeconds: 2
          livenessProbe:
            httpGet:
              path: /healthz
              port: http
            timeoutSeconds: 3
          securityContext:
            runAsNonRoot: true
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities:
              drop: [ALL]
            seccompProfile:
              type: RuntimeDefault
---
apiVersion: v1
kind: Service
metadata:
  name: topothumb
spec:
  selector:
    app: topothumb
  ports:
    - name: http
      port: 80
      targetPort: http
---
# When nodes are drained, the replicas are moved one at a time.
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: topothumb
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app: topothumb
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: topothumb
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: topothumb
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          averageUtilization: 70

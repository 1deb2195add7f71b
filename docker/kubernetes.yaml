# Set `image` to where you pushed it, and a source under `env`. Secrets go in the Secret `topothumb`, as variables
# such as TOPOTHUMB_AUTH__SIGNING_KEYS. Replicas share nothing, so the autoscaler owns their number.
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
      # The shutdown delay, an upload and the longest time limit.
      terminationGracePeriodSeconds: 100
      containers:
        - name: topothumb
          image: topothumb:0.1.0
          ports:
            - name: http
              containerPort: 8080
          env:
            - name: TOPOTHUMB_SERVER__SHUTDOWN_DELAY_MS
              value: "5000"
            - name: TOPOTHUMB_SERVER__MEMORY_BYTES
              value: "1073741824"
          envFrom:
            - secretRef:
                name: topothumb
                optional: true
          resources:
            requests:
              cpu: "1"
              memory: 1Gi
            limits:
              cpu: "2"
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

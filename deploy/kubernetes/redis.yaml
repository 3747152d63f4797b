# Needs a secret: kubectl create secret generic orleans-vif-redis --from-literal=password=...
apiVersion: v1
kind: Service
metadata:
  name: orleans-vif-redis
spec:
  selector: { app: orleans-vif-redis }
  ports: [{ name: redis, port: 6379 }]
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: orleans-vif-redis
spec:
  serviceName: orleans-vif-redis
  replicas: 1
  selector:
    matchLabels: { app: orleans-vif-redis }
  template:
    metadata:
      labels: { app: orleans-vif-redis }
    spec:
      containers:
        - name: redis
          image: redis:7
          args: [--appendonly, "yes", --appendfsync, always, --requirepass, "$(REDIS_PASSWORD)"]
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: { name: orleans-vif-redis, key: password }
          ports: [{ name: redis, containerPort: 6379 }]
          readinessProbe:
            tcpSocket: { port: redis }
          volumeMounts: [{ name: state, mountPath: /data }]
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 2Gi }

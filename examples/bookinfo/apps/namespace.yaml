apiVersion: v1
kind: Namespace
metadata:
  name: bookinfo
  labels: { istio-injection: enabled }

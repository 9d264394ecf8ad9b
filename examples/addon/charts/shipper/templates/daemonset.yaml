apiVersion: apps/v1
kind: DaemonSet
metadata:
  name: {{ .Release.Name }}
  labels:
    helm.sh/chart: {{ .Chart.Name }}-{{ .Chart.Version }}
spec:
  selector:
    matchLabels:
      app: {{ .Release.Name }}
  template:
    metadata:
      labels:
        app: {{ .Release.Name }}
    spec:
      containers:
        - name: shipper
          image: {{ .Values.image }}:{{ .Chart.AppVersion }}
          env:
            - name: ENDPOINT
              value: {{ required "endpoint is needed" .Values.endpoint | quote }}

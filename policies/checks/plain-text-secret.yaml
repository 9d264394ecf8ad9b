apiVersion: fleetmoor.dev/v1alpha1
kind: CheckRule
metadata:
  name: plain-text-secret
spec:
  resourceSelectors: [{ apiVersion: v1, kind: Secret }]
  severity: warning
  message: its values are in Git as plain text
  remedy: Encrypt the file with SOPS, or use an ExternalSecret or a SealedSecret.
  schema:
    if: { not: { required: [sops] } }
    then:
      properties:
        data: { maxProperties: 0 }
        stringData: { maxProperties: 0 }

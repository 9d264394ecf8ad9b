# A shop in three regions and one store, synced by Flux: weights, presets, overrides and templates.
apiVersion: fleetmoor.dev/v1alpha1
kind: Fleet
metadata:
  name: shop
spec:
  git:
    url: git@git.example.com:platform/shop.git
    secretRef: { name: shop-deploy-key }
  sync: flux
  values:
    currency: USD
    database: { host: orders.db.example.com, pool: 10 }
    mirrors:
      aws: aws.registry.example.com
      gcp: gcp.registry.example.com

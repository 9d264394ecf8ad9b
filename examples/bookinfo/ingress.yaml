# The Secret bookinfo-tls (tls.crt, tls.key) lives beside the ingress gateway's pods, and stays out of Git.
apiVersion: networking.istio.io/v1
kind: Gateway
metadata: { name: bookinfo, namespace: bookinfo }
spec:
  selector: { istio: ingressgateway }
  servers:
    - port: { number: 443, name: https, protocol: HTTPS }
      hosts: [bookinfo.example.com]
      tls: { mode: SIMPLE, credentialName: bookinfo-tls }
---
apiVersion: networking.istio.io/v1
kind: VirtualService
metadata: { name: bookinfo, namespace: bookinfo }
spec:
  hosts: [bookinfo.example.com]
  gateways: [bookinfo]
  http:
    - match:
        - uri: { exact: /productpage }
        - uri: { exact: /login }
        - uri: { exact: /logout }
        - uri: { prefix: /static }
        - uri: { prefix: /api/v1/products }
      route:
        - destination: { host: productpage, port: { number: 9080 } }
---
apiVersion: security.istio.io/v1
kind: PeerAuthentication
metadata: { name: default, namespace: bookinfo }
spec:
  mtls: { mode: STRICT }
---
# Placed in both clusters; the remote's copies are rendered into its primary.
apiVersion: policy.karmada.io/v1alpha1
kind: PropagationPolicy
metadata: { name: istio, namespace: bookinfo }
spec:
  resourceSelectors:
    - { apiVersion: networking.istio.io/v1, kind: Gateway }
    - { apiVersion: networking.istio.io/v1, kind: VirtualService }
    - { apiVersion: security.istio.io/v1, kind: PeerAuthentication }

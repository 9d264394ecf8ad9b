# The expected values are model-labelled, from upstream source and manuals.
# Render cases for the mesh.
# Admiral objects are declarations: no PropagationPolicy selects them. ServiceEntry addresses are never asserted.
# Objects for a public Service use Deckhouse's long-standing name, <exporting cluster>-<host with dots as dashes>, in any namespace.
# How a 100/0 policy fails over is not asserted: Admiral's form does not, and the working form is ours.

cases:

  - name: podinfo-even-split
    why: One identity in two namespaces and two clouds gets one host; each cluster lists its own Service and the other gateway, and splits 50/50 from its own region.
    files:
      clusters.yaml: &clusters1
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: eks}, spec: {region: ap-south-1, mesh: {gateway: {address: eks-gw.example.com}}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: aks}, spec: {region: westus, mesh: {gateway: {address: 192.0.2.40}}}}
      apps.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: backend-eks, namespace: webapp-eks}, spec: {selector: {matchLabels: {app: backend}}, template: {metadata: {labels: {app: backend, identity: backend}, annotations: {sidecar.istio.io/inject: "true", admiral.io/env: stage}}, spec: {containers: [{name: app, image: registry.example.com/app:1, ports: [{name: http, containerPort: 9898}, {name: grpc, containerPort: 9999}]}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: backend, namespace: webapp-eks}, spec: {selector: {app: backend}, ports: [{name: http, port: 9898, targetPort: http}, {name: grpc, port: 9999, targetPort: grpc}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: backend-eks, namespace: webapp-eks}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: backend-eks}, {apiVersion: v1, kind: Service, name: backend}], placement: {clusterAffinity: {clusterNames: [eks]}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: backend-aks, namespace: webapp-aks}, spec: {selector: {matchLabels: {app: backend}}, template: {metadata: {labels: {app: backend, identity: backend}, annotations: {sidecar.istio.io/inject: "true", admiral.io/env: stage}}, spec: {containers: [{name: app, image: registry.example.com/app:1, ports: [{name: http, containerPort: 9898}, {name: grpc, containerPort: 9999}]}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: backend, namespace: webapp-aks}, spec: {selector: {app: backend}, ports: [{name: http, port: 9898, targetPort: http}, {name: grpc, port: 9999, targetPort: grpc}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: backend-aks, namespace: webapp-aks}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: backend-aks}, {apiVersion: v1, kind: Service, name: backend}], placement: {clusterAffinity: {clusterNames: [aks]}}}}
      mesh.yaml:
        - {apiVersion: admiral.io/v1alpha1, kind: GlobalTrafficPolicy, metadata: {name: backend-even, namespace: webapp-eks, labels: {identity: backend}, annotations: {admiral.io/env: stage}}, spec: {policy: [{dnsPrefix: default, lbType: 1, target: [{region: ap-south-1, weight: 50}, {region: westus, weight: 50}]}]}}
    expect:
      - {cluster: eks, kind: ServiceEntry, namespace: admiral-sync, name: stage.backend.global-se, unordered: true, has: {apiVersion: networking.istio.io/v1, metadata: {labels: {admiral.io/env: stage}, annotations: {associated-gtp: backend-even}}, spec: {hosts: [stage.backend.global], location: MESH_INTERNAL, resolution: DNS, ports: [{name: http, number: 80, protocol: http}], endpoints: [{address: backend.webapp-eks.svc.cluster.local, locality: ap-south-1, ports: {http: 9898}}, {address: 192.0.2.40, locality: westus, ports: {http: 15443}}]}}}
      - {cluster: aks, kind: ServiceEntry, namespace: admiral-sync, name: stage.backend.global-se, unordered: true, has: {apiVersion: networking.istio.io/v1, metadata: {labels: {admiral.io/env: stage}, annotations: {associated-gtp: backend-even}}, spec: {hosts: [stage.backend.global], location: MESH_INTERNAL, resolution: DNS, ports: [{name: http, number: 80, protocol: http}], endpoints: [{address: backend.webapp-aks.svc.cluster.local, locality: westus, ports: {http: 9898}}, {address: eks-gw.example.com, locality: ap-south-1, ports: {http: 15443}}]}}}
      - {cluster: eks, kind: DestinationRule, namespace: admiral-sync, name: stage.backend.global-default-dr, has: {apiVersion: networking.istio.io/v1, spec: {host: stage.backend.global, trafficPolicy: {tls: {mode: ISTIO_MUTUAL}, connectionPool: {http: {maxRequestsPerConnection: 100}}, outlierDetection: {consecutive5xxErrors: 0, maxEjectionPercent: 100}, loadBalancer: {simple: LEAST_REQUEST, localityLbSetting: {distribute: [{from: ap-south-1/*, to: {ap-south-1: 50, westus: 50}}]}}}}}}
      - {cluster: aks, kind: DestinationRule, namespace: admiral-sync, name: stage.backend.global-default-dr, has: {apiVersion: networking.istio.io/v1, spec: {host: stage.backend.global, trafficPolicy: {tls: {mode: ISTIO_MUTUAL}, connectionPool: {http: {maxRequestsPerConnection: 100}}, outlierDetection: {consecutive5xxErrors: 0, maxEjectionPercent: 100}, loadBalancer: {simple: LEAST_REQUEST, localityLbSetting: {distribute: [{from: westus/*, to: {ap-south-1: 50, westus: 50}}]}}}}}}

  - name: prometheus-dependency
    why: A Dependency brings the destination into the cluster of the source, through the gateway, and not the other way round.
    files:
      clusters.yaml: *clusters1
      apps.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: prometheus-eks, namespace: istio-system}, spec: {selector: {matchLabels: {app: prometheus}}, template: {metadata: {labels: {app: prometheus, identity: prometheus-eks}, annotations: {sidecar.istio.io/inject: "true", admiral.io/env: eks}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: prometheus-eks, namespace: istio-system}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: prometheus-eks}], placement: {clusterAffinity: {clusterNames: [eks]}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: prometheus-aks, namespace: istio-system}, spec: {selector: {matchLabels: {app: prometheus}}, template: {metadata: {labels: {app: prometheus, identity: prometheus-aks}, annotations: {sidecar.istio.io/inject: "true", admiral.io/env: aks}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: prometheus-aks, namespace: istio-system}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: prometheus-aks}], placement: {clusterAffinity: {clusterNames: [aks]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: prometheus, namespace: istio-system}, spec: {selector: {app: prometheus}, ports: [{name: http, port: 9090, targetPort: 9090}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: prometheus, namespace: istio-system}, spec: {resourceSelectors: [{apiVersion: v1, kind: Service, name: prometheus}], placement: {clusterAffinity: {clusterNames: [eks, aks]}}}}
      mesh.yaml:
        - {apiVersion: admiral.io/v1alpha1, kind: GlobalTrafficPolicy, metadata: {name: metrics-aks, namespace: istio-system, labels: {identity: prometheus-aks}, annotations: {admiral.io/env: aks}}, spec: {policy: [{dnsPrefix: default, lbType: 0}]}}
        - {apiVersion: admiral.io/v1alpha1, kind: Dependency, metadata: {name: prometheus-eks, namespace: admiral}, spec: {source: prometheus-eks, identityLabel: identity, destinations: [prometheus-aks]}}
    expect:
      - {cluster: aks, kind: ServiceEntry, namespace: admiral-sync, name: aks.prometheus-aks.global-se, unordered: true, has: {spec: {hosts: [aks.prometheus-aks.global], location: MESH_INTERNAL, resolution: DNS, ports: [{name: http, number: 80, protocol: http}], endpoints: [{address: prometheus.istio-system.svc.cluster.local, locality: westus, ports: {http: 9090}}]}}}
      - {cluster: eks, kind: ServiceEntry, namespace: admiral-sync, name: aks.prometheus-aks.global-se, unordered: true, has: {spec: {hosts: [aks.prometheus-aks.global], location: MESH_INTERNAL, resolution: DNS, ports: [{name: http, number: 80, protocol: http}], endpoints: [{address: 192.0.2.40, locality: westus, ports: {http: 15443}}]}}}
      - {cluster: eks, kind: ServiceEntry, namespace: admiral-sync, name: eks.prometheus-eks.global-se, unordered: true, has: {spec: {hosts: [eks.prometheus-eks.global], endpoints: [{address: prometheus.istio-system.svc.cluster.local, locality: ap-south-1, ports: {http: 9090}}]}}}
      - {cluster: aks, kind: ServiceEntry, name: eks.prometheus-eks.global-se, absent: true}
      - {cluster: aks, kind: DestinationRule, namespace: admiral-sync, name: aks.prometheus-aks.global-default-dr, has: {spec: {host: aks.prometheus-aks.global, trafficPolicy: {tls: {mode: ISTIO_MUTUAL}}}}, lacks: [/spec/trafficPolicy/outlierDetection]}
      - {cluster: eks, kind: DestinationRule, namespace: admiral-sync, name: aks.prometheus-aks.global-default-dr, has: {spec: {host: aks.prometheus-aks.global, trafficPolicy: {tls: {mode: ISTIO_MUTUAL}}}}, lacks: [/spec/trafficPolicy/outlierDetection]}

  - name: defaults-without-a-traffic-policy
    why: With no Admiral object at all, a workload with an identity gets the default host and rule, only where it runs.
    files:
      clusters.yaml: &clusters2
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {region: us-east-2, mesh: {gateway: {address: 192.0.2.10}}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {region: us-west-2, mesh: {gateway: {address: 192.0.2.20}}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: north}, spec: {region: eu-north-1, mesh: {gateway: {address: 192.0.2.30}}}}
      apps.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: orders, namespace: shop}, spec: {selector: {matchLabels: {app: orders}}, template: {metadata: {labels: {app: orders, identity: orders}, annotations: {sidecar.istio.io/inject: "true"}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: orders, namespace: shop}, spec: {selector: {app: orders}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: orders, namespace: shop}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: orders}, {apiVersion: v1, kind: Service, name: orders}], placement: {clusterAffinity: {clusterNames: [east, west]}}}}
    expect:
      - {cluster: east, kind: ServiceEntry, namespace: admiral-sync, name: default.orders.global-se, unordered: true, has: {apiVersion: networking.istio.io/v1, spec: {hosts: [default.orders.global], location: MESH_INTERNAL, resolution: DNS, ports: [{name: http, number: 80, protocol: http}], endpoints: [{address: orders.shop.svc.cluster.local, locality: us-east-2, ports: {http: 8080}}, {address: 192.0.2.20, locality: us-west-2, ports: {http: 15443}}]}}}
      - {cluster: west, kind: ServiceEntry, namespace: admiral-sync, name: default.orders.global-se, unordered: true, has: {spec: {hosts: [default.orders.global], endpoints: [{address: orders.shop.svc.cluster.local, locality: us-west-2, ports: {http: 8080}}, {address: 192.0.2.10, locality: us-east-2, ports: {http: 15443}}]}}}
      - {cluster: east, kind: DestinationRule, namespace: admiral-sync, name: default.orders.global-default-dr, has: {spec: {host: default.orders.global, trafficPolicy: {tls: {mode: ISTIO_MUTUAL}, connectionPool: {http: {maxRequestsPerConnection: 100}}, outlierDetection: {consecutive5xxErrors: 0, maxEjectionPercent: 100}, loadBalancer: {simple: LEAST_REQUEST}}}}, lacks: [/spec/trafficPolicy/loadBalancer/localityLbSetting/distribute]}
      - {cluster: north, kind: ServiceEntry, name: default.orders.global-se, absent: true}
      - {cluster: north, kind: DestinationRule, name: default.orders.global-default-dr, absent: true}

  - name: env-lookup-order
    why: The env is the admiral.io/env annotation, else that label, else the env label, else the last dash-separated part of the namespace.
    files:
      clusters.yaml: *clusters2
      apps.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: cart, namespace: shop-eu-qa}, spec: {selector: {matchLabels: {app: cart}}, template: {metadata: {labels: {app: cart, identity: cart, admiral.io/env: stage, env: dev}, annotations: {sidecar.istio.io/inject: "true", admiral.io/env: prod}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: cart, namespace: shop-eu-qa}, spec: {selector: {app: cart}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: cart, namespace: shop-eu-qa}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: cart}, {apiVersion: v1, kind: Service, name: cart}], placement: {clusterAffinity: {clusterNames: [east]}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: stock, namespace: shop-eu-qa}, spec: {selector: {matchLabels: {app: stock}}, template: {metadata: {labels: {app: stock, identity: stock, admiral.io/env: stage, env: dev}, annotations: {sidecar.istio.io/inject: "true"}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: stock, namespace: shop-eu-qa}, spec: {selector: {app: stock}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: stock, namespace: shop-eu-qa}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: stock}, {apiVersion: v1, kind: Service, name: stock}], placement: {clusterAffinity: {clusterNames: [east]}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: mail, namespace: shop-eu-qa}, spec: {selector: {matchLabels: {app: mail}}, template: {metadata: {labels: {app: mail, identity: mail, env: dev}, annotations: {sidecar.istio.io/inject: "true"}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: mail, namespace: shop-eu-qa}, spec: {selector: {app: mail}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: mail, namespace: shop-eu-qa}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: mail}, {apiVersion: v1, kind: Service, name: mail}], placement: {clusterAffinity: {clusterNames: [east]}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: search, namespace: shop-eu-qa}, spec: {selector: {matchLabels: {app: search}}, template: {metadata: {labels: {app: search, identity: search}, annotations: {sidecar.istio.io/inject: "true"}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: search, namespace: shop-eu-qa}, spec: {selector: {app: search}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: search, namespace: shop-eu-qa}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: search}, {apiVersion: v1, kind: Service, name: search}], placement: {clusterAffinity: {clusterNames: [east]}}}}
    expect:
      - {cluster: east, kind: ServiceEntry, namespace: admiral-sync, name: prod.cart.global-se, has: {spec: {hosts: [prod.cart.global]}}}
      - {cluster: east, kind: ServiceEntry, namespace: admiral-sync, name: stage.stock.global-se, has: {spec: {hosts: [stage.stock.global]}}}
      - {cluster: east, kind: ServiceEntry, namespace: admiral-sync, name: dev.mail.global-se, has: {spec: {hosts: [dev.mail.global]}}}
      - {cluster: east, kind: ServiceEntry, namespace: admiral-sync, name: qa.search.global-se, has: {spec: {hosts: [qa.search.global]}}}
      - {cluster: east, kind: ServiceEntry, name: stage.cart.global-se, absent: true}
      - {cluster: east, kind: ServiceEntry, name: dev.stock.global-se, absent: true}
      - {cluster: east, kind: ServiceEntry, name: default.search.global-se, absent: true}

  - name: identity-lookup-order-and-case
    why: The identity label of the pod template beats the annotation, the annotation alone is enough, and hosts are lower-cased.
    files:
      clusters.yaml: *clusters2
      apps.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: cart, namespace: shop}, spec: {selector: {matchLabels: {app: cart}}, template: {metadata: {labels: {app: cart, identity: Shop.Cart}, annotations: {sidecar.istio.io/inject: "true", identity: basket}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: cart, namespace: shop}, spec: {selector: {app: cart}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: cart, namespace: shop}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: cart}, {apiVersion: v1, kind: Service, name: cart}], placement: {clusterAffinity: {clusterNames: [east]}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: stock, namespace: shop}, spec: {selector: {matchLabels: {app: stock}}, template: {metadata: {labels: {app: stock}, annotations: {sidecar.istio.io/inject: "true", identity: warehouse}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: stock, namespace: shop}, spec: {selector: {app: stock}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: stock, namespace: shop}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: stock}, {apiVersion: v1, kind: Service, name: stock}], placement: {clusterAffinity: {clusterNames: [east]}}}}
    expect:
      - {cluster: east, kind: ServiceEntry, namespace: admiral-sync, name: default.shop.cart.global-se, unordered: true, has: {spec: {hosts: [default.shop.cart.global], endpoints: [{address: cart.shop.svc.cluster.local, locality: us-east-2, ports: {http: 8080}}]}}}
      - {cluster: east, kind: ServiceEntry, name: default.basket.global-se, absent: true}
      - {cluster: east, kind: ServiceEntry, namespace: admiral-sync, name: default.warehouse.global-se, unordered: true, has: {spec: {hosts: [default.warehouse.global], endpoints: [{address: stock.shop.svc.cluster.local, locality: us-east-2, ports: {http: 8080}}]}}}

  - name: opted-out-workloads
    why: A workload with injection off or an ignore mark is still placed but gets no mesh name.
    files:
      clusters.yaml: *clusters2
      apps.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: cart, namespace: shop}, spec: {selector: {matchLabels: {app: cart}}, template: {metadata: {labels: {app: cart, identity: cart}, annotations: {sidecar.istio.io/inject: "false"}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: cart, namespace: shop}, spec: {selector: {app: cart}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: cart, namespace: shop}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: cart}, {apiVersion: v1, kind: Service, name: cart}], placement: {clusterAffinity: {clusterNames: [east]}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: stock, namespace: shop}, spec: {selector: {matchLabels: {app: stock}}, template: {metadata: {labels: {app: stock, identity: stock, admiral-ignore: "true"}, annotations: {sidecar.istio.io/inject: "true"}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: stock, namespace: shop}, spec: {selector: {app: stock}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: stock, namespace: shop}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: stock}, {apiVersion: v1, kind: Service, name: stock}], placement: {clusterAffinity: {clusterNames: [east]}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: mail, namespace: shop, annotations: {admiral.io/ignore: "true"}}, spec: {selector: {matchLabels: {app: mail}}, template: {metadata: {labels: {app: mail, identity: mail}, annotations: {sidecar.istio.io/inject: "true"}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: mail, namespace: shop}, spec: {selector: {app: mail}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: mail, namespace: shop}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: mail}, {apiVersion: v1, kind: Service, name: mail}], placement: {clusterAffinity: {clusterNames: [east]}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: orders, namespace: shop}, spec: {selector: {matchLabels: {app: orders}}, template: {metadata: {labels: {app: orders, identity: orders}, annotations: {sidecar.istio.io/inject: "true"}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: orders, namespace: shop}, spec: {selector: {app: orders}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: orders, namespace: shop}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: orders}, {apiVersion: v1, kind: Service, name: orders}], placement: {clusterAffinity: {clusterNames: [east]}}}}
    expect:
      - {cluster: east, kind: ServiceEntry, name: default.cart.global-se, absent: true}
      - {cluster: east, kind: ServiceEntry, name: default.stock.global-se, absent: true}
      - {cluster: east, kind: ServiceEntry, name: default.mail.global-se, absent: true}
      - {cluster: east, kind: ServiceEntry, namespace: admiral-sync, name: default.orders.global-se, has: {spec: {hosts: [default.orders.global]}}}
      - {cluster: east, kind: Deployment, name: mail, has: {metadata: {namespace: shop}}}

  - name: inbound-port-annotation-picks-the-port
    why: The includeInboundPorts annotation picks a later Service port, whose name sets the protocol; the mesh port stays 80.
    files:
      clusters.yaml: *clusters2
      apps.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: orders, namespace: shop}, spec: {selector: {matchLabels: {app: orders}}, template: {metadata: {labels: {app: orders, identity: orders}, annotations: {sidecar.istio.io/inject: "true", traffic.sidecar.istio.io/includeInboundPorts: "7000"}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: orders, namespace: shop}, spec: {selector: {app: orders}, ports: [{name: http-admin, port: 9100}, {name: http2-api, port: 7000}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: orders, namespace: shop}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: orders}, {apiVersion: v1, kind: Service, name: orders}], placement: {clusterAffinity: {clusterNames: [east, west]}}}}
    expect:
      - {cluster: east, kind: ServiceEntry, namespace: admiral-sync, name: default.orders.global-se, unordered: true, has: {spec: {hosts: [default.orders.global], ports: [{name: http2, number: 80, protocol: http2}], endpoints: [{address: orders.shop.svc.cluster.local, locality: us-east-2, ports: {http2: 7000}}, {address: 192.0.2.20, locality: us-west-2, ports: {http2: 15443}}]}}}

  - name: client-only-cluster-lists-every-gateway
    why: A cluster that only calls a service lists the gateway of each providing cluster and may eject all of them.
    files:
      clusters.yaml: *clusters2
      apps.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: orders, namespace: shop}, spec: {selector: {matchLabels: {app: orders}}, template: {metadata: {labels: {app: orders, identity: orders}, annotations: {sidecar.istio.io/inject: "true"}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: orders, namespace: shop}, spec: {selector: {app: orders}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: orders, namespace: shop}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: orders}, {apiVersion: v1, kind: Service, name: orders}], placement: {clusterAffinity: {clusterNames: [east, west]}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: web, namespace: shop}, spec: {selector: {matchLabels: {app: web}}, template: {metadata: {labels: {app: web, identity: web}, annotations: {sidecar.istio.io/inject: "true"}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: web, namespace: shop}, spec: {selector: {app: web}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: web, namespace: shop}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: web}, {apiVersion: v1, kind: Service, name: web}], placement: {clusterAffinity: {clusterNames: [north]}}}}
      mesh.yaml:
        - {apiVersion: admiral.io/v1alpha1, kind: Dependency, metadata: {name: web, namespace: admiral}, spec: {source: web, identityLabel: identity, destinations: [orders]}}
    expect:
      - {cluster: north, kind: ServiceEntry, namespace: admiral-sync, name: default.orders.global-se, unordered: true, has: {spec: {hosts: [default.orders.global], location: MESH_INTERNAL, resolution: DNS, ports: [{name: http, number: 80, protocol: http}], endpoints: [{address: 192.0.2.10, locality: us-east-2, ports: {http: 15443}}, {address: 192.0.2.20, locality: us-west-2, ports: {http: 15443}}]}}}
      - {cluster: north, kind: DestinationRule, namespace: admiral-sync, name: default.orders.global-default-dr, has: {spec: {host: default.orders.global, trafficPolicy: {tls: {mode: ISTIO_MUTUAL}, connectionPool: {http: {maxRequestsPerConnection: 100}}, outlierDetection: {consecutive5xxErrors: 0, maxEjectionPercent: 100}}}}}
      - {cluster: east, kind: ServiceEntry, name: default.web.global-se, absent: true}

  - name: lone-named-gateway-ejects-a-third
    why: A single endpoint gets outlier detection only when it is a remote host name, and then with 33 percent.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {region: us-east-2, mesh: {gateway: {address: east-gw.example.com}}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {region: us-west-2, mesh: {gateway: {address: 192.0.2.20}}}}
      apps.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: orders, namespace: shop}, spec: {selector: {matchLabels: {app: orders}}, template: {metadata: {labels: {app: orders, identity: orders}, annotations: {sidecar.istio.io/inject: "true"}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: orders, namespace: shop}, spec: {selector: {app: orders}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: orders, namespace: shop}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: orders}, {apiVersion: v1, kind: Service, name: orders}], placement: {clusterAffinity: {clusterNames: [east]}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: web, namespace: shop}, spec: {selector: {matchLabels: {app: web}}, template: {metadata: {labels: {app: web, identity: web}, annotations: {sidecar.istio.io/inject: "true"}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: web, namespace: shop}, spec: {selector: {app: web}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: web, namespace: shop}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: web}, {apiVersion: v1, kind: Service, name: web}], placement: {clusterAffinity: {clusterNames: [west]}}}}
      mesh.yaml:
        - {apiVersion: admiral.io/v1alpha1, kind: Dependency, metadata: {name: web, namespace: admiral}, spec: {source: web, identityLabel: identity, destinations: [orders]}}
    expect:
      - {cluster: west, kind: DestinationRule, namespace: admiral-sync, name: default.orders.global-default-dr, has: {spec: {host: default.orders.global, trafficPolicy: {outlierDetection: {consecutive5xxErrors: 0, maxEjectionPercent: 33}}}}}
      - {cluster: east, kind: DestinationRule, namespace: admiral-sync, name: default.orders.global-default-dr, has: {spec: {host: default.orders.global, trafficPolicy: {tls: {mode: ISTIO_MUTUAL}}}}, lacks: [/spec/trafficPolicy/outlierDetection]}

  - name: prefix-adds-a-host
    why: A dnsPrefix adds a host with its own objects and weights, in client clusters too, and leaves the default host alone.
    files:
      clusters.yaml: *clusters2
      apps.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: orders, namespace: shop}, spec: {selector: {matchLabels: {app: orders}}, template: {metadata: {labels: {app: orders, identity: orders}, annotations: {sidecar.istio.io/inject: "true"}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: orders, namespace: shop}, spec: {selector: {app: orders}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: orders, namespace: shop}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: orders}, {apiVersion: v1, kind: Service, name: orders}], placement: {clusterAffinity: {clusterNames: [east, west]}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: web, namespace: shop}, spec: {selector: {matchLabels: {app: web}}, template: {metadata: {labels: {app: web, identity: web}, annotations: {sidecar.istio.io/inject: "true"}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: web, namespace: shop}, spec: {selector: {app: web}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: web, namespace: shop}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: web}, {apiVersion: v1, kind: Service, name: web}], placement: {clusterAffinity: {clusterNames: [north]}}}}
      mesh.yaml:
        - {apiVersion: admiral.io/v1alpha1, kind: GlobalTrafficPolicy, metadata: {name: orders-lean, namespace: shop, labels: {identity: orders}}, spec: {policy: [{dnsPrefix: lean, lbType: 1, target: [{region: us-west-2, weight: 80}, {region: us-east-2, weight: 20}]}]}}
        - {apiVersion: admiral.io/v1alpha1, kind: Dependency, metadata: {name: web, namespace: admiral}, spec: {source: web, identityLabel: identity, destinations: [orders]}}
    expect:
      - {cluster: east, kind: ServiceEntry, namespace: admiral-sync, name: lean.default.orders.global-se, unordered: true, has: {spec: {hosts: [lean.default.orders.global], location: MESH_INTERNAL, resolution: DNS, ports: [{name: http, number: 80, protocol: http}], endpoints: [{address: orders.shop.svc.cluster.local, locality: us-east-2, ports: {http: 8080}}, {address: 192.0.2.20, locality: us-west-2, ports: {http: 15443}}]}}}
      - {cluster: north, kind: ServiceEntry, namespace: admiral-sync, name: lean.default.orders.global-se, unordered: true, has: {spec: {hosts: [lean.default.orders.global], endpoints: [{address: 192.0.2.10, locality: us-east-2, ports: {http: 15443}}, {address: 192.0.2.20, locality: us-west-2, ports: {http: 15443}}]}}}
      - {cluster: east, kind: DestinationRule, namespace: admiral-sync, name: lean.default.orders.global-dr, has: {spec: {host: lean.default.orders.global, trafficPolicy: {tls: {mode: ISTIO_MUTUAL}, loadBalancer: {localityLbSetting: {distribute: [{from: us-east-2/*, to: {us-west-2: 80, us-east-2: 20}}]}}}}}}
      - {cluster: north, kind: DestinationRule, namespace: admiral-sync, name: lean.default.orders.global-dr, has: {spec: {host: lean.default.orders.global, trafficPolicy: {loadBalancer: {localityLbSetting: {distribute: [{from: eu-north-1/*, to: {us-west-2: 80, us-east-2: 20}}]}}}}}}
      - {cluster: east, kind: ServiceEntry, namespace: admiral-sync, name: default.orders.global-se, has: {spec: {hosts: [default.orders.global]}}}
      - {cluster: east, kind: DestinationRule, namespace: admiral-sync, name: default.orders.global-default-dr, has: {spec: {host: default.orders.global, trafficPolicy: {tls: {mode: ISTIO_MUTUAL}}}}, lacks: [/spec/trafficPolicy/loadBalancer/localityLbSetting/distribute]}

  - name: highest-priority-policy-wins-whole
    why: Of several policies for one service only the one with the numerically highest priority label counts.
    files:
      clusters.yaml: *clusters2
      apps.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: orders, namespace: shop}, spec: {selector: {matchLabels: {app: orders}}, template: {metadata: {labels: {app: orders, identity: orders}, annotations: {sidecar.istio.io/inject: "true"}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: orders, namespace: shop}, spec: {selector: {app: orders}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: orders, namespace: shop}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: orders}, {apiVersion: v1, kind: Service, name: orders}], placement: {clusterAffinity: {clusterNames: [east, west]}}}}
      mesh.yaml:
        - {apiVersion: admiral.io/v1alpha1, kind: GlobalTrafficPolicy, metadata: {name: a-usual, namespace: shop, labels: {identity: orders, priority: "9"}}, spec: {policy: [{dnsPrefix: default, lbType: 1, target: [{region: us-east-2, weight: 50}, {region: us-west-2, weight: 50}]}, {dnsPrefix: lean, lbType: 1, target: [{region: us-east-2, weight: 90}, {region: us-west-2, weight: 10}]}]}}
        - {apiVersion: admiral.io/v1alpha1, kind: GlobalTrafficPolicy, metadata: {name: b-incident, namespace: shop, labels: {identity: orders, priority: "10"}}, spec: {policy: [{dnsPrefix: default, lbType: 1, target: [{region: us-east-2, weight: 25}, {region: us-west-2, weight: 75}]}]}}
        - {apiVersion: admiral.io/v1alpha1, kind: GlobalTrafficPolicy, metadata: {name: c-unranked, namespace: shop, labels: {identity: orders}}, spec: {policy: [{dnsPrefix: default, lbType: 1, target: [{region: us-east-2, weight: 60}, {region: us-west-2, weight: 40}]}]}}
    expect:
      - {cluster: east, kind: DestinationRule, namespace: admiral-sync, name: default.orders.global-default-dr, has: {spec: {host: default.orders.global, trafficPolicy: {loadBalancer: {localityLbSetting: {distribute: [{from: us-east-2/*, to: {us-east-2: 25, us-west-2: 75}}]}}}}}}
      - {cluster: east, kind: ServiceEntry, namespace: admiral-sync, name: default.orders.global-se, has: {metadata: {annotations: {associated-gtp: b-incident}}, spec: {hosts: [default.orders.global]}}}
      - {cluster: east, kind: ServiceEntry, name: lean.default.orders.global-se, absent: true}

  - name: policy-overrides-some-outlier-values
    why: The outlier_detection of a policy entry replaces only the values that it gives.
    files:
      clusters.yaml: *clusters2
      apps.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: orders, namespace: shop}, spec: {selector: {matchLabels: {app: orders}}, template: {metadata: {labels: {app: orders, identity: orders}, annotations: {sidecar.istio.io/inject: "true"}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: orders, namespace: shop}, spec: {selector: {app: orders}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: orders, namespace: shop}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: orders}, {apiVersion: v1, kind: Service, name: orders}], placement: {clusterAffinity: {clusterNames: [east, west]}}}}
      mesh.yaml:
        - {apiVersion: admiral.io/v1alpha1, kind: GlobalTrafficPolicy, metadata: {name: orders-touchy, namespace: shop, labels: {identity: orders}}, spec: {policy: [{dnsPrefix: default, lbType: 0, outlier_detection: {consecutive_gateway_errors: 5, interval: 10}}]}}
    expect:
      - {cluster: west, kind: DestinationRule, namespace: admiral-sync, name: default.orders.global-default-dr, has: {spec: {host: default.orders.global, trafficPolicy: {outlierDetection: {consecutive5xxErrors: 0, consecutiveGatewayErrors: 5, interval: 10s, maxEjectionPercent: 100}}}}, lacks: [/spec/trafficPolicy/loadBalancer/localityLbSetting/distribute]}

  - name: outlier-and-connection-kinds
    why: OutlierDetection and ClientConnectionConfig objects tune the rule of the service with their identity.
    files:
      clusters.yaml: *clusters2
      apps.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: orders, namespace: shop}, spec: {selector: {matchLabels: {app: orders}}, template: {metadata: {labels: {app: orders, identity: orders}, annotations: {sidecar.istio.io/inject: "true"}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: orders, namespace: shop}, spec: {selector: {app: orders}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: orders, namespace: shop}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: orders}, {apiVersion: v1, kind: Service, name: orders}], placement: {clusterAffinity: {clusterNames: [east, west]}}}}
      mesh.yaml:
        - {apiVersion: admiral.io/v1alpha1, kind: OutlierDetection, metadata: {name: orders, namespace: shop, labels: {identity: orders}}, spec: {outlier_config: {base_ejection_time: 45, consecutive_gateway_errors: 8, interval: 15}}}
        - {apiVersion: admiral.io/v1alpha1, kind: ClientConnectionConfig, metadata: {name: orders, namespace: shop, labels: {identity: orders}}, spec: {connectionPool: {http: {http2MaxRequests: 400, idleTimeout: 90s}, tcp: {maxConnectionDuration: 900s}}, tunnel: {}}}
    expect:
      - {cluster: east, kind: DestinationRule, namespace: admiral-sync, name: default.orders.global-default-dr, has: {spec: {host: default.orders.global, trafficPolicy: {outlierDetection: {baseEjectionTime: 45s, consecutive5xxErrors: 0, consecutiveGatewayErrors: 8, interval: 15s, maxEjectionPercent: 100}, connectionPool: {http: {http2MaxRequests: 400, idleTimeout: 90s, maxRequestsPerConnection: 100}, tcp: {maxConnectionDuration: 900s}}}}}}

  - name: older-policy-form-names-whole-hosts
    why: As Admiral documents it (its code does not follow), each dns of the older form is a whole host, and a 100/0 host keeps both endpoints and can eject the first.
    files:
      clusters.yaml: *clusters2
      apps.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: orders, namespace: shop, labels: {app: orders}}, spec: {selector: {matchLabels: {app: orders}}, template: {metadata: {labels: {app: orders, identity: orders}, annotations: {sidecar.istio.io/inject: "true"}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: orders, namespace: shop, labels: {app: orders, identity: orders}}, spec: {selector: {app: orders}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: orders, namespace: shop}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: orders}, {apiVersion: v1, kind: Service, name: orders}], placement: {clusterAffinity: {clusterNames: [east, west]}}}}
      mesh.yaml:
        - {apiVersion: admiral.io/v1alpha1, kind: GlobalTrafficPolicy, metadata: {name: orders-names, namespace: shop}, spec: {selector: {app: orders}, policy: [{dns: orders.global, lbtype: TOPOLOGY}, {dns: orders-west.global, lbtype: FAILOVER, target: [{region: us-west-2, weight: 100}, {region: us-east-2, weight: 0}]}]}}
    expect:
      - {cluster: east, kind: ServiceEntry, namespace: admiral-sync, name: orders.global-se, unordered: true, has: {spec: {hosts: [orders.global], endpoints: [{address: orders.shop.svc.cluster.local, locality: us-east-2, ports: {http: 8080}}, {address: 192.0.2.20, locality: us-west-2, ports: {http: 15443}}]}}}
      - {cluster: east, kind: ServiceEntry, namespace: admiral-sync, name: orders-west.global-se, unordered: true, has: {spec: {hosts: [orders-west.global], endpoints: [{address: orders.shop.svc.cluster.local, ports: {http: 8080}}, {address: 192.0.2.20, ports: {http: 15443}}]}}}
      - {cluster: west, kind: ServiceEntry, namespace: admiral-sync, name: orders-west.global-se, unordered: true, has: {spec: {hosts: [orders-west.global], endpoints: [{address: orders.shop.svc.cluster.local, ports: {http: 8080}}, {address: 192.0.2.10, ports: {http: 15443}}]}}}
      - {cluster: east, kind: DestinationRule, namespace: admiral-sync, name: orders-west.global-dr, has: {spec: {host: orders-west.global, trafficPolicy: {tls: {mode: ISTIO_MUTUAL}, outlierDetection: {maxEjectionPercent: 100}}}}, lacks: [/spec/trafficPolicy/loadBalancer/localityLbSetting/failoverPriority]}
      - {cluster: east, kind: ServiceEntry, namespace: admiral-sync, name: default.orders.global-se, has: {spec: {hosts: [default.orders.global]}}}

  - name: weights-must-total-100
    why: Istio refuses a distribution that does not total 100, so nothing valid can be rendered.
    files:
      clusters.yaml: *clusters2
      apps.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: orders, namespace: shop}, spec: {selector: {matchLabels: {app: orders}}, template: {metadata: {labels: {app: orders, identity: orders}, annotations: {sidecar.istio.io/inject: "true"}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: orders, namespace: shop}, spec: {selector: {app: orders}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: orders, namespace: shop}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: orders}, {apiVersion: v1, kind: Service, name: orders}], placement: {clusterAffinity: {clusterNames: [east, west]}}}}
      mesh.yaml:
        - {apiVersion: admiral.io/v1alpha1, kind: GlobalTrafficPolicy, metadata: {name: orders-lopsided, namespace: shop, labels: {identity: orders}}, spec: {policy: [{dnsPrefix: default, lbType: 1, target: [{region: us-east-2, weight: 60}, {region: us-west-2, weight: 30}]}]}}
    error: [orders-lopsided]

  - name: blue-green-rollout-has-a-preview-host
    why: The default host of a blue-green Rollout goes to the active Service and a preview host to the preview Service.
    files:
      clusters.yaml: *clusters2
      apps.yaml:
        - {apiVersion: argoproj.io/v1alpha1, kind: Rollout, metadata: {name: orders, namespace: shop}, spec: {selector: {matchLabels: {app: orders}}, template: {metadata: {labels: {app: orders, identity: orders}, annotations: {sidecar.istio.io/inject: "true"}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}, strategy: {blueGreen: {activeService: orders-live, previewService: orders-next}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: orders-next, namespace: shop}, spec: {selector: {app: orders}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: v1, kind: Service, metadata: {name: orders-live, namespace: shop}, spec: {selector: {app: orders}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: orders, namespace: shop}, spec: {resourceSelectors: [{apiVersion: argoproj.io/v1alpha1, kind: Rollout, name: orders}, {apiVersion: v1, kind: Service, name: orders-next}, {apiVersion: v1, kind: Service, name: orders-live}], placement: {clusterAffinity: {clusterNames: [east, west]}}}}
    expect:
      - {cluster: east, kind: ServiceEntry, namespace: admiral-sync, name: default.orders.global-se, unordered: true, has: {spec: {hosts: [default.orders.global], endpoints: [{address: orders-live.shop.svc.cluster.local, locality: us-east-2, ports: {http: 8080}}, {address: 192.0.2.20, locality: us-west-2, ports: {http: 15443}}]}}}
      - {cluster: east, kind: ServiceEntry, namespace: admiral-sync, name: preview.default.orders.global-se, unordered: true, has: {spec: {hosts: [preview.default.orders.global], endpoints: [{address: orders-next.shop.svc.cluster.local, locality: us-east-2, ports: {http: 8080}}, {address: 192.0.2.20, locality: us-west-2, ports: {http: 15443}}]}}}
      - {cluster: east, kind: DestinationRule, namespace: admiral-sync, name: preview.default.orders.global-default-dr, has: {spec: {host: preview.default.orders.global, trafficPolicy: {tls: {mode: ISTIO_MUTUAL}}}}}

  - name: virtual-service-follows-the-dependency
    why: A VirtualService for a mesh host is copied to client clusters under namespace-name, with local destinations turned into that host.
    files:
      clusters.yaml: *clusters2
      apps.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: orders, namespace: shop}, spec: {selector: {matchLabels: {app: orders}}, template: {metadata: {labels: {app: orders, identity: orders}, annotations: {sidecar.istio.io/inject: "true"}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: orders, namespace: shop}, spec: {selector: {app: orders}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: networking.istio.io/v1, kind: VirtualService, metadata: {name: patience, namespace: shop}, spec: {hosts: [default.orders.global], http: [{timeout: 7s, route: [{destination: {host: orders.shop.svc.cluster.local}}]}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: orders, namespace: shop}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: orders}, {apiVersion: v1, kind: Service, name: orders}, {apiVersion: networking.istio.io/v1, kind: VirtualService, name: patience}], placement: {clusterAffinity: {clusterNames: [east]}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: web, namespace: shop}, spec: {selector: {matchLabels: {app: web}}, template: {metadata: {labels: {app: web, identity: web}, annotations: {sidecar.istio.io/inject: "true"}}, spec: {containers: [{name: app, image: registry.example.com/app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: web, namespace: shop}, spec: {selector: {app: web}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: web, namespace: shop}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: web}, {apiVersion: v1, kind: Service, name: web}], placement: {clusterAffinity: {clusterNames: [west]}}}}
      mesh.yaml:
        - {apiVersion: admiral.io/v1alpha1, kind: Dependency, metadata: {name: web, namespace: admiral}, spec: {source: web, identityLabel: identity, destinations: [orders]}}
    expect:
      - {cluster: west, kind: VirtualService, namespace: admiral-sync, name: shop-patience, has: {spec: {hosts: [default.orders.global], http: [{timeout: 7s, route: [{destination: {host: default.orders.global}}]}]}}}
      - {cluster: north, kind: VirtualService, name: shop-patience, absent: true}

  - name: public-service-reaches-the-other-clusters
    why: A Service with the public-service label appears, with all its ports and under its own cluster domain, in the other mesh clusters only.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {region: us-east-2, mesh: {gateway: {address: 192.0.2.10}, clusterDomain: east.example.com, trustDomain: east.example.com, podCIDR: 10.1.0.0/16, serviceCIDR: 10.101.0.0/16}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {region: us-west-2, mesh: {gateway: {address: 192.0.2.20}, clusterDomain: west.example.com, trustDomain: west.example.com, podCIDR: 10.2.0.0/16, serviceCIDR: 10.102.0.0/16}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: lab}, spec: {region: eu-north-1}}
      apps.yaml:
        - {apiVersion: v1, kind: Service, metadata: {name: ledger, namespace: books, labels: {federation.istio.deckhouse.io/public-service: ""}}, spec: {selector: {app: ledger}, ports: [{name: sql, port: 5432}, {name: http-api, port: 8080}]}}
        - {apiVersion: v1, kind: Service, metadata: {name: drafts, namespace: books}, spec: {selector: {app: drafts}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: ledger, namespace: books}, spec: {resourceSelectors: [{apiVersion: v1, kind: Service, name: ledger}, {apiVersion: v1, kind: Service, name: drafts}], placement: {clusterAffinity: {clusterNames: [east]}}}}
    expect:
      - {cluster: west, kind: ServiceEntry, name: east-ledger-books-svc-east-example-com, unordered: true, has: {apiVersion: networking.istio.io/v1, spec: {hosts: [ledger.books.svc.east.example.com], location: MESH_INTERNAL, resolution: STATIC, ports: [{name: sql, number: 5432, protocol: TCP}, {name: http-api, number: 8080, protocol: HTTP}], endpoints: [{address: 192.0.2.10, ports: {sql: 15443, http-api: 15443}}]}}}
      - {cluster: west, kind: DestinationRule, name: east-ledger-books-svc-east-example-com, has: {spec: {host: ledger.books.svc.east.example.com, trafficPolicy: {tls: {mode: ISTIO_MUTUAL}}}}}
      - {cluster: east, kind: ServiceEntry, name: east-ledger-books-svc-east-example-com, absent: true}
      - {cluster: lab, kind: ServiceEntry, name: east-ledger-books-svc-east-example-com, absent: true}
      - {cluster: west, kind: ServiceEntry, name: east-drafts-books-svc-east-example-com, absent: true}

  - name: federation-needs-distinct-cluster-domains
    why: A public Service cannot be offered to a cluster with the same cluster domain, where its host would be a local name.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {region: us-east-2, mesh: {gateway: {address: 192.0.2.10}, clusterDomain: twin.example.com, trustDomain: twin.example.com, podCIDR: 10.1.0.0/16, serviceCIDR: 10.101.0.0/16}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {region: us-west-2, mesh: {gateway: {address: 192.0.2.20}, clusterDomain: twin.example.com, trustDomain: twin.example.com, podCIDR: 10.2.0.0/16, serviceCIDR: 10.102.0.0/16}}}
      apps.yaml:
        - {apiVersion: v1, kind: Service, metadata: {name: ledger, namespace: books, labels: {federation.istio.deckhouse.io/public-service: ""}}, spec: {selector: {app: ledger}, ports: [{name: http, port: 8080}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: ledger, namespace: books}, spec: {resourceSelectors: [{apiVersion: v1, kind: Service, name: ledger}], placement: {clusterAffinity: {clusterNames: [east]}}}}
    error: [twin.example.com]

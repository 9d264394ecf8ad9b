# The expected values are model-labelled, from upstream source and manuals.
# Placement and override cases. Expected values follow Karmada at f8fdd02df with default flags, or the ACK One documentation.
# Where docs/karmada.md lists a departure, they follow that.

cases:
  - name: bookinfo-on-two-members
    why: "The Bookinfo placement from the ASM and Karmada guide: services everywhere, each workload with its account where its policy says."
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: member1}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: member2}, spec: {}}
      app.yaml:
        - {apiVersion: v1, kind: Service, metadata: {name: productpage}, spec: {ports: [{name: http, port: 9080}]}}
        - {apiVersion: v1, kind: Service, metadata: {name: details}, spec: {ports: [{name: http, port: 9080}]}}
        - {apiVersion: v1, kind: Service, metadata: {name: reviews}, spec: {ports: [{name: http, port: 9080}]}}
        - {apiVersion: v1, kind: Service, metadata: {name: ratings}, spec: {ports: [{name: http, port: 9080}]}}
        - {apiVersion: v1, kind: ServiceAccount, metadata: {name: bookinfo-productpage}}
        - {apiVersion: v1, kind: ServiceAccount, metadata: {name: bookinfo-details}}
        - {apiVersion: v1, kind: ServiceAccount, metadata: {name: bookinfo-reviews}}
        - {apiVersion: v1, kind: ServiceAccount, metadata: {name: bookinfo-ratings}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: productpage-v1}, spec: {replicas: 1, selector: {matchLabels: {app: productpage-v1}}, template: {metadata: {labels: {app: productpage-v1}}, spec: {containers: [{name: main, image: app:1}], serviceAccountName: bookinfo-productpage}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: details-v1}, spec: {replicas: 1, selector: {matchLabels: {app: details-v1}}, template: {metadata: {labels: {app: details-v1}}, spec: {containers: [{name: main, image: app:1}], serviceAccountName: bookinfo-details}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: reviews-v1}, spec: {replicas: 1, selector: {matchLabels: {app: reviews-v1}}, template: {metadata: {labels: {app: reviews-v1}}, spec: {containers: [{name: main, image: app:1}], serviceAccountName: bookinfo-reviews}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: reviews-v2}, spec: {replicas: 1, selector: {matchLabels: {app: reviews-v2}}, template: {metadata: {labels: {app: reviews-v2}}, spec: {containers: [{name: main, image: app:1}], serviceAccountName: bookinfo-reviews}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: reviews-v3}, spec: {replicas: 1, selector: {matchLabels: {app: reviews-v3}}, template: {metadata: {labels: {app: reviews-v3}}, spec: {containers: [{name: main, image: app:1}], serviceAccountName: bookinfo-reviews}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: ratings-v1}, spec: {replicas: 1, selector: {matchLabels: {app: ratings-v1}}, template: {metadata: {labels: {app: ratings-v1}}, spec: {containers: [{name: main, image: app:1}], serviceAccountName: bookinfo-ratings}}}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: service-propagation}, spec: {resourceSelectors: [{apiVersion: v1, kind: Service, name: productpage}, {apiVersion: v1, kind: Service, name: details}, {apiVersion: v1, kind: Service, name: reviews}, {apiVersion: v1, kind: Service, name: ratings}], placement: {clusterAffinity: {clusterNames: [member1, member2]}}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: produtpage-propagation}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: productpage-v1}, {apiVersion: v1, kind: ServiceAccount, name: bookinfo-productpage}], placement: {clusterAffinity: {clusterNames: [member1]}}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: details-propagation}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: details-v1}, {apiVersion: v1, kind: ServiceAccount, name: bookinfo-details}], placement: {clusterAffinity: {clusterNames: [member2]}}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: reviews-propagation}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: reviews-v1}, {apiVersion: apps/v1, kind: Deployment, name: reviews-v2}, {apiVersion: apps/v1, kind: Deployment, name: reviews-v3}, {apiVersion: v1, kind: ServiceAccount, name: bookinfo-reviews}], placement: {clusterAffinity: {clusterNames: [member1, member2]}}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: ratings-propagation}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: ratings-v1}, {apiVersion: v1, kind: ServiceAccount, name: bookinfo-ratings}], placement: {clusterAffinity: {exclude: [member1]}}}}
    expect:
      - {cluster: member1, kind: Service, name: productpage, has: {metadata: {name: productpage}}}
      - {cluster: member2, kind: Service, name: productpage, has: {metadata: {name: productpage}}}
      - {cluster: member1, kind: Service, name: details, has: {metadata: {name: details}}}
      - {cluster: member2, kind: Service, name: details, has: {metadata: {name: details}}}
      - {cluster: member1, kind: Service, name: reviews, has: {metadata: {name: reviews}}}
      - {cluster: member2, kind: Service, name: reviews, has: {metadata: {name: reviews}}}
      - {cluster: member1, kind: Service, name: ratings, has: {metadata: {name: ratings}}}
      - {cluster: member2, kind: Service, name: ratings, has: {metadata: {name: ratings}}}
      - {cluster: member1, kind: Deployment, name: productpage-v1, has: {spec: {replicas: 1}}}
      - {cluster: member2, kind: Deployment, name: productpage-v1, absent: true}
      - {cluster: member1, kind: Deployment, name: details-v1, absent: true}
      - {cluster: member2, kind: Deployment, name: details-v1, has: {spec: {replicas: 1}}}
      - {cluster: member1, kind: Deployment, name: reviews-v1, has: {spec: {replicas: 1}}}
      - {cluster: member2, kind: Deployment, name: reviews-v1, has: {spec: {replicas: 1}}}
      - {cluster: member1, kind: Deployment, name: reviews-v2, has: {spec: {replicas: 1}}}
      - {cluster: member2, kind: Deployment, name: reviews-v2, has: {spec: {replicas: 1}}}
      - {cluster: member1, kind: Deployment, name: reviews-v3, has: {spec: {replicas: 1}}}
      - {cluster: member2, kind: Deployment, name: reviews-v3, has: {spec: {replicas: 1}}}
      - {cluster: member1, kind: Deployment, name: ratings-v1, absent: true}
      - {cluster: member2, kind: Deployment, name: ratings-v1, has: {spec: {replicas: 1}}}
      - {cluster: member1, kind: ServiceAccount, name: bookinfo-productpage, has: {metadata: {name: bookinfo-productpage}}}
      - {cluster: member2, kind: ServiceAccount, name: bookinfo-productpage, absent: true}
      - {cluster: member2, kind: ServiceAccount, name: bookinfo-details, has: {metadata: {name: bookinfo-details}}}
      - {cluster: member1, kind: ServiceAccount, name: bookinfo-details, absent: true}
      - {cluster: member1, kind: ServiceAccount, name: bookinfo-reviews, has: {metadata: {name: bookinfo-reviews}}}
      - {cluster: member2, kind: ServiceAccount, name: bookinfo-reviews, has: {metadata: {name: bookinfo-reviews}}}
      - {cluster: member2, kind: ServiceAccount, name: bookinfo-ratings, has: {metadata: {name: bookinfo-ratings}}}
      - {cluster: member1, kind: ServiceAccount, name: bookinfo-ratings, absent: true}

  - name: ack-static-weights
    why: "The ACK One propagation example: three replicas at 2:1, a ConfigMap copied whole, and a second Deployment picked by label."
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: c1a}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: c2b}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: c3c}, spec: {}}
      app.yaml:
        - {apiVersion: v1, kind: Namespace, metadata: {name: demo}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: front, namespace: demo}, spec: {replicas: 3, selector: {matchLabels: {app: front}}, template: {metadata: {labels: {app: front}}, spec: {containers: [{name: main, image: app:1}]}}}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: front-conf, namespace: demo}, data: {k: v}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: back, namespace: demo, labels: {app: back}}, spec: {replicas: 6, selector: {matchLabels: {app: back}}, template: {metadata: {labels: {app: back}}, spec: {containers: [{name: main, image: app:1}]}}}}
      policies.yaml:
        - {apiVersion: policy.one.alibabacloud.com/v1alpha1, kind: PropagationPolicy, metadata: {name: front, namespace: demo}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: front}, {apiVersion: v1, kind: ConfigMap, name: front-conf}, {apiVersion: apps/v1, kind: Deployment, labelSelector: {matchExpressions: [{key: app, operator: In, values: [back]}]}}], preserveResourcesOnDeletion: true, placement: {clusterAffinity: {clusterNames: [c1a, c2b]}, replicaScheduling: {replicaSchedulingType: Divided, replicaDivisionPreference: Weighted, weightPreference: {staticWeightList: [{targetCluster: {clusterNames: [c1a]}, weight: 2}, {targetCluster: {clusterNames: [c2b]}, weight: 1}]}}}}}
    expect:
      - {cluster: c1a, kind: Deployment, name: front, namespace: demo, has: {spec: {replicas: 2}}}
      - {cluster: c2b, kind: Deployment, name: front, namespace: demo, has: {spec: {replicas: 1}}}
      - {cluster: c3c, kind: Deployment, name: front, namespace: demo, absent: true}
      - {cluster: c1a, kind: Deployment, name: back, namespace: demo, has: {spec: {replicas: 4}}}
      - {cluster: c2b, kind: Deployment, name: back, namespace: demo, has: {spec: {replicas: 2}}}
      - {cluster: c3c, kind: Deployment, name: back, namespace: demo, absent: true}
      - {cluster: c1a, kind: ConfigMap, name: front-conf, namespace: demo, has: {metadata: {name: front-conf}}}
      - {cluster: c2b, kind: ConfigMap, name: front-conf, namespace: demo, has: {metadata: {name: front-conf}}}
      - {cluster: c3c, kind: ConfigMap, name: front-conf, namespace: demo, absent: true}

  - name: ack-override-replicas-and-registry
    why: "The ACK One override example: one cluster gets one replica and a registry in front of a bare image."
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: c1a}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: c2b}, spec: {}}
      app.yaml:
        - {apiVersion: v1, kind: Namespace, metadata: {name: demo}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: front, namespace: demo}, spec: {replicas: 3, selector: {matchLabels: {app: front}}, template: {metadata: {labels: {app: front}}, spec: {containers: [{name: main, image: nginx:latest}]}}}}
      policies.yaml:
        - {apiVersion: policy.one.alibabacloud.com/v1alpha1, kind: PropagationPolicy, metadata: {name: front, namespace: demo}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: front}], placement: {clusterAffinity: {clusterNames: [c1a, c2b]}}}}
        - {apiVersion: policy.one.alibabacloud.com/v1alpha1, kind: OverridePolicy, metadata: {name: front, namespace: demo}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: front}], overrideRules: [{targetCluster: {clusterNames: [c1a]}, overriders: {plaintext: [{operator: replace, path: /spec/replicas, value: 1}], imageOverrider: [{component: Registry, operator: add, value: registry.cn-hangzhou.aliyuncs.com/shop}]}}]}}
    expect:
      - {cluster: c1a, kind: Deployment, name: front, namespace: demo, has: {spec: {replicas: 1, template: {spec: {containers: [{image: registry.cn-hangzhou.aliyuncs.com/shop/nginx:latest}]}}}}}
      - {cluster: c2b, kind: Deployment, name: front, namespace: demo, has: {spec: {replicas: 3, template: {spec: {containers: [{image: nginx:latest}]}}}}}

  - name: ack-exclusion-labels-dynamic-weight-and-failover
    why: ACK One spells exclusion excludeClusters and keeps the purge mode Immediately; with its label selector and dynamic weight, room of 20 and 10 splits 6 as 4 and 2.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: c1a, labels: {region: A, az: zone0, app: nginx}}, spec: {}, status: {resourceSummary: {allocatable: {pods: "20"}}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: c2b, labels: {region: A, az: zone0, app: nginx}}, spec: {}, status: {resourceSummary: {allocatable: {pods: "10"}}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: c3c, labels: {region: A, az: zone0, app: nginx}}, spec: {}, status: {resourceSummary: {allocatable: {pods: "90"}}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: c4d, labels: {region: A, az: zone0, app: other}}, spec: {}, status: {resourceSummary: {allocatable: {pods: "90"}}}}
      app.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: web}, spec: {replicas: 6, selector: {matchLabels: {app: web}}, template: {metadata: {labels: {app: web}}, spec: {containers: [{name: main, image: app:1}]}}}}
      policies.yaml:
        - {apiVersion: policy.one.alibabacloud.com/v1alpha1, kind: PropagationPolicy, metadata: {name: web}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}], propagateDeps: true, failover: {application: {decisionConditions: {tolerationSeconds: 30}, purgeMode: Immediately}}, placement: {clusterAffinity: {labelSelector: {matchLabels: {region: A, az: zone0}, matchExpressions: [{key: app, operator: In, values: [nginx]}]}, excludeClusters: [c3c]}, replicaScheduling: {replicaSchedulingType: Divided, replicaDivisionPreference: Weighted, weightPreference: {dynamicWeight: AvailableReplicas}}}}}
    expect:
      - {cluster: c1a, kind: Deployment, name: web, has: {spec: {replicas: 4}}}
      - {cluster: c2b, kind: Deployment, name: web, has: {spec: {replicas: 2}}}
      - {cluster: c3c, kind: Deployment, name: web, absent: true}
      - {cluster: c4d, kind: Deployment, name: web, absent: true}

  - name: selector-matching
    why: A name makes the label selector irrelevant, apiVersion must be equal, and a PropagationPolicy sees only its own namespace.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
      app.yaml:
        - {apiVersion: v1, kind: Namespace, metadata: {name: other}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: named}, data: {k: v}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: labelled, labels: {pick: me}}, data: {k: v}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: named, namespace: other}, data: {k: v}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: web}, spec: {replicas: 1, selector: {matchLabels: {app: web}}, template: {metadata: {labels: {app: web}}, spec: {containers: [{name: main, image: app:1}]}}}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: pick}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap, name: named, labelSelector: {matchLabels: {pick: me}}}, {apiVersion: apps/v1beta2, kind: Deployment, name: web}], placement: {}}}
    expect:
      - {cluster: east, kind: ConfigMap, name: named, namespace: default, has: {metadata: {name: named}}}
      - {cluster: east, kind: ConfigMap, name: labelled, absent: true}
      - {cluster: east, kind: ConfigMap, name: named, namespace: other, absent: true}
      - {cluster: east, kind: Deployment, name: web, absent: true}

  - name: winner-by-priority-then-rank-then-name
    why: "One policy wins: by explicit priority, then name over labels over kind, then the smaller policy name."
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: ash}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: birch}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: cedar}, spec: {}}
      app.yaml:
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: urgent, labels: {rush: high}}, data: {k: v}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: named, labels: {team: red}}, data: {k: v}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: labelled, labels: {team: red}}, data: {k: v}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: plain}, data: {k: v}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: b-all}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap}], placement: {clusterAffinity: {clusterNames: [birch]}}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: a-all}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap}], placement: {clusterAffinity: {clusterNames: [ash]}}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: c-labels}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap, labelSelector: {matchLabels: {team: red}}}], placement: {clusterAffinity: {clusterNames: [birch]}}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: d-names}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap, name: named}, {apiVersion: v1, kind: ConfigMap, name: urgent}], placement: {clusterAffinity: {clusterNames: [cedar]}}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: e-rush}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap, labelSelector: {matchLabels: {rush: high}}}], priority: 1, placement: {clusterAffinity: {clusterNames: [birch]}}}}
    expect:
      - {cluster: birch, kind: ConfigMap, name: urgent, has: {metadata: {name: urgent}}}
      - {cluster: ash, kind: ConfigMap, name: urgent, absent: true}
      - {cluster: cedar, kind: ConfigMap, name: urgent, absent: true}
      - {cluster: cedar, kind: ConfigMap, name: named, has: {metadata: {name: named}}}
      - {cluster: ash, kind: ConfigMap, name: named, absent: true}
      - {cluster: birch, kind: ConfigMap, name: named, absent: true}
      - {cluster: birch, kind: ConfigMap, name: labelled, has: {metadata: {name: labelled}}}
      - {cluster: ash, kind: ConfigMap, name: labelled, absent: true}
      - {cluster: cedar, kind: ConfigMap, name: labelled, absent: true}
      - {cluster: ash, kind: ConfigMap, name: plain, has: {metadata: {name: plain}}}
      - {cluster: birch, kind: ConfigMap, name: plain, absent: true}
      - {cluster: cedar, kind: ConfigMap, name: plain, absent: true}

  - name: namespaced-policy-beats-cluster-policy
    why: Any matching PropagationPolicy beats a ClusterPropagationPolicy of any priority, but only the latter reaches other namespaces and cluster-scoped objects.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {}}
      app.yaml:
        - {apiVersion: v1, kind: Namespace, metadata: {name: other}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: conf}, data: {k: v}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: conf, namespace: other}, data: {k: v}}
        - {apiVersion: rbac.authorization.k8s.io/v1, kind: ClusterRole, metadata: {name: viewer}, rules: []}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: local}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap}, {apiVersion: rbac.authorization.k8s.io/v1, kind: ClusterRole}], placement: {clusterAffinity: {clusterNames: [east]}}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: ClusterPropagationPolicy, metadata: {name: global}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap, name: conf}, {apiVersion: rbac.authorization.k8s.io/v1, kind: ClusterRole}], priority: 100, placement: {clusterAffinity: {clusterNames: [west]}}}}
    expect:
      - {cluster: east, kind: ConfigMap, name: conf, namespace: default, has: {metadata: {name: conf}}}
      - {cluster: west, kind: ConfigMap, name: conf, namespace: default, absent: true}
      - {cluster: west, kind: ConfigMap, name: conf, namespace: other, has: {metadata: {name: conf}}}
      - {cluster: east, kind: ConfigMap, name: conf, namespace: other, absent: true}
      - {cluster: west, kind: ClusterRole, name: viewer, has: {metadata: {name: viewer}}}
      - {cluster: east, kind: ClusterRole, name: viewer, absent: true}

  - name: system-namespaces-are-skipped
    why: A cluster-wide selector passes over kube- and reserved Karmada namespaces unless it names them; a name that merely starts with kube is ordinary.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
      app.yaml:
        - {apiVersion: v1, kind: Namespace, metadata: {name: kubeflow}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: one, namespace: kube-system}, data: {k: v}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: two, namespace: karmada-system}, data: {k: v}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: three, namespace: karmada-es-east}, data: {k: v}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: four, namespace: kubeflow}, data: {k: v}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: five, namespace: kube-public}, data: {k: v}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: ClusterPropagationPolicy, metadata: {name: everything}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap}, {apiVersion: v1, kind: ConfigMap, namespace: kube-public}], placement: {}}}
    expect:
      - {cluster: east, kind: ConfigMap, name: one, namespace: kube-system, absent: true}
      - {cluster: east, kind: ConfigMap, name: two, namespace: karmada-system, absent: true}
      - {cluster: east, kind: ConfigMap, name: three, namespace: karmada-es-east, absent: true}
      - {cluster: east, kind: ConfigMap, name: four, namespace: kubeflow, has: {metadata: {name: four}}}
      - {cluster: east, kind: ConfigMap, name: five, namespace: kube-public, has: {metadata: {name: five}}}
    warns: [kube-system]

  - name: namespaces-go-everywhere-unless-opted-out
    why: A Namespace reaches every cluster, even a tainted one, with no policy; default and opted-out ones do not, and a cluster policy may place the latter.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {taints: [{key: closed, effect: NoSchedule}]}}
      app.yaml:
        - {apiVersion: v1, kind: Namespace, metadata: {name: shop}}
        - {apiVersion: v1, kind: Namespace, metadata: {name: default}}
        - {apiVersion: v1, kind: Namespace, metadata: {name: quiet, labels: {namespace.karmada.io/skip-auto-propagation: "true"}}}
        - {apiVersion: v1, kind: Namespace, metadata: {name: placed, labels: {namespace.karmada.io/skip-auto-propagation: "true"}}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: ClusterPropagationPolicy, metadata: {name: placed}, spec: {resourceSelectors: [{apiVersion: v1, kind: Namespace, name: placed}], placement: {clusterAffinity: {clusterNames: [east]}}}}
    expect:
      - {cluster: east, kind: Namespace, name: shop, has: {metadata: {name: shop}}}
      - {cluster: west, kind: Namespace, name: shop, has: {metadata: {name: shop}}}
      - {cluster: east, kind: Namespace, name: default, absent: true}
      - {cluster: west, kind: Namespace, name: default, absent: true}
      - {cluster: east, kind: Namespace, name: quiet, absent: true}
      - {cluster: west, kind: Namespace, name: quiet, absent: true}
      - {cluster: east, kind: Namespace, name: placed, has: {metadata: {name: placed}}}
      - {cluster: west, kind: Namespace, name: placed, absent: true}

  - name: affinity-fields-are-anded
    why: A cluster must pass labels, fields, names and exclusion together.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: fits, labels: {tier: prod}}, spec: {provider: aws}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: staging, labels: {tier: test}}, spec: {provider: aws}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: elsewhere, labels: {tier: prod}}, spec: {provider: gcp}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: unnamed, labels: {tier: prod}}, spec: {provider: aws}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: banned, labels: {tier: prod}}, spec: {provider: aws}}
      app.yaml:
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: conf}, data: {k: v}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: conf}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap}], placement: {clusterAffinity: {labelSelector: {matchLabels: {tier: prod}}, fieldSelector: {matchExpressions: [{key: provider, operator: In, values: [aws]}]}, clusterNames: [fits, staging, elsewhere, banned], exclude: [banned]}}}}
    expect:
      - {cluster: fits, kind: ConfigMap, name: conf, has: {metadata: {name: conf}}}
      - {cluster: staging, kind: ConfigMap, name: conf, absent: true}
      - {cluster: elsewhere, kind: ConfigMap, name: conf, absent: true}
      - {cluster: unnamed, kind: ConfigMap, name: conf, absent: true}
      - {cluster: banned, kind: ConfigMap, name: conf, absent: true}

  - name: field-selector-zones-and-unset-fields
    why: Zone In needs any overlap, NotIn needs none, and an unset field fails In but passes NotIn.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: wide}, spec: {region: north, zones: [z1, z2]}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: narrow}, spec: {region: south, zones: [z3]}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: blank}, spec: {}}
      app.yaml:
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: in-zone}, data: {k: v}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: off-zone}, data: {k: v}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: off-region}, data: {k: v}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: in-zone}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap, name: in-zone}], placement: {clusterAffinity: {fieldSelector: {matchExpressions: [{key: zone, operator: In, values: [z1]}]}}}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: off-zone}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap, name: off-zone}], placement: {clusterAffinity: {fieldSelector: {matchExpressions: [{key: zone, operator: NotIn, values: [z2]}]}}}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: off-region}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap, name: off-region}], placement: {clusterAffinity: {fieldSelector: {matchExpressions: [{key: region, operator: NotIn, values: [south]}]}}}}}
    expect:
      - {cluster: wide, kind: ConfigMap, name: in-zone, has: {metadata: {name: in-zone}}}
      - {cluster: narrow, kind: ConfigMap, name: in-zone, absent: true}
      - {cluster: blank, kind: ConfigMap, name: in-zone, absent: true}
      - {cluster: narrow, kind: ConfigMap, name: off-zone, has: {metadata: {name: off-zone}}}
      - {cluster: blank, kind: ConfigMap, name: off-zone, has: {metadata: {name: off-zone}}}
      - {cluster: wide, kind: ConfigMap, name: off-zone, absent: true}
      - {cluster: wide, kind: ConfigMap, name: off-region, has: {metadata: {name: off-region}}}
      - {cluster: blank, kind: ConfigMap, name: off-region, has: {metadata: {name: off-region}}}
      - {cluster: narrow, kind: ConfigMap, name: off-region, absent: true}

  - name: first-affinity-term-that-fits
    why: Affinity terms are tried in order and only the first that can be scheduled is used.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: ash}, spec: {taints: [{key: closed, effect: NoSchedule}]}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: birch}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: cedar}, spec: {}}
      app.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: web}, spec: {replicas: 2, selector: {matchLabels: {app: web}}, template: {metadata: {labels: {app: web}}, spec: {containers: [{name: main, image: app:1}]}}}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: web}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}], placement: {clusterAffinities: [{affinityName: first, clusterNames: [ash]}, {affinityName: second, clusterNames: [birch]}, {affinityName: third, clusterNames: [cedar]}]}}}
    expect:
      - {cluster: ash, kind: Deployment, name: web, absent: true}
      - {cluster: birch, kind: Deployment, name: web, has: {spec: {replicas: 2}}}
      - {cluster: cedar, kind: Deployment, name: web, absent: true}

  - name: taints-and-tolerations
    why: NoSchedule and NoExecute taints each need a toleration with the right key, value and effect.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: clean}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: gpu}, spec: {taints: [{key: use, value: gpu, effect: NoSchedule}]}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: batch}, spec: {taints: [{key: use, value: batch, effect: NoSchedule}]}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: draining}, spec: {taints: [{key: use, value: gpu, effect: NoExecute}]}}
      app.yaml:
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: strict}, data: {k: v}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: exact}, data: {k: v}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: any}, data: {k: v}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: strict}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap, name: strict}], placement: {}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: exact}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap, name: exact}], placement: {clusterTolerations: [{key: use, value: gpu, effect: NoSchedule}]}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: any}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap, name: any}], placement: {clusterTolerations: [{key: use, operator: Exists}]}}}
    expect:
      - {cluster: clean, kind: ConfigMap, name: strict, has: {metadata: {name: strict}}}
      - {cluster: gpu, kind: ConfigMap, name: strict, absent: true}
      - {cluster: batch, kind: ConfigMap, name: strict, absent: true}
      - {cluster: draining, kind: ConfigMap, name: strict, absent: true}
      - {cluster: clean, kind: ConfigMap, name: exact, has: {metadata: {name: exact}}}
      - {cluster: gpu, kind: ConfigMap, name: exact, has: {metadata: {name: exact}}}
      - {cluster: batch, kind: ConfigMap, name: exact, absent: true}
      - {cluster: draining, kind: ConfigMap, name: exact, absent: true}
      - {cluster: clean, kind: ConfigMap, name: any, has: {metadata: {name: any}}}
      - {cluster: gpu, kind: ConfigMap, name: any, has: {metadata: {name: any}}}
      - {cluster: batch, kind: ConfigMap, name: any, has: {metadata: {name: any}}}
      - {cluster: draining, kind: ConfigMap, name: any, has: {metadata: {name: any}}}

  - name: spread-by-cluster
    why: "A constraint with only maxGroups is by cluster: a workload takes the roomiest clusters, a ConfigMap the first by name."
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: ash}, spec: {}, status: {resourceSummary: {allocatable: {pods: "10"}}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: birch}, spec: {}, status: {resourceSummary: {allocatable: {pods: "30"}}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: cedar}, spec: {}, status: {resourceSummary: {allocatable: {pods: "20"}}}}
      app.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: web}, spec: {replicas: 3, selector: {matchLabels: {app: web}}, template: {metadata: {labels: {app: web}}, spec: {containers: [{name: main, image: app:1}]}}}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: conf}, data: {k: v}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: two}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}, {apiVersion: v1, kind: ConfigMap}], placement: {spreadConstraints: [{maxGroups: 2}]}}}
    expect:
      - {cluster: ash, kind: Deployment, name: web, absent: true}
      - {cluster: birch, kind: Deployment, name: web, has: {spec: {replicas: 3}}}
      - {cluster: cedar, kind: Deployment, name: web, has: {spec: {replicas: 3}}}
      - {cluster: ash, kind: ConfigMap, name: conf, has: {metadata: {name: conf}}}
      - {cluster: birch, kind: ConfigMap, name: conf, has: {metadata: {name: conf}}}
      - {cluster: cedar, kind: ConfigMap, name: conf, absent: true}

  - name: spread-by-region
    why: The two regions with most fitting clusters give their best cluster each, the third place goes by room, and a cluster with no region is out.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: eu1}, spec: {region: eu}, status: {resourceSummary: {allocatable: {pods: "30"}}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: eu2}, spec: {region: eu}, status: {resourceSummary: {allocatable: {pods: "20"}}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: us1}, spec: {region: us}, status: {resourceSummary: {allocatable: {pods: "25"}}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: us2}, spec: {region: us}, status: {resourceSummary: {allocatable: {pods: "10"}}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: ap1}, spec: {region: ap}, status: {resourceSummary: {allocatable: {pods: "100"}}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: nowhere}, spec: {}, status: {resourceSummary: {allocatable: {pods: "500"}}}}
      app.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: web}, spec: {replicas: 2, selector: {matchLabels: {app: web}}, template: {metadata: {labels: {app: web}}, spec: {containers: [{name: main, image: app:1}]}}}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: web}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}], placement: {spreadConstraints: [{spreadByField: region, minGroups: 2, maxGroups: 2}, {spreadByField: cluster, minGroups: 2, maxGroups: 3}]}}}
    expect:
      - {cluster: eu1, kind: Deployment, name: web, has: {spec: {replicas: 2}}}
      - {cluster: eu2, kind: Deployment, name: web, has: {spec: {replicas: 2}}}
      - {cluster: us1, kind: Deployment, name: web, has: {spec: {replicas: 2}}}
      - {cluster: us2, kind: Deployment, name: web, absent: true}
      - {cluster: ap1, kind: Deployment, name: web, absent: true}
      - {cluster: nowhere, kind: Deployment, name: web, absent: true}

  - name: static-weights-ignore-spread
    why: Under static weights the group counts of a spread constraint have no effect.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {}}
      app.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: web}, spec: {replicas: 4, selector: {matchLabels: {app: web}}, template: {metadata: {labels: {app: web}}, spec: {containers: [{name: main, image: app:1}]}}}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: web}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}], placement: {replicaScheduling: {replicaSchedulingType: Divided, replicaDivisionPreference: Weighted, weightPreference: {staticWeightList: [{targetCluster: {clusterNames: [east]}, weight: 3}, {targetCluster: {clusterNames: [west]}, weight: 1}]}}, spreadConstraints: [{spreadByField: cluster, minGroups: 1, maxGroups: 1}]}}}
    expect:
      - {cluster: east, kind: Deployment, name: web, has: {spec: {replicas: 3}}}
      - {cluster: west, kind: Deployment, name: web, has: {spec: {replicas: 1}}}

  - name: replica-scheduling-defaults
    why: No replicaScheduling duplicates, while an empty one divides evenly; a DaemonSet is never divided.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: ash}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: birch}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: cedar}, spec: {}}
      app.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: copied}, spec: {replicas: 12, selector: {matchLabels: {app: copied}}, template: {metadata: {labels: {app: copied}}, spec: {containers: [{name: main, image: app:1}]}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: split}, spec: {replicas: 12, selector: {matchLabels: {app: split}}, template: {metadata: {labels: {app: split}}, spec: {containers: [{name: main, image: app:1}]}}}}
        - {apiVersion: apps/v1, kind: DaemonSet, metadata: {name: agent}, spec: {selector: {matchLabels: {app: agent}}, template: {metadata: {labels: {app: agent}}, spec: {containers: [{name: main, image: app:1}]}}}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: copied}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: copied}], placement: {}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: split}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: split}, {apiVersion: apps/v1, kind: DaemonSet}], placement: {replicaScheduling: {}}}}
    expect:
      - {cluster: ash, kind: Deployment, name: copied, has: {spec: {replicas: 12}}}
      - {cluster: birch, kind: Deployment, name: copied, has: {spec: {replicas: 12}}}
      - {cluster: cedar, kind: Deployment, name: copied, has: {spec: {replicas: 12}}}
      - {cluster: ash, kind: Deployment, name: split, has: {spec: {replicas: 4}}}
      - {cluster: birch, kind: Deployment, name: split, has: {spec: {replicas: 4}}}
      - {cluster: cedar, kind: Deployment, name: split, has: {spec: {replicas: 4}}}
      - {cluster: ash, kind: DaemonSet, name: agent, has: {metadata: {name: agent}}, lacks: [/spec/replicas]}
      - {cluster: birch, kind: DaemonSet, name: agent, has: {metadata: {name: agent}}, lacks: [/spec/replicas]}
      - {cluster: cedar, kind: DaemonSet, name: agent, has: {metadata: {name: agent}}, lacks: [/spec/replicas]}

  - name: static-weights-3-2-1
    why: The upstream table for weights 3:2:1 at 12, 13 and 14 replicas.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: ash}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: birch}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: cedar}, spec: {}}
      app.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: twelve}, spec: {replicas: 12, selector: {matchLabels: {app: twelve}}, template: {metadata: {labels: {app: twelve}}, spec: {containers: [{name: main, image: app:1}]}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: thirteen}, spec: {replicas: 13, selector: {matchLabels: {app: thirteen}}, template: {metadata: {labels: {app: thirteen}}, spec: {containers: [{name: main, image: app:1}]}}}}
        - {apiVersion: apps/v1, kind: StatefulSet, metadata: {name: fourteen}, spec: {replicas: 14, serviceName: fourteen, selector: {matchLabels: {app: fourteen}}, template: {metadata: {labels: {app: fourteen}}, spec: {containers: [{name: main, image: app:1}]}}}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: all}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}, {apiVersion: apps/v1, kind: StatefulSet}], placement: {replicaScheduling: {replicaSchedulingType: Divided, replicaDivisionPreference: Weighted, weightPreference: {staticWeightList: [{targetCluster: {clusterNames: [ash]}, weight: 3}, {targetCluster: {clusterNames: [birch]}, weight: 2}, {targetCluster: {clusterNames: [cedar]}, weight: 1}]}}}}}
    expect:
      - {cluster: ash, kind: Deployment, name: twelve, has: {spec: {replicas: 6}}}
      - {cluster: birch, kind: Deployment, name: twelve, has: {spec: {replicas: 4}}}
      - {cluster: cedar, kind: Deployment, name: twelve, has: {spec: {replicas: 2}}}
      - {cluster: ash, kind: Deployment, name: thirteen, has: {spec: {replicas: 7}}}
      - {cluster: birch, kind: Deployment, name: thirteen, has: {spec: {replicas: 4}}}
      - {cluster: cedar, kind: Deployment, name: thirteen, has: {spec: {replicas: 2}}}
      - {cluster: ash, kind: StatefulSet, name: fourteen, has: {spec: {replicas: 7}}}
      - {cluster: birch, kind: StatefulSet, name: fourteen, has: {spec: {replicas: 5}}}
      - {cluster: cedar, kind: StatefulSet, name: fourteen, has: {spec: {replicas: 2}}}

  - name: webster-rounding-and-empty-clusters
    why: The upstream Webster table for 10:8:3:2; a cluster with no replica gets no Deployment but still gets the Service.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: ash}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: birch}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: cedar}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: dogwood}, spec: {}}
      app.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: three}, spec: {replicas: 3, selector: {matchLabels: {app: three}}, template: {metadata: {labels: {app: three}}, spec: {containers: [{name: main, image: app:1}]}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: six}, spec: {replicas: 6, selector: {matchLabels: {app: six}}, template: {metadata: {labels: {app: six}}, spec: {containers: [{name: main, image: app:1}]}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: eight}, spec: {replicas: 8, selector: {matchLabels: {app: eight}}, template: {metadata: {labels: {app: eight}}, spec: {containers: [{name: main, image: app:1}]}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: three}, spec: {ports: [{port: 80}]}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: all}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}, {apiVersion: v1, kind: Service}], placement: {replicaScheduling: {replicaSchedulingType: Divided, replicaDivisionPreference: Weighted, weightPreference: {staticWeightList: [{targetCluster: {clusterNames: [ash]}, weight: 10}, {targetCluster: {clusterNames: [birch]}, weight: 8}, {targetCluster: {clusterNames: [cedar]}, weight: 3}, {targetCluster: {clusterNames: [dogwood]}, weight: 2}]}}}}}
    expect:
      - {cluster: ash, kind: Deployment, name: three, has: {spec: {replicas: 2}}}
      - {cluster: birch, kind: Deployment, name: three, has: {spec: {replicas: 1}}}
      - {cluster: cedar, kind: Deployment, name: three, absent: true}
      - {cluster: dogwood, kind: Deployment, name: three, absent: true}
      - {cluster: ash, kind: Deployment, name: six, has: {spec: {replicas: 2}}}
      - {cluster: birch, kind: Deployment, name: six, has: {spec: {replicas: 2}}}
      - {cluster: cedar, kind: Deployment, name: six, has: {spec: {replicas: 1}}}
      - {cluster: dogwood, kind: Deployment, name: six, has: {spec: {replicas: 1}}}
      - {cluster: ash, kind: Deployment, name: eight, has: {spec: {replicas: 3}}}
      - {cluster: birch, kind: Deployment, name: eight, has: {spec: {replicas: 3}}}
      - {cluster: cedar, kind: Deployment, name: eight, has: {spec: {replicas: 1}}}
      - {cluster: dogwood, kind: Deployment, name: eight, has: {spec: {replicas: 1}}}
      - {cluster: ash, kind: Service, name: three, has: {metadata: {name: three}}}
      - {cluster: birch, kind: Service, name: three, has: {metadata: {name: three}}}
      - {cluster: cedar, kind: Service, name: three, has: {metadata: {name: three}}}
      - {cluster: dogwood, kind: Service, name: three, has: {metadata: {name: three}}}

  - name: weight-rules-several-or-none
    why: A cluster takes the largest weight that matches it, not the sum; one that no rule matches gets nothing.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: ash}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: birch}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: cedar}, spec: {}}
      app.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: small}, spec: {replicas: 3, selector: {matchLabels: {app: small}}, template: {metadata: {labels: {app: small}}, spec: {containers: [{name: main, image: app:1}]}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: large}, spec: {replicas: 9, selector: {matchLabels: {app: large}}, template: {metadata: {labels: {app: large}}, spec: {containers: [{name: main, image: app:1}]}}}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: all}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}], placement: {replicaScheduling: {replicaSchedulingType: Divided, replicaDivisionPreference: Weighted, weightPreference: {staticWeightList: [{targetCluster: {clusterNames: [ash]}, weight: 1}, {targetCluster: {clusterNames: [birch]}, weight: 1}, {targetCluster: {clusterNames: [ash]}, weight: 2}]}}}}}
    expect:
      - {cluster: ash, kind: Deployment, name: small, has: {spec: {replicas: 2}}}
      - {cluster: birch, kind: Deployment, name: small, has: {spec: {replicas: 1}}}
      - {cluster: cedar, kind: Deployment, name: small, absent: true}
      - {cluster: ash, kind: Deployment, name: large, has: {spec: {replicas: 6}}}
      - {cluster: birch, kind: Deployment, name: large, has: {spec: {replicas: 3}}}
      - {cluster: cedar, kind: Deployment, name: large, absent: true}

  - name: dynamic-weight-and-aggregated
    why: "The upstream table for room of 6, 8 and 10: dynamic weight uses all three, Aggregated divides in proportion over the fewest that suffice."
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: ash}, spec: {}, status: {resourceSummary: {allocatable: {pods: "6"}}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: birch}, spec: {}, status: {resourceSummary: {allocatable: {pods: "8"}}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: cedar}, spec: {}, status: {resourceSummary: {allocatable: {pods: "10"}}}}
      app.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: spread}, spec: {replicas: 12, selector: {matchLabels: {app: spread}}, template: {metadata: {labels: {app: spread}}, spec: {containers: [{name: main, image: app:1}]}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: packed}, spec: {replicas: 12, selector: {matchLabels: {app: packed}}, template: {metadata: {labels: {app: packed}}, spec: {containers: [{name: main, image: app:1}]}}}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: spread}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: spread}], placement: {replicaScheduling: {replicaSchedulingType: Divided, replicaDivisionPreference: Weighted, weightPreference: {dynamicWeight: AvailableReplicas}}}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: packed}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: packed}], placement: {replicaScheduling: {replicaSchedulingType: Divided, replicaDivisionPreference: Aggregated}}}}
    expect:
      - {cluster: ash, kind: Deployment, name: spread, has: {spec: {replicas: 3}}}
      - {cluster: birch, kind: Deployment, name: spread, has: {spec: {replicas: 4}}}
      - {cluster: cedar, kind: Deployment, name: spread, has: {spec: {replicas: 5}}}
      - {cluster: ash, kind: Deployment, name: packed, absent: true}
      - {cluster: birch, kind: Deployment, name: packed, has: {spec: {replicas: 5}}}
      - {cluster: cedar, kind: Deployment, name: packed, has: {spec: {replicas: 7}}}

  - name: room-from-resource-summary
    why: Room is the tightest of free CPU, memory and pods (12, 6 and 3 here), and none without a summary.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: ash}, spec: {}, status: {resourceSummary: {allocatable: {cpu: "8", memory: 64Gi, pods: "110"}, allocated: {cpu: "2"}}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: birch}, spec: {}, status: {resourceSummary: {allocatable: {cpu: "16", memory: 8Gi, pods: "110"}, allocated: {memory: 2048Mi}}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: cedar}, spec: {}, status: {resourceSummary: {allocatable: {cpu: "16", memory: 64Gi, pods: "110"}, allocated: {pods: "107"}}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: dogwood}, spec: {}}
      app.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: web}, spec: {replicas: 7, selector: {matchLabels: {app: web}}, template: {metadata: {labels: {app: web}}, spec: {containers: [{name: main, image: app:1, resources: {requests: {cpu: 500m, memory: 1Gi}}}]}}}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: web}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}], placement: {replicaScheduling: {replicaSchedulingType: Divided, replicaDivisionPreference: Weighted, weightPreference: {dynamicWeight: AvailableReplicas}}}}}
    expect:
      - {cluster: ash, kind: Deployment, name: web, has: {spec: {replicas: 4}}}
      - {cluster: birch, kind: Deployment, name: web, has: {spec: {replicas: 2}}}
      - {cluster: cedar, kind: Deployment, name: web, has: {spec: {replicas: 1}}}
      - {cluster: dogwood, kind: Deployment, name: web, absent: true}

  - name: not-enough-room
    why: Twelve replicas cannot be scheduled by dynamic weight into room of 3, 3 and 3.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: ash}, spec: {}, status: {resourceSummary: {allocatable: {pods: "3"}}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: birch}, spec: {}, status: {resourceSummary: {allocatable: {pods: "3"}}}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: cedar}, spec: {}, status: {resourceSummary: {allocatable: {pods: "3"}}}}
      app.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: too-big}, spec: {replicas: 12, selector: {matchLabels: {app: too-big}}, template: {metadata: {labels: {app: too-big}}, spec: {containers: [{name: main, image: app:1}]}}}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: too-big}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}], placement: {replicaScheduling: {replicaSchedulingType: Divided, replicaDivisionPreference: Weighted, weightPreference: {dynamicWeight: AvailableReplicas}}}}}
    error: [too-big]

  - name: template-with-zero-replicas
    why: Scaling a template to zero keeps it in every picked cluster, since leaving it out would delete it.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {}}
      app.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: bare}, spec: {replicas: 0, selector: {matchLabels: {app: bare}}, template: {metadata: {labels: {app: bare}}, spec: {containers: [{name: main, image: app:1}]}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: sized}, spec: {replicas: 0, selector: {matchLabels: {app: sized}}, template: {metadata: {labels: {app: sized}}, spec: {containers: [{name: main, image: app:1, resources: {requests: {cpu: 100m}}}]}}}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: all}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}], placement: {}}}
    expect:
      - {cluster: east, kind: Deployment, name: bare, has: {spec: {replicas: 0}}}
      - {cluster: west, kind: Deployment, name: bare, has: {spec: {replicas: 0}}}
      - {cluster: east, kind: Deployment, name: sized, has: {spec: {replicas: 0}}}
      - {cluster: west, kind: Deployment, name: sized, has: {spec: {replicas: 0}}}

  - name: job-parallelism-and-completions
    why: A divided Job splits parallelism and then completions, an unset completions stays unset, and parallelism is capped by completions even when duplicated.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {}}
      app.yaml:
        - {apiVersion: batch/v1, kind: Job, metadata: {name: counted}, spec: {parallelism: 2, completions: 10, template: {spec: {restartPolicy: Never, containers: [{name: main, image: app:1}]}}}}
        - {apiVersion: batch/v1, kind: Job, metadata: {name: queue}, spec: {parallelism: 6, template: {spec: {restartPolicy: Never, containers: [{name: main, image: app:1}]}}}}
        - {apiVersion: batch/v1, kind: Job, metadata: {name: capped}, spec: {parallelism: 5, completions: 2, template: {spec: {restartPolicy: Never, containers: [{name: main, image: app:1}]}}}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: split}, spec: {resourceSelectors: [{apiVersion: batch/v1, kind: Job}], placement: {replicaScheduling: {replicaSchedulingType: Divided, replicaDivisionPreference: Weighted, weightPreference: {staticWeightList: [{targetCluster: {clusterNames: [east]}, weight: 1}, {targetCluster: {clusterNames: [west]}, weight: 1}]}}}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: copy}, spec: {resourceSelectors: [{apiVersion: batch/v1, kind: Job, name: capped}], placement: {}}}
    expect:
      - {cluster: east, kind: Job, name: counted, has: {spec: {parallelism: 1, completions: 5}}}
      - {cluster: east, kind: Job, name: queue, has: {spec: {parallelism: 3}}, lacks: [/spec/completions]}
      - {cluster: east, kind: Job, name: capped, has: {spec: {parallelism: 2, completions: 2}}}
      - {cluster: west, kind: Job, name: counted, has: {spec: {parallelism: 1, completions: 5}}}
      - {cluster: west, kind: Job, name: queue, has: {spec: {parallelism: 3}}, lacks: [/spec/completions]}
      - {cluster: west, kind: Job, name: capped, has: {spec: {parallelism: 2, completions: 2}}}

  - name: dependencies-follow-the-workload
    why: propagateDeps brings referenced ConfigMaps, Secrets, claims and the account, nothing else, and only when it is set.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {}}
      app.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: web}, spec: {replicas: 1, selector: {matchLabels: {app: web}}, template: {metadata: {labels: {app: web}}, spec: {containers: [{name: main, image: app:1, envFrom: [{configMapRef: {name: env}}], env: [{name: KEY, valueFrom: {secretKeyRef: {name: key, key: k}}}]}], serviceAccountName: runner, imagePullSecrets: [{name: pull}], volumes: [{name: data, persistentVolumeClaim: {claimName: data}}]}}}}
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: solo}, spec: {replicas: 1, selector: {matchLabels: {app: solo}}, template: {metadata: {labels: {app: solo}}, spec: {containers: [{name: main, image: app:1, envFrom: [{configMapRef: {name: left}}]}]}}}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: env}, data: {k: v}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: left}, data: {k: v}}
        - {apiVersion: v1, kind: Secret, metadata: {name: key}, stringData: {k: v}}
        - {apiVersion: v1, kind: Secret, metadata: {name: pull}, stringData: {k: v}}
        - {apiVersion: v1, kind: ServiceAccount, metadata: {name: runner}}
        - {apiVersion: v1, kind: PersistentVolumeClaim, metadata: {name: data}, spec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 1Gi}}}}
        - {apiVersion: v1, kind: Service, metadata: {name: web}, spec: {ports: [{port: 80}], selector: {app: web}}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: web}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: web}], propagateDeps: true, placement: {clusterAffinity: {clusterNames: [east]}}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: solo}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: solo}], placement: {clusterAffinity: {clusterNames: [east]}}}}
    expect:
      - {cluster: east, kind: ConfigMap, name: env, has: {metadata: {name: env}}}
      - {cluster: west, kind: ConfigMap, name: env, absent: true}
      - {cluster: east, kind: Secret, name: key, has: {metadata: {name: key}}}
      - {cluster: west, kind: Secret, name: key, absent: true}
      - {cluster: east, kind: Secret, name: pull, has: {metadata: {name: pull}}}
      - {cluster: west, kind: Secret, name: pull, absent: true}
      - {cluster: east, kind: ServiceAccount, name: runner, has: {metadata: {name: runner}}}
      - {cluster: west, kind: ServiceAccount, name: runner, absent: true}
      - {cluster: east, kind: PersistentVolumeClaim, name: data, has: {metadata: {name: data}}}
      - {cluster: west, kind: PersistentVolumeClaim, name: data, absent: true}
      - {cluster: east, kind: Deployment, name: solo, has: {metadata: {name: solo}}}
      - {cluster: east, kind: ConfigMap, name: left, absent: true}
      - {cluster: west, kind: ConfigMap, name: left, absent: true}
      - {cluster: east, kind: Service, name: web, absent: true}
      - {cluster: west, kind: Service, name: web, absent: true}

  - name: federated-quota-static-assignments
    why: Each static assignment becomes a ResourceQuota in its cluster, with no policy.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: ash}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: birch}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: cedar}, spec: {}}
      app.yaml:
        - {apiVersion: v1, kind: Namespace, metadata: {name: shop}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: FederatedResourceQuota, metadata: {name: budget, namespace: shop}, spec: {overall: {cpu: "10", memory: 20Gi}, staticAssignments: [{clusterName: ash, hard: {cpu: "6", memory: 12Gi}}, {clusterName: birch, hard: {cpu: "4"}}]}}
    expect:
      - {cluster: ash, kind: ResourceQuota, name: budget, namespace: shop, has: {spec: {hard: {cpu: "6", memory: 12Gi}}}}
      - {cluster: birch, kind: ResourceQuota, name: budget, namespace: shop, has: {spec: {hard: {cpu: "4"}}}, lacks: [/spec/hard/memory]}
      - {cluster: cedar, kind: ResourceQuota, name: budget, namespace: shop, absent: true}
      - {cluster: ash, kind: FederatedResourceQuota, name: budget, namespace: shop, absent: true}

  - name: server-fields-are-pruned
    why: An object exported from a cluster loses status, server metadata and its assigned IP; what a person wrote stays.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
      app.yaml:
        - {apiVersion: v1, kind: Service, metadata: {name: web, uid: 11111111-2222-3333-4444-555555555555, resourceVersion: "7", creationTimestamp: 2025-01-01T00:00:00Z, finalizers: [example.com/hold]}, spec: {ports: [{port: 80, nodePort: 30080}], type: NodePort, clusterIP: 10.0.0.9, clusterIPs: [10.0.0.9]}, status: {loadBalancer: {}}}
        - {apiVersion: v1, kind: Service, metadata: {name: peers}, spec: {ports: [{port: 80}], clusterIP: None}}
        - {apiVersion: batch/v1, kind: Job, metadata: {name: once}, spec: {ttlSecondsAfterFinished: 60, template: {spec: {restartPolicy: Never, containers: [{name: main, image: app:1}]}}}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: all}, spec: {resourceSelectors: [{apiVersion: v1, kind: Service}, {apiVersion: batch/v1, kind: Job}], placement: {}}}
    expect:
      - {cluster: east, kind: Service, name: web, has: {metadata: {finalizers: [example.com/hold]}, spec: {ports: [{nodePort: 30080}]}}, lacks: [/status, /metadata/uid, /metadata/resourceVersion, /metadata/creationTimestamp, /spec/clusterIP, /spec/clusterIPs]}
      - {cluster: east, kind: Service, name: peers, has: {spec: {clusterIP: None}}}
      - {cluster: east, kind: Job, name: once, has: {spec: {ttlSecondsAfterFinished: 60}}}

  - name: order-of-override-policies
    why: Cluster policies run before namespaced ones; within each, broad selectors before narrow ones, then by name, then rule by rule.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
      app.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: web, labels: {team: red}}, spec: {replicas: 1, selector: {matchLabels: {app: web}}, template: {metadata: {labels: {app: web}}, spec: {containers: [{name: main, image: app:1}]}}}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: web}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}], placement: {}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: OverridePolicy, metadata: {name: a-name}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: web}], overrideRules: [{overriders: {argsOverrider: [{containerName: main, operator: add, value: [sixth]}]}}, {overriders: {argsOverrider: [{containerName: main, operator: add, value: [seventh]}]}}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: OverridePolicy, metadata: {name: b-label}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, labelSelector: {matchLabels: {team: red}}}], overrideRules: [{overriders: {argsOverrider: [{containerName: main, operator: add, value: [fifth]}]}}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: OverridePolicy, metadata: {name: d-kind}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}], overrideRules: [{overriders: {argsOverrider: [{containerName: main, operator: add, value: [fourth]}]}}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: OverridePolicy, metadata: {name: c-everything}, spec: {overrideRules: [{overriders: {argsOverrider: [{containerName: main, operator: add, value: [third]}]}}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: ClusterOverridePolicy, metadata: {name: x-name}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment, name: web}], overrideRules: [{overriders: {argsOverrider: [{containerName: main, operator: add, value: [second]}]}}]}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: ClusterOverridePolicy, metadata: {name: z-kind}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}], overrideRules: [{overriders: {argsOverrider: [{containerName: main, operator: add, value: [first]}]}}]}}
    expect:
      - {cluster: east, kind: Deployment, name: web, has: {spec: {template: {spec: {containers: [{args: [first, second, third, fourth, fifth, sixth, seventh]}]}}}}}

  - name: plaintext-runs-last-in-a-rule
    why: However a rule is written, plaintext runs after the image and annotation overriders, and after replicas are divided.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {}}
      app.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: web}, spec: {replicas: 4, selector: {matchLabels: {app: web}}, template: {metadata: {labels: {app: web}}, spec: {containers: [{name: main, image: app:1}]}}}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: web}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}], placement: {replicaScheduling: {replicaSchedulingType: Divided, replicaDivisionPreference: Weighted, weightPreference: {staticWeightList: [{targetCluster: {clusterNames: [east]}, weight: 1}, {targetCluster: {clusterNames: [west]}, weight: 1}]}}}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: OverridePolicy, metadata: {name: web}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}], overrideRules: [{targetCluster: {clusterNames: [east]}, overriders: {plaintext: [{operator: replace, path: /spec/template/spec/containers/0/image, value: final:9}, {operator: replace, path: /metadata/annotations/stage, value: late}, {operator: replace, path: /spec/replicas, value: 7}], annotationsOverrider: [{operator: add, value: {stage: early}}], imageOverrider: [{component: Tag, operator: replace, value: "2"}]}}]}}
    expect:
      - {cluster: east, kind: Deployment, name: web, has: {metadata: {annotations: {stage: late}}, spec: {replicas: 7, template: {spec: {containers: [{image: final:9}]}}}}}
      - {cluster: west, kind: Deployment, name: web, has: {spec: {replicas: 2, template: {spec: {containers: [{image: app:1}]}}}}}

  - name: image-components
    why: A registry may carry a port or be missing, Tag covers a digest, and add appends to what is there.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: ash}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: birch}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: cedar}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: dogwood}, spec: {}}
      app.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: web}, spec: {replicas: 1, selector: {matchLabels: {app: web}}, template: {metadata: {labels: {app: web}}, spec: {containers: [{name: c0, image: hub.example:5000/team/api:1.0}, {name: c1, image: cache}, {name: c2, image: hub.example/tool@sha256:abababababababababababababababababababababababababababababababab}]}}}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: web}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}], placement: {}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: OverridePolicy, metadata: {name: web}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}], overrideRules: [{targetCluster: {clusterNames: [ash]}, overriders: {imageOverrider: [{component: Registry, operator: replace, value: mirror.example}]}}, {targetCluster: {clusterNames: [birch]}, overriders: {imageOverrider: [{component: Registry, operator: remove}, {component: Tag, operator: replace, value: "2.0"}]}}, {targetCluster: {clusterNames: [cedar]}, overriders: {imageOverrider: [{component: Repository, operator: add, value: -arm}, {component: Tag, operator: remove}]}}, {targetCluster: {clusterNames: [dogwood]}, overriders: {imageOverrider: [{predicate: {path: /spec/template/spec/containers/0/image}, component: Registry, operator: add, value: /eu}, {predicate: {path: /spec/template/spec/containers/0/image}, component: Tag, operator: add, value: -rc}]}}]}}
    expect:
      - {cluster: ash, kind: Deployment, name: web, has: {spec: {template: {spec: {containers: [{image: mirror.example/team/api:1.0}, {image: mirror.example/cache}, {image: mirror.example/tool@sha256:abababababababababababababababababababababababababababababababab}]}}}}}
      - {cluster: birch, kind: Deployment, name: web, has: {spec: {template: {spec: {containers: [{image: team/api:2.0}, {image: cache:2.0}, {image: tool:2.0}]}}}}}
      - {cluster: cedar, kind: Deployment, name: web, has: {spec: {template: {spec: {containers: [{image: hub.example:5000/team/api-arm}, {image: cache-arm}, {image: hub.example/tool-arm}]}}}}}
      - {cluster: dogwood, kind: Deployment, name: web, has: {spec: {template: {spec: {containers: [{image: hub.example:5000/eu/team/api:1.0-rc}, {image: cache}, {image: hub.example/tool@sha256:abababababababababababababababababababababababababababababababab}]}}}}}

  - name: command-and-args
    why: Add appends and creates the list, remove drops every equal item, and only the named container changes.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
      app.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: web}, spec: {replicas: 1, selector: {matchLabels: {app: web}}, template: {metadata: {labels: {app: web}}, spec: {containers: [{name: main, image: app:1, args: [-v, --port=80, -v]}, {name: side, image: side:1, args: [-v]}]}}}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: web}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}], placement: {}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: OverridePolicy, metadata: {name: web}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}], overrideRules: [{overriders: {commandOverrider: [{containerName: main, operator: add, value: [/bin/serve]}], argsOverrider: [{containerName: main, operator: remove, value: [-v]}, {containerName: main, operator: add, value: [--quiet]}, {containerName: ghost, operator: add, value: [--lost]}]}}]}}
    expect:
      - {cluster: east, kind: Deployment, name: web, has: {spec: {template: {spec: {containers: [{command: [/bin/serve], args: [--port=80, --quiet]}, {args: [-v]}]}}}}, lacks: [/spec/template/spec/containers/1/command]}

  - name: labels-and-annotations
    why: Add overwrites, replace and remove skip absent keys, remove ignores the value, and the pod template is left alone.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
      app.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: web, labels: {one: old, two: old, three: old}}, spec: {replicas: 1, selector: {matchLabels: {app: web}}, template: {metadata: {labels: {app: web}}, spec: {containers: [{name: main, image: app:1}]}}}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: web}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}], placement: {}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: OverridePolicy, metadata: {name: web}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}], overrideRules: [{overriders: {labelsOverrider: [{operator: add, value: {one: new}}, {operator: replace, value: {two: new, four: new}}, {operator: remove, value: {three: different, five: ""}}], annotationsOverrider: [{operator: add, value: {note: hello}}]}}]}}
    expect:
      - {cluster: east, kind: Deployment, name: web, has: {metadata: {labels: {one: new, two: new}, annotations: {note: hello}}}, lacks: [/metadata/labels/three, /metadata/labels/four, /spec/template/metadata/labels/one]}

  - name: field-overrider-json-and-yaml
    why: A field overrider patches JSON or YAML held inside a string.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {}}
      app.yaml:
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: conf}, data: {app.json: '{"debug":true,"workers":2}', db.yaml: "db:\n  host: old\n  port: 5432\n"}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: conf}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap}], placement: {}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: OverridePolicy, metadata: {name: conf}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap}], overrideRules: [{targetCluster: {clusterNames: [east]}, overriders: {fieldOverrider: [{fieldPath: /data/app.json, json: [{subPath: /workers, operator: replace, value: 8}, {subPath: /debug, operator: remove}]}, {fieldPath: /data/db.yaml, yaml: [{subPath: /db/host, operator: replace, value: east-db}]}]}}]}}
    expect:
      - {cluster: east, kind: ConfigMap, name: conf, has: {data: {app.json: '{"workers":8}', db.yaml: "db:\n  host: east-db\n  port: 5432\n"}}}
      - {cluster: west, kind: ConfigMap, name: conf, has: {data: {app.json: '{"debug":true,"workers":2}'}}}

  - name: legacy-override-as-dependent-override
    why: Top-level targetCluster and overriders act as one rule, and a policy that depends on that override proceeds since it exists.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {}}
      app.yaml:
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: conf}, data: {k: v}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: conf}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap}], dependentOverrides: [old-style], conflictResolution: Overwrite, placement: {}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: OverridePolicy, metadata: {name: old-style}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap}], targetCluster: {clusterNames: [west]}, overriders: {plaintext: [{operator: replace, path: /data/k, value: changed}]}}}
    expect:
      - {cluster: east, kind: ConfigMap, name: conf, has: {data: {k: v}}}
      - {cluster: west, kind: ConfigMap, name: conf, has: {data: {k: changed}}}

  - name: plaintext-on-a-missing-path
    why: Replacing a path that does not exist fails the override.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
      app.yaml:
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: conf}, data: {k: v}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: conf}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap}], placement: {}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: OverridePolicy, metadata: {name: bad-patch}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap}], overrideRules: [{overriders: {plaintext: [{operator: replace, path: /data/absent, value: x}]}}]}}
    error: [bad-patch]

  - name: rejects-both-affinity-forms
    why: clusterAffinity and clusterAffinities cannot be set together.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {}}
      app.yaml:
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: conf}, data: {k: v}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: two-forms}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap}], placement: {clusterAffinity: {clusterNames: [east]}, clusterAffinities: [{affinityName: spare, clusterNames: [west]}]}}}
    error: [two-forms, clusterAffinities]

  - name: rejects-application-failover-without-deps
    why: Application failover requires propagateDeps.
    files:
      clusters.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {}}
      app.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: web}, spec: {replicas: 1, selector: {matchLabels: {app: web}}, template: {metadata: {labels: {app: web}}, spec: {containers: [{name: main, image: app:1}]}}}}
      policies.yaml:
        - {apiVersion: policy.karmada.io/v1alpha1, kind: PropagationPolicy, metadata: {name: no-deps}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}], failover: {application: {decisionConditions: {tolerationSeconds: 60}, purgeMode: Directly}}, placement: {}}}
    error: [no-deps, propagateDeps]

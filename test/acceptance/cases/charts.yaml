# Wildcards, cluster folders, Helm charts and kustomizations. They need helm, and kustomize or kubectl. Model-labelled.
cases:
  - name: wildcard-takes-the-rest
    why: A selector by kind beats a wildcard, which takes every other kind.
    files:
      fleet.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: ClusterPropagationPolicy, metadata: {name: all}, spec: {resourceSelectors: [{apiVersion: "*", kind: "*"}], placement: {}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: ClusterPropagationPolicy, metadata: {name: west-only}, spec: {resourceSelectors: [{apiVersion: v1, kind: ConfigMap}], placement: {clusterAffinity: {clusterNames: [west]}}}}
      app.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: web}, spec: {replicas: 2, selector: {matchLabels: {app: web}}, template: {metadata: {labels: {app: web}}, spec: {containers: [{name: main, image: app:1}]}}}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: notes}, data: {a: b}}
    expect:
      - {cluster: east, kind: Deployment, name: web}
      - {cluster: east, kind: ConfigMap, name: notes, absent: true}
      - {cluster: west, kind: ConfigMap, name: notes}
  - name: a-cluster-has-its-own-folder
    why: What is in spec.path goes to that cluster alone, with no policy, so two folders may hold one name.
    files:
      fleet.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {path: clusters/east}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {path: clusters/west}}
      clusters/east/a.yaml:
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: site}, data: {name: east}}
      clusters/west/a.yaml:
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: site}, data: {name: west}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: extra}, data: {a: b}}
    expect:
      - {cluster: east, kind: ConfigMap, name: site, has: {data: {name: east}}}
      - {cluster: west, kind: ConfigMap, name: site, has: {data: {name: west}}}
      - {cluster: east, kind: ConfigMap, name: extra, absent: true}
  - name: release-passes-through-unless-asked
    why: As in the first release.
    files:
      fleet.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: ClusterPropagationPolicy, metadata: {name: all}, spec: {resourceSelectors: [{apiVersion: helm.toolkit.fluxcd.io/v2, kind: HelmRelease}], placement: {}}}
      web.yaml:
        - {apiVersion: helm.toolkit.fluxcd.io/v2, kind: HelmRelease, metadata: {name: web, namespace: shop}, spec: {interval: 10m, chart: {spec: {chart: ./charts/web, sourceRef: {kind: GitRepository, name: flux-system, namespace: flux-system}}}}}
    expect:
      - {cluster: east, kind: HelmRelease, name: web}
  - name: values-differ-by-cluster
    why: An override of the release's values comes before expansion. Objects get the release's namespace.
    files:
      fleet.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Fleet, metadata: {name: shop}, spec: {expand: [HelmRelease, Kustomization]}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: ClusterPropagationPolicy, metadata: {name: all}, spec: {resourceSelectors: [{apiVersion: "*", kind: "*"}], placement: {}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: ClusterOverridePolicy, metadata: {name: tune}, spec: {resourceSelectors: [{apiVersion: helm.toolkit.fluxcd.io/v2, kind: HelmRelease}], overrideRules: [{targetCluster: {clusterNames: [west]}, overriders: {plaintext: [{path: /spec/values/tag, operator: replace, value: three}]}}]}}
      web.yaml:
        - {apiVersion: helm.toolkit.fluxcd.io/v2, kind: HelmRelease, metadata: {name: web, namespace: shop}, spec: {interval: 10m, chart: {spec: {chart: ./charts/web, sourceRef: {kind: GitRepository, name: flux-system, namespace: flux-system}}}, values: {tag: two}}}
      charts/web/Chart.yaml: |
        apiVersion: v2
        name: web
        version: 1.0.0
      charts/web/values.yaml: |
        replicas: 4
        tag: one
      charts/web/templates/web.yaml: |
        apiVersion: apps/v1
        kind: Deployment
        metadata:
          name: {{ .Release.Name }}
        spec:
          replicas: {{ .Values.replicas }}
          selector: {matchLabels: {app: web}}
          template:
            metadata: {labels: {app: web}}
            spec: {containers: [{name: main, image: "app:{{ .Values.tag }}"}]}
    expect:
      - {cluster: east, kind: Deployment, name: web, namespace: shop, has: {spec: {template: {spec: {containers: [{image: app:two}]}}}}}
      - {cluster: west, kind: Deployment, name: web, has: {spec: {template: {spec: {containers: [{image: app:three}]}}}}}
      - {cluster: east, kind: HelmRelease, name: web, absent: true}
  - name: a-policy-divides-a-charts-workload
    why: A policy that names the kind takes the object from its release.
    files:
      fleet.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Fleet, metadata: {name: shop}, spec: {expand: [HelmRelease, Kustomization]}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: ClusterPropagationPolicy, metadata: {name: all}, spec: {resourceSelectors: [{apiVersion: "*", kind: "*"}], placement: {}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: ClusterPropagationPolicy, metadata: {name: split}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}], placement: {replicaScheduling: {replicaSchedulingType: Divided}}}}
      web.yaml:
        - {apiVersion: helm.toolkit.fluxcd.io/v2, kind: HelmRelease, metadata: {name: web, namespace: shop}, spec: {interval: 10m, chart: {spec: {chart: ./charts/web, sourceRef: {kind: GitRepository, name: flux-system, namespace: flux-system}}}}}
      charts/web/Chart.yaml: |
        apiVersion: v2
        name: web
        version: 1.0.0
      charts/web/values.yaml: |
        replicas: 4
        tag: one
      charts/web/templates/web.yaml: |
        apiVersion: apps/v1
        kind: Deployment
        metadata:
          name: {{ .Release.Name }}
        spec:
          replicas: {{ .Values.replicas }}
          selector: {matchLabels: {app: web}}
          template:
            metadata: {labels: {app: web}}
            spec: {containers: [{name: main, image: "app:{{ .Values.tag }}"}]}
    expect:
      - {cluster: east, kind: Deployment, name: web, has: {spec: {replicas: 2}}}
      - {cluster: west, kind: Deployment, name: web, has: {spec: {replicas: 2}}}
  - name: each-cluster-has-its-own-version
    why: Capabilities come from the Cluster, never from the binary.
    files:
      fleet.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Fleet, metadata: {name: shop}, spec: {expand: [HelmRelease, Kustomization]}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}, status: {kubernetesVersion: v1.31.4-eks-2d5f260}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {}, status: {kubernetesVersion: v1.34.0}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: ClusterPropagationPolicy, metadata: {name: all}, spec: {resourceSelectors: [{apiVersion: "*", kind: "*"}], placement: {}}}
      web.yaml:
        - {apiVersion: helm.toolkit.fluxcd.io/v2, kind: HelmRelease, metadata: {name: web, namespace: shop}, spec: {interval: 10m, chart: {spec: {chart: ./charts/web, sourceRef: {kind: GitRepository, name: flux-system, namespace: flux-system}}}}}
      charts/web/Chart.yaml: |
        apiVersion: v2
        name: web
        version: 1.0.0
      charts/web/values.yaml: |
        {}
      charts/web/templates/a.yaml: |
        apiVersion: v1
        kind: ConfigMap
        metadata:
          name: seen
        data:
          minor: {{ .Capabilities.KubeVersion.Minor | quote }}
    expect:
      - {cluster: east, kind: ConfigMap, name: seen, has: {data: {minor: "31"}}}
      - {cluster: west, kind: ConfigMap, name: seen, has: {data: {minor: "34"}}}
  - name: uninstall-and-test-hooks-never-run
    why: Argo CD runs install hooks. The others are dropped.
    files:
      fleet.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Fleet, metadata: {name: shop}, spec: {expand: [HelmRelease, Kustomization], git: {url: https://git.example.com/fleet.git}, sync: argocd}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: ClusterPropagationPolicy, metadata: {name: all}, spec: {resourceSelectors: [{apiVersion: "*", kind: "*"}], placement: {}}}
      web.yaml:
        - {apiVersion: helm.toolkit.fluxcd.io/v2, kind: HelmRelease, metadata: {name: web, namespace: shop}, spec: {interval: 10m, chart: {spec: {chart: ./charts/web, sourceRef: {kind: GitRepository, name: flux-system, namespace: flux-system}}}}}
      charts/web/Chart.yaml: |
        apiVersion: v2
        name: web
        version: 1.0.0
      charts/web/values.yaml: |
        {}
      charts/web/templates/a.yaml: |
        apiVersion: v1
        kind: ConfigMap
        metadata:
          name: kept
        data:
          a: b
      charts/web/templates/b.yaml: |
        apiVersion: batch/v1
        kind: Job
        metadata:
          name: migrate
          annotations: {helm.sh/hook: pre-upgrade}
        spec: {template: {spec: {restartPolicy: Never, containers: [{name: main, image: "app:1"}]}}}
      charts/web/templates/c.yaml: |
        apiVersion: batch/v1
        kind: Job
        metadata:
          name: wipe
          annotations: {helm.sh/hook: post-delete}
        spec: {template: {spec: {restartPolicy: Never, containers: [{name: main, image: "app:1"}]}}}
      charts/web/templates/d.yaml: |
        apiVersion: batch/v1
        kind: Job
        metadata:
          name: probe
          annotations: {helm.sh/hook: test}
        spec: {template: {spec: {restartPolicy: Never, containers: [{name: main, image: "app:1"}]}}}
    expect:
      - {cluster: east, kind: Job, name: migrate}
      - {cluster: east, kind: Job, name: wipe, absent: true}
      - {cluster: east, kind: Job, name: probe, absent: true}
  - name: flux-knows-no-hooks
    why: It would apply the Job at once and for good, so the user must choose.
    files:
      fleet.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Fleet, metadata: {name: shop}, spec: {expand: [HelmRelease, Kustomization], git: {url: https://git.example.com/fleet.git}, sync: flux}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: ClusterPropagationPolicy, metadata: {name: all}, spec: {resourceSelectors: [{apiVersion: "*", kind: "*"}], placement: {}}}
      web.yaml:
        - {apiVersion: helm.toolkit.fluxcd.io/v2, kind: HelmRelease, metadata: {name: web, namespace: shop}, spec: {interval: 10m, chart: {spec: {chart: ./charts/web, sourceRef: {kind: GitRepository, name: flux-system, namespace: flux-system}}}}}
      charts/web/Chart.yaml: |
        apiVersion: v2
        name: web
        version: 1.0.0
      charts/web/values.yaml: |
        {}
      charts/web/templates/a.yaml: |
        apiVersion: v1
        kind: ConfigMap
        metadata:
          name: kept
        data:
          a: b
      charts/web/templates/b.yaml: |
        apiVersion: batch/v1
        kind: Job
        metadata:
          name: migrate
          annotations: {helm.sh/hook: pre-upgrade}
        spec: {template: {spec: {restartPolicy: Never, containers: [{name: main, image: "app:1"}]}}}
    error: [migrate, hook]
  - name: two-overlays-of-one-base
    why: They yield one name for different clusters. The base and the patch are not read by themselves.
    files:
      fleet.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Fleet, metadata: {name: shop}, spec: {expand: [HelmRelease, Kustomization]}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: ClusterPropagationPolicy, metadata: {name: test}, spec: {resourceSelectors: [{apiVersion: kustomize.toolkit.fluxcd.io/v1, kind: Kustomization, name: test}], placement: {clusterAffinity: {clusterNames: [east]}}}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: ClusterPropagationPolicy, metadata: {name: prod}, spec: {resourceSelectors: [{apiVersion: kustomize.toolkit.fluxcd.io/v1, kind: Kustomization, name: prod}], placement: {clusterAffinity: {clusterNames: [west]}}}}
      roots.yaml:
        - {apiVersion: kustomize.toolkit.fluxcd.io/v1, kind: Kustomization, metadata: {name: test, namespace: flux-system}, spec: {interval: 10m, prune: true, sourceRef: {kind: GitRepository, name: flux-system, namespace: flux-system}, path: ./app/test}}
        - {apiVersion: kustomize.toolkit.fluxcd.io/v1, kind: Kustomization, metadata: {name: prod, namespace: flux-system}, spec: {interval: 10m, prune: true, sourceRef: {kind: GitRepository, name: flux-system, namespace: flux-system}, path: ./app/prod}}
      app/base/kustomization.yaml: |
        apiVersion: kustomize.config.k8s.io/v1beta1
        kind: Kustomization
        resources: [web.yaml]
      app/base/web.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: web}, spec: {replicas: 2, selector: {matchLabels: {app: web}}, template: {metadata: {labels: {app: web}}, spec: {containers: [{name: main, image: app:1}]}}}}
      app/test/kustomization.yaml: |
        apiVersion: kustomize.config.k8s.io/v1beta1
        kind: Kustomization
        resources: [../base]
        namespace: shop
        images: [{name: app, newTag: next}]
      app/prod/kustomization.yaml: |
        apiVersion: kustomize.config.k8s.io/v1beta1
        kind: Kustomization
        resources: [../base]
        namespace: shop
        patches: [{path: size.yaml}]
      app/prod/size.yaml:
        - {apiVersion: apps/v1, kind: Deployment, metadata: {name: web}, spec: {replicas: 9}}
    expect:
      - {cluster: east, kind: Deployment, name: web, namespace: shop, has: {spec: {template: {spec: {containers: [{image: app:next}]}}}}}
      - {cluster: west, kind: Deployment, name: web, has: {spec: {replicas: 9}}}
  - name: a-plain-folder-gets-a-namespace
    why: As in Flux, the path needs no kustomization.yaml; variables are filled in after the build.
    files:
      fleet.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Fleet, metadata: {name: shop}, spec: {expand: [HelmRelease, Kustomization]}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: ClusterPropagationPolicy, metadata: {name: all}, spec: {resourceSelectors: [{apiVersion: "*", kind: "*"}], placement: {}}}
      roots.yaml:
        - {apiVersion: kustomize.toolkit.fluxcd.io/v1, kind: Kustomization, metadata: {name: tools, namespace: flux-system}, spec: {interval: 10m, prune: true, sourceRef: {kind: GitRepository, name: flux-system, namespace: flux-system}, path: ./tools, targetNamespace: tools, postBuild: {substitute: {SITE: earth}}}}
      tools/a.yaml:
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: notes}, data: {site: "${SITE}", zone: "${ZONE:=none}"}}
    expect:
      - {cluster: east, kind: ConfigMap, name: notes, namespace: tools, has: {data: {site: earth, zone: none}}}
  - name: a-remote-base-is-never-fetched
    why: A render uses no network.
    files:
      fleet.yaml:
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Fleet, metadata: {name: shop}, spec: {expand: [HelmRelease, Kustomization]}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: east}, spec: {}}
        - {apiVersion: fleetmoor.dev/v1alpha1, kind: Cluster, metadata: {name: west}, spec: {}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: ClusterPropagationPolicy, metadata: {name: all}, spec: {resourceSelectors: [{apiVersion: "*", kind: "*"}], placement: {}}}
      roots.yaml:
        - {apiVersion: kustomize.toolkit.fluxcd.io/v1, kind: Kustomization, metadata: {name: app, namespace: flux-system}, spec: {interval: 10m, prune: true, sourceRef: {kind: GitRepository, name: flux-system, namespace: flux-system}, path: ./app}}
      app/kustomization.yaml: |
        apiVersion: kustomize.config.k8s.io/v1beta1
        kind: Kustomization
        resources:
          - http://127.0.0.1:9/base.yaml
    error: [app/kustomization.yaml:4, vendor]

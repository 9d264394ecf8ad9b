# The expected values are model-labelled, from upstream source and manuals.
# How files are read, templates expanded and mistakes reported. The scalar values are what kubectl 1.32 makes of the same text.
base: &base
  fleet.yaml: |
    apiVersion: fleetmoor.dev/v1alpha1
    kind: Fleet
    metadata: {name: shop}
    spec:
      values: {db: {host: db.internal, pool: 5}, motto: "fish & <chips>"}
    ---
    apiVersion: fleetmoor.dev/v1alpha1
    kind: Cluster
    metadata: {name: east}
    spec: {region: us-east-1, values: {db: {pool: 20}}}
    ---
    apiVersion: cluster.karmada.io/v1alpha1
    kind: Cluster
    metadata: {name: west}
    spec: {region: us-west-2, syncMode: Pull}
    ---
    apiVersion: policy.karmada.io/v1alpha1
    kind: ClusterPropagationPolicy
    metadata: {name: everything}
    spec:
      resourceSelectors:
        - {apiVersion: v1, kind: ConfigMap}
        - {apiVersion: example.com/v1, kind: Widget}
        - {apiVersion: example.org/v1, kind: Widget}
        - {apiVersion: rbac.authorization.k8s.io/v1, kind: ClusterRole}
      placement: {}

cases:
  - name: scalars-mean-what-kubectl-reads
    why: Neither YAML 1.1 nor 1.2 alone reads these as Kubernetes does.
    files:
      <<: *base
      widget.yaml: |
        apiVersion: example.com/v1
        kind: Widget
        metadata: {name: w}
        spec:
          a: yes
          b: Off
          mode: 0644
          modern: 0o644
          grouped: 1_000
          clock: 12:30:45
          day: 2024-01-01
          commit: 8e12345
          sign: =
          big: 9007199254740993
    expect:
      - cluster: east
        kind: Widget
        name: w
        has: {spec: {a: true, b: false, mode: 420, modern: 420, grouped: 1000, clock: "12:30:45", day: "2024-01-01", commit: "8e12345", sign: "="}}
        text: ["big: 9007199254740993"]

  - name: strings-stay-strings
    why: A quoted value must not turn into a boolean or a number on its way out.
    files:
      <<: *base
      map.yaml: |
        apiVersion: v1
        kind: ConfigMap
        metadata: {name: m}
        data: {a: "yes", b: "on", c: "0644", d: "1_000", e: "y", f: "0b11", g: "0o17", h: "1e3", "no": "null", i: "  padded\n\n"}
    expect:
      - {cluster: west, kind: ConfigMap, name: m, namespace: default, has: {data: {a: "yes", b: "on", c: "0644", d: "1_000", e: "y", f: "0b11", g: "0o17", h: "1e3", "no": "null", i: "  padded\n\n"}}}

  - name: files-as-people-save-them
    why: A byte-order mark, Windows line ends, empty documents, merge keys, lists, JSON and an upper-case ending are all ordinary.
    files:
      <<: *base
      one.yml: "\uFEFF---\r\n# only a comment\r\n---\r\napiVersion: v1\r\nkind: ConfigMap\r\nmetadata: {name: one, labels: &l {team: web}, annotations: {<<: *l}}\r\ndata:\r\n  note: |\r\n    café\r\n---\r\n"
      two.json: '{"apiVersion": "v1", "kind": "List", "items": [{"apiVersion": "v1", "kind": "ConfigMap", "metadata": {"name": "two"}}]}'
      My Folder/THREE.YAML: "{apiVersion: v1, kind: ConfigMapList, items: [{apiVersion: v1, kind: ConfigMap, metadata: {name: three}}]}"
      .github/workflows/ci.yaml: "on: [push\n"
    expect:
      - {cluster: east, kind: ConfigMap, name: one, has: {metadata: {annotations: {team: web}}, data: {note: "café\n"}}}
      - {cluster: east, kind: ConfigMap, name: two}
      - {cluster: east, kind: ConfigMap, name: three}

  - name: every-object-gets-its-own-file
    why: Names with colons, names that differ by case or by group, and the longest legal name must not collide.
    files:
      <<: *base
      names.yaml:
        - {apiVersion: rbac.authorization.k8s.io/v1, kind: ClusterRole, metadata: {name: "team:read"}}
        - {apiVersion: rbac.authorization.k8s.io/v1, kind: ClusterRole, metadata: {name: "team-read"}}
        - {apiVersion: rbac.authorization.k8s.io/v1, kind: ClusterRole, metadata: {name: "Team-read"}}
        - {apiVersion: example.com/v1, kind: Widget, metadata: {name: twin}}
        - {apiVersion: example.org/v1, kind: Widget, metadata: {name: twin}}
        - {apiVersion: v1, kind: ConfigMap, metadata: {name: &long aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa.aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa.aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa.aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaab}}
    expect:
      - {cluster: east, kind: ClusterRole, name: "team:read", lacks: [/metadata/namespace]}
      - {cluster: east, kind: ClusterRole, name: team-read}
      - {cluster: east, kind: ClusterRole, name: Team-read}
      - {cluster: east, apiVersion: example.com/v1, kind: Widget, name: twin}
      - {cluster: east, apiVersion: example.org/v1, kind: Widget, name: twin}
      - {cluster: east, kind: ConfigMap, name: *long}

  - name: templates-see-their-cluster
    why: A cluster's values lie over the fleet's, nothing is HTML-escaped, and a plain file is never a template.
    files:
      <<: *base
      _macros.njk: "{% macro url(host) %}postgres://{{ host }}/shop{% endmacro %}"
      site.yaml.njk: |
        {% from "_macros.njk" import url %}
        apiVersion: v1
        kind: ConfigMap
        metadata: {name: site}
        data:
          where: {{ (cluster.name + "/" + cluster.region) | quote }}
          pool: {{ cluster.values.db.pool | quote }}
          url: {{ url(cluster.values.db.host) | quote }}
          motto: {{ values.motto | quote }}
          peers: "{% for peer in clusters %}{{ peer.name }};{% endfor %}"
      alert.yaml: "{apiVersion: v1, kind: ConfigMap, metadata: {name: alert}, data: {text: '{{ $labels.pod }} is down'}}"
    expect:
      - {cluster: east, kind: ConfigMap, name: site, has: {data: {where: east/us-east-1, pool: "20", url: "postgres://db.internal/shop", motto: "fish & <chips>", peers: "east;west;"}}}
      - {cluster: west, kind: ConfigMap, name: site, has: {data: {where: west/us-west-2, pool: "5"}}}
      - {cluster: west, kind: ConfigMap, name: alert, has: {metadata: {labels: {fleetmoor.dev/managed: "true"}, annotations: {fleetmoor.dev/source: alert.yaml}}, data: {text: "{{ $labels.pod }} is down"}}}

  - name: undefined-value-in-a-template
    why: A misspelt value is an error at its line, never an empty string.
    files:
      <<: *base
      site.yaml.njk: "apiVersion: v1\nkind: ConfigMap\nmetadata: {name: site}\ndata: {host: {{ values.db.hots | quote }}}\n"
    error: ["site.yaml.njk:4", hots]

  - name: templates-run-no-javascript
    why: A pull request's templates are expanded in CI, so they may reach data only.
    files:
      <<: *base
      site.yaml.njk: "apiVersion: v1\nkind: ConfigMap\nmetadata: {name: site}\ndata: {a: \"{{ range.constructor('return 6*7')() }}\"}\n"
    error: [site.yaml.njk]

  - name: all-mistakes-in-one-run
    why: Each mistake is reported with its file and line, and a misspelt field with the right spelling.
    files:
      <<: *base
      typo.yaml: |
        apiVersion: policy.karmada.io/v1alpha1
        kind: PropagationPolicy
        metadata: {name: typo}
        spec:
          resourceSelectors: [{apiVersion: v1, kind: ConfigMap}]
          placement:
            clusterAfinity: {clusterNames: [east]}
      tabs.yaml: "apiVersion: v1\nkind: ConfigMap\nmetadata:\n\tname: t\n"
    error: ["typo.yaml:7", clusterAfinity, clusterAffinity, "tabs.yaml:4"]

  - name: one-object-defined-twice
    why: Both places are named.
    files:
      <<: *base
      first.yaml: "{apiVersion: v1, kind: ConfigMap, metadata: {name: twice}}"
      second.yaml: "{apiVersion: v1, kind: ConfigMap, metadata: {name: twice, namespace: default}}"
    error: [first.yaml, second.yaml, twice]

  - name: nothing-is-dropped-in-silence
    why: An unplaced resource, an unknown cluster and an override that matches nothing each get a warning.
    files:
      <<: *base
      loose.yaml:
        - {apiVersion: v1, kind: ServiceAccount, metadata: {name: homeless}}
        - {apiVersion: policy.karmada.io/v1alpha1, kind: OverridePolicy, metadata: {name: idle}, spec: {resourceSelectors: [{apiVersion: apps/v1, kind: Deployment}], overrideRules: [{targetCluster: {clusterNames: [esat]}, overriders: {labelsOverrider: [{operator: add, value: {a: b}}]}}]}}
    expect:
      - {cluster: east, kind: ServiceAccount, name: homeless, absent: true}
    warns: [homeless, idle, esat]

import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Definitions } from '../../../src/model/kube/definitions.js';
import { keyOf } from '../../../src/model/kube/identity.js';
import { namespace, object } from '../../support/objects.js';
import { startCluster } from '../api-server.js';
import { chart, ISTIO_NAMESPACE, plainEnvoy, startIstiod } from './istiod.js';
import { startSandbox } from './pod.js';

const APPLY = { 'content-type': 'application/apply-patch+yaml' };
const MERGE = { 'content-type': 'application/merge-patch+json' };
/** What a pod that is told to end keeps serving for, as Istio's proxy does by default. */
const DRAIN_MS = 5000;

const selects = (selector, labels) =>
  selector && Object.entries(selector).every(([key, value]) => labels[key] === value);

/**
 * A real API server with Istio installed from its charts. This stands in for the sync tool, the kubelet, and the controllers
 * of Deployments and EndpointSlices. Each Deployment gets one pod.
 */
export class MeshCluster {
  services = [];
  pods = new Map();
  /** "silent" or "refusing". */
  outage = undefined;
  #held = new Map();
  #installed = [];
  #addresses = 0;
  #reserved = new Map();
  #definitions;

  constructor(member, index) {
    Object.assign(this, { member, name: member.name, prefix: `10.${index + 1}` });
  }

  async #request(method, one, body, headers, below = '') {
    const { apiVersion, metadata } = one;
    const within = metadata.namespace ? `/namespaces/${metadata.namespace}` : '';
    const path = `${apiVersion === 'v1' ? '/api' : '/apis'}/${apiVersion}${within}/${this.#definitions.pluralOf(one)}/${metadata.name}${below}`;
    const reply = await this.server.api(method, path, body, headers);
    if (reply.status >= 300) throw new Error(`${method} ${path}: ${reply.body.message}`);
    return reply.body;
  }

  put = (one) => this.#request('PATCH', one, one, APPLY, '?fieldManager=sync&force=true');
  #setStatus = (one, status) => this.#request('PATCH', one, { status }, MERGE, '/status');

  async boot(network, files, root) {
    Object.assign(this, { network, root, server: await startCluster(this.name) });
    const values = files.get(`istio/${this.name}/istiod.yaml`);
    const isRemote = this.member.primary !== this.name;
    const objects = [
      ...chart('base', 'istio-base', isRemote ? { profile: 'remote' } : {}),
      ...chart('istio-control/istio-discovery', 'istiod', values, plainEnvoy()),
    ];
    this.#definitions = new Definitions(objects);
    // The server reaches no webhook here, so pods are posted to istiod by hand.
    const wanted = objects.filter(({ kind }) => !/Webhook|Admission|^(Deployment|HorizontalPodAutoscaler)$/.test(kind));
    await this.server.sync([namespace(ISTIO_NAMESPACE), ...wanted]);
    const labels = { 'topology.kubernetes.io/region': this.member.region };
    await this.put(object('v1', 'Node', 'node', { labels }));
    this.istiodDeployment = objects.find(({ kind }) => kind === 'Deployment');
    this.#installed.push(...wanted.filter(({ kind }) => kind === 'Service'));
    this.injectionPath = /injectionPath: (.*)/.exec(values)?.[1];
    const gateway = files.get(`istio/${this.name}/eastwest-gateway.yaml`);
    if (gateway) this.addGateway('istio-eastwestgateway', gateway, this.member.gateway.address);
  }

  /** It starts with the next `apply`. */
  addGateway(release, values, publicName) {
    const objects = chart('gateway', release, values).filter(({ kind }) => !/Autoscaler|Budget/.test(kind));
    this.#installed.push(
      ...objects.map((one) =>
        one.kind === 'Service' ? Object.defineProperty(one, 'publicName', { value: publicName }) : one,
      ),
    );
  }

  async startIstiod() {
    const address = `${this.prefix}.0.2`;
    const template = this.istiodDeployment.spec.template;
    const pod = await this.#register(
      { ...template, metadata: { ...template.metadata, name: 'istiod', namespace: ISTIO_NAMESPACE } },
      address,
    );
    this.istiod = await startIstiod({
      server: this.server,
      address,
      deployment: this.istiodDeployment,
      root: this.root,
    });
    this.istiodPod = { pod, address, isReady: true };
  }

  /** What `istioctl create-remote-secret` makes. */
  async remoteSecret() {
    const token = (await this.server.must(`create token istiod -n ${ISTIO_NAMESPACE} --duration=2h`)).trim();
    return object('v1', 'Secret', `${ISTIO_NAMESPACE}/istio-remote-secret-${this.name}`, {
      labels: { 'istio/multiCluster': 'true' },
      annotations: { 'networking.istio.io/cluster': this.name },
      stringData: { [this.name]: readFileSync(this.server.kubeconfigFor({ token }), 'utf8') },
    });
  }

  async #register({ metadata, spec }, podIP) {
    const pod = await this.put({ apiVersion: 'v1', kind: 'Pod', metadata, spec: { ...spec, nodeName: 'node' } });
    const conditions = [{ type: 'Ready', status: 'True' }];
    return this.#setStatus(pod, { phase: 'Running', podIP, podIPs: [{ ip: podIP }], conditions });
  }

  #nextAddress = () => `${this.prefix}.${1 + (this.#addresses >> 7)}.${1 + (this.#addresses++ % 128)}`;

  /** The address that an application's pod will get. */
  addressOf(app) {
    return this.#reserved.set(app, this.#nextAddress()).get(app);
  }

  async #startPod(name, { metadata: { namespace: home }, spec: { template } }) {
    const address = this.#reserved.get(template.metadata.labels.app) ?? this.#nextAddress();
    const serviceAccountName = template.spec.serviceAccountName ?? 'default';
    await this.put(object('v1', 'ServiceAccount', `${home}/${serviceAccountName}`));
    const labels = { ...template.metadata.labels, 'sidecar.istio.io/inject': 'true' };
    const written = {
      apiVersion: 'v1',
      kind: 'Pod',
      metadata: { ...template.metadata, labels, name, namespace: home },
      spec: { ...template.spec, serviceAccountName },
    };
    const pod = await this.#register(await this.primary.istiod.inject(written, this.injectionPath), address);
    const services = [...this.#held.values()].filter(
      (one) => one.kind === 'Service' && one.metadata.namespace === home && selects(one.spec.selector, labels),
    );
    const ports = new Set([
      8080,
      ...services.flatMap(({ spec }) => spec.ports.map(({ port, targetPort = port }) => targetPort)),
    ]);
    const domain = this.member.clusterDomain;
    const sandbox = await startSandbox({
      name: `${this.name}/${labels.version ?? labels.app}`,
      address,
      ports: home === ISTIO_NAMESPACE ? [] : [...ports],
      search: `${home}.svc.${domain} svc.${domain} ${domain}`,
    });
    const running = { ...sandbox, pod, address, app: labels.app, isReady: false };
    this.pods.set(name, running);
    const request = {
      spec: {
        audiences: ['istio-ca'],
        expirationSeconds: 7200,
        boundObjectRef: { kind: 'Pod', apiVersion: 'v1', name },
      },
    };
    const { status } = (
      await this.server.api('POST', `/api/v1/namespaces/${home}/serviceaccounts/${serviceAccountName}/token`, request)
    ).body;
    await sandbox.startProxy(pod, { token: status.token, rootCertificate: this.primary.root.cert });
    running.isReady = true;
  }

  /** Brings each Service's endpoints up to date, for istiod and for the router. */
  async #route() {
    const pods = [...this.pods.values(), ...(this.istiodPod ? [this.istiodPod] : [])].filter(({ isReady }) => isReady);
    const services = [...this.#held.values()].filter(({ kind }) => kind === 'Service');
    this.services = await Promise.all(
      services.map(async (written) => {
        const { metadata, spec } = await this.#request('GET', written);
        const behind = pods.filter(
          ({ pod }) => pod.metadata.namespace === metadata.namespace && selects(spec.selector, pod.metadata.labels),
        );
        const endpoints = behind.map(({ pod, address }) => ({
          addresses: [address],
          conditions: { ready: true },
          nodeName: 'node',
          targetRef: { kind: 'Pod', name: pod.metadata.name, namespace: metadata.namespace },
        }));
        if (spec.selector)
          await this.put(
            object('discovery.k8s.io/v1', 'EndpointSlice', `${metadata.namespace}/${metadata.name}`, {
              labels: { 'kubernetes.io/service-name': metadata.name },
              addressType: 'IPv4',
              ports: spec.ports.map(({ name = '', targetPort }) => ({ name, port: targetPort })),
              endpoints,
            }),
          );
        const isRemotesIstiod = metadata.name === 'istiod' && this.primary !== this;
        const { publicName } = written;
        if (publicName)
          await this.#setStatus(written, {
            loadBalancer: { ingress: [/^[\d.]+$/.test(publicName) ? { ip: publicName } : { hostname: publicName }] },
          });
        return {
          host: `${metadata.name}.${metadata.namespace}.svc.${this.member.clusterDomain}`,
          address: isRemotesIstiod ? this.network.publish(this.primary.member.gateway.address) : spec.clusterIP,
          publicAddress: publicName && this.network.publish(publicName),
          ports: (spec.ports ?? []).map(({ port, targetPort }) => ({
            port,
            targets: behind.map(({ address }) => [address, targetPort]),
          })),
        };
      }),
    );
    this.network.update();
  }

  /** Applies and prunes objects, but starts and ends no pod. */
  async sync(objects) {
    const wanted = new Map([...objects, ...this.#installed].map((one) => [keyOf(one), one]));
    const isNew = (one) => JSON.stringify(this.#held.get(keyOf(one))) !== JSON.stringify(one);
    const fresh = [...wanted.values()]
      .filter(isNew)
      .sort((a, b) => Number(b.kind === 'Namespace') - Number(a.kind === 'Namespace'));
    for (const one of fresh) await this.put(one);
    for (const [key, one] of this.#held)
      if (!wanted.has(key) && one.kind !== 'Namespace') await this.#request('DELETE', one);
    this.#held = wanted;
    await this.#route();
  }

  /** Starts the pods that are missing, then ends those that are not wanted. `isStopped` takes a Deployment's name. */
  async tend({ isStopped = () => false, drains = false } = {}) {
    const deployments = [...this.#held.values()].filter(({ kind }) => kind === 'Deployment');
    const nameOf = ({ metadata, spec }) =>
      `${metadata.name}-${createHash('sha256').update(JSON.stringify(spec.template)).digest('hex').slice(0, 6)}`;
    const wanted = new Map(
      deployments
        .filter(({ metadata, spec }) => spec.replicas !== 0 && !isStopped(metadata.name))
        .map((one) => [nameOf(one), one]),
    );
    await Promise.all(
      [...wanted].filter(([name]) => !this.pods.has(name)).map(([name, one]) => this.#startPod(name, one)),
    );
    const ending = [...this.pods].filter(([name]) => !wanted.has(name));
    for (const [name] of ending) this.pods.delete(name);
    await this.#route();
    if (drains && ending.length > 0) await sleep(DRAIN_MS);
    for (const [, { stop, pod }] of ending)
      await stop().then(() => this.#request('DELETE', pod, undefined, {}, '?gracePeriodSeconds=0'));
    for (const one of deployments) {
      const { metadata, spec } = await this.#request('GET', one);
      const ready = wanted.has(nameOf(one)) ? spec.replicas : 0;
      await this.#setStatus(one, {
        observedGeneration: metadata.generation,
        replicas: ready,
        updatedReplicas: ready,
        readyReplicas: ready,
        availableReplicas: ready,
      });
    }
  }

  pod = (app) => [...this.pods.values()].find((one) => one.app === app);
}

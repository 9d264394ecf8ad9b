import { join } from 'node:path';
import { writeFiles } from '../../support/files.js';
import { call } from '../../support/guard.js';
import { freePort, start, until } from '../../support/processes.js';
import { parseAll } from '../../support/render.js';
import jsonPatch from 'fast-json-patch';
import { certificate } from './certificates.js';
import { run } from './network.js';
import { environmentOf, ISTIO, proxyPrograms } from './pod.js';

export const ISTIO_NAMESPACE = 'istio-system';

/** The objects of one of Istio's charts, with some values files. */
export function chart(path, release, ...values) {
  const dir = writeFiles(
    Object.fromEntries(values.map((one, index) => [index, typeof one === 'string' ? one : JSON.stringify(one)])),
  );
  const files = values.flatMap((_, index) => ['-f', join(dir, String(index))]);
  const args = ['template', release, join(ISTIO, 'charts', path), '-n', ISTIO_NAMESPACE, '--include-crds', ...files];
  return parseAll(run('helm', args)).filter(Boolean);
}

/** Plain Envoy lacks Istio's own filters for telemetry, metadata and ALPN. None of them routes. */
export const plainEnvoy = () => ({
  telemetry: { enabled: false },
  env: { PILOT_ENABLE_METADATA_EXCHANGE: 'false', PILOT_ENABLE_ALPN_FILTER: 'false' },
  meshConfig: { defaultConfig: { binaryPath: join(proxyPrograms(), 'envoy') } },
});

/** With its Deployment's arguments and environment, on an address of the router's. */
export async function startIstiod({ server, address, deployment, root }) {
  const [container] = deployment.spec.template.spec.containers;
  const authority = certificate(`istiod ${address}`, root);
  const cwd = writeFiles({
    'etc/cacerts/ca-cert.pem': authority.cert,
    'etc/cacerts/ca-key.pem': authority.key,
    'etc/cacerts/root-cert.pem': root.cert,
    'etc/cacerts/cert-chain.pem': authority.cert + root.cert,
  });
  const token = (await server.must(`create token istiod -n ${ISTIO_NAMESPACE} --duration=2h`)).trim();
  const kubeconfig = server.kubeconfigFor({ token });
  const pod = {
    metadata: { name: 'istiod', namespace: ISTIO_NAMESPACE },
    spec: { serviceAccountName: 'istiod' },
    status: {},
  };
  const env = { PATH: process.env.PATH, ...environmentOf(container, pod), KUBECONFIG: kubeconfig };
  const ports = { httpAddr: 8080, grpcAddr: 15010, secureGRPCAddr: 15012, monitoringAddr: 15014, httpsAddr: 15017 };
  const flags = Object.entries(ports).map(([flag, port]) => `--${flag}=${address}:${port}`);
  run('ip', ['address', 'replace', `${address}/32`, 'dev', 'lo']);
  const child = start(
    'pilot-discovery',
    [...container.args, ...flags, `--kubeconfig=${kubeconfig}`, `--ctrlz_port=${await freePort()}`],
    { cwd, env },
  );
  await until(
    async () => (await fetch(`http://${address}:8080/ready`)).ok,
    () => child.output.slice(-4000),
  );

  async function admit(path, object) {
    const [version, group] = object.apiVersion.split('/').reverse();
    const request = {
      uid: '1',
      kind: { group, version, kind: object.kind },
      operation: 'CREATE',
      namespace: object.metadata.namespace,
      object,
    };
    const body = JSON.stringify({ apiVersion: 'admission.k8s.io/v1', kind: 'AdmissionReview', request });
    const reply = await call(15017, path, {
      host: address,
      ca: root.cert,
      servername: `istiod.${ISTIO_NAMESPACE}.svc`,
      body,
    });
    return JSON.parse(reply.body).response;
  }

  /** What the validating webhook refuses or warns of. */
  async function objectionsTo(object) {
    const { allowed, status, warnings = [] } = await admit('/validate', object);
    return allowed ? warnings : [status.message];
  }

  /** The pod as the injection webhook would leave it. */
  async function inject(object, path = '/inject') {
    const { patch, status } = await admit(path, object);
    if (!patch) throw new Error(`${object.metadata.name} was not injected: ${status?.message}`);
    return jsonPatch.applyPatch(structuredClone(object), JSON.parse(atob(patch))).newDocument;
  }

  return { child, inject, objectionsTo };
}

import { type JsonObject, listAt, stringAt } from '../../src/base/json.js';
import type { ApiClient } from '../../src/clusters/live/client.js';
import { ApiError } from '../../src/clusters/live/errors.js';
import { GUARD_NAME, GUARD_NAMESPACE, GUARD_TLS_SECRET } from '../../src/model/guard.js';
import { type Material, renewed } from './issue.js';
import type { CertificateProvider } from './provider.js';

const SECRETS = `/api/v1/namespaces/${GUARD_NAMESPACE}/secrets`;
const CONFIGURATION = `/apis/admissionregistration.k8s.io/v1/validatingwebhookconfigurations/${GUARD_NAME}`;

const encode = (text: string): string => Buffer.from(text).toString('base64');

function fromSecret(secret: JsonObject): Material {
  const read = (key: string): string => Buffer.from(stringAt(secret, ['data', key]) ?? '', 'base64').toString();
  const authority = { cert: read('ca.crt'), key: read('ca.key') };
  return {
    authority,
    serving: { cert: read('tls.crt'), key: read('tls.key') },
    bundle: read('bundle.crt') || authority.cert,
  };
}

function toSecret({ authority, serving, bundle }: Material, resourceVersion: string | undefined): JsonObject {
  const files = {
    'ca.crt': authority.cert,
    'ca.key': authority.key,
    'tls.crt': serving.cert,
    'tls.key': serving.key,
    'bundle.crt': bundle,
  };
  const data = Object.fromEntries(Object.entries(files).map(([key, text]) => [key, encode(text)]));
  return { apiVersion: 'v1', kind: 'Secret', metadata: { name: GUARD_TLS_SECRET, resourceVersion }, data };
}

/** The repo leaves caBundle out, so under server-side apply the sync tool does not own it and leaves it alone. */
async function publish(client: ApiClient, bundle: string): Promise<void> {
  const configuration = await client.find(CONFIGURATION);
  const caBundle = encode(bundle);
  const stale = listAt(configuration, ['webhooks']).filter(
    (webhook) => stringAt(webhook, ['clientConfig', 'caBundle']) !== caBundle,
  );
  if (stale.length === 0) return;
  const patch = {
    metadata: { resourceVersion: stringAt(configuration, ['metadata', 'resourceVersion']) },
    webhooks: stale.map((webhook) => ({ name: stringAt(webhook, ['name']), clientConfig: { caBundle } })),
  };
  await client.send('PATCH', `${CONFIGURATION}?fieldManager=${GUARD_NAME}`, patch, {
    'content-type': 'application/strategic-merge-patch+json',
  });
}

/** Issues and renews a certificate that the replicas share through a Secret. Of two that race, the loser reads again. */
export function selfIssued(client: ApiClient, moreNames: readonly string[]): CertificateProvider {
  const names = [`${GUARD_NAME}.${GUARD_NAMESPACE}.svc`, ...moreNames];
  let held: Material | undefined;

  async function reconcile(): Promise<Material> {
    const secret = await client.find(`${SECRETS}/${GUARD_TLS_SECRET}`);
    const stored = secret && fromSecret(secret);
    // A deleted Secret is restored from memory, so that the other replica's certificate stays trusted.
    const material = await renewed(stored ?? held, names, Date.now());
    if (material !== stored) {
      const body = toSecret(material, stringAt(secret, ['metadata', 'resourceVersion']));
      await (secret ? client.send('PUT', `${SECRETS}/${GUARD_TLS_SECRET}`, body) : client.send('POST', SECRETS, body));
    }
    await publish(client, material.bundle);
    return material;
  }

  return {
    seconds: 5,
    async current() {
      held = await reconcile().catch((error: unknown) => {
        if (error instanceof ApiError && error.failure === 'conflict') return reconcile();
        throw error;
      });
      return held.serving;
    },
  };
}

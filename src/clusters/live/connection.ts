import { readFileSync } from 'node:fs';
import type { Agent, RequestOptions } from 'node:https';
import { systemReason } from '../../base/files/system-error.js';
import { child, type JsonObject, listAt, objectAt } from '../../base/json.js';
import { KubeConfig, type User } from './client-node/index.js';
import type { Connection } from './client.js';
import { ApiError } from './errors.js';
import { credentialHelper } from './helper.js';
import { type Entry, textOf } from './kubeconfig.js';
import { proxyFromEnvironment } from './proxy.js';

const NOBODY: Entry = { fields: {}, resolve: (path) => path };

function readNamed({ fields, resolve }: Entry, key: string): Buffer | undefined {
  const path = textOf(fields, key);
  try {
    return path === undefined ? undefined : readFileSync(resolve(path));
  } catch (error) {
    throw new ApiError('credential', `its ${key} cannot be read: ${systemReason(error) ?? 'an unknown fault'}`);
  }
}

/** In base64, as the field beside it is. */
function dataOf(entry: Entry, key: string): string | undefined {
  return textOf(entry.fields, `${key}-data`) ?? readNamed(entry, key)?.toString('base64');
}

/** A file may be rotated, so it is read each time, and comes before a token that is written beside it. */
function tokenOf(user: Entry): string | undefined {
  const written = textOf(user.fields, 'token');
  try {
    return (readNamed(user, 'tokenFile') ?? readNamed(user, 'token-file'))?.toString().trim() ?? written;
  } catch (error) {
    if (written === undefined) throw error;
    return written;
  }
}

/** A bare host gets the scheme that kubectl would give it. */
function serverOf({ fields }: Entry): string {
  const server = textOf(fields, 'server') ?? '';
  return server === '' || server.includes('://') ? server : `http://${server}`;
}

function impersonation({ fields }: Entry): Record<string, string | string[]> {
  const extra = Object.keys(objectAt(fields, ['as-user-extra'])).map(
    (key) =>
      [`Impersonate-Extra-${encodeURIComponent(key)}`, listAt(fields, ['as-user-extra', key]).map(String)] as const,
  );
  const all = {
    'Impersonate-User': textOf(fields, 'as'),
    'Impersonate-Uid': textOf(fields, 'as-uid'),
    'Impersonate-Group': listAt(fields, ['as-groups']).map(String),
    ...Object.fromEntries(extra),
  };
  return Object.fromEntries(Object.entries(all).filter(([, value]) => value?.length)) as Record<
    string,
    string | string[]
  >;
}

/** What a helper is told of its cluster. */
function clusterInfo(cluster: Entry): JsonObject {
  const { extensions, 'certificate-authority': file, ...rest } = cluster.fields;
  const own = listAt(extensions, []).find((one) => child(one, 'name') === 'client.authentication.k8s.io/exec');
  return {
    ...rest,
    'certificate-authority-data': dataOf(cluster, 'certificate-authority'),
    config: child(own, 'extension'),
  };
}

/** Gives the user's credential for the next request. A helper is asked only if there is no other. */
function credentialsOf(user: Entry, cluster: Entry, seconds: number): () => Promise<Omit<User, 'name'>> {
  const { fields } = user;
  let helper: ReturnType<typeof credentialHelper> | undefined;
  return async () => {
    const token = tokenOf(user);
    const [certData, keyData] = [dataOf(user, 'client-certificate'), dataOf(user, 'client-key')];
    const [username, password] = [textOf(fields, 'username'), textOf(fields, 'password')];
    if (!fields.exec || (token ?? certData ?? username) !== undefined)
      return { token, certData, keyData, username, password, authProvider: fields['auth-provider'] };
    const given = await (helper ??= credentialHelper(user, clusterInfo(cluster), seconds))();
    const encoded = (pem: string | undefined): string | undefined => pem && Buffer.from(pem).toString('base64');
    return { token: given.token, certData: encoded(given.cert), keyData: encoded(given.key) };
  };
}

/** The way to a cluster as kubectl would take it. client-node supplies TLS, the proxies and the auth providers. */
export function connectionTo(cluster: Entry = NOBODY, user: Entry = NOBODY, seconds: number): Connection {
  const { fields } = cluster;
  const server = serverOf(cluster);
  const isPlain = server.startsWith('http:');
  const proxy =
    textOf(fields, 'proxy-url') ??
    (URL.canParse(server) ? proxyFromEnvironment(new URL(server), process.env) : undefined);
  const credentials = credentialsOf(isPlain ? NOBODY : user, cluster, seconds);
  let kept: { agent: Agent; certData?: string } | undefined;
  return {
    server,
    isProxied: proxy !== undefined,
    async options() {
      const credential = await credentials();
      const config = new KubeConfig();
      const target = {
        name: 'own',
        server,
        caData: dataOf(cluster, 'certificate-authority'),
        // The library takes plain HTTP only with this.
        skipTLSVerify: isPlain || fields['insecure-skip-tls-verify'] === true,
        tlsServerName: textOf(fields, 'tls-server-name'),
        // Go leaves the name to the proxy.
        proxyUrl: proxy?.replace(/^socks5:/, 'socks5h:'),
      };
      config.loadFromClusterAndUser(target, { name: 'own', ...credential });
      const options: RequestOptions = { headers: impersonation(user), timeout: seconds * 2000 };
      await config.applyToHTTPSOptions(options).catch(() => {
        throw new ApiError('credential', 'the kubeconfig gives no credential, or no valid proxy; try it with kubectl');
      });
      // One agent serves all requests, so that each need not shake hands again.
      if (!kept || kept.certData !== credential.certData)
        kept = { agent: Object.assign(options.agent as Agent, { keepAlive: true }), certData: credential.certData };
      return { ...options, agent: kept.agent };
    },
  };
}

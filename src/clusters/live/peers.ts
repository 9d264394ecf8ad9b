import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { get } from 'node:https';
import { child, type Json, listAt, stringAt } from '../../base/json.js';
import { MEBIBYTE } from '../../base/limits.js';
import type { Federation } from '../../model/fleet.js';
import type { PeerMetadata } from '../../model/schema/mesh.js';

/** The variable that may hold a token for a peer's private document. */
export function tokenVariable({ name }: Federation): string {
  return `FLEETMOOR_PEER_TOKEN_${name.toUpperCase().replace(/\W/g, '_')}`;
}

/** A redirect is not followed, so that neither trust nor the token goes to another host. */
async function fetchJson({ spec }: Federation, path: string, seconds: number, token?: string): Promise<Json> {
  const request = get(`${spec.metadataEndpoint.replace(/\/$/, '')}/${path}`, {
    ca: spec.metadata?.ca,
    rejectUnauthorized: !spec.metadata?.insecureSkipVerify,
    headers: token ? { authorization: `Bearer ${token}` } : {},
    signal: AbortSignal.timeout(seconds * 1000),
    agent: false,
  });
  try {
    const [reply] = (await once(request, 'response')) as [IncomingMessage];
    request.on('error', () => undefined);
    if (reply.statusCode !== 200) throw new Error(`HTTP ${reply.statusCode ?? 0}`);
    let text = '';
    for await (const chunk of reply.setEncoding('utf8'))
      if ((text += chunk as string).length > 4 * MEBIBYTE) throw new Error('it is over 4 MiB');
    return JSON.parse(text) as Json;
  } finally {
    request.destroy();
  }
}

const pick = (from: Json, ...keys: string[]): object => Object.fromEntries(keys.map((key) => [key, child(from, key)]));
const inOrder = (items: object[]): object[] => items.sort((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1));

/** Deckhouse's two documents, cut down to what a render uses. Their content is not checked here. */
export async function fetchPeer(
  peer: Federation,
  seconds: number,
): Promise<{ metadata?: PeerMetadata; problem?: string }> {
  if (!peer.spec.metadataEndpoint.startsWith('https:')) return {};
  const reasonOf = (error: unknown): string =>
    error instanceof SyntaxError ? 'it is not JSON' : (error as Error).message;
  let open: PeerMetadata['public'];
  try {
    open = { rootCA: stringAt(await fetchJson(peer, 'public/public.json', seconds), ['rootCA']) };
    const shared = await fetchJson(peer, 'private/federation.json', seconds, process.env[tokenVariable(peer)]);
    if (!Array.isArray(child(shared, 'ingressGateways'))) throw new Error('it lists no ingressGateways');
    const ingressGateways = inOrder(listAt(shared, ['ingressGateways']).map((one) => pick(one, 'address', 'port')));
    const publicServices = inOrder(
      listAt(shared, ['publicServices']).map((one) => ({
        ...pick(one, 'hostname'),
        ports: listAt(one, ['ports']).map((port) => pick(port, 'name', 'port', 'protocol')),
      })),
    );
    return { metadata: { public: open, private: { ingressGateways, publicServices } } as PeerMetadata };
  } catch (error) {
    return {
      metadata: open && { public: open },
      problem: `cannot fetch ${open ? 'private/federation.json' : 'public/public.json'}: ${reasonOf(error)}`,
    };
  }
}

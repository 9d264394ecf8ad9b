import { X509Certificate } from 'node:crypto';
import type { Diagnostic } from '../../base/diagnostics.js';
import type { Federation } from '../../model/fleet.js';
import type { PeerMetadata } from '../../model/schema/mesh.js';

/** Of each certificate in a bundle, so that its layout does not count. Empty if any cannot be read. */
export function fingerprintsOf(pem: string | undefined): string {
  try {
    return (pem?.match(/-----BEGIN CERTIFICATE-----[^]*?-----END CERTIFICATE-----/g) ?? [])
      .map((one) => new X509Certificate(one).fingerprint256)
      .sort()
      .join(', ');
  } catch {
    return '';
  }
}

/** Why a peer's fetched metadata must not be recorded; undefined if it may. */
export function refusalOf(
  peer: Federation,
  recorded: PeerMetadata | undefined,
  fetched: PeerMetadata,
  isAccepted: boolean,
): Diagnostic | undefined {
  const [trusted, offered] = [
    fingerprintsOf(peer.status?.metadataCache?.public?.rootCA),
    fingerprintsOf(fetched.public?.rootCA),
  ];
  const refuse = (message: string, remedy: string): Diagnostic => ({
    severity: 'error',
    message: `IstioFederation ${peer.name}: ${message}`,
    remedy,
    location: peer.locate(['status', 'metadataCache', 'public', 'rootCA']),
  });
  if (!offered) return refuse('the peer publishes no valid root certificate', 'Check metadataEndpoint.');
  if (!trusted || trusted === offered) return undefined;
  // What was recorded is used only where the declaration gives no root.
  const isPinned = peer.status?.metadataCache?.public !== recorded?.public;
  if (isAccepted && !isPinned) return undefined;
  return refuse(
    `the peer's root certificate has changed from ${trusted} to ${offered}`,
    `Confirm that SHA-256 fingerprint with its owners, then ${isPinned ? 'replace rootCA here' : `add --accept-root ${peer.name}`}.`,
  );
}

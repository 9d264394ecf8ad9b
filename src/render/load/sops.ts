import { UserError } from '../../base/diagnostics.js';
import { listAt, stringAt, valueAt } from '../../base/json.js';
import type { SourceDocument } from '../../model/fleet.js';

function isEncrypted({ value }: SourceDocument): boolean {
  return valueAt(value, ['sops', 'mac']) !== undefined;
}

/**
 * SOPS signs a whole file, so an encrypted document must be written as it was read: alone, and not expanded.
 * `text` is absent for a template's output.
 */
export function keepEncrypted(documents: SourceDocument[], text: string | undefined): SourceDocument[] {
  const encrypted = documents.find(isEncrypted);
  if (!encrypted) return documents;
  const { value, locate } = encrypted;
  if (text === undefined || documents.length > 1 || listAt(value, ['items']).length > 0) {
    const remedy = 'Give each object a plain file of its own, and encrypt that.';
    throw new UserError(
      'a SOPS-encrypted document cannot be split from its file or come from a template',
      remedy,
      locate(['sops']),
    );
  }
  const identity = [['apiVersion'], ['kind'], ['metadata', 'name'], ['metadata', 'namespace']];
  if (identity.some((path) => stringAt(value, path)?.startsWith('ENC['))) {
    const remedy = "Encrypt it with --encrypted-regex '^(data|stringData)$'.";
    throw new UserError("SOPS has encrypted this object's kind or name, so it cannot be placed", remedy, locate());
  }
  return [{ ...encrypted, encryptedText: text }];
}

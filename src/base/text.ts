/** Evens out line ends and byte-order marks, which also stand mid-file where files were joined. */
export function normalizeText(text: string): string {
  return text.replace(/\r\r?\n|\r/g, '\n').replace(/^\uFEFF+/gm, '');
}

/** For another program's words, which may quote a URL with its user and password. */
export function withoutCredentials(text: string): string {
  return text.replace(/\/\/[^/\s]*@/g, '//');
}

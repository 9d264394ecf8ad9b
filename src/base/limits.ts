export const MEBIBYTE = 1024 * 1024;

/** A file, one template's output, or the text that a file's aliases stand for. */
export const MAX_TEXT_BYTES = 16 * MEBIBYTE;
export const MAX_TEXT_LABEL = '16 MiB';
export const MAX_NESTING = 200;
export const MAX_ALIAS_NODES = 1_000_000;
/** In one document that needs the full parser, whose tree takes up to a kilobyte for each. */
export const MAX_YAML_VALUES = 1_500_000;
export const MAX_TEMPLATE_SECONDS = 10;
export const MAX_TEMPLATE_LIST = 1_000_000;
/** All the values that one expansion builds, kept or not. */
export const MAX_TEMPLATE_WORK_BYTES = 512 * MEBIBYTE;
/** A chart or a base with all that it holds, unpacked. Helm's own limit is the same. */
export const MAX_SOURCE_BYTES = 100 * MEBIBYTE;
export const MAX_TOOL_MEMORY_BYTES = 2048 * MEBIBYTE;

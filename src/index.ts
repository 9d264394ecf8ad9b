export type { Diagnostic, Location } from './base/diagnostics.js';
export { render, renderToDisk } from './render/render.js';
export type {
  RenderOptions,
  RenderReport,
  RenderResult,
  RenderToDiskOptions,
  RenderToDiskResult,
} from './render/render.js';

export type { Diagnostic, Location } from './model/diagnostics.js';
export { render, renderToDisk } from './render.js';
export type { RenderOptions, RenderReport, RenderResult, RenderToDiskOptions, RenderToDiskResult } from './render.js';

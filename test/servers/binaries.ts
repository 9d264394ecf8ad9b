import { delimiter } from 'node:path';
import { buildTools } from './tools/build.js';

export default function setup() {
  process.env.PATH = `${buildTools('kubernetes')}${delimiter}${buildTools('helm')}${delimiter}${process.env.PATH}`;
}

import { type Location, startOf } from '../../../base/diagnostics.js';
import { lastAtOrBelow, type SourceText } from '../../../base/yaml/source-text.js';
import { checkSize } from './runtime.js';
import { locationIn, type Position, type Template, type TextNode } from './syntax.js';

interface Piece {
  readonly template: Template;
  readonly node: Position | TextNode;
}

function locateIn({ template, node }: Piece, offset: number): Location {
  if (!('value' in node)) return locationIn(template.file, node);
  // Whitespace control may have cut the start of the text, so it is looked for from the node's place on.
  const from = (template.lineStarts[node.lineno ?? 0] ?? 0) + (node.colno ?? 0);
  const start = template.text.indexOf(node.value, from);
  return start < 0 ? locationIn(template.file, node) : template.locate(start + offset);
}

/** A template's output, which remembers the line of the template that each piece came from. */
export class Output {
  text = '';
  private bytes = 0;
  private readonly offsets: number[] = [];
  private readonly pieces: Piece[] = [];

  write(text: string, template: Template, node: Position | TextNode): void {
    if (text === '') return;
    checkSize((this.bytes += Buffer.byteLength(text)));
    this.offsets.push(this.text.length);
    this.pieces.push({ template, node });
    this.text += text;
  }

  toSource(file: string): SourceText {
    const locate = (offset: number): Location => {
      const index = lastAtOrBelow(this.offsets, offset);
      const piece = this.pieces[index];
      return piece ? locateIn(piece, offset - (this.offsets[index] ?? 0)) : startOf(file);
    };
    return { file, text: this.text, locate };
  }
}

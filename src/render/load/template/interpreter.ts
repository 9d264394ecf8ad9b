import { getOrCreate } from '../../../base/collections.js';
import { type Diagnostic, type Location, UserError } from '../../../base/diagnostics.js';
import { isObject } from '../../../base/json.js';
import { MAX_NESTING } from '../../../base/limits.js';
import { didYouMean } from '../../../base/wording.js';
import { type Context, evaluate, keyName } from './expressions.js';
import type { TemplateLibrary } from './library.js';
import { compare } from './operators.js';
import { Output } from './output.js';
import { AlreadyReported, BROKEN, Budget, Callable, isTrue, LimitError, toText, Variables } from './runtime.js';
import {
  type Block,
  type Expression,
  type FromImport,
  type Import,
  locationIn,
  type Loop,
  type MacroParts,
  type Position,
  spell,
  type Statement,
  type Switch,
  type Template,
} from './syntax.js';

// Nunjucks would compile a template to JavaScript, and its compiler lets a template's text into that code.
// Walking its syntax tree instead leaves a template nothing to escape to.

/** One template with those that it extends. */
interface Family {
  /** For each name, the child's block first. */
  readonly blocks: Map<string, { block: Block; template: Template }[]>;
  parent?: Template;
}

interface Frame {
  readonly template: Template;
  readonly scope: Variables;
  readonly output: Output;
  readonly family: Family;
}

function nameOf(node: Expression): string {
  if (node.typename === 'Symbol') return node.value;
  throw new UserError('only a plain name can be given a value', 'Use a name without dots or quotes.');
}

/** One expansion. A mistake ends its statement only, so that one run reports them all. */
export class Interpreter {
  readonly errors = new Map<string, Diagnostic>();
  private readonly budget = new Budget();
  private depth = 0;
  private current?: { template: Template; node: Position };

  constructor(
    private readonly library: TemplateLibrary,
    private readonly global: (name: string) => unknown,
  ) {}

  /** The statement that was begun last. */
  get location(): Location | undefined {
    return this.current && locationIn(this.current.template.file, this.current.node);
  }

  render(first: Template, scope: Variables, output: Output): void {
    const family: Family = { blocks: new Map() };
    const renderFrom = (template: Template): void => {
      for (const block of template.blocks)
        getOrCreate(family.blocks, block.name.value, () => []).push({ block, template });
      this.run(template.root, { template, scope, output, family });
      const { parent } = family;
      family.parent = undefined;
      if (parent) this.nested(() => renderFrom(parent));
    };
    this.nested(() => renderFrom(first));
  }

  private nested(step: () => void): void {
    if (++this.depth > MAX_NESTING) {
      throw new LimitError(
        `macros and includes nest past the limit of ${MAX_NESTING} levels`,
        'Look for one that uses itself without end.',
      );
    }
    step();
    this.depth -= 1;
  }

  private capture(body: Statement, frame: Frame): string {
    const output = new Output();
    this.nested(() => this.run(body, { ...frame, output, family: { blocks: frame.family.blocks } }));
    return output.text;
  }

  private value(node: Expression, frame: Frame): unknown {
    const context: Context = {
      scope: frame.scope,
      budget: this.budget,
      global: this.global,
      capture: (body) => this.capture(body, frame),
      macro: (parts) => this.macro(parts, frame),
    };
    return evaluate(node, context);
  }

  private run(node: Statement, frame: Frame): void {
    if (node.typename === 'Root' || node.typename === 'NodeList') {
      for (const statement of node.children) this.run(statement, frame);
      return;
    }
    this.current = { template: frame.template, node };
    try {
      this.execute(node, frame);
    } catch (error) {
      if (error instanceof AlreadyReported) return;
      if (!(error instanceof UserError) || error instanceof LimitError) throw error;
      const location = error.location ?? locationIn(frame.template.file, node);
      this.errors.set(`${location.file}:${location.line}:${location.column}`, { ...error.toDiagnostic(), location });
    }
  }

  private execute(node: Exclude<Statement, { typename: 'Root' | 'NodeList' }>, frame: Frame): void {
    const { scope, template, family } = frame;
    switch (node.typename) {
      case 'Output':
        // What a child template writes outside its blocks is dropped.
        for (const part of family.parent ? [] : node.children) {
          if (part.typename === 'TemplateData') frame.output.write(part.value, template, part);
          else frame.output.write(toText(this.value(part, frame), spell(part)), template, node);
        }
        return;
      case 'If':
      case 'IfAsync': {
        const branch = isTrue(this.value(node.cond, frame)) ? node.body : node.else_;
        if (branch) this.run(branch, frame);
        return;
      }
      case 'Switch':
        return this.choose(node, frame);
      case 'Set': {
        const source = node.value ?? node.body;
        return this.bind(node.targets.map(nameOf), scope, () => source && this.value(source, frame));
      }
      case 'Macro':
        return scope.assign(nameOf(node.name), this.macro(node, frame));
      case 'Import':
        return this.bind([nameOf(node.target)], scope, () => Object.fromEntries(this.exportsOf(node, frame)));
      case 'FromImport':
        return this.importNames(node, frame);
      case 'Include': {
        const included = this.templateFor(node.template, frame, node.ignoreMissing === true);
        if (included) this.render(included, new Variables(scope), family.parent ? new Output() : frame.output);
        return;
      }
      case 'Extends':
        family.parent = this.templateFor(node.template, frame, false);
        return;
      case 'Block':
        if (!family.parent) this.block(node.name.value, 0, frame);
        return;
      default:
        return this.loop(node, frame);
    }
  }

  private bind(names: readonly string[], scope: Variables, compute: () => unknown): void {
    let value: unknown = BROKEN;
    try {
      value = compute();
    } finally {
      for (const name of names) scope.assign(name, value);
    }
  }

  private choose({ expr, cases, default: otherwise }: Switch, frame: Frame): void {
    const value = this.value(expr, frame);
    const first = cases.findIndex(({ cond }) => compare('===', this.value(cond, frame), value));
    // An empty case falls through to the next.
    const body =
      (first < 0 ? undefined : cases.slice(first).find((one) => one.body.children.length > 0)?.body) ?? otherwise;
    if (body) this.run(body, frame);
  }

  private loop({ arr, name, body, else_ }: Loop, frame: Frame): void {
    const source = this.value(arr, frame) ?? [];
    const names = name.typename === 'Array' ? name.children.map(nameOf) : nameOf(name);
    let items: ArrayLike<unknown>;
    if (Array.isArray(source) || typeof source === 'string') items = source;
    else if (isObject(source) && Array.isArray(names)) items = Object.entries(source);
    else throw new UserError(`${spell(arr)} is not a list`, 'For a map, write `for key, value in ...`.');

    const inner = { ...frame, scope: new Variables(frame.scope, false) };
    const { variables } = inner.scope;
    for (let index = 0, { length } = items; index < length; index++) {
      const item = items[index];
      if (Array.isArray(names))
        names.forEach((one, place) => variables.set(one, Array.isArray(item) ? item[place] : undefined));
      else variables.set(names, item);
      const left = length - index;
      variables.set('loop', {
        index: index + 1,
        index0: index,
        revindex: left,
        revindex0: left - 1,
        first: index === 0,
        last: left === 1,
        length,
      });
      this.run(body, inner);
    }
    if (items.length === 0 && else_) this.run(else_, inner);
  }

  private macro({ name, args, body }: MacroParts, frame: Frame): Callable {
    const parameters = args.children.flatMap((node): { name: string; fallback?: Expression }[] =>
      node.typename === 'KeywordArgs'
        ? node.children.map((pair) => ({ name: keyName(pair), fallback: pair.value }))
        : [{ name: nameOf(node) }],
    );
    const known = [...parameters.map((parameter) => parameter.name), 'caller'];
    return new Callable((given, keywords) => {
      const stray = [...keywords.keys()].find((keyword) => !known.includes(keyword));
      if (stray)
        throw new UserError(`${spell(name)} has no argument named ${stray}`, didYouMean(stray, known) ?? 'Remove it.');
      const inner = { ...frame, scope: new Variables(frame.scope) };
      if (keywords.has('caller')) inner.scope.assign('caller', keywords.get('caller'));
      parameters.forEach(({ name: parameter, fallback }, index) => {
        const passed = index < given.length ? given[index] : keywords.get(parameter);
        inner.scope.assign(parameter, passed === undefined && fallback ? this.value(fallback, inner) : passed);
      });
      return this.capture(body, inner);
    });
  }

  private block(name: string, generation: number, frame: Frame): void {
    const definition = frame.family.blocks.get(name)?.[generation];
    if (!definition) throw new UserError(`no parent template has a block named ${name}`, 'Remove the call of super().');
    const scope = new Variables(frame.scope);
    const inherited = (): string => {
      const output = new Output();
      this.block(name, generation + 1, { ...frame, output });
      return output.text;
    };
    scope.assign('super', new Callable(inherited));
    this.nested(() => this.run(definition.block.body, { ...frame, template: definition.template, scope }));
  }

  private templateFor(node: Expression, frame: Frame, optional: boolean): Template | undefined {
    const name = toText(this.value(node, frame), 'the name of a template');
    const found = this.library.find(name, frame.template.file);
    if (found || optional) return found;
    throw new UserError(`there is no file ${name}`, "Give its path from the fleet's folder, or from this file.");
  }

  private exportsOf({ template, withContext }: Import | FromImport, frame: Frame): Map<string, unknown> {
    const scope = new Variables(withContext ? frame.scope : undefined);
    const imported = this.templateFor(template, frame, false);
    if (imported) this.render(imported, scope, new Output());
    return new Map([...scope.variables].filter(([name, value]) => !name.startsWith('_') && value !== BROKEN));
  }

  private importNames(node: FromImport, frame: Frame): void {
    const wanted = node.names.children.map((item): [string, string] =>
      item.typename === 'Pair' ? [nameOf(item.key), nameOf(item.value)] : [nameOf(item), nameOf(item)],
    );
    for (const [, alias] of wanted) frame.scope.assign(alias, BROKEN);
    const exported = this.exportsOf(node, frame);
    for (const [name, alias] of wanted) {
      if (!exported.has(name))
        throw new UserError(`that file defines no ${name}`, didYouMean(name, exported.keys()) ?? 'Check the name.');
      frame.scope.assign(alias, exported.get(name));
    }
  }
}

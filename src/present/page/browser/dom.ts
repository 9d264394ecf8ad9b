type Attributes = Readonly<Record<string, string | number>>;
type Content = Node | string;

/** A string becomes a text node, never markup. */
function filled<E extends Element>(node: E, attributes: Attributes, content: readonly Content[]): E {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...content);
  return node;
}

export function html(tag: string, attributes: Attributes, ...content: Content[]): HTMLElement {
  return filled(document.createElement(tag), attributes, content);
}

export function svg(tag: string, attributes: Attributes, ...content: Content[]): SVGElement {
  return filled(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, content);
}

export function byId(id: string): HTMLElement {
  return document.getElementById(id) as HTMLElement;
}

export function button(text: string, style: string, onClick: () => void): HTMLElement {
  const node = html('button', { type: 'button', class: style }, text);
  node.addEventListener('click', onClick);
  return node;
}

const PAGE_SIZE = 40;

/** Fills a list a page at a time, so that a large fleet draws as fast as a small one. Gives the button for the next. */
export function paged<T>(list: HTMLElement, items: readonly T[], draw: (item: T) => HTMLElement): HTMLElement {
  if (items.length === 0) return html('p', { class: 'quiet' }, 'None.');
  const addPage = (): HTMLElement[] => {
    const added = items.slice(list.children.length, list.children.length + PAGE_SIZE).map(draw);
    list.append(...added);
    more.textContent = `Show more (${items.length - list.children.length} left)`;
    more.hidden = list.children.length === items.length;
    return added;
  };
  const more = button('', 'more', () => addPage()[0]?.querySelector('button')?.focus());
  addPage();
  return more;
}

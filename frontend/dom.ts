export type Child = Node | string | false | null | undefined | Child[];
type Attributes = Record<string, string | number | undefined>;

function nodesOf(child: Child): (Node | string)[] {
  return Array.isArray(child) ? child.flatMap(nodesOf) : child ? [child] : [];
}

function fill<E extends Element>(element: E, attributes: Attributes, children: Child): E {
  for (const [name, value] of Object.entries(attributes))
    if (value !== undefined) element.setAttribute(name, String(value));
  element.append(...nodesOf(children));
  return element;
}

/** Strings become text nodes. Nothing on the page is ever parsed as HTML. */
export function h<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Attributes | string = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  return fill(
    document.createElement(tag),
    typeof attributes === "string" ? { class: attributes } : attributes,
    children,
  );
}

export function svg(tag: string, attributes: Attributes, ...children: Child[]): SVGElement {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function byId(id: string): HTMLElement {
  return document.getElementById(id) as HTMLElement;
}

const shown = new WeakMap<Element, string>();

/** Rebuilds a container only when `data` has changed, and then puts the focus back on what had it. */
export function patch(container: Element, data: unknown, build: () => Child): void {
  const signature = JSON.stringify(data) ?? "";
  if (shown.get(container) === signature) return;
  shown.set(container, signature);
  const focused = container.contains(document.activeElement) ? document.activeElement : null;
  const keyOf = (element: Element): string | null => element.getAttribute("data-key") ?? element.getAttribute("href");
  container.replaceChildren(...nodesOf(build()));
  if (!focused) return;
  const again = focused.isConnected
    ? focused
    : [...container.querySelectorAll("a, button")].find((element) => keyOf(element) === keyOf(focused));
  (again as HTMLElement | undefined)?.focus({ preventScroll: true });
}

// Builds and updates elements. Text only ever goes in as text, so a name cannot become markup.

/** `el("p.note", {hidden: true}, "text", child)` */
export function el(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...children);
  return node;
}

/** Leaves unchanged text alone, so that a screen reader does not repeat it. Hides an empty node. */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
  node.hidden = !text;
}

export function button(selector, label, onClick) {
  const node = el(selector, {}, label);
  node.addEventListener("click", onClick);
  return node;
}

export function setList(list, texts) {
  while (list.children.length > texts.length) list.lastChild.remove();
  texts.forEach((text, i) => setText(list.children[i] ?? list.appendChild(el("li")), text));
}

/** Puts the children in this order, moving as few as it can and keeping the focus. */
export function arrange(parent, nodes) {
  const focused = document.activeElement;
  for (const child of [...parent.children]) if (!nodes.includes(child)) child.remove();
  nodes.forEach((node, i) => {
    if (parent.children[i] !== node) parent.insertBefore(node, parent.children[i] ?? null);
  });
  if (document.activeElement !== focused) focused?.focus({ preventScroll: true });
}

/** Several parts as one. */
export const group = (selector, parts) => ({
  node: el(selector, {}, ...parts.map((part) => part.node)),
  update: (view) => parts.forEach((part) => part.update(view)),
});

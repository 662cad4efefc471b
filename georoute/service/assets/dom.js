// Small makers of controls. `element` and the other bare names come from the drawing code that saved maps use too.

import {inPageWords} from "./wording.js";

export const $ = id => document.getElementById(id);
export const make = (tag, className, properties, ...children) => Object.assign(element(tag, className, ...children), properties);
export const fill = (node, ...children) => node.replaceChildren(...children.filter(Boolean));
export const labelled = (name, control, hint) => element("label", "", name, control, hint && element("small", "", hint));
export const sentence = text => inPageWords(text).replace(/^.(?!\S*[._]\w)/, first => first.toUpperCase());  // but not stops.csv
export const isPhone = () => matchMedia("(max-width: 760px)").matches;

// `options` are [value, text].
export function choice(options, value, properties) {
  const select = make("select", "", properties, ...options.map(([each, text]) => make("option", "", {value: each}, text)));
  select.value = value;
  if (select.selectedIndex < 0) select.selectedIndex = 0;
  return select;
}

export const action = (text, name, onclick, className = "") => make("button", className, {type: "button", name, onclick}, text);

// Replaces what a node holds. The focus goes back to the control of the same name.
export function refill(node, ...children) {
  const name = node.contains(document.activeElement) && document.activeElement.name;
  fill(node, ...children);
  if (name) [...node.querySelectorAll("[name]")].find(each => each.name === name)?.focus({preventScroll: true});
}

export function folded(title, isOpen, ...children) {
  return make("details", "", {open: isOpen}, element("summary", "", title), ...children);
}

// Like replaceChildren, but nodes that stay are not touched, so the browser need not lay them out again.
export function arrange(parent, nodes) {
  [...parent.children].filter(node => !nodes.includes(node)).forEach(node => node.remove());
  nodes.forEach((node, index) => parent.children[index] === node || parent.insertBefore(node, parent.children[index] ?? null));
}

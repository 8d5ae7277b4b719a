// What the review and the labelling page share.

export const element = (id) => document.getElementById(id);

// With a `body`, the request is a POST.
export async function ask(route, body) {
  const options = body && { method: "POST", body: JSON.stringify(body) };
  const response = await fetch(route, options).catch(() => {
    throw new Error("peaksift does not answer. What was saved is safe: start the command again and open its new address.");
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

export function say(id, text) {
  element(id).textContent = text;
  element(id).hidden = !text;
}

export function append(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// Presses the button whose `data-key` is the key, unless the key was held down.
export function pressButton(event) {
  if (event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
  const key = { Backspace: "u", "=": "+" }[event.key] ?? event.key.toLowerCase();
  [...document.querySelectorAll("button")].find((button) => button.dataset.key === key)?.click();
}

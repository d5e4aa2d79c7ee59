// What the fronts and the solutions are both drawn with.
"use strict";

const data = JSON.parse(document.getElementById("explorer-data").textContent);
const style = JSON.parse(document.getElementById("explorer-style").textContent);
const SVG_TAGS = ["line", "text", "path", "circle", "polygon", "rect", "title", "g"];

function add(parent, tag, attributes = {}, text = "") {
  const element = SVG_TAGS.includes(tag)
    ? document.createElementNS(document.querySelector("svg").namespaceURI, tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function scale(values, margin, from, to) {
  const low = values.reduce((a, b) => Math.min(a, b)) - margin;
  const high = values.reduce((a, b) => Math.max(a, b)) + margin;
  return Object.assign((value) => from + ((value - low) / (high - low)) * (to - from), { low, high });
}

function ticks({ low, high }, smallestStep) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 7));
  const step = Math.max(smallestStep, [1, 2, 5, 10].find((m) => (high - low) / (m * power) <= 8) * power);
  const found = [];
  for (let index = Math.ceil(low / step); index * step <= high; index++) found.push(+(index * step).toPrecision(12));
  return found;
}


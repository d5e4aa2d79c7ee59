// The page's data, and the drawing helpers that explorer.js and solution.js share.
// page.html joins the three files into one script, with this file first.
"use strict";

// explorer.py describes these data.
const data = JSON.parse(document.getElementById("explorer-data").textContent);
const colours = JSON.parse(document.getElementById("explorer-style").textContent);
const SVG_TAGS = ["line", "text", "path", "circle", "polygon", "rect", "title", "g"];

// Return the element of page.html whose id is `explorer-NAME`.
function explorerElement(name) {
  return document.getElementById(`explorer-${name}`);
}

// Append a new HTML or SVG element to the parent, and return it. The text is never parsed as markup.
function add(parent, tag, attributes = {}, text = "") {
  const element = SVG_TAGS.includes(tag)
    ? document.createElementNS(document.querySelector("svg").namespaceURI, tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

// Return the least and the greatest of the values, which may be too many to pass to Math.min as arguments.
function extent(values) {
  return { low: values.reduce((a, b) => Math.min(a, b)), high: values.reduce((a, b) => Math.max(a, b)) };
}

// Return a function that maps an extent, widened by a margin at both ends, to the positions `from` to `to`.
// The function's properties `low` and `high` are the ends of the widened extent.
function linearScale(valueExtent, margin, from, to) {
  const low = valueExtent.low - margin;
  const high = valueExtent.high + margin;
  return Object.assign((value) => from + ((value - low) / (high - low)) * (to - from), { low, high });
}

// Return round values from low to high, in at most eight steps of 1, 2 or 5 times a power of ten.
function ticks({ low, high }, smallestStep) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 7));
  const factor = [1, 2, 5, 10].find((candidate) => (high - low) / (candidate * power) <= 8);
  const step = Math.max(smallestStep, factor * power);
  const values = [];
  for (let index = Math.ceil(low / step); index * step <= high; index++) {
    values.push(Number((index * step).toPrecision(12)));
  }
  return values;
}


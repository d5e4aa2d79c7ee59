// What the parts of the explorer share for making HTML elements and Plotly's charts. Users' text stays text in both.

const PLOTLY_CONFIG = {
  // The buttons are listed, since Plotly's own choice has one that uploads the chart, and a logo that is a link.
  modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "autoScale2d"]],
  displaylogo: false,
  displayModeBar: true,
  doubleClick: "autosize",
  responsive: true,
  showTips: false,
  typesetMath: false,
};
const HAS_TOUCH_SCREEN = matchMedia("(pointer: coarse)").matches;
const LETTERS_PER_TOOLTIP_LINE = 36;
// These characters look like Plotly's symbols. The suffix keeps a phone from drawing one as an emoji.
const GLYPHS = {
  circle: "●", square: "■", "triangle-up": "▲", diamond: "◆", "triangle-down": "▼", cross: "✚", x: "✖\uFE0E",
  "triangle-left": "◀\uFE0E", "triangle-right": "▶\uFE0E", pentagon: "⬟", "diamond-tall": "⧫", star: "★",
};

// Return the element of page.html whose id is `explorer-NAME`.
function part(name) {
  return document.getElementById(`explorer-${name}`);
}

// Append a new element to the parent, and return it. The text is never parsed as markup.
function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

// Append a button that looks like a link. Its id lets it keep the keyboard's focus when it is drawn again.
function addAction(parent, id, text, action) {
  const button = add(parent, "button", { id: `explorer-${id}`, class: "link" }, text);
  button.addEventListener("click", action);
  return button;
}

function setOptions(picker, texts, selectedIndex) {
  picker.replaceChildren();
  for (const text of texts) add(picker, "option", {}, text);
  picker.selectedIndex = selectedIndex;
}

// When the colours are used up, they are paired with other symbols than before.
function markOf(setting) {
  const { colours, symbols } = palette;
  const round = Math.floor(setting / colours.length);
  return { colour: colours[setting % colours.length], symbol: symbols[(setting + round) % symbols.length] };
}

function addSettingName(parent, setting) {
  const { colour, symbol } = markOf(setting);
  add(parent, "span", { class: "mark", style: `color: ${colour}`, "aria-hidden": true }, GLYPHS[symbol]);
  parent.append(data.settings[setting]);
}

// Plotly reads tags, entities, $mathematics$ and %{templates} in any text, so their characters are written as entities.
function plotlyText(text) {
  return text.replace(/[&<>%$]/g, (character) => `&#${character.charCodeAt(0)};`);
}

// Return a tooltip with these lines. Plotly does not wrap them, and a long one would run off the chart.
function tooltip(lines) {
  const piece = new RegExp(`.{1,${LETTERS_PER_TOOLTIP_LINE}}(?=\\s|$)|.{1,${LETTERS_PER_TOOLTIP_LINE}}`, "gu");
  return lines.flatMap((line) => line.match(piece) ?? []).map(plotlyText).join("<br>");
}

// Return a Plotly trace through positions [x, y]. It has tooltips only if the options say so.
function trace(positions, options) {
  return { x: positions.map(([x]) => x), y: positions.map(([, y]) => y), hoverinfo: "skip", ...options };
}

// Return a trace that draws a ring around the chosen position.
function ringTrace(position, size, fill) {
  const marker = { size, color: fill, line: { color: "#000", width: 2 } };
  return trace([position], { name: "chosen", mode: "markers", marker });
}

// Draw a chart, or update it. `onClick` gets the `customdata` of a marker, and `onZoom` a zoom or null.
function plot(element, traces, { xaxis, yaxis, ...layout }, zoom, { onClick, onZoom }) {
  const isNew = !element.layout;
  const range = (from) => (zoom ? { range: zoom.slice(from, from + 2), autorange: false } : { autorange: true });
  const whole = {
    ...layout,
    xaxis: { ...xaxis, type: "linear", ...range(0) },
    yaxis: { ...yaxis, type: "linear", ...range(2) },
    // A finger that moves over a chart scrolls the page, until the reader picks a tool from the chart's buttons.
    dragmode: element.layout?.dragmode ?? (HAS_TOUCH_SCREEN ? false : "zoom"),
    font: { family: "system-ui, sans-serif", size: 13, color: "#1c1c1c" },
    hovermode: "closest",
    hoverdistance: HAS_TOUCH_SCREEN ? 40 : 20,
    modebar: { color: "#666", activecolor: "#0072b2", bgcolor: "#fff" },
    showlegend: false,
  };
  Plotly.react(element, traces, whole, PLOTLY_CONFIG);
  if (!isNew) return;
  element.on("plotly_click", ({ points }) => onClick(points[0].customdata));
  element.on("plotly_relayout", (change) => {
    if (!Object.keys(change).some((key) => /^[xy]axis\.(auto)?range/.test(key))) return;
    const isWhole = element.layout.xaxis.autorange && element.layout.yaxis.autorange;
    onZoom(isWhole ? null : shortened(visibleArea(element)));
  });
}

// Return the part of a chart that is on the screen, as a zoom.
function visibleArea(element) {
  return [...element.layout.xaxis.range, ...element.layout.yaxis.range];
}

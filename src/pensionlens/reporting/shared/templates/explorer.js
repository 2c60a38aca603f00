"use strict";
// What the explorers share. Users' text only ever enters the page as text nodes.
const LOOKS = JSON.parse(document.getElementById("looks").textContent);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function flagIcon(flag) {
  const shape = svg("path", { d: LOOKS[flag].path, fill: LOOKS[flag].colour });
  return svg("svg", { class: "icon", viewBox: "-1 -1 2 2", "aria-hidden": true }, shape);
}

function textAt(packed, row) {
  return packed.levels[packed.codes[row]];
}

function count(number) {
  return number.toLocaleString("en");
}

// The section that can show a scheme-year on its chart puts its two functions here.
const yearEndChart = { has: () => false, show: () => {} };

function explorer(name, start) {
  const root = document.getElementById(name + "-explorer");
  const live = root.querySelector(".live");
  start(live, JSON.parse(root.querySelector("script").textContent));
  root.querySelector(".still").hidden = true;
  live.hidden = false;
}

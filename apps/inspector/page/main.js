// Connects the controls to the server and to the views.

import { histogram, zipfChart } from "./charts.js";
import { byId, definitions, element, table } from "./dom.js";
import { showLexemes, showMessage } from "./lexemes.js";
import { sampleOtherThan } from "./samples.js";
import { ask, serially } from "./server.js";

const on = (id, event, handler) => byId(id).addEventListener(event, handler);
const chosenModel = () => ({ model: byId("model").value });
const catalogue = await ask("models");
let comparison = { text_bytes: 0, sizes: [] };
let testedFile;

function askInContext(route, parameters, text) {
  const context = new Blob([byId("context").value]);
  return ask(route, { ...parameters, context_bytes: context.size }, new Blob([context, text]));
}

function showComparison() {
  const rate = byId("rate").valueAsNumber;
  const sizes = [...comparison.sizes].sort((a, b) => a.bytes - b.bytes);
  const rows = [...sizes, { name: "plain text", bytes: comparison.text_bytes }].map(({ name, bytes }) => [
    name,
    bytes,
    bytes > 0 ? (comparison.text_bytes / bytes).toFixed(2) : "-",
    rate > 0 ? `${((8 * bytes) / rate).toFixed(2)} s` : "-",
  ]);
  const view = table(["model", "bytes", "ratio", "airtime"], rows);
  const chosen = sizes.findIndex(({ name }) => name === byId("model").value);
  if (chosen >= 0) view.rows[chosen + 1].className = "chosen";
  byId("comparison").replaceChildren(view);
}

const compare = serially(async () => {
  comparison = await askInContext("compare", {}, byId("text").value);
  showComparison();
}, byId("error"));

const encode = serially(async () => {
  const text = byId("text").value;
  showMessage(text, await askInContext("encode", chosenModel(), text), byId("context").value !== "");
  compare();
}, byId("error"));

const decode = serially(async () => {
  const pasted = byId("pasted").value;
  byId("pasted-text").textContent = byId("pasted-note").textContent = "";
  if (pasted.trim() === "") return;
  const looksLikeBits = /^[01\s|+_-]*$/.test(pasted) && pasted.replace(/[^01]/g, "").length >= 8;
  const form = byId("form").value || (looksLikeBits ? "bits" : "hex");
  const options = { ...chosenModel(), [form]: 1, ...(byId("bare").checked && { bare: 1 }) };
  const answer = await askInContext("decode", options, pasted);
  byId("pasted-text").textContent = answer.text;
  byId("pasted-note").textContent = `Read as ${form}, decoded with ${answer.model}.`;
}, byId("pasted-error"));

const test = serially(async () => {
  if (!testedFile) return;
  const file = testedFile;
  const status = element("p", { class: "dropzone" }, `Measuring ${file.name}…`);
  byId("test").replaceChildren(status);
  try {
    if (file.size > catalogue.max_file_bytes)
      throw new Error("The inspector takes files of up to 1 MiB; use `nlc bench` for larger ones.");
    showTest(file.name, await ask("sentence-test", chosenModel(), file));
  } finally {
    status.textContent = "Drop another file here.";
  }
}, byId("test-error"));

function showTest(name, result) {
  const figures = { "sentence test": result.sentence_test, ...result.quartiles, ratio: result.ratio };
  const ordered = ["sentence test", "min", "q1", "median", "q3", "max", "ratio"];
  const extremes = (title, lines) =>
    table([title, "ratio"], lines.map(({ text, ratio }) => [text, ratio.toFixed(2)]));
  const part = result.lines < result.lines_in_file ? `the first ${result.lines} of ` : "";
  byId("test").replaceChildren(
    element("dl", { class: "totals" }, ...definitions(ordered.map((key) => [key, figures[key].toFixed(2)]))),
    element("p", { class: "note" }, `${name}: ${part}${result.lines_in_file} lines, with ${result.model}.`),
    histogram(result.ratios),
    element("div", { class: "pair" }, extremes("best lines", result.best), extremes("worst lines", result.worst)),
  );
}

function showModel() {
  const model = catalogue.models[byId("model").selectedIndex];
  byId("facts").replaceChildren(...definitions(model.facts));
  byId("zipf").replaceChildren(...zipfChart(model.zipf, model.scheme));
  for (const refresh of [encode, decode, test]) refresh();
}

const systemIsDark = matchMedia("(prefers-color-scheme: dark)");

function applyTheme() {
  const theme = byId("theme").value;
  localStorage.setItem("theme", theme);
  document.documentElement.classList.toggle("dark", theme ? theme === "dark" : systemIsDark.matches);
}

function testFile(file) {
  testedFile = file ?? testedFile;
  test();
}

on("model", "change", showModel);
on("theme", "change", applyTheme);
systemIsDark.addEventListener("change", applyTheme);
on("text", "input", () => byId("live").checked && encode());
on("context", "input", () => byId("live").checked && encode());
on("context", "input", decode);
for (const id of ["text", "context"]) on(id, "keydown", (event) => event.key === "Enter" && event.ctrlKey && encode());
on("encode", "click", encode);
on("live", "change", encode);
on("sample", "click", () => {
  byId("text").value = sampleOtherThan(byId("text").value);
  encode();
});
on("brackets", "change", showLexemes);
on("copy", "click", () => navigator.clipboard.writeText(byId("frame").textContent));
on("rate", "input", showComparison);
for (const id of ["pasted", "form", "bare"]) on(id, "input", decode);
on("file", "change", () => testFile(byId("file").files[0]));
// A file may be dropped anywhere: missing the box must not make the browser leave the page.
for (const name of ["dragover", "dragleave", "drop"])
  document.addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    byId("drop").classList.toggle("over", name === "dragover");
    if (name === "drop") testFile(event.dataTransfer.files[0]);
  });

byId("theme").value = localStorage.getItem("theme") ?? "";
applyTheme();
byId("model").append(...catalogue.models.map(({ name }) => element("option", { value: name }, name)));
showModel();

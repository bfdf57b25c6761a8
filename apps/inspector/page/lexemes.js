// One message: its lexemes, their bits, and the details of the selected one.

import { byId, definitions, element, table } from "./dom.js";

const bytesOf = (hex) => hex.match(/../g) ?? [];
const bitsOf = (hex) =>
  bytesOf(hex).map((byte) => parseInt(byte, 16).toString(2).padStart(8, "0")).join("");
const plainBits = (lexeme) => 4 * lexeme.hex.length + (lexeme.space ? 8 : 0);
const ratioOf = (lexeme) => plainBits(lexeme) / Math.max(lexeme.bits, 0.01);
const percent = (probability) => `${(100 * probability).toPrecision(3)}%`;
const rounded = (bits) => (Number.isInteger(bits) ? `${bits}` : bits.toFixed(1));
// `world` codes a space before each message, which can be a lexeme with no text.
const nameOf = (control) => (control.kind === "lexeme" ? "start" : control.kind);
const span = (style, text) => element("span", { class: style }, text);

let shown = [];
let selected = 0;
let sent = { tag: "", payload: "", isPlain: false };

// A range coder has no fields, so each lexeme gets the stretch of the stream that it paid for.
function withStretches(lexemes, stream) {
  let paid = 0;
  return lexemes.map((lexeme) => {
    if (lexeme.probability === undefined) return lexeme;
    const start = Math.round(paid);
    paid += lexeme.bits;
    return { ...lexeme, id: stream.slice(start, Math.round(paid)) };
  });
}

function chip(lexeme, index) {
  const isControl = lexeme.hex === "" || lexeme.kind === "add space";
  const level = Math.max(0, Math.min(4, Math.floor(Math.log2(ratioOf(lexeme))) + 1));
  const [open, close] = !byId("brackets").checked ? ["", ""] : lexeme.kind === "lexeme" ? "()" : "[]";
  const label = isControl ? nameOf(lexeme) : open + lexeme.text + close;
  const button = element(
    "button",
    {
      class: lexeme.space ? "lexeme spaced" : "lexeme",
      tabindex: -1,
      "aria-label": `${label}, ${rounded(lexeme.bits)} bits`,
    },
    element("b", { class: isControl ? "control" : `r${level}` }, label),
    element("span", {}, span("assignment", lexeme.assignment), span("coded", lexeme.id || "\u00a0")),
    element("small", {}, bytesOf(lexeme.hex).join(" ")),
  );
  for (const event of ["mouseenter", "focus"]) button.addEventListener(event, () => select(index));
  return button;
}

function showDetail(lexeme) {
  const facts = [
    ["lexeme", lexeme.hex === "" ? nameOf(lexeme) : `(${lexeme.text})`],
    ["kind", lexeme.kind],
    ["rank", lexeme.rank],
    ["ratio rank", lexeme.ratio_rank],
    ["assignment", lexeme.assignment && `${lexeme.assignment}, for an ID of ${lexeme.id.length} bits`],
    ["ID", lexeme.probability === undefined ? lexeme.id : ""],
    ["probability", lexeme.probability && percent(lexeme.probability)],
    ["plain bits", plainBits(lexeme) + (lexeme.space ? ", with the implied space" : "")],
    ["coded bits", rounded(lexeme.bits)],
    ["ratio", lexeme.hex && ratioOf(lexeme).toFixed(2)],
  ].filter(([, value]) => value !== undefined && value !== "");
  const others = lexeme.alternatives.map(({ text, probability }) => [
    text === "" ? "end" : `(${text})`,
    percent(probability),
  ]);
  byId("detail").replaceChildren(
    element("dl", { class: "facts" }, ...definitions(facts)),
    others.length > 0 ? table(["likeliest here", "probability"], others) : "",
  );
}

// The frame's bits: the tag, all assignments, all IDs, and the padding.
function showStream() {
  const tag = element("span", { class: "tag", title: "The tag, which names the model" }, sent.tag);
  if (sent.isPlain) {
    byId("stream").replaceChildren(tag, " ", sent.payload.match(/.{8}/g)?.join(" ") ?? "");
    return;
  }
  const fields = (name, style) =>
    shown.flatMap((lexeme, index) =>
      lexeme[name] ? [element(index === selected ? "mark" : "span", { class: style }, lexeme[name]), " "] : [],
    );
  const used = shown.reduce((sum, { assignment, id }) => sum + assignment.length + id.length, 0);
  byId("stream").replaceChildren(
    tag,
    " ",
    ...fields("assignment", "assignment"),
    ...fields("id", "coded"),
    span("padding", sent.payload.slice(used)),
  );
}

function select(index) {
  selected = index;
  [...byId("lexemes").children].forEach((button, at) => {
    button.classList.toggle("selected", at === index);
    button.tabIndex = at === index ? 0 : -1;
  });
  if (shown[index]) showDetail(shown[index]);
  else byId("detail").replaceChildren();
  showStream();
}

export function showLexemes() {
  byId("lexemes").replaceChildren(...shown.map(chip));
  select(Math.max(0, Math.min(selected, shown.length - 1)));
}

export function showMessage(text, answer, hasContext) {
  const frameBits = bitsOf(answer.frame);
  sent = {
    tag: frameBits.slice(0, answer.tag_bits),
    payload: frameBits.slice(answer.tag_bits),
    isPlain: answer.frame.startsWith("00"),
  };
  // A plain frame holds no coded bits, so the lexemes then show those of a bare frame.
  shown = withStretches(answer.lexemes, sent.isPlain ? bitsOf(answer.payload) : sent.payload);
  const bits = shown.reduce((sum, lexeme) => sum + lexeme.bits, 0);
  const frameBytes = answer.frame.length / 2;
  byId("totals").replaceChildren(
    ...definitions([
      ["text", `${answer.text_bytes} bytes`],
      ["frame", `${frameBytes} bytes`],
      ["ratio", (answer.text_bytes / frameBytes).toFixed(2)],
      ["plain bits", 8 * answer.text_bytes],
      ["coded bits", rounded(bits)],
      ["without tag or padding", bits > 0 ? ((8 * answer.text_bytes) / bits).toFixed(2) : "-"],
    ]),
  );
  byId("lexeme-note").textContent = [
    "Under each lexeme: its coded bits, then its plain bytes.",
    shown[0]?.probability ? "A range coder blurs the borders between lexemes' bits." : "",
    sent.isPlain ? "Coding does not help here, so the frame holds the text as it is." : "",
    answer.needs_context ? "This frame needs the context; two bytes after its tag check that." : "",
    hasContext && !answer.needs_context ? "The context does not help here, so this is the ordinary frame." : "",
  ].join(" ");
  byId("frame").textContent = bytesOf(answer.frame).join(" ");
  byId("decoded").textContent = answer.decoded;
  byId("verdict").textContent = answer.decoded === text ? "identical" : "differs from the message";
  showLexemes();
}

byId("lexemes").addEventListener("keydown", (event) => {
  const moves = { ArrowLeft: selected - 1, ArrowRight: selected + 1, Home: 0, End: shown.length - 1 };
  if (!(event.key in moves)) return;
  event.preventDefault();
  byId("lexemes").children[moves[event.key]]?.focus();
});

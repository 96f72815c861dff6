// Numbers as text.

const typeset = (text) => text.replace("e+", "e").replaceAll("-", "−");

// Three digits.
const digits = (value) => typeset(value && Math.abs(value) < 1e-3 ? value.toExponential(2) : value.toPrecision(3));

// A round number on an axis, without the noise of its arithmetic.
const tickLabel = (value) => typeset(String(Number(value.toPrecision(6))));

// The same from a logarithm, which tells what would underflow from zero.
const fromLog = (log10) => (log10 < -300 && log10 > -Infinity ? "below 1e−300" : digits(10 ** log10));

// A result in a sentence, named so that tests can read it.
const result = (name, text) => `<b data-result="${name}">${text}</b>`;

const count = (name, number, noun) => `${result(name, number)} ${noun}${number === 1 ? "" : "s"}`;

function judgement({ status, bound }) {
  const ending = status === "fails" ? ": it needs a larger λ" : "";
  return `The lemma's bound is ${result("bound", fromLog(bound))}, which ${status === "vacuous" ? "is " : ""}${result("status", status)} here${ending}.`;
}

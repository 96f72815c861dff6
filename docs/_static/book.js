// Nothing is cut without a sign. A formula that is too wide first shrinks a little; whatever still does not
// fit scrolls in its own box, fades at the edge, and says so.
(() => {
  "use strict";

  const BOXES = ".math, pre, table.dataframe, .output.text_html, .pst-scrollable-table-container";
  const LEAST_SCALE = 0.78;
  const SENTENCE = 60; // characters

  // A formula's scrollWidth would count the hidden copy that MathJax keeps for screen readers.
  const hiddenWidth = (box) =>
    (box.matches(".math") ? (box.querySelector("mjx-math")?.offsetWidth ?? 0) : box.scrollWidth) - box.clientWidth;

  function shrink(box) {
    const formula = box.querySelector("mjx-math");
    if (!formula) return;
    box.style.fontSize = "";
    const scale = (box.clientWidth - 4) / formula.offsetWidth;
    if (hiddenWidth(box) > 2) box.style.fontSize = `${100 * Math.max(scale, LEAST_SCALE)}%`;
  }

  const fade = (box) => box.classList.toggle("more-to-the-right", hiddenWidth(box) - box.scrollLeft > 2);

  function mark(box) {
    const sign = box.nextElementSibling?.matches(".scroll-sign") ? box.nextElementSibling : null;
    const cut = hiddenWidth(box) > 2;
    if (cut && !sign) box.insertAdjacentHTML("afterend", '<span class="scroll-sign">scroll sideways for more →</span>');
    if (!cut) sign?.remove();
    box.tabIndex = cut ? 0 : -1; // only what the arrow keys can scroll is a tab stop
    fade(box);
  }

  // A browser may break the line on either side of a formula, which would strand a bracket or a full stop.
  function keepPunctuation(formula) {
    const text = (node) => (node?.nodeType === Node.TEXT_NODE ? node.data : "");
    const { previousSibling: before, nextSibling: after } = formula;
    const opening = text(before).match(/[(“]*$/)[0];
    const closing = text(after).match(/^[.,;:?!)”]*/)[0];
    if (!opening && !closing) return;
    if (opening) before.deleteData(before.length - opening.length, opening.length);
    if (closing) after.deleteData(0, closing.length);
    const group = Object.assign(document.createElement("span"), { className: "unbroken" });
    formula.replaceWith(group);
    group.append(opening, formula, closing);
  }

  function enlarge(image) {
    const dialog = Object.assign(document.createElement("dialog"), { className: "enlarged" });
    dialog.append(Object.assign(new Image(), { src: image.src, alt: image.alt }));
    dialog.addEventListener("click", () => dialog.close());
    // The theme keeps Escape from closing a dialog by itself.
    dialog.addEventListener("keydown", (event) => event.key === "Escape" && dialog.close());
    dialog.addEventListener("close", () => dialog.remove());
    document.body.append(dialog);
    dialog.showModal();
  }

  // A link to a folded section opens it.
  function openTarget() {
    const fold = document.getElementById(decodeURIComponent(location.hash.slice(1)))?.firstElementChild;
    if (fold?.matches("details.audit")) fold.open = true;
  }

  function fit() {
    for (const box of document.querySelectorAll(`article :is(${BOXES})`)) {
      if (box.matches(".math")) shrink(box);
      mark(box);
    }
    document.documentElement.dataset.fitted = innerWidth;
  }

  addEventListener("load", async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    const article = document.querySelector("article");
    if (!article) return; // the search page
    article.querySelectorAll("span.math").forEach(keepPunctuation);
    for (const cell of article.querySelectorAll(".pst-scrollable-table-container td")) {
      cell.classList.toggle("sentences", cell.textContent.length > SENTENCE);
    }
    for (const image of article.querySelectorAll("figure img")) {
      image.tabIndex = 0;
      image.addEventListener("click", () => enlarge(image));
      image.addEventListener("keydown", (event) => event.key === "Enter" && enlarge(image));
    }
    openTarget();
    addEventListener("hashchange", openTarget);
    let width;
    new ResizeObserver(() => {
      if (width !== article.clientWidth) requestAnimationFrame(fit);
      width = article.clientWidth;
    }).observe(article);
    // Neither event bubbles, so they are caught on the way down.
    article.addEventListener("toggle", fit, true);
    article.addEventListener("scroll", (event) => fade(event.target), true);
  });
})();

// Sphinx drops the numbers from a query, so "Lemma 7" would find every lemma alike. A page comes first if its
// file name or its title holds the query as typed, and only a definition comes before it. Claims win a tie,
// in the paper's order. The other weights are Sphinx's own.
var Scorer = {
  score([file, title, anchor, , score]) {
    const words = (text) => ` ${(text.toLowerCase().match(/\p{Letter}+|\d+/gu) ?? []).join(" ")} `;
    const query = words(new URLSearchParams(location.search).get("q") ?? "");
    if (anchor) return file === "docs/notation" ? score + 300 : score;
    const named = [file, title].filter((text) => words(text).includes(query)).length;
    const claim = file.match(/(\d+)_(?:lemma|theorem)\d/);
    return score + 100 * named + (claim ? 1 / claim[1] : 0);
  },
  objNameMatch: 11,
  objPartialMatch: 6,
  objPrio: { 0: 15, 1: 5, 2: -5 },
  objPrioDefault: 0,
  title: 15,
  partialTitle: 7,
  term: 5,
  partialTerm: 2,
};

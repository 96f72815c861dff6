// Panels that several figures share. They follow the stills in coea/plots.

// The game: grey where x wins, with a star at the optimum.
function plane(width, title, n) {
  const [low, high] = [-0.5, n + 0.5];
  const axes = { x: [low, high], y: [low, high], xlabel: "X, ones in x", ylabel: "Y, ones in y" };
  const chart = new Chart(width, { title, ...axes, square: true });
  const stairs = range(0, n).flatMap((x) => [[x - 0.5, x + 0.5], [x + 0.5, x + 0.5]]);
  chart.area([[low, low], ...stairs, [high, low]], "x-wins", "x wins");
  chart.star(n, n, "optimum");
  return chart;
}

// Bars of [gain, log10]: those short of `need`, those that cross, and those from `beyond` on.
function jumpBars(width, labels, bars, need, beyond = Infinity) {
  const heights = bars.map(([, log10]) => log10);
  const [low, high] = [Math.min(...heights, 0), Math.max(...heights, 0)];
  const margin = 0.12 * Math.max(high - low, 2);
  const x = [bars[0][0] - 0.6, bars.at(-1)[0] + 0.6];
  const chart = new Chart(width, { ...labels, x, y: [low - margin, high + margin], powers: true });
  for (const [gain, log10] of bars) {
    if (gain < need) chart.bar(gain, log10, "short", "falls short");
    else if (gain < beyond) chart.bar(gain, log10, "crosses", "crosses");
    else chart.bar(gain, log10, "beyond", "overshoots");
  }
  return chart;
}

// A chance along the tube. The axis must tell the worst case from the bound, so it is linear while both are large.
function tubeCurves(width, ylabel, { curves, top, worst, bound }) {
  const [lesser, greater] = [Math.min(worst.log10, bound), Math.max(worst.log10, bound)];
  const linear = lesser > -1.5;
  const floor = Math.max(lesser, bound - 20) - 4;
  const height = (log10) => (linear ? 10 ** log10 : Math.max(log10, floor - 1000));
  const y = linear ? [-0.03, 1.03] : [floor, greater + 1];
  // Curves that rise into this range only near the end would be a sliver, so the axis closes in on them.
  const reach = top - Math.min(...curves.flatMap(({ points }) => points.filter(([, log10]) => log10 > floor).map(([x]) => x)));
  const near = !linear && reach >= 0 && reach < top / 4;
  const [title, x] = near ? ["Near the end of the tube", [top - 1.5 * reach - 2, top + 1]] : ["Along the tube", [0, top]];
  const chart = new Chart(width, { title, x, y, xlabel: "X, ones in x", ylabel, powers: !linear });
  curves.forEach(({ gap, points }, i) => {
    const seen = linear || points.some(([, log10]) => log10 > floor);
    chart.line(points.map(([x, log10]) => [x, height(log10)]), `exact${i}`, seen && `gap ${gap}`);
  });
  if (height(bound) < y[1]) chart.level(height(bound), "bound", "paper's bound");
  if (worst.log10 < floor) chart.text(chart.across(top / 2), chart.up(floor + 10), "Every curve lies below this range.");
  return chart;
}

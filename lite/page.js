// Tells a student what Python is doing, lets them run cells at any time, and keeps their place when they run them all.
(async () => {
  "use strict";

  const STARTING = document.currentScript.dataset.starting;
  const NOT_READY = ["initializing", "connecting", "starting", "restarting", "unknown"];
  const pause = () => new Promise((resolve) => setTimeout(resolve, 100));
  const sign = Object.assign(document.createElement("div"), { id: "coea-status", role: "status", hidden: true });
  sign.style.cssText = `position: fixed; bottom: 40px; left: 50%; translate: -50%; z-index: 100; pointer-events: none;
    width: max-content; max-width: 80vw; padding: 8px 16px; border-radius: 6px; color: white; background: #005a8d;
    font: 15px/1.4 system-ui, sans-serif; box-shadow: 0 2px 8px #0006`;
  document.body.append(sign);

  while (!window.jupyterapp) await pause();
  const { commands, shell } = window.jupyterapp;
  const execute = commands.execute.bind(commands);
  const shownNotebook = () => (shell.currentWidget?.content?.scrollToItem ? shell.currentWidget : null);

  // JupyterLab would select the last cell and scroll to it, far from where the results appear.
  function runInPlace(cells, id, args) {
    const active = cells.activeCellIndex;
    cells.scrollToItem = async () => {}; // for the moment, this hides the class's method
    try {
      return execute(id, args);
    } finally {
      cells.activeCellIndex = active;
      delete cells.scrollToItem;
    }
  }

  async function run({ content, sessionContext }, id, args) {
    // Any earlier, JupyterLab would ask which kernel to use, or skip the cells.
    if (sessionContext.kernelDisplayStatus === "initializing") await sessionContext.ready;
    return /run-all-(cells|below)$/.test(id) ? runInPlace(content, id, args) : execute(id, args);
  }

  commands.execute = (id, args) =>
    id.startsWith("notebook:run-") && shownNotebook() ? run(shownNotebook(), id, args) : execute(id, args);

  // JupyterLab would start the first kernel only after it has drawn the notebook, which takes seconds.
  async function startEarly() {
    // Without the service worker, a kernel could read no file.
    while (!(shownNotebook() && (await navigator.serviceWorker?.getRegistration())?.active)) await pause();
    const { context, sessionContext } = shownNotebook() ?? {};
    if (!context || context.isReady) return;
    sessionContext.kernelPreference = { ...sessionContext.kernelPreference, name: "python" };
    sessionContext.initialize();
  }

  startEarly();

  function status({ content, sessionContext }) {
    const code = content.widgets.filter((cell) => cell.model.type === "code");
    const next = code.findIndex((cell) => cell.model.executionState === "running");
    const expected = !sessionContext.hasNoKernel || sessionContext.kernelDisplayStatus === "initializing";
    if (expected && NOT_READY.includes(sessionContext.kernelDisplayStatus)) {
      return `${STARTING} ${next < 0 ? "Read on meanwhile." : "Your cells will run when it is ready."}`;
    }
    return next < 0 ? "" : `Running cell ${next + 1} of ${code.length}…`;
  }

  for (; ; await pause()) {
    const text = shownNotebook() ? status(shownNotebook()) : "";
    if (sign.textContent !== text) Object.assign(sign, { textContent: text, hidden: !text });
  }
})();

// JupyterLite's kernel loads this in place of pyodide.js. It starts Pyodide with every library in place and the usual
// ones imported, all while the student reads. The build defines PACKS and STANDARD_LIBRARY above it.
const SITE_PACKAGES = "/lib/python3.12/site-packages";
// These arrive while Python imports the others.
const LATER = /^(fonttools|matplotlib|mpmath|pillow|scipy|seaborn)-/;
const FIRST_IMPORTS = `
import contextlib, gc, importlib, logging

gc.disable()  # imports make many objects, and little garbage
importlib.invalidate_caches()
import pyodide_kernel  # first, since it tells Matplotlib how to show figures
import pandas
`;
const LATER_IMPORTS = `
importlib.invalidate_caches()
# Matplotlib would announce its font cache in the pink box of an error.
logging.getLogger("matplotlib.font_manager").addFilter(lambda record: "font cache" not in record.getMessage())
import matplotlib.pyplot, scipy.stats

with contextlib.suppress(Exception):  # if an edit broke coea, the notebook's own import will show how
    from coea import Setting
gc.freeze()
gc.enable()
`;

// A promise of each group's packs, from a thread of its own, since this one is busy with Python.
function fetchPacks(folder, groups) {
  const worker = new Worker(`${folder}fetch.js`);
  worker.postMessage(groups);
  const promise = (group) => (resolve, reject) => {
    worker.addEventListener("error", () => reject(new Error("Could not start fetch.js")));
    worker.addEventListener("message", ({ data }) => {
      if (data instanceof Error) reject(data);
      else if (data.group === group) resolve(data.packs.map((pack) => new Uint8Array(pack)));
    });
  };
  return groups.map((_, group) => new Promise(promise(group)));
}

// packs.py describes the format.
function unpack(FS, pack) {
  let start = pack.indexOf(10) + 1;
  for (const [name, size] of JSON.parse(new TextDecoder().decode(pack.subarray(0, start)))) {
    const path = `${SITE_PACKAGES}/${name}`;
    FS.mkdirTree(path.slice(0, path.lastIndexOf("/")));
    FS.writeFile(path, pack.subarray(start, (start += size)), { canOwn: true });
  }
}

self.loadPyodide = async ({ indexURL }) => {
  const groups = [PACKS.filter((name) => !LATER.test(name)), PACKS.filter((name) => LATER.test(name))];
  const arriving = fetchPacks(indexURL, groups);
  importScripts(`${indexURL}pyodide.js`); // which replaces this function by Pyodide's own
  // SciPy's modules load when they are imported, but they need OpenBLAS to be there.
  const pyodide = await self.loadPyodide({ indexURL, stdLibURL: indexURL + STANDARD_LIBRARY, packages: ["openblas"] });
  const globals = pyodide.toPy({});
  for (const [group, imports] of [FIRST_IMPORTS, LATER_IMPORTS].entries()) {
    for (const pack of await arriving[group]) unpack(pyodide.FS, pack);
    pyodide.runPython(imports, { globals });
  }
  return pyodide;
};

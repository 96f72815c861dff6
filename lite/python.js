// JupyterLite's kernel loads this in place of pyodide.js. It starts Pyodide with every library in place and the usual
// ones imported, all while the student reads. The build defines PACKS and STANDARD_LIBRARY above it.
const SITE_PACKAGES = "/lib/python3.12/site-packages";
const FIRST_IMPORTS = `
import contextlib, gc, logging

# Matplotlib would announce its font cache in the pink box of an error.
logging.getLogger("matplotlib.font_manager").addFilter(lambda record: "font cache" not in record.getMessage())
gc.disable()  # imports make many objects, and little garbage
import pyodide_kernel  # first, since it tells Matplotlib how to show figures

with contextlib.suppress(Exception):  # the notebook's own import will show the error
    import matplotlib.pyplot, scipy.stats
    from coea import Setting
gc.freeze()
gc.enable()
`;

async function fetchPack(address) {
  const response = await fetch(address);
  if (!response.ok) throw new Error(`Could not fetch ${address}: status ${response.status}`);
  const stream = response.body.pipeThrough(new DecompressionStream("gzip"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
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
  const packs = Promise.all(PACKS.map((name) => fetchPack(indexURL + name)));
  importScripts(`${indexURL}pyodide.js`); // which replaces this function by Pyodide's own
  // SciPy's modules load when they are imported, but they need OpenBLAS to be there.
  const options = { indexURL, stdLibURL: indexURL + STANDARD_LIBRARY, packages: ["openblas"] };
  const [pyodide, contents] = await Promise.all([self.loadPyodide(options), packs]);
  for (const pack of contents) unpack(pyodide.FS, pack);
  pyodide.runPython("import importlib; importlib.invalidate_caches()", { globals: pyodide.toPy({}) });
  pyodide.runPython(FIRST_IMPORTS, { globals: pyodide.toPy({}) });
  return pyodide;
};

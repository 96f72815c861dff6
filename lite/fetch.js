// Fetches and decompresses groups of packs for python.js, one group after another.
async function fetchPack(name) {
  const response = await fetch(name);
  if (!response.ok) throw new Error(`Could not fetch ${name}: status ${response.status}`);
  return new Response(response.body.pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
}

onmessage = async ({ data: groups }) => {
  try {
    for (const [group, names] of groups.entries()) {
      const packs = await Promise.all(names.map(fetchPack));
      postMessage({ group, packs }, packs);
    }
  } catch (error) {
    postMessage(new Error(error.message));
  }
  close();
};

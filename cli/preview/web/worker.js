// Holds the engine, and hands it the page's requests.
importScripts("engine.js");

/** Tells the page how much has arrived. */
async function download() {
  const response = await fetch("engine.bin");
  if (!response.ok) throw new Error(`engine.bin: ${response.status} ${response.statusText}`);
  let loaded = 0;
  const counting = new TransformStream({
    transform(piece, next) {
      postMessage({ loaded: loaded += piece.length });
      next.enqueue(piece);
    } });
  const unpacked = response.body.pipeThrough(counting).pipeThrough(new DecompressionStream("gzip"));
  return new Response(unpacked).arrayBuffer();
}

const fail = (error) => postMessage({ failure: String(error?.message ?? error) });
const starting = download().then((wasmBinary) => startEngine(
    { wasmBinary, mainScriptUrlOrBlob: "engine.js", onAbort: fail }));
starting.catch(fail);
onunhandledrejection = ({ reason }) => fail(reason);

onmessage = async ({ data: { id, body, ...head } }) => {
  const engine = await starting;
  const place = engine._malloc(body.byteLength + 1);
  if (!place) return fail("it has too little memory for this file");
  const text = engine.stringToNewUTF8(JSON.stringify(head));
  engine.HEAPU8.set(new Uint8Array(body), place);
  engine._morphogen_ask(id, text, place, body.byteLength);
};

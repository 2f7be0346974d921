// The same as firmware.rs, through the C API of the wasm32 module that the argument names.

const fs = require("fs");

const [TG_OK, TG_LIMIT, TG_LIMIT_ENCODING] = [0, 3, 307];
// The values of `tg_format`, by extension.
const FORMATS = { xml: 1, term: 2, json: 4, cbor: 5 };
const MAX_ALTERNATIVES_OFFSET = 16;
const [PAGE, MIB, MOST_MEMORY] = [1 << 16, 1 << 20, 1 << 28];

const tg = new WebAssembly.Instance(new WebAssembly.Module(fs.readFileSync(process.argv[2]))).exports;

// The library has no heap, so all that lies past its own pages is the host's.
const reserve = (size) => tg.memory.grow(Math.ceil(size / PAGE)) * PAGE;
const [image, options, report, result] = [64, 64, 64, 4].map(reserve);
const [imageBytes, chunk, memory] = [256 * MIB, MIB, MOST_MEMORY].map(reserve);
const [bytes, view] = [new Uint8Array(tg.memory.buffer), new DataView(tg.memory.buffer)];
view.setUint32(options + MAX_ALTERNATIVES_OFFSET, 100000, true);

function check(status) {
  if (status !== TG_OK) throw new Error(`status ${status}`);
}

function open(path) {
  if (path === "") return tg.tg_image_well_formed(image);
  const file = fs.readFileSync(path);
  bytes.set(file, imageBytes);
  return tg.tg_image_open(image, imageBytes, file.length);
}

function validate(path, size) {
  const format = FORMATS[path.split(".").pop()] ?? FORMATS.xml;
  if (tg.tg_validator_init_with(image, format, options, memory, size, result) !== TG_OK) return TG_LIMIT;
  const [validator, document] = [view.getUint32(result, true), fs.readFileSync(path)];
  for (let at = 0; at < document.length; at += MIB) {
    const piece = document.subarray(at, at + MIB);
    bytes.set(piece, chunk);
    tg.tg_feed(validator, chunk, piece.length);
  }
  return tg.tg_finish(validator);
}

function outcome(imagePath, path) {
  check(open(imagePath));
  // Setting a validator up clears its memory, so each document is first tried in little.
  let status = TG_LIMIT;
  for (let size = PAGE; size <= MOST_MEMORY && status === TG_LIMIT; size *= 16) status = validate(path, size);
  if (status === TG_OK) return "0";
  check(tg.tg_get_report(view.getUint32(result, true), report));
  if (view.getUint32(report + 4, true) === TG_LIMIT_ENCODING) return "encoding";
  const position = [8, 16, 24].map((offset) => view.getBigUint64(report + offset, true));
  return [status === TG_LIMIT ? 3 : 1, ...position].join(" ");
}

const lines = fs.readFileSync(0, "utf8").split("\n").slice(0, -1);
console.log(lines.map((line) => outcome(...line.split("\t"))).join("\n"));

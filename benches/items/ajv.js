// Prints the least seconds of some passes over the lines of a file, for run.py: node ajv.js SCHEMA LINES
const fs = require("fs");

const schema = JSON.parse(fs.readFileSync(process.argv[2], "utf8"));
const lines = fs.readFileSync(process.argv[3], "utf8").split("\n").filter(Boolean);
const Ajv = require(/2020-12/.test(schema.$schema) ? "ajv/dist/2020" : "ajv");
const options = { strict: false, validateFormats: false, validateSchema: false, unicodeRegExp: false };
const validate = new Ajv(options).compile(schema);

// Longer than for the others, so that the compiler has warmed up.
let least = Infinity;
for (const first = performance.now(); performance.now() - first < 200; ) {
    const start = performance.now();
    if (!lines.every((line) => validate(JSON.parse(line)))) process.exit(1);
    least = Math.min(least, performance.now() - start);
}
console.log(least / 1000);

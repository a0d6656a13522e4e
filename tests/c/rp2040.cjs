// Runs one call on rp2040js's Cortex-M0+, in memory with no wait states, and prints its cycles.
// Arguments: the folder of rp2040js, and a JSON file of the call and the memory before it.
const { CortexM0Core } = require(`${process.argv[2]}/dist/cjs/cortex-m0-core.js`);
const call = JSON.parse(require("fs").readFileSync(process.argv[3]));

const banks = new Map(); // one for each value of an address's top four bits
function bank(address) {
  if (!banks.has(address >>> 28)) banks.set(address >>> 28, Buffer.alloc(8 << 20));
  return banks.get(address >>> 28);
}
const offset = (address) => address & 0x0fffffff;
const bus = {};
for (const bytes of [1, 2, 4]) {
  const mask = 2 ** (8 * bytes) - 1;
  bus[`readUint${8 * bytes}`] = (at) => bank(at).readUIntLE(offset(at), bytes);
  bus[`writeUint${8 * bytes}`] = (at, x) => bank(at).writeUIntLE((x & mask) >>> 0, offset(at), bytes);
}
for (const [at, hex] of call.memory) Buffer.from(hex, "hex").copy(bank(at), offset(at));

const core = new CortexM0Core(bus);
core.registers.set(call.registers);
const end = core.LR & ~1;
while (core.PC !== end) core.executeInstruction();
console.log(core.cycles);

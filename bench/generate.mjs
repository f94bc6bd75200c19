// Prints one of the benchmark's models.
// usage: node bench/generate.mjs fischer|csma|train-gate|fddi|kanban|round-trips SIZE [tb|tck]
const [family, size, formalism = 'tb'] = process.argv.slice(2);
const model = await import(`./models/${family}.mjs`);
console.log(model[formalism](Number(size)).join('\n'));

// Prints one of the benchmark's models.
const FAMILIES = ['fischer', 'csma', 'train-gate', 'fddi', 'kanban', 'round-trips'];

const [family, size, formalism = 'tb'] = process.argv.slice(2);
const model = FAMILIES.includes(family) ? await import(`./models/${family}.mjs`) : {};
if (['tb', 'tck'].includes(formalism) && model[formalism] && /^[1-9]\d*$/.test(size)) {
  console.log(model[formalism](Number(size)).join('\n'));
} else {
  console.error(`usage: node bench/generate.mjs ${FAMILIES.join('|')} SIZE [tb|tck]`);
  console.error('The last two families have no tck form.');
  process.exitCode = 2;
}

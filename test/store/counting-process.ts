// A station in small, to be killed or starved of disk. It counts a meteor a second of its own time, and prints
// each meteor's id once the store reports it. Arguments: the folder, and the UTC start in milliseconds.
import { openStore } from '../../src/store/writer.js';
import { seconds, SETTINGS } from './made-events.js';

const [folder, startMs] = process.argv.slice(2);
const store = openStore(folder, {
  simulated: false,
  station: 'home',
  onStored: ([{ meteor }]) => console.log(`stored ${meteor}`),
});
const run = store.beginRun(SETTINGS, (timeS) => Number(startMs) + 1000 * timeS);
let second = 0;
let said;
const timer = setInterval(() => {
  run.add(seconds(second, ++second));
  if (store.problem && !said) console.log((said = `problem ${store.problem.text}`));
}, 1);
process.on('SIGTERM', () => {
  clearInterval(timer);
  store.close();
  console.log(`counted ${second}`);
});

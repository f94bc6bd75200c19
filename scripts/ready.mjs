// Makes a checkout ready to run: installs the dependencies if they are missing, and builds.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

// `npm ci` ends with a build of its own, through the `prepare` script.
const command = existsSync('node_modules/.package-lock.json') ? 'npm run --silent build' : 'npm ci --include=dev';
process.exitCode = spawnSync(command, { shell: true, stdio: 'inherit' }).status ?? 1;

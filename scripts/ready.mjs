// Makes a checkout ready to run: installs the dependencies if they are missing, and builds.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

function run(command) {
  const { status } = spawnSync(command, { shell: true, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

// No dependency needs its install script, and two of those compile optional native code.
if (!existsSync('node_modules/.package-lock.json')) run('npm ci --include=dev --ignore-scripts');
run('npm run --silent build');

// Lines of words on standard input and output. Both block, so simulated time stands still
// while the runner thinks.

import { Buffer } from 'node:buffer';
import { readSync, writeSync } from 'node:fs';

const chunk = Buffer.alloc(65536);
let unread = '';

/** @returns {string[]} The words of the next line. Ends the process if the runner has gone. */
export function receive() {
  while (!unread.includes('\n')) {
    const length = readSync(0, chunk);
    if (length === 0) {
      // Importing node:process would make standard input non-blocking.
      globalThis.process.exit(0);
    }
    unread += chunk.toString('latin1', 0, length);
  }
  const end = unread.indexOf('\n');
  const line = unread.slice(0, end);
  unread = unread.slice(end + 1);
  return line.split(' ');
}

/** @param {(string | number)[]} words */
export function send(...words) {
  writeSync(1, `${words.join(' ')}\n`);
}

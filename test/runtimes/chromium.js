import { chromium } from 'playwright-core';
import { findProgram } from './programs.js';

export function launchChromium() {
  const executablePath = findProgram('chromium', 'CHROMIUM');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}

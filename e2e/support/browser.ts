import { chromium } from 'playwright-core';
import { atEnd, locate } from './processes.js';

export async function launchBrowser() {
  const browser = await chromium.launch({
    executablePath: locate('chromium', 'CHROMIUM'),
    args: ['--disable-gpu', '--disable-quic'],
  });
  atEnd(() => browser.close());
  return browser;
}

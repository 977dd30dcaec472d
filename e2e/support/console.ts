import { beforeEach, vi } from 'vitest';

/** Silences the console in each test of a file. Returns a function that gives the errors logged. */
export function captureConsole() {
  const silence = (name: 'log' | 'warn' | 'error') =>
    vi
      .spyOn(console, name)
      .mockImplementation(() => {})
      .mockClear();
  let errors: ReturnType<typeof silence>;
  beforeEach(() => {
    silence('log');
    silence('warn');
    errors = silence('error');
  });
  return () => errors.mock.calls.join('\n');
}
